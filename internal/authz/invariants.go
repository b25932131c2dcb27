package authz

import (
	"iter"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file and headcount.go are the one home of the policy's invariants, which hold whoever asks.
// Only what a write makes worse is refused, so data that already breaks one can still be changed and mended.

// Transition is one person before a write and after it.
type Transition struct {
	Before, After *Subject
	// At is where the write is made, so that a refusal can call that scope "this".
	At Scope
}

// Violation is an invariant that a write would break, and the person and the scope whose change breaks it.
type Violation struct {
	User, ScopeKey uuid.UUID
	Err            error
}

// CheckInvariants judges the transitions together, by the state that they end in. So their order does not matter,
// and an owner can step down as the heir steps up. It calls count at most once, and only if it must.
func (r *Rules) CheckInvariants(transitions iter.Seq[Transition], count Counter) ([]Violation, error) {
	var violations []Violation
	var heads tallies
	for t := range transitions {
		violations = append(violations, r.checkPerson(t)...)
		heads.add(t)
	}
	atScopes, err := heads.check(count)
	return append(atScopes, violations...), err
}

// FirstViolation is CheckInvariants for a write that stops at its first refusal.
func (r *Rules) FirstViolation(count Counter, transitions ...Transition) error {
	violations, err := r.CheckInvariants(slices.Values(transitions), count)
	if err == nil && len(violations) > 0 {
		return violations[0].Err
	}
	return err
}

// checkPerson checks the invariants that need to know of nobody else.
func (r *Rules) checkPerson(t Transition) []Violation {
	var violations []Violation
	orgs := len(t.After.Orgs())
	for _, g := range t.After.grants {
		if !g.IsDirect() || slices.ContainsFunc(t.Before.beside(g), g.Equal) {
			continue
		}
		if err := r.checkNewGrant(t, g, orgs); err != nil {
			violations = append(violations, Violation{User: t.After.ID, ScopeKey: g.ScopeKey(), Err: err})
		}
	}
	return violations
}

func (r *Rules) checkNewGrant(t Transition, g Grant, orgs int) error {
	if t.After.staysOutOf(g.Org) {
		return fault.Because(fault.Conflict, fault.ServiceAccount, "An org's service account can hold no role outside that org.")
	}
	if g.tier() == orgTier && !t.Before.MemberOf(g.Org) {
		if err := r.checkJoining(t.After, orgs); err != nil {
			return err
		}
	}
	if !t.After.MayHoldIn(g.Org) {
		return errMembersOnly()
	}
	if t.After.GuestOf(g.Org) && !t.Before.GuestOf(g.Org) {
		if err := r.checkNewGuest(t.After); err != nil {
			return err
		}
	}
	if g.Role.Exclusive {
		if err := CheckExclusive(g.Role, len(t.After.AllOrgs())); err != nil {
			return err
		}
	}
	if !g.Standing() {
		return nil
	}
	return r.CheckStandingRoles(len(lists.Filter(t.After.beside(g), Grant.Standing)))
}

// checkJoining refuses to let the subject join an org, which would put them in so many.
func (r *Rules) checkJoining(s *Subject, orgs int) error {
	for _, g := range s.beside(Grant{}) {
		if CheckExclusive(g.Role, orgs) != nil {
			return fault.Because(fault.Conflict, fault.PlatformStaff, "Platform staff belong to no org.")
		}
	}
	return r.CheckOrgCount(orgs)
}

func errMembersOnly() error {
	return fault.New(fault.Conflict, "A resource in an org is shared only with that org's members. Give them a role in the org too.")
}

// checkNewGuest has no limit on orgs, since a guest counts toward none.
func (r *Rules) checkNewGuest(s *Subject) error {
	if !r.Guests || s.IsService() {
		return errMembersOnly()
	}
	return r.checkJoining(s, 1)
}

// CheckExclusive is the invariant of exclusive, for a holder of the role who is in so many orgs.
func CheckExclusive(role *policy.Role, orgs int) error {
	if role.Exclusive && orgs > 0 {
		return fault.Because(fault.Conflict, fault.Exclusive, "Someone who is %s belongs to no org. Remove them from their orgs first.", role.Label)
	}
	return nil
}

// CheckOrgCount is the invariant of max_orgs_per_user, for someone in so many orgs.
func (r *Rules) CheckOrgCount(orgs int) error {
	if r.MaxOrgsPerUser > 0 && orgs > r.MaxOrgsPerUser {
		return fault.Because(fault.Conflict, fault.OrgLimit, "That person is already in as many orgs as one may be (%d).", r.MaxOrgsPerUser)
	}
	return nil
}

// CheckStandingRoles is the invariant of multiple_roles, for someone with so many standing roles at one scope.
func (r *Rules) CheckStandingRoles(roles int) error {
	if roles > 1 && !r.MultipleRoles {
		return fault.Because(fault.Conflict, fault.SingleRole, "A person holds one standing role at a scope, since multiple_roles is off. Change their role, or give this one an end.")
	}
	return nil
}
