package promises_test

import (
	"cmp"
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model of the writes to orgs and resources.

func (v *verdict) createOrg() {
	v.needPermission("orgs.create", platform)
	owner := cmp.Or(v.target, v.actor)
	startsEmpty := v.target == "" && (v.exclusive(v.actor) || v.isService(v.actor))
	if !startsEmpty {
		v.needToNameOwner(owner)
	}
	v.after.addScope(v.at, platform)
	top := v.policy.Top(policy.Org)
	if !v.need(top != nil, inputIsValid) || startsEmpty {
		return
	}
	v.need(v.admin(v.actor) || v.meetsRequires(owner, top), requires)
	v.after.add(grant{owner, top.Key, v.at, never})
	v.needLimits()
}

func (v *verdict) updateOrg() { v.needPermission("org.manage", v.at) }

func (v *verdict) deleteOrg() {
	if v.needPermission("org.delete", v.at) {
		v.need(v.canForGood(v.actor, "org.delete", v.at), deletesForGood)
	}
	v.after.deleteScope(v.at, v.actor)
}

func (v *verdict) setActiveOrg() {
	v.need(v.at == platform || v.member(v.actor, v.at) && v.active(v.actor, v.at), hasPermission)
}

func (v *verdict) createResource() {
	v.needPermission("resources.create", v.under)
	v.needBackEndFor(v.at)
	asked := creation{v.under, v.target}
	mayRetry := v.target == "" && v.isService(v.actor) || v.target != "" && v.actsForPlatform(v.actor)
	if made, found := v.creations[v.at]; found && mayRetry && made == asked {
		return
	}
	kind := v.policy.Kinds[v.at.kind()]
	v.need(slices.Contains(kind.Under, v.under.kind()), inputIsValid)
	if v.target != "" {
		v.needToNameOwner(v.target)
		v.need(kind.Creator != nil, inputIsValid)
	}
	if !v.need(!v.exists(v.at), idIsFree) {
		return
	}
	org := v.orgOf(v.under)
	if used, found := v.usedIDs[v.at]; found && !v.admin(v.actor) {
		v.need(used.org == org && (used.deleter == v.actor || v.outranksFormerOwners(used)), mayReuseID)
	}
	v.after.addScope(v.at, v.under)
	if mayRetry {
		v.after.creations[v.at] = asked
	}
	creator := cmp.Or(v.target, v.actor)
	mayHold := v.mayHoldIn(creator, org)
	v.need(mayHold || v.target == "", ownerIsMember)
	if kind.Creator != nil && mayHold && !v.isService(creator) {
		v.after.add(grant{creator, kind.Creator.Key, v.at, never})
	}
}

// outranksFormerOwners asks what the actor's standing grants would bring at a deleted resource, if it were still there.
func (v *verdict) outranksFormerOwners(used usedID) bool {
	var own []grant
	for _, above := range append([]scope{used.org}, used.ancestors...) {
		own = append(own, where(v.carrying(v.actor, "roles.manage", above), func(g grant) bool {
			wasAbove := g.at == above || g.at == platform
			return wasAbove && v.roleOf(g).Cascades && v.standing(g)
		})...)
	}
	return len(own) > 0 && v.ranksWithOwners(own)
}

// ranksWithOwners reports whether the grants rank with the resource's highest role, and with every share inside it.
func (v *verdict) ranksWithOwners(own []grant) bool {
	inside := where(slices.Concat(v.grants, v.groupGrants), func(g grant) bool { return v.within(g.at, v.at) })
	if top := v.policy.Top(v.at.kind()); top != nil {
		inside = append(inside, grant{role: top.Key, at: v.at})
	}
	return !v.rankOf(inside...).above(v.rankOf(own...))
}

func (v *verdict) needToOwn() {
	if v.needPermission("roles.manage", v.at) {
		v.needRank("roles.manage", ranksWithOwners, v.ranksWithOwners)
	}
}

func (v *verdict) subtree() []scope {
	return where(v.scopes, func(at scope) bool { return v.within(at, v.at) })
}

func (v *verdict) ownsForGood() bool {
	own := where(v.carrying(v.actor, "roles.manage", v.at), v.standing)
	return len(own) > 0 && v.ranksWithOwners(own)
}

func (v *verdict) deleteResource() {
	v.needToOwn()
	if v.allowed() {
		v.need(v.ownsForGood(), deletesForGood)
	}
	v.needBackEndFor(v.subtree()...)
	v.after.deleteScope(v.at, v.actor)
}

func (v *verdict) moveResource() {
	v.needToOwn()
	v.needPermission("resources.create", v.under)
	if !v.ownsForGood() && v.can(v.actor, "roles.manage", v.at) {
		v.need(!v.inheritsMore(), moveKeepsRightTimed)
	}
	v.needBackEndFor(v.subtree()...)
	if !v.need(v.orgOf(v.under) == v.orgOf(v.at) && !v.within(v.under, v.at), inputIsValid) {
		return
	}
	v.after.parent[v.at] = v.under
	v.needRightInWhatIsLeft(without(v.ancestors(v.at), v.after.ancestors(v.at)))
	v.needNoPeerUnseated(without(v.after.ancestors(v.at), v.ancestors(v.at)))
	v.needLimits()
}

// needRightInWhatIsLeft takes the ancestors that the resource leaves, its parent first.
func (v *verdict) needRightInWhatIsLeft(left []scope) {
	if len(left) == 0 {
		return
	}
	hasRight := func(at scope) bool {
		return v.canForGood(v.actor, "resources.create", at) || v.canForGood(v.actor, "roles.manage", at)
	}
	sharesCascade := slices.ContainsFunc(v.policy.Roles, func(r *policy.Role) bool {
		return r.Cascades && !r.Retired && slices.ContainsFunc(sortedKeys(v.policy.Kinds), r.HeldAt)
	})
	v.need(hasRight(left[0]) && (hasRight(left[len(left)-1]) || !sharesCascade), mayTakeFromParent)
}

// needNoPeerUnseated takes the ancestors that the resource gains.
func (v *verdict) needNoPeerUnseated(gained []scope) {
	all := slices.Concat(v.grants, v.groupGrants)
	peers := where(all, func(g grant) bool { return g.at == v.at && g.user != v.actor })
	cascading := where(all, func(g grant) bool { return slices.Contains(gained, g.at) && v.roleOf(g).Cascades })
	if v.allowed() && !v.manages(v.actor, "roles.manage", peers, v.at) {
		v.need(v.rankOf(peers...).above(v.rankOf(cascading...)), moveUnseatsNobody)
	}
}

// inheritsMore reports whether some grant of the mover's would newly apply at the resource.
func (v *verdict) inheritsMore() bool {
	gained := without(v.inForce(v.actor, v.under), v.inForce(v.actor, v.at))
	return slices.ContainsFunc(gained, func(g grant) bool { return v.roleOf(g).Cascades })
}
