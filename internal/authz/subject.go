package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Subject is a user as a decision sees them. It is not changed once built.
type Subject struct {
	ID        uuid.UUID
	Suspended bool
	// Grants holds every live platform and org grant, and the resource grants that the decision needs.
	Grants []Grant
}

// With returns the subject with more grants. One at a resource in an org counts for members only,
// and shares the membership's suspension.
func (s *Subject) With(more ...Grant) *Subject {
	next := &Subject{ID: s.ID, Suspended: s.Suspended, Grants: slices.Clip(s.Grants)}
	for _, g := range more {
		if g.tier() == resourceTier && g.Org != uuid.Nil {
			if !s.MemberOf(g.Org) {
				continue
			}
			g.Suspended = s.SuspendedIn(g.Org)
		}
		next.Grants = append(next.Grants, g)
	}
	return next
}

// HeldAt lists the grants held at exactly this scope, in force or not.
func (s *Subject) HeldAt(at Scope) []Grant {
	return Where(s.Grants, func(g Grant) bool { return g.heldAt(at) })
}

// InForce lists the grants that give the subject rights at the scope.
func (s *Subject) InForce(at Scope) []Grant {
	return Where(s.Grants, func(g Grant) bool { return s.counts(&g) && g.appliesAt(&at) })
}

func (s *Subject) counts(g *Grant) bool { return !s.Suspended && !g.Suspended && !g.Role.Retired }

// holds reports whether any grant in force at the scope passes the test. The test goes first,
// since it is usually one bit, and the scope may be a long path.
func (s *Subject) holds(at Scope, test func(*Grant) bool) bool {
	for i := range s.Grants {
		if g := &s.Grants[i]; test(g) && g.appliesAt(&at) && s.counts(g) {
			return true
		}
	}
	return false
}

// Rank is the subject's rank as a target. Suspension does not lower it,
// or a manager could reach an owner by waiting for one to be suspended.
func (s *Subject) Rank(at Scope) Rank { return s.rank(at, false) }

// Reach is the subject's rank as an actor: only grants in force count.
func (s *Subject) Reach(at Scope) Rank { return s.rank(at, true) }

func (s *Subject) rank(at Scope, inForce bool) Rank {
	var rank Rank
	for i := range s.Grants {
		if g := &s.Grants[i]; g.appliesAt(&at) && (!inForce || s.counts(g)) {
			rank[g.tier()] = max(rank[g.tier()], g.Role.Weight())
		}
	}
	return rank
}

func (s *Subject) membership(org uuid.UUID) *Grant {
	for i := range s.Grants {
		if g := &s.Grants[i]; g.Org == org && g.tier() == orgTier {
			return g
		}
	}
	return nil
}

// MemberOf reports whether the subject holds any role in the org, suspended or not.
func (s *Subject) MemberOf(org uuid.UUID) bool { return s.membership(org) != nil }

// SuspendedIn reports whether the subject's membership of the org is suspended.
func (s *Subject) SuspendedIn(org uuid.UUID) bool {
	g := s.membership(org)
	return g != nil && g.Suspended
}

// Orgs lists the orgs that the subject is a member of, oldest first.
func (s *Subject) Orgs() []uuid.UUID { return s.orgs(true) }

// ActiveOrgs is Orgs without the suspended memberships.
func (s *Subject) ActiveOrgs() []uuid.UUID { return s.orgs(false) }

// OnlyActiveOrg is nil unless ActiveOrgs has exactly one.
func (s *Subject) OnlyActiveOrg() (only uuid.UUID) {
	for i := range s.Grants {
		if g := &s.Grants[i]; g.tier() == orgTier && !g.Suspended {
			if only != uuid.Nil && only != g.Org {
				return uuid.Nil
			}
			only = g.Org
		}
	}
	return only
}

func (s *Subject) orgs(evenSuspended bool) []uuid.UUID {
	var orgs []uuid.UUID
	for _, g := range s.Grants {
		if g.tier() == orgTier && (evenSuspended || !g.Suspended) {
			orgs = append(orgs, g.Org)
		}
	}
	slices.SortFunc(orgs, func(a, b uuid.UUID) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(orgs)
}

// Exclusive reports whether the subject is platform staff, who belong to no org.
func (s *Subject) Exclusive() bool {
	return slices.ContainsFunc(s.Grants, func(g Grant) bool { return g.Role.Exclusive })
}

// PlatformRole is the highest role held on the platform. The default stands in, by name only,
// for a user whose last platform grant was deleted by hand.
func (r *Rules) PlatformRole(s *Subject) *policy.Role {
	if g := Highest(s.HeldAt(Platform)); g != nil {
		return g.Role
	}
	return r.DefaultRole
}
