package promises_test

import (
	"slices"
)

// A rule is one thing that a write needs.
type rule struct {
	name string
	// refusal is the code or the reason of the error for a write that breaks it.
	refusal string
}

// everyRule lets a test fail when its run never put some rule to the test.
var everyRule []rule

func newRule(refusal, name string) rule {
	everyRule = append(everyRule, rule{name, refusal})
	return rule{name, refusal}
}

var (
	actorIsActive       = newRule("FORBIDDEN", "the actor is not suspended")
	hasPermission       = newRule("FORBIDDEN", "the actor has the permission")
	notOnSelf           = newRule("FORBIDDEN", "nobody acts on themself")
	targetIsInSight     = newRule("FORBIDDEN", "the target is a member, or in the actor's sight")
	aboveTarget         = newRule("FORBIDDEN", "the actor outranks the target")
	aboveRole           = newRule("FORBIDDEN", "the actor outranks the role")
	rankHasPermission   = newRule("FORBIDDEN", "the rank comes from grants that carry the permission")
	mayEndMembership    = newRule("FORBIDDEN", "ending a membership sooner needs members.manage")
	mayReinstate        = newRule("FORBIDDEN", "a suspended former member is brought back by someone who could reinstate them")
	ranksWithOwners     = newRule("FORBIDDEN", "the actor ranks with the resource's owners")
	deletesForGood      = newRule("FORBIDDEN", "deleting needs a standing right")
	mayTakeFromParent   = newRule("FORBIDDEN", "moving out needs a standing right in what is left")
	moveUnseatsNobody   = newRule("FORBIDDEN", "a move puts nobody above another owner")
	moveKeepsRightTimed = newRule("FORBIDDEN", "a move turns no timed right into a lasting one")
	senderStillMay      = newRule("FORBIDDEN", "the sender could still send the invitation")
	inputIsValid        = newRule("BAD_USER_INPUT", "the input fits the policy and the tree")
	changeMakesSense    = newRule("CONFLICT", "the change fits what the target holds")
	targetIsActive      = newRule("SUSPENDED", "the target is not suspended")
	idIsFree            = newRule("TAKEN", "no resource has the id")
	mayReuseID          = newRule("TAKEN", "a used id goes only to those who had a say over it")
	invitationIsOpen    = newRule("CLOSED", "the invitation is open")
	inviteeIsEligible   = newRule("CONFLICT", "the invitee is an outsider whom the policy lets in")
	guestIsAsked        = newRule("GUEST", "only a platform admin makes a guest a member unasked")
	guestFindsNobody    = newRule("FORBIDDEN", "a guest acts only on those who hold a share at the resource")
	keepOne             = newRule("LAST_OWNER", "keep_one")
	onlyOne             = newRule("ONLY_ONE", "only_one")
	maxOrgs             = newRule("ORG_LIMIT", "max_orgs_per_user")
	singleRole          = newRule("SINGLE_ROLE", "multiple_roles")
	requires            = newRule("ROLE_MISMATCH", "requires")
	exclusive           = newRule("CONFLICT", "exclusive")
)

// A verdict is what the model says of a step in a state.
type verdict struct {
	*state
	step
	// broken lists the rules that the step breaks. With none it must succeed, and otherwise it must be refused.
	broken []rule
	// after is the state if the step succeeds.
	after *state
}

func judge(s *state, st step) *verdict {
	v := &verdict{state: s, step: st, after: s.clone()}
	actions[st.action].model(v)
	v.after.endGuestsWithNoShare()
	if !s.active(st.actor, platform) {
		v.broken = []rule{actorIsActive}
	}
	return v
}

func (v *verdict) allowed() bool { return len(v.broken) == 0 }

// need notes the rule as broken unless it holds, and reports whether it does.
func (v *verdict) need(holds bool, r rule) bool {
	if !holds && !slices.Contains(v.broken, r) {
		v.broken = append(v.broken, r)
	}
	return holds
}

func (v *verdict) needPermission(permission string, at scope) bool {
	return v.need(v.can(v.actor, permission, at), hasPermission)
}

// needRank holds the actor to a test of rank, in which only their grants that carry the permission count.
func (v *verdict) needRank(permission string, r rule, highEnough func(own []grant) bool) {
	if highEnough(v.carrying(v.actor, permission, v.at)) {
		return
	}
	if highEnough(v.inForce(v.actor, v.at)) {
		r = rankHasPermission
	}
	v.need(false, r)
}

func (v *verdict) needPowerOver(user, permission string) {
	if !v.needPermission(permission, v.at) || !v.need(v.actor != user, notOnSelf) {
		return
	}
	org := v.orgOf(v.at)
	needsNoMember := v.at == org && (permission == "roles.manage" || permission == keysManage)
	isWithinReach := v.seesAccount(v.actor, user) || v.isServiceOf(user, org)
	v.need(v.mayHoldIn(user, org) || needsNoMember && isWithinReach, targetIsInSight)
	v.needRulesOfGuests(user, permission)
	v.needRank(permission, aboveTarget, func(own []grant) bool {
		return v.outranks(v.actor, own, v.withoutPeers(own, v.applying(user, v.at)), v.at) || v.outranksColleaguesShares(own, user)
	})
}

func (v *verdict) needRankToGive(g grant, permission string) {
	if v.needPermission(permission, v.at) {
		v.needRank(permission, aboveRole, func(own []grant) bool { return v.ranksToGive(own, g) })
		v.need(v.hasAdded(v.actor, g), holdsWhatIsAdded)
	}
}

// settleMembership does what follows when a step has made the user join or leave the org.
func (v *verdict) settleMembership(user string, org scope) {
	was, is := v.member(user, org), v.after.member(user, org)
	if org.tier() != orgTier || was == is {
		return
	}
	// Someone who joins may still accept an invitation to a resource.
	v.after.closeInvitations(func(i invitation) bool {
		return i.invitee == user && i.org == org && (was || i.at == org || i.outlived)
	})
	if is {
		delete(v.after.guests, membership{user, org})
		delete(v.after.lastRole, membership{user, org})
		return
	}
	held := where(v.grantsOf(user), func(g grant) bool { return g.at == org })
	v.after.lastRole[membership{user, org}] = v.inPolicy(v.highestRole(held))
	v.after.dropEnded()
}

// needLimits holds the state after the step to the policy's options, which bind the operator too.
func (v *verdict) needLimits() {
	for _, g := range v.grants {
		if v.keeps(g) && v.after.exists(g.at) && !v.keeperIsLeft(g) {
			v.need(false, keepOne)
		}
	}
	s := v.after
	for _, g := range s.grants {
		if s.policy != v.policy || !slices.Contains(v.grants, g) {
			v.needRoomFor(g)
		}
	}
	for _, at := range s.ofTier(resourceTier) {
		v.need(slices.Contains(s.policy.Kinds[at.kind()].Under, s.parent[at].kind()), inputIsValid)
	}
}

func (v *verdict) needRoomFor(g grant) {
	s := v.after
	for _, other := range s.grants {
		if other.at == g.at && other != g {
			bothPeople := !s.isService(g.user) && !s.isService(other.user)
			v.need(other.role != g.role || !s.roleOf(g).OnlyOne || !bothPeople, onlyOne)
			v.need(other.user != g.user || g.timed() || other.timed() || s.policy.MultipleRoles, singleRole)
		}
	}
	home := s.homes[g.user]
	if !v.need(home == platform || s.orgOf(g.at) == home, staysInItsOrg) {
		return
	}
	orgs := len(s.orgsOf(g.user))
	v.need(orgs+len(s.guestOrgsOf(g.user)) == 0 || !s.exclusive(g.user), exclusive)
	v.need(s.policy.MaxOrgsPerUser == 0 || orgs <= s.policy.MaxOrgsPerUser, maxOrgs)
}

// keeps reports whether the grant makes its holder a keeper: it is a person's, of a keep_one role, standing and in force.
func (s *state) keeps(g grant) bool {
	return slices.Contains(s.roleOf(g).KeepOne, g.at.kind()) && !s.isService(g.user) && s.standing(g) && s.active(g.user, g.at)
}

// keeperIsLeft reports whether the scope where g made a keeper has one after the step, or need not have.
func (v *verdict) keeperIsLeft(g grant) bool {
	s := v.after
	accountSuspended := !s.active(g.user, platform)
	if accountSuspended && g.at != platform {
		return true
	}
	role := s.roleOf(g)
	if !role.Retired && !slices.Contains(role.KeepOne, g.at.kind()) {
		return true
	}
	// Any keep_one role may take the place of one that is retired.
	return slices.ContainsFunc(s.grants, func(other grant) bool {
		return other.at == g.at && (other.role == g.role || role.Retired) && s.keeps(other)
	})
}
