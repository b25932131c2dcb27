package promises_test

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model of the writes to people's roles and memberships.

func (v *verdict) changeRole() {
	g := v.given(v.now)
	v.needToAppoint(g)
	v.after.replace(g)
	v.finishRoleChange()
}

func (v *verdict) grantRole() {
	g := v.given(v.now)
	v.needToAppoint(g)
	v.needNoStandingTwin(g)
	v.after.add(g)
	v.finishRoleChange()
}

// needNoStandingTwin refuses to put an end to a role that has none.
func (v *verdict) needNoStandingTwin(g grant) {
	v.need(!g.timed() || !slices.Contains(v.grants, grant{g.user, g.role, g.at, never}), changeMakesSense)
}

func (v *verdict) revokeRole() {
	v.needPowerOver(v.target, "roles.manage")
	v.after.drop(func(g grant) bool { return g.user == v.target && g.at == v.at && g.role == v.role })
	held := v.need(len(v.after.grants) < len(v.grants), changeMakesSense)
	if held && v.at == platform && !slices.ContainsFunc(v.after.held(v.target, platform), v.standing) {
		fallback := grant{v.target, v.policy.DefaultRole.Key, platform, never}
		v.need(v.role != fallback.role, changeMakesSense)
		v.needRankToGive(fallback, "roles.manage")
		if v.isService(v.target) {
			v.needToGiveToService(fallback)
		}
		v.after.add(fallback)
	}
	v.finishRoleChange()
}

func (v *verdict) needToAppoint(g grant) {
	v.need(v.givable(g.role, g.at), inputIsValid)
	v.needPowerOver(g.user, "roles.manage")
	v.needRankToGive(g, "roles.manage")
	if v.isService(g.user) {
		v.needToGiveToService(g)
	} else if g.at.tier() == orgTier && !v.admin(v.actor) {
		v.need(v.meetsRequires(g.user, v.roleOf(g)), requires)
	}
}

func (v *verdict) finishRoleChange() {
	if v.at.tier() == orgTier {
		endsSooner := v.after.membershipEnd(v.target, v.at) < v.membershipEnd(v.target, v.at)
		// A guest's shares will end with the role that makes them a member.
		endsSooner = endsSooner || v.guest(v.target, v.at) && v.hours > 0
		if endsSooner && v.allowed() {
			v.need(v.actsOn(v.actor, "members.manage", v.applying(v.target, v.at), v.at), mayEndMembership)
		}
		v.reinstateOnReturn(v.state, v.actor)
	}
	v.settleMembership(v.target, v.at)
	v.settleShare(v.target)
	v.needLimits()
}

// reinstateOnReturn lifts the suspension of a former member or a guest who is brought in. The giver is judged by their rights in s.
func (v *verdict) reinstateOnReturn(s *state, giver string) {
	org := v.orgOf(v.at)
	m := membership{v.target, org}
	_, left := v.lastRole[m]
	if !left || !v.suspended[m] || !v.after.mayHoldIn(v.target, org) {
		return
	}
	theirs := v.withLastRole(v.target, org)
	if role := v.suspendedAs[m]; v.policy.Role(role) != nil {
		theirs = append(theirs, grant{role: role, at: org})
	}
	if v.guest(v.target, org) {
		theirs = v.applying(v.target, org)
	}
	v.need(s.actsOn(giver, "members.manage", theirs, org), mayReinstate)
	v.after.setSuspended(m, false)
}

func (v *verdict) updateUser() { v.needPowerOver(v.target, "members.manage") }

func (v *verdict) setUserStatus() {
	v.needPowerOver(v.target, "members.manage")
	m := membership{v.target, v.at}
	if !v.suspended[m] {
		v.after.suspendedAs[m] = v.inPolicy(v.highestRole(v.throughGroups(v.target, func(g grant) bool { return g.at == v.at })))
	}
	v.after.setSuspended(m, v.status == "SUSPENDED")
	v.needLimits()
}

func (v *verdict) removeMember() {
	v.needPowerOver(v.target, "members.manage")
	v.endMembership(v.target)
}

func (v *verdict) leaveOrg() {
	v.need(v.mayHoldIn(v.actor, v.at), hasPermission)
	v.endMembership(v.actor)
}

func (v *verdict) endMembership(user string) {
	v.after.drop(func(g grant) bool { return g.user == user && g.at == v.at })
	if v.guest(user, v.at) {
		v.after.removeGuest(user, v.at)
	}
	v.settleMembership(user, v.at)
	v.needLimits()
}

func (v *verdict) transferOwnership() {
	v.need(v.hasOrgRole(v.actor, v.at, "ORG_OWNER"), hasPermission)
	roles := v.policy.Givable(policy.Org)
	if !v.need(len(roles) >= 2, inputIsValid) {
		v.needPermission("roles.manage", v.at)
		return
	}
	top := grant{v.target, roles[0].Key, v.at, never}
	owners := where(v.users, func(user string) bool { return v.owns(user, v.at) })
	if v.owns(v.actor, v.at) {
		owners = []string{v.actor}
		v.needToNameHeir(roles[0])
	} else {
		v.needToAppoint(top)
		v.need(len(owners) <= 1, changeMakesSense)
		for _, owner := range owners {
			v.needPowerOver(owner, "roles.manage")
		}
	}
	if !v.need(!v.isService(v.target), ownerIsPerson) {
		return
	}
	v.need(!v.owns(v.target, v.at), changeMakesSense)
	v.need(v.active(v.target, v.at), targetIsActive)
	for _, owner := range owners {
		v.stepDown(owner, roles[1:])
	}
	v.after.replace(top)
	v.settleMembership(v.target, v.at)
	v.needLimits()
}

func (v *verdict) needToNameHeir(top *policy.Role) {
	v.need(v.active(v.actor, v.at), actorIsActive)
	v.need(v.actor != v.target, notOnSelf)
	v.need(v.member(v.target, v.at), targetIsInSight)
	v.need(!v.rank(v.target, v.at).above(v.reach(v.actor, v.at)), aboveTarget)
	v.need(v.meetsRequires(v.target, top), requires)
}

// stepDown gives the old owner the highest of the lower roles that fits them.
func (v *verdict) stepDown(owner string, lower []*policy.Role) {
	fitting := where(lower, func(role *policy.Role) bool { return v.meetsRequires(owner, role) })
	if len(fitting) == 0 {
		v.need(v.admin(v.actor), requires)
		fitting = lower[len(lower)-1:]
	}
	v.after.replace(grant{owner, fitting[0].Key, v.at, never})
}
