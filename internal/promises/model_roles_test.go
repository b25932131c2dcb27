package promises_test

import (
	"maps"
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model of the roles that an org defines for itself.

var (
	holdsWhatIsAdded = newRule("FORBIDDEN", "the actor holds each permission that the role adds")
	aboveBase        = newRule("FORBIDDEN", "the actor outranks the base")
	editsNoHeldRole  = newRule("FORBIDDEN", "nobody edits a role that they hold")
	addsForGood      = newRule("FORBIDDEN", "adding a permission to a role needs a standing right")
	roleIsUnused     = newRule("IN_USE", "a role that is in use needs moveTo")

	rulesOfOwnRoles = []rule{holdsWhatIsAdded, aboveBase, editsNoHeldRole, addsForGood, roleIsUnused}
)

// isKnownIn is false for another org's role.
func (s *state) isKnownIn(key string, org scope) bool {
	own, found := s.ownRoles[key]
	return !isOwnKey(key) || found && own.org == org
}

// hasAdded reports whether the user has each permission that the grant's role adds to its base. A role of the policy adds none.
func (s *state) hasAdded(user string, g grant) bool {
	return s.hasPermissionsOf(user, g, s.ownRoles[g.role].added)
}

func (s *state) canBeBase(key string) bool {
	base := s.roleNamed(key)
	inOrgs := len(without(base.Scopes, []string{policy.Platform})) > 0
	return !isOwnKey(key) && inOrgs && base != s.policy.Top(policy.Org) && !base.OnlyOne && !base.Superrole
}

// addable lists the permissions that the policy lets an org add.
func (s *state) addable() (names []string) {
	if s.policy.CustomRoles != nil {
		for _, permission := range s.policy.CustomRoles.Permissions {
			names = append(names, permission.String())
		}
	}
	return names
}

// judgeAtAny judges a part of the step at the org, or at a new resource of the kind, where only grants that reach them all apply.
func (v *verdict) judgeAtAny(s *state, kind string, part func(*verdict)) {
	if kind == policy.Org {
		v.judgeAt(s, v.at, part)
		return
	}
	at, with := scope(kind+"/any"), *s
	with.parent = maps.Clone(s.parent)
	with.parent[at] = v.at
	v.judgeAt(&with, at, part)
}

// needToDefine holds the actor to the step's role as a state defines it, wherever it could be held.
func (v *verdict) needToDefine(s *state) {
	for _, kind := range s.roleNamed(v.role).Scopes {
		v.judgeAtAny(s, kind, func(v *verdict) {
			g := grant{role: v.role, at: v.at}
			v.needRank(rolesDefine, aboveBase, func(own []grant) bool { return v.rankOf(own...).above(v.rankOf(g)) })
			v.need(v.hasAdded(v.actor, g), holdsWhatIsAdded)
		})
	}
}

func (v *verdict) needRolesDefine() bool {
	return v.need(v.policy.CustomRoles != nil, hasPermission) && v.needPermission(rolesDefine, v.at)
}

func (v *verdict) createRole() {
	isValid := v.canBeBase(v.base) && !v.roleNamed(v.base).Retired && len(without(v.added, v.addable())) == 0
	if v.needRolesDefine() && v.need(isValid, inputIsValid) {
		v.after.define(v.role, ownRole{org: v.at, base: v.base, added: v.added})
		v.needToDefine(v.after)
	}
}

// needToEdit reports whether the step names one of the org's own roles, to someone who may define them.
func (v *verdict) needToEdit() bool {
	if !v.needRolesDefine() || !v.need(isOwnKey(v.role) && v.isKnownIn(v.role, v.at), inputIsValid) {
		return false
	}
	v.need(!slices.ContainsFunc(v.grantsOf(v.actor), func(g grant) bool { return g.role == v.role }), editsNoHeldRole)
	v.needToDefine(v.state)
	return true
}

func (v *verdict) updateRole() {
	if !v.needToEdit() || !v.need(len(without(v.added, v.addable())) == 0, inputIsValid) {
		return
	}
	v.after.define(v.role, ownRole{org: v.at, base: v.inPolicy(v.role), added: v.added})
	v.needToDefine(v.after)
	addsMore := len(without(v.after.permissionsOf(v.role), v.permissionsOf(v.role))) > 0
	if addsMore && v.allowed() {
		later := *v
		later.needToDefine(v.after.forGood())
		v.need(later.allowed(), addsForGood)
	}
}

// usesOf lists the grants of a role, to users and to groups, and the offers of it that are open.
func (s *state) usesOf(key string) (held, offered []grant) {
	for _, i := range s.invitations {
		if i.open && i.role == key {
			offered = append(offered, i.offer())
		}
	}
	return where(slices.Concat(s.grants, s.groupGrants), func(g grant) bool { return g.role == key }), offered
}

func (v *verdict) deleteRole() {
	if !v.needToEdit() {
		return
	}
	held, offered := v.usesOf(v.role)
	uses := slices.Concat(held, offered)
	v.need(len(uses) == 0 || v.moveTo != "", roleIsUnused)
	v.need(v.moveTo != v.role && v.isKnownIn(v.moveTo, v.at), inputIsValid)
	if !v.allowed() {
		return
	}
	for _, use := range uses {
		v.judgeAtAny(v.state, use.at.kind(), func(there *verdict) { there.needToMoveHolder(use.user) })
	}
	heir := v.inPolicy(v.role)
	if len(uses) > 0 {
		heir = v.moveTo
	}
	// An invitation that nobody backs is closed, and not moved.
	v.after.closeInvitations(func(i invitation) bool { return i.role == v.role && !v.couldSend(i.sender, i.offer()) })
	for n, i := range v.after.invitations {
		if i.open && i.role == v.role {
			v.after.invitations[n].sender = v.actor
		}
	}
	v.after.moveRole(v.role, heir)
	delete(v.after.ownRoles, v.role)
}

// needToMoveHolder is for a holder whom the actor need not see, so it asks what would be needed for anyone of their sort.
func (v *verdict) needToMoveHolder(holder string) {
	from, to := grant{holder, v.role, v.at, never}, grant{holder, v.moveTo, v.at, never}
	isGroup := v.groupExists(holder)
	v.need(v.givable(to.role, to.at), inputIsValid)
	v.needToTakeFromMany(from)
	v.needRankToGive(to, "roles.manage")
	v.need(!v.roleOf(to).OnlyOne, onlyOne)
	v.need(!isGroup || v.fitsGroup(to.role), roleFitsGroup)
	if had, needed := v.roleOf(from).Requires, v.roleOf(to).Requires; v.at.tier() == orgTier && !v.admin(v.actor) {
		v.need(len(needed) == 0 || len(had) > 0 && len(without(had, needed)) == 0, requires)
	}
	if isGroup || v.isService(holder) {
		v.needToGiveToService(to)
	}
}

// fitGroupsAndRoles is the part of a new policy that bears on groups and on the orgs' own roles.
func (v *verdict) fitGroupsAndRoles() {
	s := v.after
	for key, own := range s.ownRoles {
		if own.base == v.edit.moveFrom {
			own.base = v.edit.moveTo
		}
		own.added = where(own.added, func(name string) bool { return slices.Contains(s.addable(), name) })
		v.need(s.canBeBase(own.base), inputIsValid)
		s.define(key, own)
	}
	for _, g := range s.groupGrants {
		v.need(s.roleOf(g).HeldAt(g.at.kind()) && s.fitsGroup(g.role), inputIsValid)
	}
}
