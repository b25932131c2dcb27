package clerk_test

import (
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/fault"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func start(t *testing.T, changes ...func(*clerk.Config)) (*Clerk, *clerk.Client) {
	t.Parallel()
	standIn := NewClerk(t)
	config := standIn.Config()
	config.Log = slog.New(slog.DiscardHandler)
	for _, change := range changes {
		change(&config)
	}
	return standIn, clerk.New(config)
}

// sign makes a token with the stand-in's key id, whatever the key.
func sign(t *testing.T, algorithm jose.SignatureAlgorithm, key any, kid, kind string) string {
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: algorithm, Key: key}, (&jose.SignerOptions{}).WithType(jose.ContentType(kind)).WithHeader("kid", kid))
	Must(t, err)
	token, err := jwt.Signed(signer).Claims(devenv.SessionClaims("user_1", time.Minute)).Serialize()
	Must(t, err)
	return token
}

func in(d time.Duration) int64 { return time.Now().Add(d).Unix() }

func TestWhatIsNotASessionTokenIsRefused(t *testing.T) {
	standIn, client := start(t)
	kid := devenv.KeyID(Key())
	good := strings.Split(standIn.Token("user_1", nil), ".")
	other := strings.Split(standIn.Token("user_2", nil), ".")

	for story, token := range map[string]string{
		"not a JWT":                   "abc",
		"unsigned":                    base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`)) + "." + good[1] + ".",
		"another user's claims":       good[0] + "." + other[1] + "." + good[2],
		"signed by another key":       sign(t, jose.RS256, OtherKey(), kid, "JWT"),
		"HS256 with the public key":   sign(t, jose.HS256, x509.MarshalPKCS1PublicKey(&Key().PublicKey), kid, "JWT"),
		"RS512":                       sign(t, jose.RS512, Key(), kid, "JWT"),
		"an OAuth token":              sign(t, jose.RS256, Key(), kid, "at+jwt"),
		"a machine token":             standIn.Token("mch_1", nil),
		"a template token":            standIn.Token("user_1", Claims{"sid": nil}),
		"no subject":                  standIn.Token("user_1", Claims{"sub": nil}),
		"a NUL in the subject":        standIn.Token("user_\x00", nil),
		"no expiry":                   standIn.Token("user_1", Claims{"exp": nil}),
		"expired":                     standIn.Token("user_1", Claims{"exp": in(-15 * time.Second)}),
		"not yet valid":               standIn.Token("user_1", Claims{"nbf": in(time.Hour)}),
		"another Clerk instance":      standIn.Token("user_1", Claims{"iss": "https://clerk.other.example.com"}),
		"minted for another app":      standIn.Token("user_1", Claims{"azp": "https://other.example.com"}),
		"an act claim that is no map": standIn.Token("user_1", Claims{"act": "someone"}),
		"too long":                    standIn.Token("user_1", Claims{"pad": strings.Repeat("x", 20_000)}),
	} {
		if _, err := client.Verify(t.Context(), token); !fault.Is(err, fault.Unauthenticated) {
			t.Errorf("%s: %v", story, err)
		}
	}
	_, err := client.Verify(t.Context(), sign(t, jose.RS256, Key(), kid, "JWT"))
	Must(t, err)
}

func TestWhatATokenSays(t *testing.T) {
	standIn, client := start(t)
	for want, changes := range map[string]Claims{
		"user_1 sess_1   false false map[]":                     nil,
		"user_1 sess_1  " + AppOrigin + " false false map[]":    {"azp": AppOrigin},
		"user_1 sess_1 user_9  false false map[]":               {"act": Claims{"sub": "user_9"}},
		"user_1 sess_1   true false map[]":                      {"sts": "pending"},
		"user_1 sess_1   false true map[]":                      {"fva": []int{7, 0}},
		"user_1 sess_1   false false map[plan:map[name:large]]": {"plan": Claims{"name": "large"}, "fva": nil, "sts": nil},
		"user_1 sess_2   false false map[]":                     {"sid": "sess_2", "nbf": in(3 * time.Second), "iat": in(3 * time.Second)},
	} {
		s, err := client.Verify(t.Context(), standIn.Token("user_1", changes))
		Must(t, err)
		if got := fmt.Sprintf("%s %s %s %s %t %t %v", s.UserID, s.ID, s.Impersonator, s.Origin, s.Pending, s.SecondFactor(), s.Claims); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestARememberedTokenStillExpires(t *testing.T) {
	standIn, client := start(t)
	token := standIn.Token("user_1", Claims{"exp": in(0)})
	_, err := client.Verify(t.Context(), token)
	Must(t, err)
	Eventually(t, "the token expires", func() bool {
		_, err = client.Verify(t.Context(), token)
		return err != nil
	})
	if fault.From(err).Reason != fault.Expired {
		t.Error(err)
	}
}

func TestARotationSignsNobodyOutAndAWithdrawnKeyStopsWorking(t *testing.T) {
	standIn, client := start(t)
	old := standIn.Token("user_1", nil)
	_, err := client.Verify(t.Context(), old)
	Must(t, err)

	standIn.SetKeys(OtherKey())
	_, err = client.Verify(t.Context(), standIn.Token("user_1", nil))
	Must(t, err)
	if _, err = client.Verify(t.Context(), old); !fault.Is(err, fault.Unauthenticated) {
		t.Errorf("a remembered token of the withdrawn key: %v", err)
	}
}

func TestMadeUpKeyIDsShareTheirFetches(t *testing.T) {
	standIn, client := start(t)
	tokens := make([]string, 50)
	for i := range tokens {
		tokens[i] = sign(t, jose.RS256, Key(), fmt.Sprint("made-up-", i), "JWT")
	}
	began := time.Now()
	var done sync.WaitGroup
	for _, token := range tokens {
		done.Go(func() {
			if _, err := client.Verify(t.Context(), token); !fault.Is(err, fault.Unauthenticated) {
				t.Error(err)
			}
		})
	}
	done.Wait()
	if fetches := standIn.Requests("/v1/jwks"); fetches > 1+int(time.Since(began).Seconds()) {
		t.Errorf("%d fetches is more than one a second", fetches)
	}
}

func TestAKeyServerOutageIsNeverSignedOut(t *testing.T) {
	standIn, client := start(t)
	standIn.Down.Store(true)
	if _, err := client.Verify(t.Context(), standIn.Token("user_1", nil)); !fault.Is(err, fault.Unavailable) {
		t.Errorf("with no key yet: %v", err)
	}

	standIn.Down.Store(false)
	Must(t, client.Warm())
	standIn.Down.Store(true)
	if err := client.Warm(); err == nil || errors.Is(err, clerk.ErrBadSecretKey) {
		t.Errorf("a fetch during the outage: %v", err)
	}
	_, err := client.Verify(t.Context(), standIn.Token("user_2", nil))
	Must(t, err)
}

func TestAPEMKeyNeedsNoFetch(t *testing.T) {
	der, err := x509.MarshalPKIXPublicKey(&Key().PublicKey)
	Must(t, err)
	oneLine := strings.ReplaceAll(string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})), "\n", `\n`)
	standIn, client := start(t, func(c *clerk.Config) {
		c.Key, err = clerk.ParseKey(oneLine)
		Must(t, err)
	})
	_, err = client.Verify(t.Context(), standIn.Token("user_1", nil))
	Must(t, err)
	if _, err = client.Verify(t.Context(), sign(t, jose.RS256, OtherKey(), "x", "JWT")); err == nil || standIn.Requests("/v1/jwks") > 0 {
		t.Errorf("error %v, after %d fetches", err, standIn.Requests("/v1/jwks"))
	}
}

func TestThePublishableKeyNamesTheIssuerAndTheCookie(t *testing.T) {
	const key = "pk_test_Y2xlcmsuZXhhbXBsZS5jb20k"
	_, client := start(t, func(c *clerk.Config) { c.PublishableKey = key })
	issuer, err := clerk.IssuerOf(key)
	if got := fmt.Sprint(issuer, client.CookieNames(), err); got != "https://clerk.example.com[__session_l2OS3d9k __session] <nil>" {
		t.Error(got)
	}
	for _, bad := range []string{"sk_test_Y2xlcmsuZXhhbXBsZS5jb20k", "pk_test_", "pk_test_Y2xlcms", "pk_live_!!"} {
		if _, err := clerk.IssuerOf(bad); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}
