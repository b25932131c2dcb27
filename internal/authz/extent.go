package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Extent describes where a subject has some role, in terms that SQL can filter by.
type Extent struct {
	// Everywhere is every org and resource.
	Everywhere bool
	// Orgs are those where the role is held, and WholeOrgs those of them where it applies at every resource too.
	Orgs, WholeOrgs []uuid.UUID
	// Roles count at the resource where they are held, and those in Cascading below it too.
	Roles, Cascading []*policy.Role
}

// ExtentOf describes where the subject has a role that passes the test. With direct, nothing cascades.
// It knows of an org's own role only if these rules have it, or the subject has a grant of it.
func (r *Rules) ExtentOf(s *Subject, test func(*policy.Role) bool, direct bool) Extent {
	var e Extent
	for _, role := range slices.Concat(r.Roles, lists.Filter(RolesOf(s.grants), (*policy.Role).IsCustom)) {
		share := Grant{Role: role, Resource: uuid.Max}
		if !heldAtTier(role, resourceTier) || !s.isInForce(&share) || !test(role) {
			continue
		}
		e.Roles = append(e.Roles, role)
		if !direct && share.appliesBelow() {
			e.Cascading = append(e.Cascading, role)
		}
	}
	for _, g := range s.grants {
		if !s.isInForce(&g) || !test(g.Role) {
			continue
		}
		below := !direct && g.appliesBelow()
		switch g.tier() {
		case platformTier:
			e.Everywhere = e.Everywhere || below
		case orgTier:
			e.Orgs = append(e.Orgs, g.Org)
			if below {
				e.WholeOrgs = append(e.WholeOrgs, g.Org)
			}
		}
	}
	e.Orgs, e.WholeOrgs = slices.Compact(e.Orgs), slices.Compact(e.WholeOrgs)
	return e
}

// ExtentWith describes where the subject has the permission.
func (r *Rules) ExtentWith(s *Subject, p policy.Permission) Extent {
	return r.ExtentOf(s, func(role *policy.Role) bool { return role.Grants(p) }, false)
}

// Sources lists every grant that would bring the permission at the scope, for a search of who holds one.
func (r *Rules) Sources(p policy.Permission, at Scope) []Grant {
	lineage := []Grant{{}}
	if at.Org != NoOrg {
		lineage = append(lineage, Grant{Org: at.Org})
	}
	for _, key := range at.Path() {
		lineage = append(lineage, Grant{Org: at.Org, Resource: key})
	}
	var sources []Grant
	for _, role := range r.Roles {
		for _, g := range lineage {
			g.Role = role
			if heldAtTier(role, g.tier()) && !role.Retired && role.Grants(p) && g.appliesAt(&at) {
				sources = append(sources, g)
			}
		}
	}
	return sources
}
