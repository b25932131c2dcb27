package graph_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const issueRoleToken = `mutation { issueRoleToken { token expiresAt truncated } }`

// verify does as another service would, with the keys that the person's replica publishes.
func verify(t *testing.T, at *Person, token string) (gjson.Result, error) {
	t.Helper()
	var keys jose.JSONWebKeySet
	Must(t, json.Unmarshal([]byte(at.Send(http.MethodGet, "/.well-known/jwks.json", "").HTTP(200).Body), &keys))
	for _, key := range keys.Keys {
		if !key.IsPublic() {
			t.Fatal("a private key is published")
		}
	}
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.ES256})
	Must(t, err)
	payload, err := signed.Verify(keys)
	return gjson.ParseBytes(payload), err
}

func roleClaims(t *testing.T, p *Person) gjson.Result {
	t.Helper()
	issued := p.Do(issueRoleToken).OK()
	claims, err := verify(t, p, issued.Text("issueRoleToken.token"))
	Must(t, err)
	issued.Is("issueRoleToken.expiresAt", time.Unix(claims.Get("exp").Int(), 0).UTC()).Is("issueRoleToken.truncated", claims.Get("app_metadata.truncated").Bool())
	return claims
}

func tokenHas(t *testing.T, p *Person, want ...string) {
	t.Helper()
	var got []string
	for _, role := range roleClaims(t, p).Get("app_metadata.roles").Array() {
		got = append(got, strings.TrimSpace(fmt.Sprint(role.Get("role").Str, " ", role.Get("scope_id").Str)))
	}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		t.Errorf("the token has %q, want %q", got, want)
	}
}

func TestARoleTokenHasGlobalAndSiteRolesForFifteenMinutes(t *testing.T) {
	t.Parallel()
	w := New(t, "locations", func(c *server.Config) { c.PublicURL = "https://lintel.example.com" })
	p := w.User("USER").Holding(w.Resource("location", "leeds", Platform), "STAFF")
	w.Unchanged(func() {
		claims := roleClaims(t, p.WithClaims(Claims{"act": map[string]any{"sub": "user_support"}}))
		want := fmt.Sprintf(`["https://lintel.example.com",%q,%q,{"sub":"user_support"},{"roles":[`, p.ClerkID, p) +
			`{"role":"USER","scope_id":null,"scope_type":null},{"role":"STAFF","scope_id":"leeds","scope_type":"location"}]}]`
		got, err := json.Marshal(claims.Get("[iss,sub,lintel_id,act,app_metadata]").Value())
		Must(t, err)
		if string(got) != want || claims.Get("exp").Int()-claims.Get("iat").Int() != 900 {
			t.Errorf("got  %s\nwant %s for 900 seconds", claims, want)
		}
	})
}

func TestARoleTokenHasOnlyRolesInForce(t *testing.T) {
	c := newCompany(t)
	c.manager.Holding(c.folder(), "FOLDER_VIEW").Holding(c.globex, "ORG_MEMBER")
	tokenHas(t, c.manager, "MEMBER", "MANAGER "+c.acme.String(), "ORG_MEMBER "+c.globex.String(), "FOLDER_VIEW plans")
	tokenHas(t, c.admin.With("X-View-As", "MEMBER"), "ADMIN")

	c.admin.SetStatus(c.manager, "SUSPENDED", c.acme).OK()
	tokenHas(t, c.manager, "MEMBER", "ORG_MEMBER "+c.globex.String())

	c.member.Holding(c.folder(), "FOLDER_VIEW")
	c.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE user_id = $1 AND role = 'ORG_MEMBER'`, c.member.ID)
	tokenHas(t, c.member, "MEMBER")
}

func TestARoleTokenHasNoRetiredRoleYetEndsWithItsMembership(t *testing.T) {
	t.Parallel()
	const policy = `version: 1
default_role: USER
resources: {folder: {}}
roles:
  ADMIN: {scope: platform, level: 2}
  USER: {scope: platform, level: 1}
  READER: {scope: folder, level: 2}
  OLD: {scope: [org, folder], level: 1, retired: %t}
`
	w := New(t, fmt.Sprintf(policy, false))
	acme := w.Org("Acme")
	p := w.Member(acme, "OLD").Holding(w.Resource("folder", "a", acme), "OLD").Holding(w.Resource("folder", "b", acme), "READER")
	Must(t, w.Apply(fmt.Sprintf(policy, true)))
	end := time.Now().Add(5 * time.Minute)
	w.Exec(`UPDATE lintel.grants SET expires_at = $1 WHERE scope_key = $2`, end, acme.Org)

	tokenHas(t, p, "USER", "READER b")
	if exp := roleClaims(t, p).Get("exp").Int(); exp != end.Unix() {
		t.Errorf("the token ends at %d, and the membership at %d", exp, end.Unix())
	}
}

func TestARoleTokenEndsWithItsFirstGrant(t *testing.T) {
	c := newCompany(t)
	for i, grant := range []string{"role: MANAGER, " + c.acme.Arg(), "role: FOLDER_VIEW, " + c.folder().Arg()} {
		end := time.Now().Truncate(time.Second).Add(time.Duration(10-i)*time.Minute + 900*time.Millisecond)
		c.orgOwner.Do(`mutation { grantRole(input: {userId: %q, %s, expiresAt: %q}) { role } }`, c.member, grant, end.Format(time.RFC3339Nano)).OK()
		if exp := roleClaims(t, c.member).Get("exp").Int(); exp != end.Unix() {
			t.Errorf("%s ends at %d, and the token at %d", grant, end.Unix(), exp)
		}
	}
}

func TestAClaimRoleIsInATokenOnlyWithItsSecondFactor(t *testing.T) {
	t.Parallel()
	p := New(t, "storefront").Named("Ann")
	for secondFactor, want := range map[int]bool{-1: false, 3: true} {
		claims := roleClaims(t, p.WithClaims(Claims{"app_metadata": map[string]any{"role": "super-admin"}, "fva": []int{0, secondFactor}}))
		if strings.Contains(claims.Raw, "SUPER_ADMIN") != want {
			t.Errorf("with a second factor of age %d: %s", secondFactor, claims)
		}
	}
}

func TestATokenOfVeryManyGrantsFitsAHeaderAndSaysThatItIsCut(t *testing.T) {
	t.Parallel()
	w := New(t, "locations")
	p := w.User("PARTNER")
	w.Exec(`WITH made AS (
		INSERT INTO lintel.resources (key, kind, id, path) SELECT md5(n::text)::uuid, 'location', n, ARRAY[md5(n::text)::uuid] FROM generate_series(1, 2000) n RETURNING key)
		INSERT INTO lintel.grants (user_id, role, resource_key) SELECT $1, 'STAFF', key FROM made`, p.ID)
	if size := len(p.Do(issueRoleToken).Is("issueRoleToken.truncated", true).Text("issueRoleToken.token")); size > 8000 {
		t.Errorf("the token has %d bytes", size)
	}
	if roles := roleClaims(t, p).Get("app_metadata.roles").Array(); len(roles) < 75 || roles[0].Get("role").Str != "PARTNER" {
		t.Errorf("want the global role and then many sites: %v", roles)
	}
}

func TestARoleTokenIsNoSignIn(t *testing.T) {
	c := newCompany(t)
	token := c.owner.Do(issueRoleToken).OK().Text("issueRoleToken.token")
	for _, holder := range []*Person{c.Anonymous().With("Authorization", "Bearer "+token), c.Anonymous().With("Cookie", "__session="+token)} {
		holder.Do(issueRoleToken).HTTP(401).Fails("UNAUTHENTICATED")
		holder.With("X-Forwarded-Uri", "/admin").Send(http.MethodGet, "/forward-auth", "").HTTP(401)
	}
}

func TestTokensVerifyOnEveryReplicaThroughARotation(t *testing.T) {
	t.Parallel()
	w := New(t, "locations")
	p := w.User("USER")
	var steps []*Person
	for _, secrets := range [][2]string{{"old", ""}, {"old", ""}, {"old", "new"}, {"new", "old"}, {"new", ""}} {
		steps = append(steps, p.Via(w.NewReplica(func(c *server.Config) {
			c.Secret, c.SpareSecret = []byte(strings.Repeat(secrets[0], 11)), []byte(strings.Repeat(secrets[1], 11))
		})))
	}
	verifies := func(signer, publisher *Person) bool {
		_, err := verify(t, publisher, signer.Do(issueRoleToken).OK().Text("issueRoleToken.token"))
		return err == nil
	}
	for i := range len(steps) - 1 {
		if !verifies(steps[i], steps[i+1]) || !verifies(steps[i+1], steps[i]) {
			t.Errorf("replicas at steps %d and %d refuse each other's tokens", i, i+1)
		}
	}
	if verifies(steps[0], steps[4]) {
		t.Error("the old key outlives the rotation")
	}
}
