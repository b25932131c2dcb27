package graph_test

import "testing"

func TestASuspendedGuestCannotLiftTheSuspensionByAnEarlierInvitation(t *testing.T) {
	s := newStudio(t)
	gus := s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER")
	id := s.admin.Invite(s.acme, gus.Email, "WORKSPACE_MEMBER").OK().Text("invite.id")
	s.owner.SetStatus(gus, "SUSPENDED", s.acme).OK()
	gus.Accept(id).Fails("FORBIDDEN", "SUSPENDED")

	s.owner.SetStatus(gus, "ACTIVE", s.acme).OK()
	gus.Accept(id).OK()
}
