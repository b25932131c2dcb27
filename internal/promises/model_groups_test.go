package promises_test

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model of groups. Each change to a group is judged as the giving and the taking of the roles that it moves.

const deepestGroup = 8

var (
	groupIsInSight    = newRule("FORBIDDEN", "the actor sees the group")
	aboveGroup        = newRule("FORBIDDEN", "the actor outranks the group's org roles")
	gainsNothing      = newRule("FORBIDDEN", "the actor already has all that they would get through the group")
	aboveTakenRole    = newRule("FORBIDDEN", "the actor outranks a role that is taken from many")
	roleFitsGroup     = newRule("BAD_USER_INPUT", "no group holds the top org role, or an only_one role")
	groupsFormATree   = newRule("BAD_USER_INPUT", "groups form a tree of at most eight levels")
	guestJoinsNoGroup = newRule("GUEST", "a guest is in no group")

	rulesOfGroups = []rule{groupIsInSight, aboveGroup, gainsNothing, aboveTakenRole, roleFitsGroup, groupsFormATree, guestJoinsNoGroup}
)

func (s *state) orgRolesOfGroups(names []string) []grant {
	return where(s.grantsOfGroups(names), func(g grant) bool { return g.at.tier() == orgTier })
}

func (s *state) seesGroup(viewer, name string) bool {
	org := s.orgOfGroup(name)
	switch {
	case !s.policy.Groups || !s.seesScope(viewer, org):
		return false
	case s.isEveryone(name) || s.isInGroup(viewer, name) || s.admin(viewer) || s.readsMembers(viewer, org):
		return true
	}
	mayLook := s.oversees(viewer, org) || s.can(viewer, groupsManage, org)
	return mayLook && !s.rankOf(s.orgRolesOfGroups(s.lineUp(name))...).above(s.reach(viewer, org))
}

// seesInGroup reports whether the user shows among the members of one of the org's groups.
func (s *state) seesInGroup(viewer, user string, org scope) bool {
	overseen := s.oversees(viewer, org) && !s.rank(user, org).above(s.reach(viewer, org))
	return s.member(user, org) && (s.seesAccount(viewer, user) || overseen || s.isColleagueIn(viewer, user, org))
}

// judgeAt adds the rules that a part of the step breaks, at another scope or in another state.
func (v *verdict) judgeAt(s *state, at scope, part func(*verdict)) {
	there := *v
	there.state, there.at = s, at
	part(&there)
	v.broken = there.broken
}

// needToManage asks for groups.manage, from grants that outrank the org roles of the groups.
func (v *verdict) needToManage(names ...string) {
	if !v.need(v.policy.Groups, hasPermission) || !v.needPermission(groupsManage, v.at) {
		return
	}
	v.needRank(groupsManage, aboveGroup, func(own []grant) bool { return v.rankOf(own...).above(v.rankOf(v.orgRolesOfGroups(names)...)) })
}

// needEditableGroup reports whether the step's group is one that somebody made.
func (v *verdict) needEditableGroup() bool {
	v.need(v.seesGroup(v.actor, v.group), groupIsInSight)
	return v.need(!v.isEveryone(v.group), inputIsValid)
}

// needParent reports whether a group can hang there at all.
func (v *verdict) needParent() bool {
	if v.parentGroup == "" {
		return true
	}
	v.need(v.seesGroup(v.actor, v.parentGroup), groupIsInSight)
	fits := v.need(v.orgOfGroup(v.parentGroup) == v.at && !v.isEveryone(v.parentGroup), inputIsValid)
	return fits && v.need(!v.groupIsWithin(v.parentGroup, v.group), groupsFormATree)
}

func (v *verdict) hangGroup() {
	v.after.groups[v.group] = group{v.at, v.parentGroup}
	for _, name := range v.after.groupsWithin(v.group) {
		v.need(len(v.after.lineUp(name)) <= deepestGroup, groupsFormATree)
	}
}

func (v *verdict) createGroup() {
	v.needToManage(v.lineUp(v.parentGroup)...)
	if v.needParent() {
		v.hangGroup()
	}
}

func (v *verdict) renameGroup() {
	v.needEditableGroup()
	v.needToManage(v.lineUp(v.group)...)
}

// wholeLine is the step's group, those above it and those below it.
func (v *verdict) wholeLine() []string { return append(v.lineUp(v.group), v.groupsWithin(v.group)...) }

func (v *verdict) moveGroup() {
	v.needToManage(v.wholeLine()...)
	if !v.needEditableGroup() || !v.needParent() {
		return
	}
	v.hangGroup()
	was, is := v.lineUp(v.group), v.after.lineUp(v.group)
	for _, g := range v.grantsOfGroups(without(was, is)) {
		v.needToTakeFromMany(g)
	}
	for _, g := range v.grantsOfGroups(without(is, was)) {
		v.needToGiveToMany(g, v.usersIn(v.group))
	}
}

func (v *verdict) deleteGroup() {
	v.needEditableGroup()
	v.needToManage(v.wholeLine()...)
	for _, g := range v.grantsOfGroups(v.wholeLine()) {
		v.needToTakeFromMany(g)
	}
	v.after.deleteGroups(v.groupsWithin(v.group))
}

func (v *verdict) addGroupMembers() {
	if !v.needToPlace() {
		return
	}
	for _, g := range v.grantsOfGroups(v.lineUp(v.group)) {
		v.needToGiveToMany(g, []string{v.target})
	}
	if p := (place{v.target, v.group}); !slices.Contains(v.places, p) {
		v.after.places = append(v.after.places, p)
	}
}

func (v *verdict) removeGroupMembers() {
	v.needToPlace()
	v.after.places = without(v.places, []place{{v.target, v.group}})
}

// needToPlace is what adding someone and removing them both need. It reports whether they could be in the group at all.
func (v *verdict) needToPlace() bool {
	v.needToManage()
	if !v.needEditableGroup() {
		return false
	}
	if v.guest(v.target, v.at) && v.seesGuest(v.actor, v.target, v.at) {
		return v.need(false, guestJoinsNoGroup)
	}
	isBelow := v.member(v.target, v.at) && v.manages(v.actor, groupsManage, v.applying(v.target, v.at), v.at)
	if !v.need(isBelow || v.seesInGroup(v.actor, v.target, v.at), targetIsInSight) {
		return false
	}
	for _, g := range v.grantsOfGroups(v.lineUp(v.group)) {
		if v.target != v.actor {
			v.judgeAt(v.state, g.at, func(there *verdict) { there.needPowerOver(v.target, "roles.manage") })
		}
	}
	return true
}

// needToGiveToMany is all that giving the role directly needs, but for rank over each who gets it.
func (v *verdict) needToGiveToMany(g grant, users []string) {
	v.judgeAt(v.state, g.at, func(v *verdict) {
		v.needRankToGive(g, "roles.manage")
		for _, user := range users {
			if user == v.actor && v.allowed() {
				v.need(v.alreadyHas(user, g), gainsNothing)
			}
			if v.isService(user) {
				v.needToGiveToService(g)
			} else if g.at.tier() == orgTier && !v.admin(v.actor) {
				v.need(v.meetsRequires(user, v.roleOf(g)), requires)
			}
		}
	})
}

// alreadyHas reports whether the user has the rank and the permissions of a group's grant, for as long as they would hold it.
func (s *state) alreadyHas(user string, g grant) bool {
	lasting := *s
	lasting.mustLast = g.ends
	return lasting.hasAllOf(user, g) && !s.rankOf(g).above(s.rankOf(lasting.reachingAsFar(user, g)...))
}

// needToTakeFromMany asks for the power over someone who held nothing but this grant.
func (v *verdict) needToTakeFromMany(g grant) {
	if !v.needPermission("roles.manage", g.at) {
		return
	}
	isPeer := slices.ContainsFunc(v.carrying(v.actor, "roles.manage", g.at), func(own grant) bool {
		return own.role == g.role && own.at == g.at && v.roleOf(g).ManagesPeers && v.endOf(own) >= g.ends
	})
	v.need(isPeer || v.manages(v.actor, "roles.manage", []grant{g}, g.at), aboveTakenRole)
}

func (s *state) fitsGroup(key string) bool {
	return !s.roleNamed(key).OnlyOne && s.roleNamed(key) != s.policy.Top(policy.Org)
}

// needToShareWithGroup returns the group's grant of the step's role, if it has one.
// Whoever manages a resource knows of the groups that it is shared with.
func (v *verdict) needToShareWithGroup() (held []grant) {
	here := where(v.grantsOfGroups([]string{v.group}), func(g grant) bool { return g.at == v.at })
	v.need(v.seesGroup(v.actor, v.group) || v.at.tier() == resourceTier && len(here) > 0, groupIsInSight)
	v.needPermission("roles.manage", v.at)
	v.need(v.orgOf(v.at) == v.orgOfGroup(v.group) && v.isKnownIn(v.role, v.orgOf(v.at)), inputIsValid)
	return where(here, func(g grant) bool { return g.role == v.role })
}

func (v *verdict) grantGroupRole() {
	g := v.given(v.now)
	g.user = v.group
	held := v.needToShareWithGroup()
	v.need(v.givable(g.role, g.at), inputIsValid)
	v.need(v.fitsGroup(g.role), roleFitsGroup)
	v.needToGiveToMany(g, v.usersIn(v.group))
	// Anyone may join the org later, and so Everyone.
	if required := v.roleOf(g).Requires; v.isEveryone(v.group) && g.at.tier() == orgTier && !v.admin(v.actor) {
		v.need(len(required) == 0 || slices.Contains(required, v.policy.DefaultRole), requires)
	}
	for _, old := range held {
		if g.ends < old.ends && v.need(old.timed(), changeMakesSense) {
			v.needToTakeFromMany(old)
		}
	}
	v.after.addToGroupsGrants(g)
}

func (v *verdict) revokeGroupRole() {
	held := v.needToShareWithGroup()
	if v.need(len(held) > 0, changeMakesSense) {
		v.needToTakeFromMany(held[0])
	}
	v.after.groupGrants = without(v.groupGrants, held)
}
