package main

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestEachListedIssuerAndTheProxySignPeopleIn(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Named("Ann")
	_, base := serve(t, settings(w.DatabaseURL, w.Clerk,
		"CLERK_ISSUER=https://clerk.example.com, https://clerk.example.org/", "CLERK_PROXY_URL=https://app.example.com/__clerk/"))
	from := func(issuer any) string {
		return ask(t, base, ann.WithClaims(Claims{"iss": issuer}).Token, `{ viewer { role } }`)
	}
	for _, issuer := range []string{"https://clerk.example.com", "https://clerk.example.org", "https://app.example.com/__clerk"} {
		Contains(t, from(issuer), "MEMBER")
	}
	for _, issuer := range []any{devenv.IssuerName, "https://clerk.example.com.example.net", "https://app.example.com", "", nil} {
		Contains(t, from(issuer), "UNAUTHENTICATED", "CLERK_ISSUER")
	}
}
