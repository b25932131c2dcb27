package main

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	sdk "github.com/clerk/clerk-sdk-go/v2"
	clerkhttp "github.com/clerk/clerk-sdk-go/v2/http"
	"github.com/clerk/clerk-sdk-go/v2/jwks"
	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// verifyWithJOSE allows the algorithms of both kinds of token, so that only the keys tell them apart.
func verifyWithJOSE(t *testing.T, keysURL, token string) (jwt.Claims, error) {
	t.Helper()
	_, body := download(t, keysURL)
	var keys jose.JSONWebKeySet
	Must(t, json.Unmarshal([]byte(body), &keys))
	parsed, err := jwt.ParseSigned(token, []jose.SignatureAlgorithm{jose.RS256, jose.ES256})
	Must(t, err)
	var claims jwt.Claims
	err = parsed.Claims(keys, &claims)
	return claims, err
}

// userBehindClerk returns whom an API behind Clerk's middleware sees, or "" if the token is refused.
func userBehindClerk(t *testing.T, option clerkhttp.AuthorizationOption, token string) (user string) {
	api := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		claims, _ := sdk.SessionClaimsFromContext(r.Context())
		user = claims.Subject
	})
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
	request.Header.Set("Authorization", "Bearer "+token)
	clerkhttp.RequireHeaderAuthorization(option)(api).ServeHTTP(httptest.NewRecorder(), request)
	return user
}

func (s devServer) testPublishedKeys(t *testing.T) {
	session := s.token(t, `{"clerkId": "user_kim"}`)
	roleToken := gjson.Get(ask(t, s.URL, session, `mutation { issueRoleToken { token } }`), "data.issueRoleToken.token").Str

	t.Run("they have no private part", func(t *testing.T) {
		_, body := download(t, s.JWKSURL)
		fields := slices.Sorted(maps.Keys(gjson.Get(body, "keys.0").Map()))
		if gjson.Get(body, "keys.#").Int() != 1 || !slices.Equal(fields, []string{"alg", "e", "kid", "kty", "n", "use"}) {
			t.Errorf("the keys: %s", body)
		}
	})
	t.Run("a JOSE library verifies a session token", func(t *testing.T) {
		claims, err := verifyWithJOSE(t, s.JWKSURL, session)
		Must(t, err)
		Must(t, claims.Validate(jwt.Expected{Issuer: s.Issuer, Subject: "user_kim"}))
	})
	t.Run("neither kind of token passes as the other", func(t *testing.T) {
		roleKeys := s.URL + "/.well-known/jwks.json"
		_, err := verifyWithJOSE(t, roleKeys, roleToken)
		Must(t, err)
		if _, err := verifyWithJOSE(t, roleKeys, session); err == nil {
			t.Error("a session token passed as a role token")
		}
		if _, err := verifyWithJOSE(t, s.JWKSURL, roleToken); err == nil {
			t.Error("a role token passed as a session token")
		}
	})

	_, pem := download(t, s.URL+"/dev/jwt-key.pem")
	backend := sdk.BackendConfig{URL: new(s.URL + "/dev/clerk/v1"), Key: new("sk_test_any")}
	for source, option := range map[string]clerkhttp.AuthorizationOption{
		"the Backend API": clerkhttp.JWKSClient(jwks.NewClient(&sdk.ClientConfig{BackendConfig: backend})),
		"the PEM":         clerkhttp.JSONWebKey(pem),
	} {
		t.Run("Clerk's SDK verifies by "+source, func(t *testing.T) {
			if user := userBehindClerk(t, option, session); user != "user_kim" {
				t.Errorf("a session token signed in %q", user)
			}
			if user := userBehindClerk(t, option, roleToken); user != "" {
				t.Errorf("a role token signed in %q", user)
			}
		})
	}
}
