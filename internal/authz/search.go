package authz

import (
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Sources lists every grant that would bring the permission at the scope, for a search of who holds one.
func (r *Rules) Sources(p policy.Permission, at Scope) []Grant {
	places := []Grant{{}}
	if at.Org != uuid.Nil {
		places = append(places, Grant{Org: at.Org})
	}
	if at.Resource != nil {
		for _, key := range at.Resource.Path {
			places = append(places, Grant{Org: at.Org, Resource: key})
		}
	}
	var sources []Grant
	for _, role := range r.Roles {
		for _, g := range places {
			if g.Role = role; heldAtTier(role, g.tier()) && (&Subject{Grants: []Grant{g}}).Can(p, at) {
				sources = append(sources, g)
			}
		}
	}
	return sources
}

// OrgsWith lists the orgs where the subject has the permission. With all, that is every org, and the list is no limit.
func (s *Subject) OrgsWith(p policy.Permission) (orgs []uuid.UUID, all bool) {
	for _, g := range s.Grants {
		switch {
		case !s.counts(&g) || !g.Role.Grants(p):
		case g.tier() == orgTier:
			orgs = append(orgs, g.Org)
		case g.tier() == platformTier && g.Role.Cascades:
			return nil, true
		}
	}
	return orgs, false
}
