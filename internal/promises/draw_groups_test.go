package promises_test

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// How the steps about groups, and about an org's own roles, are drawn.

const (
	mostGroups   = 8
	mostOwnRoles = 6
)

var groupActions = []string{
	"createGroup", "renameGroup", "moveGroup", "deleteGroup", "addGroupMembers", "removeGroupMembers", "grantGroupRole", "revokeGroupRole",
	"createRole", "updateRole", "deleteRole",
}

// groupThemes take turns in a world that plays groups. The first is about groups, the second about an org's own roles,
// and the others bring the older mutations to the holders of both.
var groupThemes = [][]string{
	append([]string{"removeMember", "leaveOrg", "wait"}, groupActions[:8]...),
	append([]string{"changeRole", "invite", "acceptInvitation", "createServiceAccount", "grantGroupRole", "addGroupMembers"}, groupActions[8:]...),
	append([]string{"removeMember", "transferOwnership", "issueRoleToken", "addGroupMembers", "deleteRole"}, membershipTheme...),
	append([]string{"issueApiKey", "moveResource", "deleteResource", "grantRole", "wait"}, groupActions...),
}

// firstGroupSteps are tried at the start of such a world, so that every theme has groups and roles to meet.
var firstGroupSteps = slices.Concat(
	slices.Repeat([]string{"createRole"}, 3), slices.Repeat([]string{"createGroup", "grantGroupRole", "addGroupMembers", "addGroupMembers"}, 5))

// actionNames leaves out the actions about groups, unless this sequence plays them.
func (g *generator) actionNames() []string {
	if g.playsGroups {
		return sortedKeys(actions)
	}
	return without(sortedKeys(actions), groupActions)
}

// staffFirstOrg gives each org role a holder in the first org, where most groups will be. The second gets another, for a while.
func (g *generator) staffFirstOrg(s *state) step {
	file, org := step{action: "import"}, s.ofTier(orgTier)[0]
	roles := s.policy.Givable(policy.Org)
	people := where(s.persons(), func(user string) bool { return !s.exclusive(user) && !s.admin(user) })
	for n, user := range people[:min(len(people), len(roles)+1)] {
		row := step{target: user, role: roles[min(1, len(roles)-1)].Key, at: org, hours: 6}
		if n < len(roles) {
			row.role, row.hours = roles[n].Key, 0
		}
		if v := judge(s, step{action: "import", rows: []step{row}}); v.allowed() {
			file.rows = append(file.rows, row)
			s = v.after
		}
	}
	return file
}

// nextGroupStep is nextAllowed for a step that changes something. It takes no turn from the themes.
func (g *generator) nextGroupStep(s *state, action string) (step, bool) {
	g.state, g.powerful = s, map[scope][]string{}
	g.firstSteps++
	for range candidates {
		st := step{action: action, actor: pick(g.dice, g.callers()), seed: g.Int()}
		if actions[action].draw(g, &st) && g.canPlay(st) && judge(s, st).allowed() && !slices.Contains(g.places, place{st.target, st.group}) {
			return st, true
		}
	}
	return step{}, false
}

// groupBonus favours, where groups are played, the steps that a group or an own role has a part in.
func (g *generator) groupBonus(v *verdict) float64 {
	if g.playsGroups && (slices.Contains(groupActions, v.action) || isOwnKey(v.role) || v.isPlaced(v.target)) {
		return 5
	}
	return 1
}

func (s *state) isPlaced(user string) bool {
	return slices.ContainsFunc(s.places, func(p place) bool { return p.user == user })
}

// drawOrgFor most often picks the first org, and an actor who has the permission there.
func (g *generator) drawOrgFor(st *step, permission string) {
	orgs := g.ofTier(orgTier)
	st.at = orgs[0]
	if g.oneIn(6) {
		st.at = pick(g.dice, orgs)
	}
	g.drawActorWith(st, permission)
}

// drawActorWith prefers members, since staff outrank every group and can be in none.
func (g *generator) drawActorWith(st *step, permission string) {
	able := where(g.withPowerAt(st.at), func(user string) bool { return g.can(user, permission, st.at) })
	if members := where(able, func(user string) bool { return g.member(user, g.orgOf(st.at)) }); len(members) > 0 && !g.oneIn(5) {
		able = members
	}
	if len(able) > 0 && !g.oneIn(12) {
		st.actor = pick(g.dice, able)
	}
}

// groupIn is now and then Everyone, or a group of any org.
func (g *generator) groupIn(org scope) string {
	switch {
	case g.oneIn(15):
		return string(org)
	case g.oneIn(30):
		return pick(g.dice, sortedKeys(g.groups))
	}
	return pickNear(g, g.groupsOf(org))
}

func (g *generator) drawGroup(st *step) bool {
	g.drawOrgFor(st, groupsManage)
	st.group = g.groupIn(st.at)
	return g.orgOfGroup(st.group) == st.at
}

func (g *generator) drawNewGroup(st *step) bool {
	g.drawOrgFor(st, groupsManage)
	st.group = g.newName("@Group") + g.firstStepMark()
	if g.oneIn(2) {
		st.parentGroup = g.groupIn(st.at)
	}
	return len(g.groups) < mostGroups
}

// firstStepMark tells apart the names that the first steps make, which share a turn.
func (g *generator) firstStepMark() string { return string(rune('a' + g.firstSteps)) }

func (g *generator) drawGroupMove(st *step) bool {
	found := g.drawGroup(st)
	if !g.oneIn(4) {
		st.parentGroup = g.groupIn(st.at)
	}
	return found
}

func (g *generator) drawSpareGroup(st *step) bool {
	return g.drawGroup(st) && len(g.groups)-len(g.groupsWithin(st.group)) >= 3
}

func (g *generator) drawNewPlace(st *step) bool {
	found := g.drawGroup(st)
	st.target = pick(g.dice, where(g.users, func(user string) bool { return g.isIn(membership{user, st.at}) }))
	if g.oneIn(5) {
		st.target = st.actor
	} else if g.oneIn(15) {
		st.target = pick(g.dice, g.users)
	}
	return found && st.target != ""
}

func (g *generator) drawPlace(st *step) bool {
	if len(g.places) == 0 || g.oneIn(10) {
		return g.drawNewPlace(st)
	}
	p := pick(g.dice, g.places)
	st.target, st.group, st.at = p.user, p.group, g.orgOfGroup(p.group)
	g.drawActorWith(st, groupsManage)
	return true
}

func (g *generator) drawGroupsRole(st *step) bool {
	found := g.drawGroup(st)
	if g.oneIn(6) {
		st.group = string(st.at)
	}
	anyOrg := g.oneIn(20)
	resources := where(g.ofTier(resourceTier), func(at scope) bool { return anyOrg || g.orgOf(at) == st.at })
	if len(resources) > 0 && (g.oneIn(2) || g.isEveryone(st.group) && !g.oneIn(4)) {
		st.at = pickNear(g, resources)
	}
	g.drawActorWith(st, "roles.manage")
	st.role = g.roleAt(st.at)
	if g.oneIn(3) {
		st.hours = hour(1 + g.IntN(8))
	}
	return found
}

func (g *generator) drawHeldGroupsRole(st *step) bool {
	if len(g.groupGrants) == 0 || g.oneIn(10) {
		found := g.drawGroupsRole(st)
		st.hours = 0
		return found
	}
	held := pick(g.dice, g.groupGrants)
	st.group, st.role, st.at = held.user, held.role, held.at
	g.drawActorWith(st, "roles.manage")
	return true
}

// ownRoleAt is one of the org's own roles that can be held at the scope or, now and then, any org's. It is empty if there is none.
func (g *generator) ownRoleAt(at scope) string {
	if g.oneIn(15) {
		return pick(g.dice, sortedKeys(g.ownRoles))
	}
	return pick(g.dice, where(g.ownRolesOf(g.orgOf(at)), func(key string) bool { return g.ownRoles[key].role.HeldAt(at.kind()) }))
}

func (g *generator) drawAdded() []string {
	added := where(g.addable(), func(string) bool { return g.oneIn(3) })
	if g.oneIn(30) {
		added = append(added, "org.delete")
	}
	return added
}

func (g *generator) drawNewRole(st *step) bool {
	g.drawOrgFor(st, rolesDefine)
	st.role = g.newName("custom:role") + g.firstStepMark()
	st.base, st.added = pick(g.dice, g.policy.Roles).Key, g.drawAdded()
	return len(g.ownRoles) < mostOwnRoles
}

func (g *generator) drawOwnRole(st *step) bool {
	g.drawOrgFor(st, rolesDefine)
	st.role = pick(g.dice, g.ownRolesOf(st.at))
	if g.oneIn(20) {
		st.role = g.roleAt(st.at)
	}
	return st.role != ""
}

func (g *generator) drawRoleEdit(st *step) bool {
	st.added = g.drawAdded()
	return g.drawOwnRole(st)
}

func (g *generator) drawSpareRole(st *step) bool {
	if !g.drawOwnRole(st) {
		return false
	}
	held, offered := g.usesOf(st.role)
	if !g.oneIn(4) {
		st.moveTo = g.roleAt(pick(g.dice, append(append(held, offered...), grant{at: st.at})).at)
	}
	return len(g.ownRoles) > 2
}

// keepGroupsInEdit leaves an edit of the policy with groups.manage and roles.define, and turns some edits to what an org may add.
func (g *generator) keepGroupsInEdit(edit policyEdit) policyEdit {
	if permissions, isList := edit.value.([]string); isList && edit.path[len(edit.path)-1] == "permissions" {
		edit.value = slices.Concat(permissions, []string{groupsManage, rolesDefine})
	}
	if addable := g.addable(); len(addable) > 2 && g.oneIn(5) {
		return policyEdit{path: []string{"custom_roles", "permissions"}, value: without(addable, []string{pick(g.dice, addable)})}
	}
	return edit
}
