package graph_test

import (
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// invited sends an invitation to Acme, and returns its id.
func (c *company) invited(by *Person, email, role string) string {
	c.T.Helper()
	return by.Invite(c.acme, email, role).OK().Text("invite.id")
}

func (c *company) openInvitations(p *Person) *Result {
	return p.Do(`{ invitations(orgId: %q) { nodes { email role } } }`, c.acme)
}

func ownInvitations(p *Person) *Result {
	return p.Do(`{ viewer { invitations { nodes { role createdAt expiresAt org { name } invitedBy { name } } } } }`).OK()
}

func declineInvitation(p *Person, id string) *Result {
	return p.Do(`mutation { declineInvitation(id: %q) { status } }`, id)
}

func revokeInvitation(p *Person, id string) *Result {
	return p.Do(`mutation { revokeInvitation(id: %q) { status } }`, id)
}

func TestAnInvitationIsAcceptedOnceByWhoeverVerifiedItsAddress(t *testing.T) {
	c := newCompany(t)
	id := c.invited(c.orgAdmin, "New.Person@EXAMPLE.com", "MANAGER")
	c.openInvitations(c.orgAdmin).Lists("invitations.nodes.#.email", "new.person@example.com")

	claim := devenv.ProfileOf("new.person@example.com", "Impostor")
	claim.ID, claim.VerifiedEmails = "user_impostor", nil
	for _, other := range []*Person{c.Newcomer(claim), c.outsider} {
		ownInvitations(other).Lists("viewer.invitations.nodes")
		other.Accept(id).Fails("FORBIDDEN").SameAs(other.Accept(Nobody))
		declineInvitation(other, id).Fails("FORBIDDEN").SameAs(declineInvitation(other, Nobody))
	}

	profile := devenv.ProfileOf("home@example.com", "New Person")
	profile.VerifiedEmails = append(profile.VerifiedEmails, "NEW.person@example.com")
	invitee := c.Newcomer(profile)
	own := ownInvitations(invitee).Lists("viewer.invitations.nodes.#.org.name", "Acme").Lists("viewer.invitations.nodes.#.invitedBy.name", "Org Admin")
	if life := own.Get("viewer.invitations.nodes.0.expiresAt").Time().Sub(own.Get("viewer.invitations.nodes.0.createdAt").Time()); life != 7*24*time.Hour {
		t.Errorf("the invitation lasts %s, want 7 days", life)
	}
	invitee.Do(`{ viewer { invitations { nodes { invitedBy { email } org { members { totalCount } } } } } }`).Fails("FORBIDDEN").
		Is("viewer.invitations.nodes.0.invitedBy.email", nil).Is("viewer.invitations.nodes.0.org.members", nil)

	other := c.NewReplica()
	oneWins(t, c.Overlap("invitations", func() *Result { return invitee.Accept(id) }, func() *Result { return invitee.Via(other).Accept(id) }), "CONFLICT", "CLOSED")
	invitee.Do(`{ viewer { role } }`).Is("viewer.role", "MANAGER")
	ownInvitations(invitee).Lists("viewer.invitations.nodes")
	c.openInvitations(c.orgAdmin).Lists("invitations.nodes")
}

func TestAnInvitationEndsWhenDeclinedRevokedReplacedOrOld(t *testing.T) {
	c := newCompany(t)
	for _, row := range []struct {
		end    func(id string)
		reason string
	}{
		{func(id string) { declineInvitation(c.outsider, id).OK().Is("declineInvitation.status", "DECLINED") }, "CLOSED"},
		{func(id string) { revokeInvitation(c.manager, id).OK().Is("revokeInvitation.status", "REVOKED") }, "CLOSED"},
		{func(string) { revokeInvitation(c.manager, c.invited(c.manager, c.outsider.Email, "ORG_MEMBER")).OK() }, "CLOSED"},
		{func(id string) {
			c.Exec(`UPDATE lintel.invitations SET expires_at = clock_timestamp() WHERE id = $1`, id)
		}, "EXPIRED"},
	} {
		id := c.invited(c.orgAdmin, c.outsider.Email, "ORG_MEMBER")
		row.end(id)
		c.outsider.Accept(id).Fails("CONFLICT", row.reason)
		ownInvitations(c.outsider).Lists("viewer.invitations.nodes")
		c.openInvitations(c.orgAdmin).Lists("invitations.nodes")
	}
}

func TestInvitationsStayUnderTheCeiling(t *testing.T) {
	c := newCompany(t)
	high, level := c.invited(c.orgOwner, "high@example.com", "ORG_ADMIN"), c.invited(c.orgOwner, "level@example.com", "MANAGER")
	c.Unchanged(func() {
		c.orgAdmin.Invite(c.acme, "x@example.com", "ORG_OWNER").Fails("FORBIDDEN", "CEILING")
		c.orgAdmin.Invite(c.acme, "x@example.com", "ORG_ADMIN").Fails("FORBIDDEN", "CEILING")
		c.orgAdmin.Invite(c.acme, "x@example.com", "ADMIN").Fails("BAD_USER_INPUT")
		c.orgAdmin.Invite(c.acme, "X <x@example.com>", "MANAGER").Fails("BAD_USER_INPUT")
		c.orgAdmin.Invite(c.acme, "ORG.ADMIN@example.com", "MANAGER").Fails("FORBIDDEN", "SELF")
		c.orgAdmin.Invite(c.acme, c.member.Email, "MANAGER").Fails("CONFLICT", "ALREADY_MEMBER")
		revokeInvitation(c.manager, level).Fails("FORBIDDEN", "CEILING")
		for _, p := range []*Person{c.manager, c.member, c.stranger} {
			revokeInvitation(p, high).Fails("FORBIDDEN").SameAs(revokeInvitation(p, Nobody))
		}
	})
	c.invited(c.manager, "high@example.com", "ORG_MEMBER")
	c.openInvitations(c.manager).Lists("invitations.nodes.#.role", "MANAGER", "ORG_MEMBER")
	c.openInvitations(c.orgAdmin).Lists("invitations.nodes.#.role", "ORG_ADMIN", "MANAGER", "ORG_MEMBER")
}

func TestAnInvitationDoesNotOutliveItsSendersRights(t *testing.T) {
	c := newCompany(t)
	for _, fall := range []func(sender *Person){
		func(p *Person) { c.orgOwner.ChangeRole(p, "MANAGER", c.acme).OK() },
		func(p *Person) { c.orgOwner.SetStatus(p, "SUSPENDED", c.acme).OK() },
		func(p *Person) { c.admin.SetStatus(p, "SUSPENDED", Platform).OK() },
		func(p *Person) { p.Do(leaveOrg, c.acme).OK() },
	} {
		sender := c.Member(c.acme, "ORG_ADMIN")
		id := c.invited(sender, c.outsider.Email, "MANAGER")
		fall(sender)
		c.Unchanged(func() { c.outsider.Accept(id).Fails("CONFLICT", "CLOSED") })
	}

	grantUntil(c.orgOwner, c.member, "ORG_ADMIN", c.acme, farOff).OK()
	id := c.invited(c.member, c.outsider.Email, "MANAGER")
	c.ExpireGrants(c.member)
	c.outsider.Accept(id).Fails("FORBIDDEN", "CEILING")

	id = c.invited(c.orgAdmin, c.outsider.Email, "MANAGER")
	c.Race(
		func() *Result { return c.admin.SetStatus(c.orgAdmin, "SUSPENDED", Platform).OK() },
		func() *Result { return c.outsider.Accept(id).Fails("CONFLICT", "CLOSED") },
	)
}

func TestAnOldInvitationUndoesNoDemotionOrRemoval(t *testing.T) {
	c := newCompany(t)
	high := c.invited(c.orgOwner, c.outsider.Email, "ORG_ADMIN")
	low := c.invited(c.manager, c.outsider.Email, "ORG_MEMBER")
	c.outsider.Accept(high).OK().Is("acceptInvitation.role", "ORG_ADMIN")
	// The manager cannot see an org admin, so this one is sent although they are a member.
	spare := c.invited(c.manager, c.outsider.Email, "ORG_MEMBER")

	c.orgOwner.ChangeRole(c.outsider, "MANAGER", c.acme).OK()
	c.outsider.Accept(high).Fails("CONFLICT", "CLOSED")
	c.outsider.Accept(spare).Fails("CONFLICT", "ALREADY_MEMBER")

	c.orgOwner.Do(remove, c.acme, c.outsider).OK()
	for _, id := range []string{high, low, spare} {
		c.outsider.Accept(id).Fails("CONFLICT", "CLOSED")
	}
}

func TestSendingRevealsNothingAboutTheAddress(t *testing.T) {
	c := newCompany(t)
	c.admin.SetStatus(c.outsider, "SUSPENDED", Platform).OK()
	for _, email := range []string{"nobody@example.com", c.outsider.Email, c.stranger.Email, c.admin.Email, c.orgOwner.Email} {
		c.manager.Invite(c.acme, email, "ORG_MEMBER").OK().Is("invite.status", "PENDING").Is("invite.email", email)
	}
	c.orgAdmin.Do(`{ auditLog(orgId: %q, action: "invitation.sent") { nodes { target { id } } } }`, c.acme).
		Is("auditLog.nodes.#.target", make([]any, 5))
	c.admin.Accept(c.invited(c.manager, c.admin.Email, "ORG_MEMBER")).Fails("CONFLICT", "PLATFORM_STAFF")
}

func TestTwoOrgsCannotBothTakeSomeonesLastPlace(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "multiple_roles: false", "max_orgs_per_user: 1")))
	ids := []string{c.invited(c.manager, c.outsider.Email, "ORG_MEMBER"), c.stranger.Invite(c.globex, c.outsider.Email, "ORG_MEMBER").OK().Text("invite.id")}

	oneWins(t, c.Overlap("memberships",
		func() *Result { return c.outsider.Accept(ids[0]) },
		func() *Result { return c.outsider.Accept(ids[1]) },
	), "CONFLICT", "ORG_LIMIT")
	c.outsider.Do(`{ viewer { orgRoles { role } invitations { nodes { id } } } }`).Is("viewer.orgRoles.#", 1).Is("viewer.invitations.nodes.#", 1)
}
