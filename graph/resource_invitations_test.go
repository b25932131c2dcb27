package graph_test

import (
	"testing"

	"github.com/google/uuid"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const pendingAtApollo = `{ resource(kind: "project", id: "apollo") { invitations { nodes { email viewerCanManage } } } }`

func resend(p *Person, id string) *Result {
	return p.Do(`mutation { resendInvitation(id: %q) { id invitedBy { name } } }`, id)
}

func TestAnInvitationToAResourceIsHeldToTheCeiling(t *testing.T) {
	s := newStudio(t, "level: 3, appoints_peers: true", "level: 3")
	s.mo.Holding(s.apollo, "PROJECT_EDITOR")
	s.Unchanged(func() {
		s.mo.Invite(s.apollo, "new@example.com", "PROJECT_VIEWER").Fails("FORBIDDEN")
		s.lena.Invite(s.acme, "new@example.com", "WORKSPACE_MEMBER").Fails("FORBIDDEN")
		s.lena.Invite(s.apollo, "new@example.com", "PROJECT_LEAD").Fails("FORBIDDEN", "CEILING")
		s.lena.Invite(s.apollo, "new@example.com", "WORKSPACE_MEMBER").Fails("BAD_USER_INPUT")
		s.lena.Invite(s.apollo, s.lena.Email, "PROJECT_VIEWER").Fails("FORBIDDEN", "SELF")
		s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_VIEWER").Fails("CONFLICT", "ALREADY_MEMBER")
		const invite = `mutation { invite(input: {orgId: "globex", resource: {kind: "project", id: %q}, email: "a@example.com", role: PROJECT_VIEWER}) { id } }`
		s.rival.Do(invite, "apollo").Fails("FORBIDDEN").SameAs(s.rival.Do(invite, "none"))
	})

	high := s.admin.Invite(s.apollo, "new@example.com", "PROJECT_LEAD").OK().Text("invite.id")
	s.lena.Do(`mutation { revokeInvitation(id: %q) { id } }`, high).Fails("FORBIDDEN", "CEILING")
	resend(s.lena, high).Fails("FORBIDDEN", "CEILING")
	s.lena.Invite(s.apollo, "new@example.com", "PROJECT_VIEWER").OK()
	low := s.lena.Invite(s.apollo, "new@example.com", "PROJECT_EDITOR").OK().Text("invite.id")
	s.lena.Do(pendingAtApollo).Is("resource.invitations.nodes.#.viewerCanManage", []bool{false, true})
	s.admin.Do(`{ invitations(orgId: "acme") { nodes { id } } }`).Lists("invitations.nodes")
	s.lena.Do(`mutation { revokeInvitation(id: %q) { status } }`, low).OK()
	s.admin.Do(`{ auditLog(orgId: "acme", first: 1) { nodes { action resourceId } } }`).
		Is("auditLog.nodes.0.action", "invitation.revoked").Is("auditLog.nodes.0.resourceId", "apollo")
}

func TestAnInvitationClosesForGoodWhenItsSenderLosesTheResource(t *testing.T) {
	s := newStudio(t)
	for name, loseAndRegain := range map[string]func(){
		"demoted": func() {
			s.admin.ChangeRole(s.lena, "PROJECT_EDITOR", s.apollo).OK()
			s.admin.ChangeRole(s.lena, "PROJECT_LEAD", s.apollo).OK()
		},
		"suspended": func() {
			s.admin.SetStatus(s.lena, "SUSPENDED", s.acme).OK()
			s.admin.SetStatus(s.lena, "ACTIVE", s.acme).OK()
		},
		"expired": func() {
			s.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE user_id = $1 AND resource_key IS NOT NULL`, s.lena.ID)
			s.admin.Do(pendingAtApollo).Lists("resource.invitations.nodes")
			s.admin.ChangeRole(s.lena, "PROJECT_LEAD", s.apollo).OK()
		},
	} {
		invitee := s.Named(name)
		id := s.lena.Invite(s.apollo, invitee.Email, "PROJECT_VIEWER").OK().Text("invite.id")
		loseAndRegain()
		invitee.Accept(id).Fails("CONFLICT", "CLOSED")
	}

	id := s.lena.Invite(s.apollo, s.rival.Email, "PROJECT_VIEWER").OK().Text("invite.id")
	s.admin.ChangeRole(s.lena, "PROJECT_VIEWER", s.Resource("project", "zeus", s.acme)).OK()
	s.owner.ChangeRole(s.lena, "WORKSPACE_ADMIN", s.acme).OK()
	s.rival.Accept(id).OK()
}

func TestAnInvitationIsNoWayBackToAResource(t *testing.T) {
	s := newStudio(t)
	id := s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_EDITOR").OK().Text("invite.id")
	s.lena.ChangeRole(s.mo, "PROJECT_VIEWER", s.apollo).OK()
	s.mo.Accept(id).Fails("CONFLICT", "CLOSED")

	id = s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_EDITOR").OK().Text("invite.id")
	s.admin.Do(`mutation { removeMember(input: {orgId: "acme", userId: %q}) { role } }`, s.mo).OK()
	s.mo.Accept(id).Fails("CONFLICT", "CLOSED")

	id = s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_EDITOR").OK().Text("invite.id")
	s.admin.Do(`mutation { deleteResource(resource: %s) }`, s.apollo).OK()
	s.mo.Accept(id).Fails("FORBIDDEN")
}

func TestWithoutGuestsOnlyAMemberCanBeInvitedToAResource(t *testing.T) {
	c := newCompany(t)
	folder := c.folder()
	c.member.Holding(folder, "FOLDER_OWNER")
	c.manager.Accept(c.member.Invite(folder, c.manager.Email, "FOLDER_EDIT").OK().Text("invite.id")).OK().Is("acceptInvitation.role", "MANAGER")
	c.orgOwner.Invite(folder, c.stranger.Email, "FOLDER_VIEW").Fails("CONFLICT", "NOT_ELIGIBLE")

	// Someone who cannot list every member is not told who is one.
	id := c.member.Invite(folder, c.stranger.Email, "FOLDER_VIEW").OK().Text("invite.id")
	c.stranger.Do(`{ viewer { invitations { nodes { id } } } }`).Lists("viewer.invitations.nodes")
	c.stranger.Do(`{ invitation(id: %q) { id } }`, id).Fails("FORBIDDEN")
	c.stranger.Accept(id).Fails("FORBIDDEN")
}

func TestAnOwnerIsNotToldWhoIsAMemberWhereStaffCanBeHiddenMembers(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "level: 10\n    cascades: true\n    exclusive: true", "level: 10\n    cascades: true")))
	c.admin.Holding(c.acme, "ORG_MEMBER")
	folder := c.folder()
	c.orgOwner.Invite(folder, c.admin.Email, "FOLDER_VIEW").OK()
	c.orgOwner.Invite(folder, c.stranger.Email, "FOLDER_VIEW").OK()
}

func TestAnInvitationShowsOnlyToItsInviteeAndItsManagers(t *testing.T) {
	s := newStudio(t)
	const look = `{ invitation(id: %q) { status email isForViewer viewerCanManage org { name } invitedBy { name } resource { id } } }`
	id := s.lena.Invite(s.apollo, s.rival.Email, "PROJECT_VIEWER").OK().Text("invite.id")
	s.rival.Do(look, id).OK().Is("invitation.isForViewer", true).Is("invitation.viewerCanManage", false).Is("invitation.invitedBy.name", "Lena")
	s.admin.Do(look, id).OK().Is("invitation.isForViewer", false).Is("invitation.viewerCanManage", true)
	s.mo.Do(look, id).Fails("FORBIDDEN").SameAs(s.mo.Do(look, uuid.New()))
	s.rival.Do(`{ invitation(id: %q) { invitedBy { email } } }`, id).Fails("FORBIDDEN")

	s.rival.Do(`mutation { declineInvitation(id: %q) { id } }`, id).OK()
	s.rival.Do(look, id).OK().Is("invitation.status", "DECLINED")
	s.admin.Do(look, id).Is("invitation.viewerCanManage", false)
}

func TestResendingStartsAnInvitationsTimeAgain(t *testing.T) {
	s := newStudio(t)
	for to, role := range map[Place]string{s.acme: "WORKSPACE_MEMBER", s.apollo: "PROJECT_VIEWER"} {
		invitee := s.Named(role)
		id := s.admin.Invite(to, invitee.Email, role).OK().Text("invite.id")
		s.Exec(`UPDATE lintel.invitations SET expires_at = now() WHERE id = $1`, id)
		invitee.Accept(id).Fails("CONFLICT", "EXPIRED")

		resend(invitee, id).Fails("FORBIDDEN")
		resend(s.mo, id).SameAs(resend(s.mo, uuid.NewString()))
		resend(s.owner, id).OK().Is("resendInvitation.id", id).Is("resendInvitation.invitedBy.name", "Olga")
		invitee.Accept(id).OK()
		resend(s.owner, id).Fails("CONFLICT", "CLOSED")
	}
}

func TestResendingNeedsTheVerificationThatInvitingDoes(t *testing.T) {
	s := newStudio(t, "guests: true", "guests: true\nsessions: {reverify: [invite]}")
	fresh, stale := s.admin.WithClaims(Claims{"fva": []int{0, -1}}), s.admin.WithClaims(Claims{"fva": []int{600, -1}})
	id := fresh.Invite(s.acme, "new@example.com", "WORKSPACE_MEMBER").OK().Text("invite.id")
	resend(stale, id).Fails("FORBIDDEN", "REVERIFY")
	resend(fresh, id).OK()
}
