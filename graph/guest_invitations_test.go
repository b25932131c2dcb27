package graph_test

import "testing"

func TestAGuestsInvitationReplacesOnlyTheirOwn(t *testing.T) {
	s := newStudio(t)
	gus := s.admin.Guest("Gus", s.apollo, "PROJECT_LEAD")
	byAdmin := s.admin.Invite(s.apollo, s.mo.Email, "PROJECT_EDITOR").OK().Text("invite.id")
	byGus := gus.Invite(s.apollo, s.mo.Email, "PROJECT_VIEWER").OK().Text("invite.id")
	gus.Invite(s.apollo, s.mo.Email, "PROJECT_VIEWER").OK()

	s.mo.Accept(byGus).Fails("CONFLICT", "CLOSED")
	s.mo.Accept(byAdmin).OK()
}
