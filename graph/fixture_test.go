package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

// company is the default policy with someone in every role, and a second tenant.
type company struct {
	*World
	acme, globex                                  Place
	owner, admin, outsider                        *Person
	orgOwner, orgAdmin, manager, member, stranger *Person
}

func newCompany(t *testing.T) *company {
	t.Helper()
	t.Parallel()
	return companyIn(New(t, "default"))
}

// newKeyedCompany is a company whose admins have keys.manage.
func newKeyedCompany(t *testing.T, edits ...string) *company {
	t.Helper()
	t.Parallel()
	return companyIn(New(t, WithKeys(t, edits...)))
}

func companyIn(w *World) *company {
	c := &company{World: w, acme: w.Org("Acme"), globex: w.Org("Globex")}
	c.owner = w.Named("Owner").Holding(Platform, "OWNER")
	c.admin = w.Named("Admin").Holding(Platform, "ADMIN")
	c.outsider = w.Named("Outsider")
	c.orgOwner = w.Named("Org Owner").Holding(c.acme, "ORG_OWNER")
	c.orgAdmin = w.Named("Org Admin").Holding(c.acme, "ORG_ADMIN")
	c.manager = w.Named("Manager").Holding(c.acme, "MANAGER")
	c.member = w.Named("Member").Holding(c.acme, "ORG_MEMBER")
	c.stranger = w.Named("Stranger").Holding(c.globex, "ORG_OWNER")
	return c
}
