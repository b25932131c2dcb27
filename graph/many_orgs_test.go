package graph_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func companyWithOrgLimit(t *testing.T, limit int) *company {
	t.Helper()
	t.Parallel()
	return companyIn(New(t, Edited(t, "default", "multiple_roles: false", fmt.Sprint("max_orgs_created: ", limit))))
}

func TestOneUserMakesOnlySoManyOrgs(t *testing.T) {
	c := companyWithOrgLimit(t, 2)
	first := c.member.Do(createOrg, `name: "First"`).OK().Text("createOrg.id")
	second := c.member.Do(createOrg, `name: "Second"`).OK().Text("createOrg.id")
	c.Unchanged(func() { c.member.Do(createOrg, `name: "Third"`).Fails("CONFLICT", "ORG_LIMIT") })

	// Giving one away frees no place. Deleting one does.
	c.admin.Do(transfer, first, c.outsider).OK()
	c.member.Do(leaveOrg, first).OK()
	c.member.Do(createOrg, `name: "Third"`).Fails("CONFLICT", "ORG_LIMIT")
	c.member.Do(deleteOrg, second).OK()
	c.member.Do(createOrg, `name: "Third"`).OK()

	for range 3 {
		c.admin.Do(createOrg, `name: "Customer", ownerId: "`+c.member.String()+`"`).OK()
	}
}

func TestTwoRequestsCannotBothMakeSomeonesLastOrg(t *testing.T) {
	c := companyWithOrgLimit(t, 1)
	other := c.NewReplica()
	oneWins(t, c.Overlap("orgs",
		func() *Result { return c.outsider.Do(createOrg, `name: "One"`) },
		func() *Result { return c.outsider.Via(other).Do(createOrg, `name: "Other"`) },
	), "CONFLICT", "ORG_LIMIT")
}

// The time of each request should grow no faster than the number of orgs.
func BenchmarkAMemberOfManyOrgs(b *testing.B) {
	for _, orgs := range []int{1000, 8000} {
		w := New(b, "default")
		acme := w.Org("Acme")
		owner, busy, admin := w.Member(acme, "ORG_OWNER"), w.Member(acme, "ORG_MEMBER"), w.User("ADMIN")
		w.Exec(`INSERT INTO lintel.orgs (id, name, slug) SELECT gen_random_uuid(), 'Org', 'org-' || n FROM generate_series(1, $1) n`, orgs)
		w.Exec(`INSERT INTO lintel.memberships (org_id, user_id) SELECT id, $1 FROM lintel.orgs WHERE name = 'Org'`, busy.ID)
		w.Exec(`INSERT INTO lintel.grants (org_id, user_id, role) SELECT id, $1, 'ORG_OWNER' FROM lintel.orgs WHERE name = 'Org'`, busy.ID)
		w.Exec(`ANALYZE`)

		for _, request := range []struct {
			name   string
			caller *Person
			query  string
		}{
			{"listed by another tenant", owner, `{ orgRoles { nodes { user { email orgRoles { role } } } } }`},
			{"listed by an admin", admin, `{ users { nodes { email } } }`},
			{"asking for themselves", busy, `{ viewer { role user { email } } }`},
		} {
			b.Run(fmt.Sprint(request.name, "/", orgs), func(b *testing.B) {
				for b.Loop() {
					request.caller.DoWith(nil, request.query).OK()
				}
			})
		}
	}
}
