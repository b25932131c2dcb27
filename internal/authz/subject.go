package authz

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sort"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Subject is a user as a decision sees them. It is not changed once built: each With method returns a new one.
type Subject struct {
	ID uuid.UUID
	// Suspended is about the account.
	Suspended bool
	// SeenClaims are the claim roles last seen on their token. They raise their rank as a target, and give no right.
	SeenClaims []*policy.Role
	// Home is where a service account belongs: the platform or one org. It is nil for a person.
	Home *Scope

	// grants has every platform and org grant that they hold, and the shares that the decision needs. Both lists
	// are sorted, so that a question about one org costs the same for someone who is in thousands.
	grants      []Grant
	memberships []Membership
}

// NewSubject takes over the two lists.
func NewSubject(id uuid.UUID, suspended bool, grants []Grant, memberships []Membership) *Subject {
	slices.SortStableFunc(grants, byScopeAndGroup)
	slices.SortFunc(memberships, func(a, b Membership) int { return compareIDs(a.Org, b.Org) })
	memberships = slices.CompactFunc(memberships, func(a, b Membership) bool { return a.Org == b.Org })
	return &Subject{ID: id, Suspended: suspended, grants: grants, memberships: memberships}
}

// StoredSubject is NewSubject for what the database has. Platform staff belong to no org, even if someone put them in one by hand.
func StoredSubject(id uuid.UUID, suspended bool, grants []Grant, memberships []Membership) *Subject {
	s := NewSubject(id, suspended, grants, memberships)
	if len(s.memberships) > 0 && s.Exclusive() {
		s.grants = lists.Filter(s.grants, func(g Grant) bool { return g.Org == NoOrg })
		s.memberships = nil
	}
	return s
}

// Holder is an active subject with no id, who holds the grants and is a member wherever one is of an org role.
func Holder(grants ...Grant) *Subject { return new(Subject).With(grants...) }

// With returns the subject with more grants. An org role that they hold directly makes them a member.
func (s *Subject) With(more ...Grant) *Subject {
	if len(more) == 0 {
		return s
	}
	next := *s
	next.grants = slices.Concat(s.grants, more)
	slices.SortStableFunc(next.grants, byScopeAndGroup)
	result := &next
	for _, g := range more {
		if g.tier() == orgTier && g.IsDirect() {
			result = result.WithMembership(s.Membership(g.Org).HeldBy(next.HeldAt(InOrg(g.Org))))
		}
	}
	return result
}

// WithSuspension returns the subject suspended or reinstated, in an org or, for NoOrg, as an account.
func (s *Subject) WithSuspension(org uuid.UUID, suspended bool) *Subject {
	if org != NoOrg {
		membership := s.Membership(org)
		membership.Suspended = suspended
		return s.WithMembership(membership)
	}
	next := *s
	next.Suspended = suspended
	return &next
}

// AfterExpiry returns the subject as they will be once every end has passed.
func (s *Subject) AfterExpiry() *Subject {
	return s.keeping(func(g Grant) bool { return s.outlastsExpiry(&g) })
}

func (s *Subject) keeping(test func(Grant) bool) *Subject {
	next := *s
	next.grants = lists.Filter(s.grants, test)
	return &next
}

// Grants lists all the grants that were loaded, in force or not. The caller must not change the list.
func (s *Subject) Grants() []Grant { return slices.Clip(s.grants) }

// HeldAt lists the grants held directly at exactly this scope, in force or not.
func (s *Subject) HeldAt(at Scope) []Grant { return slices.Clone(s.beside(at.Grant(nil))) }

// AllHeldAt is HeldAt with the grants that come through groups.
func (s *Subject) AllHeldAt(at Scope) []Grant {
	here := at.Grant(nil)
	return slices.Clone(s.span(func(g *Grant) int { return byScope(*g, here) }))
}

// InForce lists the grants that give the subject rights at the scope.
func (s *Subject) InForce(at Scope) []Grant {
	var found []Grant
	s.holds(at, func(g *Grant) bool {
		if g.appliesAt(&at) && s.isInForce(g) {
			found = append(found, *g)
		}
		return false
	})
	return found
}

// isInForce is the rule for whether a grant that is held gives its rights. The view grant_states says the same in SQL.
func (s *Subject) isInForce(g *Grant) bool {
	return !s.Suspended && !g.Role.Retired && (g.Org == NoOrg || s.Membership(g.Org).active())
}

// outlastsExpiry is false too for a share with no end, if the membership that it needs has one.
func (s *Subject) outlastsExpiry(g *Grant) bool {
	return g.Standing() && s.Membership(g.Org).EndsAt == nil
}

// holds reports whether any grant in force at the scope passes the test. The test goes first,
// since it is usually one bit, and the scope may be a long path.
func (s *Subject) holds(at Scope, test func(*Grant) bool) bool {
	for _, grants := range s.near(at.Org) {
		for i := range grants {
			if g := &grants[i]; test(g) && g.appliesAt(&at) && s.isInForce(g) {
				return true
			}
		}
	}
	return false
}

// Exclusive reports whether the subject is platform staff, who belong to no org.
func (s *Subject) Exclusive() bool {
	return slices.ContainsFunc(s.beside(Grant{}), func(g Grant) bool { return g.Role.Exclusive })
}

// PlatformRole is the highest role held on the platform. The default stands in, by name only,
// for a user whose last platform grant was deleted by hand.
func (r *Rules) PlatformRole(s *Subject) *policy.Role {
	if g := Highest(s.beside(Grant{})); g != nil {
		return g.Role
	}
	return r.DefaultRole
}

// fewGrants is as many as are quicker to read through than to search.
const fewGrants = 8

// near narrows the grants, but not past those that can apply in the org: the ones in no org, and the ones in that org.
func (s *Subject) near(org uuid.UUID) [2][]Grant {
	if len(s.grants) <= fewGrants {
		return [2][]Grant{s.grants}
	}
	outside := s.span(func(g *Grant) int { return compareIDs(g.Org, NoOrg) })
	if org == NoOrg {
		return [2][]Grant{outside}
	}
	return [2][]Grant{outside, s.span(func(g *Grant) int { return compareIDs(g.Org, org) })}
}

// beside is the grants at the same scope as this one, and with the same holder.
func (s *Subject) beside(grant Grant) []Grant {
	return s.span(func(g *Grant) int { return byScopeAndGroup(*g, grant) })
}

// span is the run of grants for which compare gives 0.
func (s *Subject) span(compare func(*Grant) int) []Grant {
	first := sort.Search(len(s.grants), func(i int) bool { return compare(&s.grants[i]) >= 0 })
	rest := s.grants[first:]
	return rest[:sort.Search(len(rest), func(i int) bool { return compare(&rest[i]) > 0 })]
}

func byScope(a, b Grant) int {
	return cmp.Or(compareIDs(a.Org, b.Org), compareIDs(a.Resource, b.Resource))
}

func byScopeAndGroup(a, b Grant) int { return cmp.Or(byScope(a, b), compareIDs(a.Group, b.Group)) }

// compareIDs orders ids as Postgres does.
func compareIDs(a, b uuid.UUID) int {
	high := cmp.Compare(binary.BigEndian.Uint64(a[:8]), binary.BigEndian.Uint64(b[:8]))
	low := cmp.Compare(binary.BigEndian.Uint64(a[8:]), binary.BigEndian.Uint64(b[8:]))
	return cmp.Or(high, low)
}
