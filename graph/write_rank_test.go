package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// companyWithReaders has two more roles that rank high and manage nothing: AUDITOR on the platform, and TREASURER in an org.
func companyWithReaders(t *testing.T) *company {
	t.Helper()
	t.Parallel()
	return companyIn(New(t, Edited(t, "default", "roles:\n", "roles:\n"+
		"  AUDITOR: {scope: platform, level: 2, cascades: true, permissions: [reports.read]}\n"+
		"  TREASURER: {scope: org, level: 3, appoints_peers: true, permissions: [billing.manage]}\n",
		"multiple_roles: false", "multiple_roles: true")))
}

func TestAReadOnlyRoleLendsNoRankToAnotherRolesPermission(t *testing.T) {
	c := companyWithReaders(t)
	c.manager.Holding(Platform, "AUDITOR")
	c.Member(c.acme, "ORG_OWNER")
	invitation := c.invited(c.orgOwner, "high@example.com", "ORG_ADMIN")

	c.Unchanged(func() {
		c.manager.SetStatus(c.orgOwner, "SUSPENDED", c.acme).Fails("FORBIDDEN")
		c.manager.Do(`mutation { updateUser(input: {userId: %q, orgId: %q, name: "X"}) { id } }`, c.orgOwner, c.acme).Fails("FORBIDDEN")
		c.manager.Do(remove, c.acme, c.orgOwner).Fails("FORBIDDEN")
		c.manager.ChangeRole(c.orgAdmin, "ORG_MEMBER", c.acme).Fails("FORBIDDEN")
		takeRole(c.manager, c.orgAdmin, "ORG_ADMIN", c.acme).Fails("FORBIDDEN")
		c.manager.ChangeRole(c.member, "ORG_ADMIN", c.acme).Fails("FORBIDDEN", "CEILING")
		grantUntil(c.manager, c.member, "MANAGER", c.acme, farOff).Fails("FORBIDDEN", "CEILING")
		c.manager.Invite(c.acme, "friend@example.com", "ORG_OWNER").Fails("FORBIDDEN", "CEILING")
		revokeInvitation(c.manager, invitation).Fails("FORBIDDEN")
	})
	c.manager.Invite(c.acme, "friend@example.com", "ORG_MEMBER").OK()
	c.manager.Do(remove, c.acme, c.member).OK()
}

func TestAReadOnlyRoleStillCountsForSeeingAndForBeingActedOn(t *testing.T) {
	c := companyWithReaders(t)
	c.manager.Holding(Platform, "AUDITOR")

	c.manager.Do(`{ viewer { givableRoles(orgId: %[1]q) } orgRoles(orgId: %[1]q, role: ORG_OWNER) {
		nodes { user { name viewerCanManage(orgId: %[1]q) assignableRoles(orgId: %[1]q) } } } }`, c.acme).OK().
		Lists("viewer.givableRoles", "ORG_MEMBER").
		Is("orgRoles.nodes.0.user", map[string]any{"name": "Org Owner", "viewerCanManage": false, "assignableRoles": []any{}})
	c.member.Holding(Platform, "AUDITOR").Do(`{ viewer { givableRoles(orgId: %q) } }`, c.acme).OK().Lists("viewer.givableRoles")
	c.orgOwner.Do(remove, c.acme, c.manager).Fails("FORBIDDEN", "CEILING")
}

func TestAReadOnlyRoleLendsNoRankAtAFolder(t *testing.T) {
	c := companyWithReaders(t)
	plans := c.folder()
	c.member.Holding(plans, "FOLDER_OWNER")
	c.manager.Holding(Platform, "AUDITOR").Holding(plans, "FOLDER_ADMIN")
	colleague := c.Member(c.acme, "ORG_MEMBER")

	c.Unchanged(func() {
		c.manager.ChangeRole(c.member, "FOLDER_VIEW", plans).Fails("FORBIDDEN", "CEILING")
		c.manager.ChangeRole(colleague, "FOLDER_OWNER", plans).Fails("FORBIDDEN", "CEILING")
		deleteFolder(c.manager, plans).Fails("FORBIDDEN", "CEILING")
	})
	c.manager.ChangeRole(colleague, "FOLDER_EDIT", plans).OK()
}

func TestAnOrgRoleThatManagesNothingLendsNeitherRankNorPeers(t *testing.T) {
	c := companyWithReaders(t)
	peer := c.Member(c.acme, "MANAGER")
	grantUntil(c.orgOwner, c.manager, "TREASURER", c.acme, nil).OK()

	c.manager.Do(remove, c.acme, peer).Fails("FORBIDDEN", "CEILING")
	c.manager.ChangeRole(c.member, "TREASURER", c.acme).Fails("FORBIDDEN", "CEILING")
	c.manager.Invite(c.acme, "friend@example.com", "TREASURER").Fails("FORBIDDEN", "CEILING")
	c.manager.Do(remove, c.acme, c.member).OK()
}

func TestAReadOnlyRoleDoesNotKeepAnInvitationAliveAfterItsSendersDemotion(t *testing.T) {
	c := companyWithReaders(t)
	invitee := c.Named("Invitee")
	high, low := c.invited(c.orgAdmin, c.outsider.Email, "MANAGER"), c.invited(c.orgAdmin, invitee.Email, "ORG_MEMBER")
	c.orgAdmin.Holding(Platform, "AUDITOR").Holding(c.acme, "MANAGER")

	c.outsider.Accept(high).Fails("CONFLICT", "CLOSED")
	invitee.Accept(low).OK()
}
