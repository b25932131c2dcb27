package authz

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Membership is someone's place in an org, now or in the past. Every grant in the org, and at its resources, needs a current one.
type Membership struct {
	Org uuid.UUID
	// Current is false for someone who has left, or never joined.
	Current bool
	// Guest is set for someone who holds, or held, shares in the org and no org role.
	Guest bool
	// Suspended outlives the membership.
	Suspended bool
	// EndsAt is when it ends or ended. It is nil while they hold a standing org role,
	// and for a current guest, whose membership never ends before a share does.
	EndsAt *time.Time
	// LastRole is the role that a former member had. It is nil if that is not known.
	LastRole *policy.Role
}

func (m Membership) active() bool { return m.Current && !m.Suspended }

func (m Membership) isMember() bool { return m.Current && !m.Guest }

func (m Membership) isGuest() bool { return m.Current && m.Guest }

func (m Membership) isActiveMember() bool { return m.isMember() && !m.Suspended }

// HeldBy is the rule of membership: it lasts as long as the longest of its org roles.
// The function set_membership_end says the same in SQL.
func (m Membership) HeldBy(orgGrants []Grant) Membership {
	m.Current = len(orgGrants) > 0
	if m.Current {
		m.Guest = false
		m.EndsAt = slices.MaxFunc(orgGrants, func(a, b Grant) int { return compareEnds(a.ExpiresAt, b.ExpiresAt) }).ExpiresAt
	}
	return m
}

// EndsSoonerThan reports whether this membership is over before the other is.
func (m Membership) EndsSoonerThan(other Membership) bool {
	return other.Current && (!m.Current || compareEnds(m.EndsAt, other.EndsAt) < 0)
}

// Membership is the subject's membership of the org. One that has ended is known only where it was loaded.
func (s *Subject) Membership(org uuid.UUID) Membership {
	if i, found := s.findMembership(org); found {
		return s.memberships[i]
	}
	return Membership{Org: org}
}

func (s *Subject) findMembership(org uuid.UUID) (int, bool) {
	return slices.BinarySearchFunc(s.memberships, org, func(m Membership, org uuid.UUID) int { return compareIDs(m.Org, org) })
}

// WithMembership returns the subject with this membership in place of what they had in that org.
func (s *Subject) WithMembership(m Membership) *Subject {
	next := *s
	next.memberships = slices.Clone(s.memberships)
	if i, found := s.findMembership(m.Org); found {
		next.memberships[i] = m
	} else {
		next.memberships = slices.Insert(next.memberships, i, m)
	}
	return &next
}

// MemberOf reports whether the subject is a member of the org, suspended or not. A guest is none.
func (s *Subject) MemberOf(org uuid.UUID) bool { return s.Membership(org).isMember() }

// GuestOf reports whether the subject is a guest of the org, suspended or not.
func (s *Subject) GuestOf(org uuid.UUID) bool { return s.Membership(org).isGuest() }

// MayHoldIn reports whether the subject can hold a share in the org, as its member or its guest. Anyone can in NoOrg.
func (s *Subject) MayHoldIn(org uuid.UUID) bool { return org == NoOrg || s.Membership(org).Current }

// SuspendedIn reports whether the subject is a suspended member or guest of the org.
func (s *Subject) SuspendedIn(org uuid.UUID) bool {
	m := s.Membership(org)
	return m.Current && m.Suspended
}

// ActiveIn reports whether the subject is a member of the org, and not suspended there.
func (s *Subject) ActiveIn(org uuid.UUID) bool { return s.Membership(org).isActiveMember() }

// Orgs lists the orgs that the subject is a member of, oldest first.
func (s *Subject) Orgs() []uuid.UUID { return s.orgs(Membership.isMember) }

// GuestOrgs lists the orgs that the subject is a guest of.
func (s *Subject) GuestOrgs() []uuid.UUID { return s.orgs(Membership.isGuest) }

// AllOrgs is Orgs and GuestOrgs together.
func (s *Subject) AllOrgs() []uuid.UUID { return s.orgs(func(m Membership) bool { return m.Current }) }

// ActiveOrgs is Orgs without the suspended memberships.
func (s *Subject) ActiveOrgs() []uuid.UUID { return s.orgs(Membership.isActiveMember) }

// OnlyActiveOrg is NoOrg unless ActiveOrgs has exactly one. Most requests ask, so it makes no list.
func (s *Subject) OnlyActiveOrg() uuid.UUID {
	first := slices.IndexFunc(s.memberships, Membership.isActiveMember)
	if first < 0 || slices.ContainsFunc(s.memberships[first+1:], Membership.isActiveMember) {
		return NoOrg
	}
	return s.memberships[first].Org
}

func (s *Subject) orgs(test func(Membership) bool) []uuid.UUID {
	var orgs []uuid.UUID
	for _, m := range s.memberships {
		if test(m) {
			orgs = append(orgs, m.Org)
		}
	}
	return orgs
}
