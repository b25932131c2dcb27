package promises_test

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model of members.read.

const membersRead = "members.read"

// readsMembers is false where the policy declares the name as its own, or never names it.
func (s *state) readsMembers(viewer string, org scope) bool {
	permission, named := s.policy.Permission(membersRead)
	isBuiltIn := named && s.policy.LineOf(permission) == 0
	return isBuiltIn && org != platform && s.can(viewer, membersRead, org)
}

func (s *state) isColleagueIn(viewer, user string, org scope) bool {
	return !s.isService(user) && s.member(user, org) && s.readsMembers(viewer, org)
}

// listsMember reports whether the viewer may know that the user is a member of the org.
func (s *state) listsMember(viewer, user string, org scope) bool {
	return s.seesMember(viewer, user, org) || s.isColleagueIn(viewer, user, org)
}

// listsEveryMember reports whether no role could hide a member from the viewer.
func (s *state) listsEveryMember(viewer string, org scope) bool {
	top := s.policy.Top(policy.Org)
	if top == nil {
		return false
	}
	highest := s.rankOf(grant{role: top.Key, at: org})
	for _, role := range s.policy.Roles {
		if role.HeldAt(policy.Platform) && role.Cascades && !role.Exclusive {
			highest[platformTier] = max(highest[platformTier], role.Weight())
		}
	}
	return s.readsMembers(viewer, org) || s.oversees(viewer, org) && !highest.above(s.reach(viewer, org))
}

// knows reports whether the viewer may look the user up, under their ceiling or as a colleague.
func (s *state) knows(viewer, user string) bool {
	return s.sees(viewer, user) || slices.ContainsFunc(s.ofTier(orgTier), func(org scope) bool { return s.isColleagueIn(viewer, user, org) })
}

// outranksColleaguesShares is for a write at a resource, where a colleague's other roles do not shield their share.
func (v *verdict) outranksColleaguesShares(own []grant, user string) bool {
	if v.at.tier() != resourceTier || !v.isColleagueIn(v.actor, user, v.orgOf(v.at)) {
		return false
	}
	shares := where(v.applying(user, v.at), func(g grant) bool { return g.at.tier() == resourceTier })
	return v.outranks(v.actor, own, shares, v.at)
}
