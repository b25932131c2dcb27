package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has the two kinds of rule that look beyond the active org: those with anywhere, and those with :org in their path.

// NamedOrg is an org, and what a path calls it.
type NamedOrg struct {
	ID   uuid.UUID
	Name string
}

// WithActiveSlug returns the seat with the slug that links to its active org have. With no active org it changes nothing.
func (s Seat) WithActiveSlug(slug string) Seat {
	if s.active.ID != NoOrg {
		s.active.Name = slug
	}
	return s
}

// ActiveSlug is what WithActiveSlug gave.
func (s Seat) ActiveSlug() string { return s.active.Name }

// WithOrgInPath returns the seat knowing which org a path's slug or id names.
func (s Seat) WithOrgInPath(org NamedOrg) Seat {
	s.inPath = org
	return s
}

// grantsInOrg lists the grants that apply in the org with that slug or id. In one that the seat does not know of, there are none.
func (s Seat) grantsInOrg(name string) []Grant {
	org := NoOrg
	switch name {
	case "":
	case s.inPath.Name:
		org = s.inPath.ID
	case s.active.Name, s.active.ID.String():
		org = s.active.ID
	}
	if s.holder == nil || org == NoOrg {
		return nil
	}
	return s.holder.InForce(InOrg(org))
}

func (s Seat) grantsAnywhere() []Grant {
	if s.holder == nil {
		return nil
	}
	return lists.Filter(s.holder.grants, func(g Grant) bool { return s.holder.isInForce(&g) })
}

// isComparable keeps a high role at one kind of resource from passing for a role of another kind.
func isComparable(g *Grant, role *policy.Role) bool {
	sharesKind := func(kind string) bool { return tierOf(kind) == resourceTier && role.HeldAt(kind) }
	return g.tier() != resourceTier || slices.ContainsFunc(g.Role.Scopes, sharesKind)
}

// inActiveOrg fills in the :org of a link that has such a route. The link is then empty if there is no active org.
func (s Seat) inActiveOrg(link string, routes []*policy.Route) string {
	if !slices.ContainsFunc(routes, (*policy.Route).HasOrg) {
		return link
	}
	return policy.WithOrg(link, s.active.Name)
}
