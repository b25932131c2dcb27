package graph_test

import "testing"

func TestAMoveClosesForGoodTheInvitationsThatItTakesFromTheirSender(t *testing.T) {
	s := newStudio(t, "under: [org]", "under: [org, project]", "level: 3, appoints_peers: true", "level: 3, cascades: true, appoints_peers: true")
	zeus := s.Resource("project", "zeus", s.apollo)
	hera := s.Resource("project", "hera", zeus)
	byLena := s.lena.Invite(hera, s.rival.Email, "PROJECT_VIEWER").OK().Text("invite.id")
	byAdmin := s.admin.Invite(hera, s.mo.Email, "PROJECT_VIEWER").OK().Text("invite.id")

	s.admin.Do(`mutation { moveResource(input: {resource: %s, parent: null}) { id } }`, zeus).OK()
	s.admin.Do(`{ invitation(id: %q) { status } }`, byLena).Is("invitation.status", "REVOKED")
	s.admin.Do(`mutation { moveResource(input: {resource: %s, parent: %s}) { id } }`, zeus, s.apollo).OK()
	s.rival.Accept(byLena).Fails("CONFLICT", "CLOSED")
	s.mo.Accept(byAdmin).OK()
}
