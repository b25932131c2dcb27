package graph_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnOrgsOwnRoleHasItsBasesRankAndPassesForIt(t *testing.T) {
	c := newGroupedCompany(t)
	c.orgOwner.CreateRole(c.acme, "Finance Lead", "manager", "billing.manage", "billing.manage").OK().
		Is("createRole.key", "custom:finance-lead").Is("createRole.base", "MANAGER").Is("createRole.level", 2).Is("createRole.orgId", c.acme.String())
	c.orgOwner.ChangeRole(c.member, "custom:finance-lead", c.acme).OK()

	c.member.Do(`{ viewer { role base: hasRole(role: MANAGER, orgId: "acme") own: hasRole(role: "custom:finance-lead", orgId: "acme") } orgRoles { totalCount } }`).OK().
		Is("viewer.role", "custom:finance-lead").Is("viewer.base", true).Is("viewer.own", true).Is("orgRoles.totalCount", 2)
	c.manager.Do(`{ viewer { hasRole(role: "custom:finance-lead", orgId: "acme") } }`).Is("viewer.hasRole", false)
	c.manager.SetStatus(c.member, "SUSPENDED", c.acme).Fails("FORBIDDEN", "CEILING")
	c.orgOwner.Do(`{ orgRoles(role: "custom:finance-lead") { totalCount nodes { name } } explain(userId: %q, permission: "reports.read", orgId: "acme") { grants { through } } }`, c.member).
		Is("orgRoles.totalCount", 1).Lists("orgRoles.nodes.#.name", "Member").Lists("explain.grants.0.through", "custom:finance-lead", "MANAGER")
}

func TestGivingAnOrgsOwnRoleByAnyRoadNeedsEachPermissionThatItAdds(t *testing.T) {
	c := newGroupedCompany(t)
	billing := c.orgOwner.Role(c.acme, "Billing", "ORG_MEMBER", "billing.manage")
	analyst := c.orgAdmin.Role(c.acme, "Analyst", "ORG_MEMBER", "reports.read")
	team, holders := c.orgAdmin.Group(c.acme, "Team", ""), c.groupWith("Holders", billing, c.acme)
	robot := c.orgAdmin.Account("Robot", "ORG_MEMBER", c.acme)
	c.orgAdmin.ChangeRole(c.manager, analyst, c.acme).OK()
	offered := c.orgOwner.Invite(c.acme, "new@example.com", billing).OK().Text("invite.id")

	c.Unchanged(func() {
		for _, refused := range []*Result{
			c.orgAdmin.CreateRole(c.acme, "Mine", "ORG_MEMBER", "billing.manage"),
			c.orgAdmin.UpdateRole(c.acme, analyst, "billing.manage"),
			c.orgAdmin.UpdateRole(c.acme, billing),
			c.orgAdmin.DeleteRole(c.acme, billing, "ORG_MEMBER"),
			c.orgAdmin.ChangeRole(c.member, billing, c.acme),
			c.orgAdmin.Do(`mutation { grantRole(input: {userId: %q, orgId: "acme", role: %q, expiresAt: %q}) { role } }`, c.member, billing, nextCentury),
			c.orgAdmin.Invite(c.acme, c.outsider.Email, billing),
			c.orgAdmin.Do(`mutation { resendInvitation(id: %q) { id } }`, offered),
			c.orgAdmin.GrantGroup(team, billing, c.acme),
			c.orgAdmin.AddToGroup(holders, c.member),
			c.orgAdmin.MoveGroup(team, holders),
			c.orgAdmin.CreateAccount("Payer", billing, c.acme),
			c.orgAdmin.ChangeRole(robot, billing, c.acme),
			c.orgAdmin.DeleteRole(c.acme, analyst, billing),
		} {
			refused.Fails("FORBIDDEN", "CEILING").Says("billing.manage")
		}
	})
	c.orgAdmin.Do(`{ viewer { givableRoles(orgId: "acme") } user(id: %q) { assignableRoles(orgId: "acme") } }`, c.member).
		Lists("viewer.givableRoles", "MANAGER", "ORG_MEMBER", analyst).Lists("user.assignableRoles", "MANAGER", "ORG_MEMBER", analyst)
}

func TestAnInvitationToARoleEndsWhenTheRoleOutgrowsItsSender(t *testing.T) {
	c := newGroupedCompany(t)
	analyst := c.orgAdmin.Role(c.acme, "Analyst", "ORG_MEMBER", "reports.read")
	first := c.manager.Invite(c.acme, c.outsider.Email, analyst).OK().Text("invite.id")
	second := c.manager.Invite(c.acme, c.stranger.Email, analyst).OK().Text("invite.id")
	c.manager.Do(`{ invitations(orgId: "acme") { nodes { role } } }`).Lists("invitations.nodes.#.role", analyst, analyst)
	c.outsider.Accept(first).OK().Is("acceptInvitation.role", analyst)

	c.orgOwner.UpdateRole(c.acme, analyst, "billing.manage").OK()
	c.stranger.Accept(second).Fails("CONFLICT", "CLOSED")
}

func TestAnInviteeReadsTheLabelThatTheRoleHasNow(t *testing.T) {
	c := newGroupedCompany(t)
	analyst := c.orgAdmin.Role(c.acme, "Analyst", "ORG_MEMBER")
	c.orgAdmin.Invite(c.acme, c.outsider.Email, analyst).OK()
	c.orgAdmin.Do(`mutation { updateRole(input: {orgId: "acme", role: %q, label: "Researcher"}) { key } }`, analyst).OK()
	c.outsider.Do(`{ viewer { invitations { nodes { roleLabel } } } }`).Lists("viewer.invitations.nodes.#.roleLabel", "Researcher")
}

func TestWhatARoleMayBeBuiltOnAndWithWhat(t *testing.T) {
	c := newGroupedCompany(t, "[resources.create]", "[resources.create]\n  TREASURER: {scope: org, level: 1, only_one: true}\n  JOKER: {scope: org, level: 1, superrole: true}")
	analyst := c.orgOwner.Role(c.acme, "Analyst", "ORG_MEMBER")
	c.Unchanged(func() {
		for _, base := range []string{"ORG_OWNER", "TREASURER", "JOKER", "MEMBER", "NOBODY", analyst} {
			c.orgOwner.CreateRole(c.acme, "New", base).Fails("BAD_USER_INPUT")
		}
		for _, permission := range []string{"org.delete", "nothing", "roles.manage:own"} {
			c.orgOwner.CreateRole(c.acme, "New", "ORG_MEMBER", permission).Fails("BAD_USER_INPUT")
		}
		c.orgAdmin.CreateRole(c.acme, "New", "ORG_ADMIN").Fails("FORBIDDEN", "CEILING")
		c.orgOwner.CreateRole(c.acme, "ANALYST", "MANAGER").Fails("CONFLICT", "TAKEN")
		c.orgOwner.UpdateRole(c.acme, "MANAGER").Fails("BAD_USER_INPUT")
	})
	c.orgAdmin.Do(`{ roleOptions(orgId: "acme", role: ORG_MEMBER) { refusal permissions { name refusal } } top: roleOptions(orgId: "acme", role: ORG_ADMIN) { refusal } }`).
		Is("roleOptions.refusal", nil).Is("roleOptions.permissions.0.refusal", nil).
		Is("roleOptions.permissions.1.refusal", "You must hold all that the role adds to its base, and you lack the permission billing.manage.").
		Is("top.refusal", "You can only build on roles below your own, and Org admin is not.")
}

func TestAKeyIsFixedForLifeAndCollidesWithNoOther(t *testing.T) {
	c := newGroupedCompany(t)
	first := c.orgOwner.Role(c.acme, "Org admin", "ORG_MEMBER")
	c.orgOwner.Do(`mutation { updateRole(input: {orgId: "acme", role: %q, label: "Helper"}) { key label } }`, first).
		Is("updateRole.key", "custom:org-admin").Is("updateRole.label", "Helper")
	c.orgOwner.CreateRole(c.acme, "Org admin", "MANAGER").Is("createRole.key", "custom:org-admin-2")
	c.orgOwner.CreateRole(c.acme, "★", "MANAGER").Is("createRole.key", "custom:role")
	c.orgOwner.ChangeRole(c.member, first, c.acme).OK()
	c.member.Do(`{ viewer { hasRole(role: ORG_ADMIN, orgId: "acme") } }`).Is("viewer.hasRole", false)
}

func TestNoOtherOrgSeesOrUsesARole(t *testing.T) {
	c := newGroupedCompany(t)
	billing := c.orgOwner.Role(c.acme, "Billing", "ORG_MEMBER", "billing.manage")
	theirs := c.Named("Theirs").Holding(c.globex, "ORG_MEMBER")
	c.member.Do(`{ roles(orgId: "acme") { base } all: roles { base } }`).Lists("roles.#(base==ORG_MEMBER)#.base", "ORG_MEMBER").Lists("all.#(base==ORG_MEMBER)#")
	c.stranger.Do(`{ roles(orgId: "acme") { key } }`).Fails("FORBIDDEN").SameAs(c.stranger.Do(`{ roles(orgId: "nowhere") { key } }`))
	c.stranger.ChangeRole(theirs, billing, c.globex).Fails("BAD_USER_INPUT")
	c.stranger.Invite(c.globex, "new@example.com", billing).Fails("BAD_USER_INPUT")

	// The same key in two orgs names two roles.
	c.orgOwner.ChangeRole(c.member, billing, c.acme).OK()
	c.member.Holding(c.globex, "ORG_MEMBER")
	c.stranger.ChangeRole(c.member, c.stranger.Role(c.globex, "Billing", "MANAGER"), c.globex).OK()
	c.member.Do(`{ viewer { acme: can(permission: "billing.manage", orgId: "acme") { allowed } globex: can(permission: "billing.manage", orgId: "globex") { allowed } } }`).
		Is("viewer.acme.allowed", true).Is("viewer.globex.allowed", false)
	c.stranger.DeleteRole(c.globex, billing, "ORG_MEMBER").OK()
	c.hasRoleInAcme(c.member, billing)
	c.orgOwner.Do(`mutation { deleteOrg(orgId: "acme") }`).OK()
}

func TestNobodyEditsARoleThatTheyHold(t *testing.T) {
	c := newGroupedCompany(t)
	inOrg, atFolder := c.orgOwner.Role(c.acme, "Analyst", "ORG_MEMBER"), c.orgOwner.Role(c.acme, "Reviewer", "FOLDER_VIEW")
	team := c.groupWith("Team", inOrg, c.acme, c.orgAdmin)
	c.orgOwner.GrantGroup(team, atFolder, c.folder()).OK()
	c.Unchanged(func() {
		for _, role := range []string{inOrg, atFolder} {
			c.orgAdmin.UpdateRole(c.acme, role, "files.write").Fails("FORBIDDEN", "SELF")
			c.orgAdmin.DeleteRole(c.acme, role, "MANAGER").Fails("FORBIDDEN", "SELF")
		}
	})
}

func TestARightThatExpiresAddsNoPermissionToARole(t *testing.T) {
	c := newGroupedCompany(t)
	analyst := c.orgOwner.Role(c.acme, "Analyst", "ORG_MEMBER", "reports.read")
	c.orgOwner.Do(`mutation { grantRole(input: {userId: %q, orgId: "acme", role: ORG_ADMIN, expiresAt: %q}) { role } }`, c.member, nextCentury).OK()
	c.member.UpdateRole(c.acme, analyst, "reports.read", "files.write").Fails("FORBIDDEN", "CEILING").Says("expires")
	c.member.UpdateRole(c.acme, analyst).OK()
}

func TestDeletingARoleInUseNeedsMoveTo(t *testing.T) {
	c := newGroupedCompany(t)
	analyst := c.orgAdmin.Role(c.acme, "Analyst", "ORG_MEMBER", "reports.read")
	c.orgAdmin.ChangeRole(c.member, analyst, c.acme).OK()
	team := c.groupWith("Team", analyst, c.acme)
	id := c.orgAdmin.Invite(c.acme, c.outsider.Email, analyst).OK().Text("invite.id")
	c.Unchanged(func() {
		c.orgAdmin.DeleteRole(c.acme, analyst, "").Fails("CONFLICT", "IN_USE").Says("1 user, 1 group and 1 invitation")
		c.orgAdmin.DeleteRole(c.acme, analyst, "ORG_ADMIN").Fails("FORBIDDEN", "CEILING")
		c.orgAdmin.DeleteRole(c.acme, analyst, "FOLDER_VIEW").Fails("BAD_USER_INPUT")
		c.orgAdmin.DeleteRole(c.acme, analyst, analyst).Fails("BAD_USER_INPUT")
	})

	c.orgAdmin.DeleteRole(c.acme, analyst, "MANAGER").OK().Is("deleteRole", analyst)
	c.hasRoleInAcme(c.member, "MANAGER")
	c.outsider.Accept(id).OK().Is("acceptInvitation.role", "MANAGER")
	c.orgAdmin.Do(`{ group(id: %q) { access { nodes { grants { role } } } } auditLog(orgId: "acme", action: "role.moved", userId: %q) { nodes { actor { name } previousRole } } }`, team, c.member).
		Lists("group.access.nodes.0.grants.#.role", "MANAGER").Lists("auditLog.nodes.#.actor.name", "Org Admin").Lists("auditLog.nodes.#.previousRole", analyst)

	again := c.orgOwner.Role(c.acme, "Analyst", "ORG_ADMIN")
	c.orgOwner.DeleteRole(c.acme, again, "").OK()
}

func TestNobodyRaisesAnInvitationToThemselfByMoveTo(t *testing.T) {
	c := newGroupedCompany(t)
	reader := c.orgOwner.Role(c.acme, "Reader", "FOLDER_VIEW")
	id := c.orgOwner.Invite(c.folder(), c.member.Email, reader).OK().Text("invite.id")
	c.orgOwner.Do(`mutation { grantRole(input: {userId: %q, orgId: "acme", role: ORG_ADMIN, expiresAt: %q}) { role } }`, c.member, nextCentury).OK()
	c.member.DeleteRole(c.acme, reader, "FOLDER_OWNER").OK()
	c.member.Accept(id).Fails("FORBIDDEN", "CEILING")
}

func TestAnOrgHasAtMostTwoHundredRoles(t *testing.T) {
	c := newGroupedCompany(t)
	for n := range 200 {
		c.orgOwner.Role(c.acme, fmt.Sprint("Role ", n), "ORG_MEMBER")
	}
	c.orgOwner.CreateRole(c.acme, "One more", "ORG_MEMBER").Fails("CONFLICT", "TOO_MANY").Says("200")
}

func TestViewAsShowsAnOrgsOwnRoleAndAllowsNothing(t *testing.T) {
	s := newStudio(t)
	billing, senior := s.owner.Role(s.acme, "Billing", "WORKSPACE_MEMBER", "billing.manage"), s.owner.Role(s.acme, "Senior", "WORKSPACE_ADMIN")
	s.admin.With("X-View-As", billing).Do(`{ viewer { availableRoles effectiveRole nav { label } can(permission: "billing.manage", orgId: "acme") { allowed } } }`).
		Lists("viewer.availableRoles", "WORKSPACE_MEMBER", billing).Is("viewer.effectiveRole", billing).
		Lists("viewer.nav.#.label", "Projects", "People", "Billing").Is("viewer.can.allowed", false)
	s.admin.Do(`mutation { viewAs(role: %q) { isViewingAs } }`, billing).Is("viewAs.isViewingAs", true)
	s.admin.Do(`mutation { viewAs(role: %q) { isViewingAs } }`, senior).Fails("FORBIDDEN")
	s.rival.With("X-View-As", billing).Do(`{ viewer { isViewingAs } }`).Is("viewer.isViewingAs", false)
}

func TestANewPolicyMustFitTheGroupsAndRolesThatOrgsHave(t *testing.T) {
	c := newGroupedCompany(t, "[resources.create]", "[resources.create]\n  HELPER: {scope: org, level: 1}")
	aide := c.orgOwner.Role(c.acme, "Aide", "HELPER", "billing.manage", "reports.read")
	c.groupWith("Helpers", "HELPER", c.acme)
	c.orgOwner.ChangeRole(c.member, aide, c.acme).OK()
	helper := func(options string, edits ...string) string {
		return WithGroups(t, append(edits, "[resources.create]", "[resources.create]\n  HELPER: {scope: org, "+options+"}")...)
	}

	c.Unchanged(func() {
		for text, causes := range map[string][]string{
			WithGroups(t):                                    {"drops the role HELPER, on which orgs have built 1", "which 1 groups hold"},
			helper("level: 1, only_one: true"):               {"could no longer be the base", "only_one, but 1 groups hold it"},
			helper("level: 1", "groups: true\n", ""):         {"groups is off"},
			helper("level: 1", "custom_roles: {", "# was {"): {"no custom_roles"},
		} {
			Contains(t, fmt.Sprint(c.Apply(text)), causes...)
		}
	})

	// A permission that leaves the list leaves the role, and does not come back with it. The others keep their meaning, though their bits move.
	Must(t, c.Apply(helper("level: 1", "[reports.read, billing.manage, files.write,", "[reports.read, files.write,", "permissions: [reports.read, billing.manage, files.read", "permissions: [a, b, reports.read, billing.manage, files.read")))
	app := c.Guard(`CREATE TABLE unused (id int)`)
	c.Exec(`GRANT USAGE ON SCHEMA lintel TO PUBLIC; GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA lintel TO PUBLIC`)
	for range 2 {
		c.member.Do(`{ viewer { permissions(orgId: "acme") } }`).Lists("viewer.permissions", "reports.read")
		if got := app.Answer(c.member, `SELECT concat(lintel.can('reports.read', $1), lintel.can('billing.manage', $1))`, c.acme.Org); got != "tf" {
			t.Errorf("row security says %s", got)
		}
		Must(t, c.Apply(helper("level: 1")))
	}
}

func TestPermissionsHaveLabels(t *testing.T) {
	s := newStudio(t, "{label: Manage billing,", "{label: {en: Manage billing, de: Abrechnung},")
	s.mo.With("Accept-Language", "de").Do(`{ policy { permissions { name label description } } }`).
		Is(`policy.permissions.#(name=="billing.manage").label`, "Abrechnung").
		Is(`policy.permissions.#(name=="billing.manage").description`, "Change the plan and the payment details.").
		Is(`policy.permissions.#(name=="groups.manage").label`, "Manage groups")
}
