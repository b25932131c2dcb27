package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const changeExpecting = `mutation { changeRole(input: {userId: %q, orgId: %q, role: %s, expectedStandingRoles: %s}) { role } }`

func TestTheSecondOfTwoChangesUnderATimedRoleLearnsOfTheFirst(t *testing.T) {
	c := newCompany(t)
	grantUntil(c.admin, c.member, "ORG_OWNER", c.acme, farOff).OK()

	oneWins(t, c.Race(
		func() *Result { return c.admin.Do(changeExpecting, c.member, c.acme, "MANAGER", "[ORG_MEMBER]") },
		func() *Result { return c.owner.Do(changeExpecting, c.member, c.acme, "ORG_ADMIN", "[ORG_MEMBER]") },
	), "CONFLICT", "ROLE_CHANGED")
}

func TestExpectedStandingRolesIsTheExactSetOfRolesWithNoEnd(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "multiple_roles: false", "multiple_roles: true")))
	grantUntil(c.admin, c.member, "MANAGER", c.acme, nil).OK()
	grantUntil(c.admin, c.member, "ORG_OWNER", c.acme, farOff).OK()
	grantUntil(c.admin, c.outsider, "MANAGER", c.acme, farOff).OK()

	c.Unchanged(func() {
		for _, wrong := range []string{"[]", "[MANAGER]", "[ORG_OWNER]", "[ORG_OWNER, MANAGER, ORG_MEMBER]"} {
			c.admin.Do(changeExpecting, c.member, c.acme, "ORG_ADMIN", wrong).Fails("CONFLICT", "ROLE_CHANGED")
		}
		c.admin.Do(changeExpecting, c.member, c.acme, "ORG_ADMIN", "[MANGER]").Fails("BAD_USER_INPUT")
		// A wrong guess at a hidden person's role is answered as a right one is.
		c.manager.Do(changeExpecting, c.orgAdmin, c.acme, "ORG_MEMBER", "[]").Fails("FORBIDDEN").
			SameAs(c.manager.Do(changeExpecting, c.orgAdmin, c.acme, "ORG_MEMBER", "[ORG_ADMIN]"))
	})
	c.admin.Do(changeExpecting, c.member, c.acme, "ORG_ADMIN", `["org-member", MANAGER]`).OK()
	c.admin.Do(changeExpecting, c.outsider, c.acme, "ORG_MEMBER", "[]").OK()
}
