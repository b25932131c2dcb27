package server_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestTheLogNamesTheSettingThatKeepsPeopleOut(t *testing.T) {
	w := start(t)
	other := NewClerk(t)
	other.SetKeys(OtherKey())
	otherSecretKey := func(c *server.Config) { c.Clerk.APIURL, c.Clerk.SecretKey = other.URL, other.SecretKey }
	rightJWTKey := func(c *server.Config) { c.Clerk.Key = &Key().PublicKey }
	ann := w.Newcomer(devenv.ProfileOf("ann@example.com", "Ann")).WithClaims(Claims{"azp": AppOrigin})

	for advice, mistakes := range map[string][]Option{
		"CLERK_SECRET_KEY is of another Clerk instance than the app":       {otherSecretKey},
		"CLERK_SECRET_KEY is of another Clerk instance than CLERK_JWT_KEY": {otherSecretKey, rightJWTKey},
		"CLERK_JWT_KEY is out of date":                                     {func(c *server.Config) { c.Clerk.Key = &OtherKey().PublicKey }},
		`in CLERK_ISSUER","issuer":"` + devenv.IssuerName:                  {func(c *server.Config) { c.Clerk.Issuers = []string{"https://clerk.example.com"} }},
		`LINTEL_ORIGINS","origin":"` + AppOrigin:                           {func(c *server.Config) { c.Clerk.Origins = nil }},
	} {
		replica := w.NewReplica(mistakes...)
		for range 2 {
			ann.Via(replica).Do(whoAmI).HTTP(401)
		}
		if lines := strings.Count(w.Logs.String(), advice); lines != 1 {
			t.Errorf("%d lines say %q", lines, advice)
		}
	}

	ann.Via(w.NewReplica(rightJWTKey, func(c *server.Config) { c.Clerk.SecretKey = "sk_test_withdrawn" })).Do(whoAmI).OK()
	Contains(t, w.Logs.String(), "Clerk refused CLERK_SECRET_KEY")
}
