package graph_test

import "testing"

func TestInvitingAColleagueTellsNothingOfTheirOtherOrgs(t *testing.T) {
	s := newStudio(t, "guests: true", "guests: true\nmax_orgs_per_user: 2", "[members.read, resources.create]", "[members.read, invites.manage]")
	s.admin.Holding(s.globex, "WORKSPACE_MEMBER")
	inOneOrg := s.mo.Invite(s.acme, s.owner.Email, "WORKSPACE_MEMBER").Fails("CONFLICT", "ALREADY_MEMBER")
	s.mo.Invite(s.acme, s.admin.Email, "WORKSPACE_MEMBER").SameAs(inOneOrg)
}
