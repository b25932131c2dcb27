package analysis

import (
	"math/big"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// stance is a holder at one of their places. Its methods are the holder's powers over a role there.
type stance struct {
	*Model
	*holder
	at authz.Scope
	// These spare the engine a million questions whose answer is plainly no.
	reach                              authz.Rank
	mayAppoint, mayInvite, mayOrganise bool
	anyone                             *authz.Subject
}

func (m *Model) stance(h *holder, at authz.Scope) *stance {
	s := h.subject
	return &stance{m, h, at, s.Reach(at), s.Can(policy.RolesManage, at), s.Can(policy.InvitesManage, at), s.Can(policy.MembersManage, at), target(at)}
}

func (s *stance) within(role *policy.Role) bool {
	return role.HeldAt(s.at.Kind()) && !authz.RankOf(role, s.at).Above(s.reach)
}

// gives reports whether there is anyone to whom the holder could give the role.
func (s *stance) gives(role *policy.Role) bool {
	if !s.mayAppoint || !s.within(role) {
		return false
	}
	to := func(someone *authz.Subject) bool {
		c, err := s.rules.ChangeRole(s.subject, someone, s.at, role)
		return err == nil && s.rules.FirstViolation(authz.CountAmong(nil, nil), c.Transition()) == nil
	}
	return to(s.anyone) || slices.ContainsFunc(role.Requires, func(fit *policy.Role) bool { return to(target(s.at, authz.Platform.Grant(fit))) })
}

// invites is false for a role from a claim: its holder has no token to show when the invitation is accepted.
func (s *stance) invites(role *policy.Role) bool {
	if s.at.Resource != nil {
		return s.invitesToResource(role, false)
	}
	return s.mayInvite && s.inOrg() && s.role.Claim == nil && s.within(role) && s.rules.MayInvite(s.subject, nil, s.at, role) == nil
}

func (s *stance) actsOn(role *policy.Role) bool {
	permission := policy.RolesManage
	if !s.mayAppoint {
		permission = policy.MembersManage
	}
	return (s.mayAppoint || s.mayOrganise && s.at.Resource == nil) && s.within(role) &&
		s.rules.MayActOn(s.subject, target(s.at, s.at.Grant(role)), permission, s.at) == nil
}

func (s *stance) sees(role *policy.Role) bool {
	return s.at.Resource == nil && role.HeldAt(s.at.Kind()) && s.rules.MemberCeiling(s.subject, s.at.Org).Covers(target(s.at, s.at.Grant(role)))
}

func (s *stance) passesFor(role *policy.Role) bool {
	return role != s.role && role.HeldAt(s.at.Kind()) && s.subject.HasRole(role, s.at, authz.AtLeast)
}

// stepsDownTo is the highest role that the holder can be left with after handing their org over, or nil if they cannot.
func (m *Model) stepsDownTo(h *holder) *policy.Role {
	at := h.home()
	if h.kind != policy.Org || !m.rules.Owns(h.subject, someOrg) ||
		slices.ContainsFunc(m.fields, func(f field) bool { return f.name == "Mutation.transferOwnership" && !f.allows(h.subject, at) }) {
		return nil
	}
	heir := target(at)
	if len(h.role.Requires) > 0 {
		heir = target(at, authz.Platform.Grant(h.role.Requires[0]))
	}
	// Some owner may have a platform role that the next role down requires.
	owner := h.subject
	if roles := m.rules.Givable(policy.Org); len(roles) > 1 && len(roles[1].Requires) > 0 {
		owner = owner.With(authz.Platform.Grant(roles[1].Requires[0]))
	}
	if _, down, err := m.rules.HandOver(owner, owner, heir, someOrg); err == nil {
		return down.After[0].Role
	}
	return nil
}

// creates is the role that the holder gets at a new scope of a kind that they make at one of their places, or nil.
func (m *Model) creates(h *holder, at authz.Scope, kind string) *policy.Role {
	switch resource := m.rules.Kinds[kind]; {
	case kind == policy.Org && at == authz.Platform && h.subject.Can(policy.OrgsCreate, at) && !h.subject.Exclusive():
		return m.rules.Top(policy.Org)
	case resource != nil && slices.Contains(resource.Under, at.Kind()) && h.subject.Can(policy.ResourcesCreate, at):
		return resource.Creator
	}
	return nil
}

// appointments holds the holders that one holder can make, as bits by their index.
type appointments struct {
	// here and below are at the holder's own scope and under it.
	here, below big.Int
	// given leaves out those that come only by an invitation or a hand-over.
	given, invited big.Int
}

func (m *Model) appointments() []appointments {
	all := make([]appointments, len(m.holders))
	for _, h := range m.holders {
		all[h.index] = *m.appointmentsOf(h)
	}
	return all
}

func (m *Model) appointmentsOf(h *holder) *appointments {
	a := &appointments{}
	for i, place := range h.places {
		made := &a.below
		if i == 0 {
			made = &a.here
		}
		s, kind := m.stance(h, place.scope), place.scope.Kind()
		for _, other := range m.holders {
			switch {
			case other.kind != kind:
				continue
			case s.gives(other.role):
				a.given.SetBit(&a.given, other.index, 1)
			case s.invites(other.role):
				a.invited.SetBit(&a.invited, other.index, 1)
			default:
				continue
			}
			made.SetBit(made, other.index, 1)
		}
	}
	if role := m.stepsDownTo(h); role != nil {
		a.here.SetBit(&a.here, m.byRole[holding{role, policy.Org}].index, 1)
	}
	return a
}

// members visits the indexes in a set, lowest first.
func members(set *big.Int, visit func(int)) {
	for i := range set.BitLen() {
		if set.Bit(i) == 1 {
			visit(i)
		}
	}
}
