package graph_test

import "testing"

func TestAGuestWhoKeepsAResourceIsNotMadeAMemberForAWhile(t *testing.T) {
	s := newStudio(t, "level: 3, appoints_peers: true", "level: 3, keep_one: true, appoints_peers: true")
	zeus, staff := s.Resource("project", "zeus", s.acme), s.User("ADMIN")
	gus := s.admin.Guest("Gus", zeus, "PROJECT_LEAD")
	const promote = `mutation { grantRole(input: {orgId: "acme", userId: %q, role: WORKSPACE_MEMBER, expiresAt: "2099-01-01T00:00:00Z"}) { role } }`

	// His share would end with the membership, and leave the project with no lead.
	staff.Do(promote, gus).Fails("CONFLICT", "LAST_OWNER")
	s.admin.ChangeRole(s.mo, "PROJECT_LEAD", zeus).OK()
	staff.Do(promote, gus).OK()
}
