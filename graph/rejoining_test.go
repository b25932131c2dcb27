package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const ownMemberships = `{ viewer { orgRoles { role status } } }`

func TestAnOldInvitationDoesNotLiftASuspension(t *testing.T) {
	c := newCompany(t)
	cy := c.Named("Cy")
	id := c.invited(c.orgOwner, cy.Email, "ORG_ADMIN")
	grantUntil(c.admin, cy, "ORG_MEMBER", c.acme, farOff).OK()
	c.orgOwner.SetStatus(cy, "SUSPENDED", c.acme).OK()
	c.ExpireGrants(cy)

	cy.Accept(id).Fails("CONFLICT", "CLOSED")
	cy.Do(ownMemberships).Lists("viewer.orgRoles")
}

func TestJoiningByAnyRoadClosesTheInvitationsToThatOrg(t *testing.T) {
	for road, join := range map[string]func(c *company, p *Person){
		"changeRole":        func(c *company, p *Person) { c.admin.ChangeRole(p, "ORG_MEMBER", c.acme).OK() },
		"grantRole":         func(c *company, p *Person) { grantUntil(c.admin, p, "ORG_MEMBER", c.acme, farOff).OK() },
		"transferOwnership": func(c *company, p *Person) { c.admin.Do(transfer, c.acme, p).OK() },
		"the operator":      func(c *company, p *Person) { p.Holding(c.acme, "ORG_MEMBER") },
	} {
		t.Run(road, func(t *testing.T) {
			c := newCompany(t)
			here := c.invited(c.orgAdmin, c.outsider.Email, "MANAGER")
			elsewhere := c.stranger.Invite(c.globex, c.outsider.Email, "MANAGER").OK().Text("invite.id")

			join(c, c.outsider)
			c.openInvitations(c.orgAdmin).Lists("invitations.nodes")
			c.outsider.Accept(here).Fails("CONFLICT", "CLOSED")
			c.outsider.Accept(elsewhere).OK()
		})
	}
}

func TestAnInvitationSentDuringAMembershipEndsWhenThatExpires(t *testing.T) {
	c := newCompany(t)
	grantUntil(c.admin, c.outsider, "ORG_ADMIN", c.acme, farOff).OK()
	// The manager cannot see an org admin, so this is sent although they are a member.
	during := c.invited(c.manager, c.outsider.Email, "ORG_MEMBER")
	c.ExpireGrants(c.outsider)

	c.outsider.Accept(during).Fails("CONFLICT", "CLOSED")
	c.outsider.Accept(c.invited(c.manager, c.outsider.Email, "ORG_MEMBER")).OK()
}

// waysToLeave end a membership of Acme that comes from one timed role.
var waysToLeave = map[string]func(c *company, p *Person, role string){
	"leaving":     func(c *company, p *Person, _ string) { p.Do(leaveOrg, c.acme).OK() },
	"removal":     func(c *company, p *Person, _ string) { c.admin.Do(remove, c.acme, p).OK() },
	"revokeRole":  func(c *company, p *Person, role string) { takeRole(c.admin, p, role, c.acme).OK() },
	"time passes": func(c *company, p *Person, _ string) { c.ExpireGrants(p) },
}

func TestAFormerMembersEventsStayInTheLogForThoseWhoRankedWithThem(t *testing.T) {
	const log, share = `{ auditLog(orgId: %q, userId: %q) { nodes { role resourceId } } }`, `auditLog.nodes.#(resourceId=="plans").role`
	for way, leave := range waysToLeave {
		t.Run(way, func(t *testing.T) {
			c := newCompany(t)
			plans, pat, olga := c.folder(), c.Named("Pat"), c.Named("Olga")
			for p, role := range map[*Person]string{pat: "ORG_MEMBER", olga: "ORG_OWNER"} {
				grantUntil(c.admin, p, role, c.acme, farOff).OK()
				c.admin.ChangeRole(p, "FOLDER_EDIT", plans).OK()
				leave(c, p, role)
			}

			c.orgAdmin.Do(log, c.acme, pat).OK().Is(share, "FOLDER_EDIT")
			c.orgOwner.Do(log, c.acme, olga).OK().Is(share, "FOLDER_EDIT")
			c.orgAdmin.Do(log, c.acme, olga).OK().Lists("auditLog.nodes")
			c.orgOwner.Do(`{ user(id: %q) { email } }`, pat).Fails("FORBIDDEN")
			c.orgOwner.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 4)
		})
	}
}

func TestASuspensionOutlivesTheMembership(t *testing.T) {
	for way, leave := range waysToLeave {
		t.Run(way, func(t *testing.T) {
			c := newCompany(t)
			dan := c.Named("Dan")
			grantUntil(c.admin, dan, "ORG_ADMIN", c.acme, farOff).OK()
			c.orgOwner.SetStatus(dan, "SUSPENDED", c.acme).OK()
			leave(c, dan, "ORG_ADMIN")

			// Neither of these could have reinstated an org admin.
			for _, sender := range []*Person{c.manager, c.orgAdmin} {
				dan.Accept(c.invited(sender, dan.Email, "ORG_MEMBER")).Fails("FORBIDDEN", "SUSPENDED")
			}
			dan.Do(ownMemberships).Lists("viewer.orgRoles")

			dan.Accept(c.invited(c.orgOwner, dan.Email, "ORG_MEMBER")).OK()
			dan.Do(ownMemberships).Lists("viewer.orgRoles.#.status", "ACTIVE")
			c.orgOwner.Do(`{ auditLog(orgId: %q, action: "member.reinstated") { nodes { target { name } } } }`, c.acme).
				Lists("auditLog.nodes.#.target.name", "Dan")
		})
	}
}

func TestAddingASuspendedFormerMemberDirectlyTakesTheRightToReinstate(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default",
		"[roles.manage, members.manage, invites.manage, orgs.create,", "[roles.manage, invites.manage, orgs.create,",
		"[org.manage, org.delete, billing.manage, files.write]", "[members.manage, org.manage, org.delete, billing.manage, files.write]")))
	c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.member.Do(leaveOrg, c.acme).OK()

	c.Unchanged(func() {
		c.admin.ChangeRole(c.member, "ORG_MEMBER", c.acme).Fails("FORBIDDEN", "SUSPENDED")
		grantUntil(c.admin, c.member, "MANAGER", c.acme, farOff).Fails("FORBIDDEN", "SUSPENDED")
		Contains(t, c.admin.Do(transfer, c.acme, c.member).Error("extensions.reason"), "SUSPENDED")
	})

	c.owner.ChangeRole(c.member, "ORG_MEMBER", c.acme).OK()
	c.member.Do(ownMemberships).Lists("viewer.orgRoles.#.status", "ACTIVE")
}

func TestTheOperatorBringsASuspendedFormerMemberBackSuspended(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.member.Do(leaveOrg, c.acme).OK()

	c.member.Holding(c.acme, "ORG_MEMBER").Do(ownMemberships).Lists("viewer.orgRoles.#.status", "SUSPENDED")
}
