package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// companyKeepingFolderOwners has keep_one on FOLDER_OWNER.
func companyKeepingFolderOwners(t *testing.T) *company {
	t.Helper()
	t.Parallel()
	return companyIn(New(t, Edited(t, "default", "inherits: [FOLDER_ADMIN]}", "inherits: [FOLDER_ADMIN], keep_one: true}")))
}

func TestTheMembershipOfAFoldersLastOwnerCannotBeGivenAnEnd(t *testing.T) {
	c := companyKeepingFolderOwners(t)
	plans := c.folder()
	c.member.Holding(plans, "FOLDER_OWNER")
	grantUntil(c.orgOwner, c.member, "MANAGER", c.acme, farOff).OK()

	takeRole(c.orgOwner, c.member, "ORG_MEMBER", c.acme).Fails("CONFLICT", "LAST_OWNER")

	c.manager.Holding(plans, "FOLDER_OWNER")
	takeRole(c.orgOwner, c.member, "ORG_MEMBER", c.acme).OK()
}

func TestAnOwnerWhoseMembershipEndsDoesNotKeepAFolder(t *testing.T) {
	c := companyKeepingFolderOwners(t)
	plans := c.folder()
	grantUntil(c.admin, c.outsider, "ORG_MEMBER", c.acme, farOff).OK()
	c.member.Holding(plans, "FOLDER_OWNER")
	c.outsider.Holding(plans, "FOLDER_OWNER")

	c.Unchanged(func() {
		c.orgOwner.ChangeRole(c.member, "FOLDER_VIEW", plans).Fails("CONFLICT", "LAST_OWNER")
		c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).Fails("CONFLICT", "LAST_OWNER")
		c.member.Do(leaveOrg, c.acme).Fails("CONFLICT", "LAST_OWNER")
	})

	c.orgOwner.ChangeRole(c.outsider, "ORG_MEMBER", c.acme).OK()
	c.member.Do(leaveOrg, c.acme).OK()
}

func TestThePlatformCanSuspendSomeoneWhoMadeAnOrg(t *testing.T) {
	c := companyKeepingFolderOwners(t)
	spam := c.outsider.Do(createOrg, `name: "Spam"`).OK().Text("createOrg.id")
	createFolder(c.outsider, "offers", `orgId: "`+spam+`"`).OK()
	const ownerless = `{ orgs(ownerless: true) { nodes { name } } }`

	c.admin.SetStatus(c.outsider, "SUSPENDED", Platform).OK()
	c.outsider.Do(createOrg, `name: "More"`).Fails("FORBIDDEN", "SUSPENDED")
	c.admin.Do(ownerless).Lists("orgs.nodes.#.name", "Spam")

	c.admin.SetStatus(c.outsider, "ACTIVE", Platform).OK()
	c.admin.Do(ownerless).Lists("orgs.nodes")
	c.admin.SetStatus(c.orgOwner, "SUSPENDED", c.acme).Fails("CONFLICT", "LAST_OWNER")
}
