package server_test

import (
	"net/http"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestForwardAuthNamesTheOrgInThePath(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "routes:", `routes:
  - {path: /w/:org/*, signed_in: true}
  - {path: /w/:org/settings/*, min: ORG_ADMIN, redirect: "/w/:org"}`))
	acme, globex := w.Org("Acme"), w.Org("Globex")
	w.Org("Initech")
	ann := w.Member(acme, "ORG_ADMIN").Holding(globex, "ORG_MEMBER").With("X-Organization-Id", globex.String())
	for _, row := range []struct {
		who             *Person
		path, org, role string
	}{
		{ann, "/w/acme/settings", acme.String(), "ORG_ADMIN"},
		{ann, "/w/" + acme.String() + "/settings/a%2Fb", acme.String(), "ORG_ADMIN"},
		{ann, "/home", globex.String(), "ORG_MEMBER"},
		{ann, "/w/initech", "", "MEMBER"},
		{w.User("ADMIN"), "/w/acme/settings", acme.String(), "ADMIN"},
	} {
		r := opens(row.who, row.path).HTTP(http.StatusOK)
		hasHeader(t, r, "X-Lintel-Org-Id", row.org)
		hasHeader(t, r, "X-Lintel-Role", row.role)
	}
	hasHeader(t, opens(ann, "/w/globex/settings").HTTP(http.StatusForbidden), "Location", "/w/globex")
}
