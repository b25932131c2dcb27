package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const farOff = "2999-01-01T00:00:00Z"

// grantUntil runs grantRole. With no time the grant is standing.
func grantUntil(p, target *Person, role string, at Place, until any) *Result {
	return p.DoWith(map[string]any{"user": target.ID, "role": role, "until": until},
		`mutation($user: ID!, $role: RoleKey!, $until: Time) { grantRole(input: {userId: $user, role: $role, expiresAt: $until, `+at.Arg()+`}) { role } }`)
}

func takeRole(p, target *Person, role string, at Place) *Result {
	return p.Do(`mutation { revokeRole(input: {userId: %q, role: %q, %s}) { previousRole role } }`, target, role, at.Arg())
}

func TestGrantingAndRevokingStayUnderTheCeiling(t *testing.T) {
	c := newCompany(t)
	c.Unchanged(func() {
		grantUntil(c.orgAdmin, c.member, "MANAGER", c.acme, nil).Fails("CONFLICT", "SINGLE_ROLE")
		grantUntil(c.orgAdmin, c.member, "ORG_MEMBER", c.acme, farOff).Fails("CONFLICT")
		grantUntil(c.orgAdmin, c.member, "MANAGER", c.acme, "2001-01-01T00:00:00Z").Fails("BAD_USER_INPUT")
		grantUntil(c.orgAdmin, c.member, "MANAGER", c.acme, "9999-12-31T23:59:59-12:00").Fails("BAD_USER_INPUT")
		grantUntil(c.orgAdmin, c.member, "ORG_ADMIN", c.acme, farOff).Fails("FORBIDDEN", "CEILING")
		grantUntil(c.orgAdmin, c.orgAdmin, "MANAGER", c.acme, farOff).Fails("FORBIDDEN", "SELF")
		grantUntil(c.orgAdmin, c.outsider, "ORG_MEMBER", c.acme, farOff).Fails("FORBIDDEN", "CEILING")
		grantUntil(c.owner, c.member, "ADMIN", Platform, farOff).Fails("CONFLICT", "EXCLUSIVE")
		takeRole(c.orgAdmin, c.member, "MANAGER", c.acme).Fails("CONFLICT")
		takeRole(c.admin, c.orgOwner, "ORG_OWNER", c.acme).Fails("CONFLICT", "LAST_OWNER")
		takeRole(c.admin, c.outsider, "MEMBER", Platform).Fails("CONFLICT")
		// A wrong guess at a hidden person's role is answered as a right one is.
		takeRole(c.manager, c.orgAdmin, "ORG_ADMIN", c.acme).Fails("FORBIDDEN", "CEILING").SameAs(takeRole(c.manager, c.orgAdmin, "ORG_OWNER", c.acme))
	})
	takeRole(c.owner, c.admin, "ADMIN", Platform).OK().Is("revokeRole", map[string]any{"previousRole": "ADMIN", "role": "MEMBER"})
	takeRole(c.manager, c.member, "ORG_MEMBER", c.acme).OK().Is("revokeRole.role", nil)
	c.member.Do(`{ viewer { orgRoles { role } } }`).Lists("viewer.orgRoles")
}

func TestSeveralRolesAtOneScope(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "multiple_roles: false", "multiple_roles: true",
		"  ORG_MEMBER:\n", "  BILLING: {scope: org, level: 1, permissions: [billing.manage]}\n  ORG_MEMBER:\n")))
	const held = `{ viewer { role permissions(orgId: %q) orgRoles { grants { role } } } }`

	grantUntil(c.orgOwner, c.member, "BILLING", c.acme, nil).OK()
	c.member.Do(held, c.acme).Lists("viewer.permissions", "billing.manage", "resources.create").Lists("viewer.orgRoles.0.grants.#.role", "BILLING", "ORG_MEMBER")
	c.Unchanged(func() { grantUntil(c.orgOwner, c.member, "BILLING", c.acme, nil).OK() })
	c.orgOwner.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 4)

	takeRole(c.orgOwner, c.member, "ORG_MEMBER", c.acme).OK().Is("revokeRole.role", "BILLING")
	c.member.Do(held, c.acme).Lists("viewer.permissions", "billing.manage")

	grantUntil(c.orgOwner, c.member, "MANAGER", c.acme, nil).OK()
	c.orgOwner.ChangeRole(c.member, "ORG_MEMBER", c.acme).OK().Is("changeRole.previousRole", "MANAGER")
	c.member.Do(held, c.acme).Lists("viewer.orgRoles.0.grants.#.role", "ORG_MEMBER")
}

func TestAnExpiredGrantStopsCountingAtOnce(t *testing.T) {
	c := newCompany(t)
	plans := c.Resource("folder", "plans", c.acme)
	grantUntil(c.orgOwner, c.member, "ORG_ADMIN", c.acme, farOff).OK()
	const (
		own   = `{ viewer { role orgRoles { expiresAt } can(permission: "org.manage", orgId: %q) { allowed } resources(kind: "folder") { nodes { id } } } }`
		team  = `{ orgRoles { totalCount nodes { name } } admins: orgRoles(role: ORG_ADMIN) { totalCount } }`
		staff = `{ users(role: ADMIN) { totalCount } }`
	)
	c.member.Do(own, c.acme).Is("viewer.role", "ORG_ADMIN").Is("viewer.orgRoles.0.expiresAt", farOff).Is("viewer.can.allowed", true).
		Lists("viewer.resources.nodes.#.id", "plans")
	c.manager.Do(team).Is("orgRoles.totalCount", 1).Lists("orgRoles.nodes.#.name", "Manager")
	c.orgOwner.Do(team).Is("admins.totalCount", 2)
	c.manager.SetStatus(c.member, "ACTIVE", c.acme).Fails("FORBIDDEN", "CEILING")

	c.ExpireGrants(c.member)
	c.member.Do(own, c.acme).Is("viewer.role", "ORG_MEMBER").Is("viewer.orgRoles.0.expiresAt", nil).Is("viewer.can.allowed", false).
		Lists("viewer.resources.nodes")
	c.manager.Do(team).Is("orgRoles.totalCount", 2).Lists("orgRoles.nodes.#.name", "Manager", "Member")
	c.orgOwner.Do(team).Is("admins.totalCount", 1)
	c.manager.SetStatus(c.member, "ACTIVE", c.acme).OK()

	grantUntil(c.orgAdmin, c.member, "FOLDER_EDIT", plans, farOff).OK()
	openFolder(c.member, "plans").OK()
	c.ExpireGrants(c.member)
	openFolder(c.member, "plans").Fails("FORBIDDEN")
	folderShares(c.orgAdmin, "plans").OK().Lists("resource.shares.nodes")
	grantUntil(c.orgAdmin, c.member, "FOLDER_EDIT", plans, farOff).OK()

	grantUntil(c.owner, c.outsider, "ADMIN", Platform, farOff).OK()
	c.outsider.Do(staff).Is("users.totalCount", 2)
	c.ExpireGrants(c.outsider)
	c.outsider.Do(staff).Fails("FORBIDDEN")
	c.admin.Do(staff).Is("users.totalCount", 1)
}

func TestTheSharesOfALapsedMemberCountForNothing(t *testing.T) {
	t.Parallel()
	text := Edited(t, "default", "inherits: [FOLDER_ADMIN]}", "inherits: [FOLDER_ADMIN], keep_one: true}\n"+
		"  SIGNER: {scope: folder, level: 1, only_one: true}\n  SHEET_OWNER: {scope: sheet, level: 9}", "resources:\n", "resources:\n  sheet: {}\n")
	c := companyIn(New(t, text))
	plans, deal, box := c.Resource("folder", "plans", c.acme), c.Resource("folder", "deal", c.acme), c.Resource("folder", "box", c.acme)
	guest := c.outsider
	grantUntil(c.admin, guest, "ORG_MEMBER", c.acme, farOff).OK()
	guest.Holding(plans, "FOLDER_OWNER").Holding(deal, "SIGNER").Holding(c.Resource("sheet", "sums", box), "SHEET_OWNER")
	c.member.Holding(plans, "FOLDER_OWNER").Holding(box, "FOLDER_OWNER")
	c.orgAdmin.ChangeRole(c.manager, "SIGNER", deal).Fails("CONFLICT", "ONLY_ONE")
	deleteFolder(c.member, box).Fails("FORBIDDEN", "CEILING")

	c.ExpireGrants(guest)
	openFolder(guest, "plans").Fails("FORBIDDEN")
	folderShares(c.orgAdmin, "plans").Lists("resource.shares.nodes.#.user.name", "Member")
	c.orgOwner.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 4)
	c.orgAdmin.ChangeRole(c.manager, "SIGNER", deal).OK()
	c.orgAdmin.ChangeRole(c.member, "FOLDER_VIEW", plans).Fails("CONFLICT", "LAST_OWNER")
	deleteFolder(c.member, box).OK()

	c.admin.ChangeRole(guest, "ORG_MEMBER", c.acme).OK()
	guest.Do(`{ viewer { role resources(kind: "folder") { nodes { id } } } }`).Is("viewer.role", "ORG_MEMBER").Lists("viewer.resources.nodes")
}

func TestEndingAMembershipLaterTakesTheSamePermissionAsEndingItNow(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "[roles.manage, members.manage, invites.manage, reports.read]", "[roles.manage]")))
	takeRole(c.orgAdmin, c.member, "ORG_MEMBER", c.acme).Fails("FORBIDDEN").Says("members.manage")
	grantUntil(c.orgAdmin, c.member, "MANAGER", c.acme, farOff).OK()
	takeRole(c.orgAdmin, c.member, "ORG_MEMBER", c.acme).Fails("FORBIDDEN").Says("members.manage")
	takeRole(c.orgAdmin, c.member, "MANAGER", c.acme).OK()
}
