package promises_test

import (
	"cmp"
	"slices"
)

// A stepKind is what the generator tells steps apart by, so as to prefer the rare ones.
type stepKind struct {
	action string
	// broken is the one rule that a refused step breaks.
	broken rule
	// These are of the person whom the step is about, in its org.
	member, left, suspended, lastKeeper, staysMember bool
	byGuest, onGuest                                 bool
	byService, onService                             bool
	// These are of groups and of an org's own roles.
	ofOwnRole, onPlaced, actorIsChanged, othersAreChanged bool
	// The rest are only for steps that are allowed.
	tier, leavers                                  int
	status                                         string
	givesTimed, holdsTimed, staysForGood, usedID   bool
	invited, demotesSender, betweenEquals, isRetry bool
}

// easilyBroken are the rules that most steps could break, so each is one kind of step whatever the action.
var easilyBroken = []rule{actorIsActive, hasPermission, notOnSelf, inputIsValid, changeMakesSense, targetIsInSight, actsForPlatform}

func (v *verdict) kind() stepKind {
	switch {
	case len(v.broken) > 1:
		return stepKind{}
	case len(v.broken) == 1 && slices.Contains(easilyBroken, v.broken[0]):
		return stepKind{broken: v.broken[0]}
	}
	user, org := cmp.Or(v.target, v.actor), v.after.orgOf(v.at)
	if lost := without(v.grants, v.after.grants); v.action == "wait" {
		for _, g := range where(lost, func(g grant) bool { return g.at.tier() == orgTier }) {
			user, org = g.user, g.at
		}
	}
	k := stepKind{action: v.action, member: v.member(user, org), staysMember: v.after.member(user, org)}
	_, k.left = v.lastRole[membership{user, org}]
	k.byService, k.onService = v.isService(v.actor), v.isService(v.target)
	k.byGuest, k.onGuest = v.guest(v.actor, org), v.guest(user, org)
	k.ofOwnRole, k.onPlaced = isOwnKey(v.role), v.isPlaced(user)
	for _, g := range v.changedThroughGroups() {
		k.actorIsChanged = k.actorIsChanged || g.user == v.actor
		k.othersAreChanged = k.othersAreChanged || g.user != v.actor
	}
	k.suspended = !v.active(user, org)
	k.lastKeeper = v.at == org && slices.Contains(v.lastKeepersOfResources(), membership{user, org})
	if !v.allowed() {
		k.broken = v.broken[0]
		return k
	}
	open := where(v.invitations, func(i invitation) bool { return i.open && i.org == org })
	k.tier, k.status = v.at.tier(), v.status
	k.leavers = len(v.after.lastRole) - len(v.lastRole)
	k.givesTimed = v.hours > 0
	k.holdsTimed = slices.ContainsFunc(v.held(user, v.at), grant.timed)
	k.staysForGood = v.after.membershipEnd(user, org) == never
	_, k.usedID = v.usedIDs[v.at]
	k.isRetry = v.action == "createResource" && v.exists(v.at)
	k.invited = slices.ContainsFunc(open, func(i invitation) bool { return i.invitee == user })
	k.demotesSender = slices.ContainsFunc(open, func(i invitation) bool {
		return i.sender == user && v.couldSend(user, i.offer()) && !v.after.couldSend(user, i.offer())
	})
	k.betweenEquals = v.actor != user && v.rank(v.actor, v.at) == v.rank(user, v.at)
	return k
}

// lastKeepersOfResources lists the memberships on which some resource's keep_one role hangs.
func (s *state) lastKeepersOfResources() (last []membership) {
	keepers := where(s.grants, func(g grant) bool { return g.at.tier() == resourceTier && s.keeps(g) })
	for _, g := range keepers {
		alone := len(where(keepers, func(other grant) bool { return other.at == g.at && other.role == g.role })) == 1
		if org := s.orgOf(g.at); alone && org != platform {
			last = append(last, membership{g.user, org})
		}
	}
	return last
}
