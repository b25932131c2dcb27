package authz

import (
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Extent describes a set of resources in terms that SQL can filter by.
type Extent struct {
	// Everywhere is every resource, and Orgs every resource in those orgs.
	Everywhere bool
	Orgs       []uuid.UUID
	// Roles count at the resource where they are held, and those in Cascading below it too.
	Roles, Cascading []*policy.Role
}

// ExtentOf describes the resources where the subject has a role that passes the test.
// With direct, the role must be held at the resource itself.
func (r *Rules) ExtentOf(s *Subject, test func(*policy.Role) bool, direct bool) Extent {
	var e Extent
	if s.Suspended {
		return e
	}
	for _, role := range r.Roles {
		if heldAtTier(role, resourceTier) && !role.Retired && test(role) {
			e.Roles = append(e.Roles, role)
			if role.Cascades && !direct {
				e.Cascading = append(e.Cascading, role)
			}
		}
	}
	for _, g := range s.Grants {
		switch {
		case direct || !s.counts(&g) || !g.Role.Cascades || !test(g.Role):
		case g.tier() == platformTier:
			e.Everywhere = true
		case g.tier() == orgTier:
			e.Orgs = append(e.Orgs, g.Org)
		}
	}
	return e
}
