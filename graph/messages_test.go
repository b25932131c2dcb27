package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAHiddenFieldOfSomeoneJustChangedDoesNotDenyThatTheyExist(t *testing.T) {
	c := newCompany(t)
	plans := c.Resource("folder", "plans", c.acme)
	c.member.Holding(plans, "FOLDER_OWNER")
	c.member.Do(`mutation { changeRole(input: {userId: %q, role: FOLDER_VIEW, %s}) { role user { email } } }`, c.manager, plans.Arg()).
		Is("changeRole.role", "FOLDER_VIEW").Fails("FORBIDDEN", "CEILING").Says("This User is beyond your reach, so its email is hidden from you.")
}

func TestARefusalOnThePlatformSaysThatTheOrgHeaderNamesNoScope(t *testing.T) {
	c := newCompany(t)
	const can = `{ viewer { can(permission: "reports.read") { reason } } }`
	inAcme := c.manager.With("X-Organization-Id", c.acme.String())

	Contains(t, inAcme.Do(can).Text("viewer.can.reason"), "judged on the platform", "orgId")
	inAcme.ChangeRole(c.member, "ORG_MEMBER", Platform).Fails("FORBIDDEN").Says("judged on the platform", "orgId")
	c.manager.Do(can).Is("viewer.can.reason", "You need Admin or higher on the platform.")
}
