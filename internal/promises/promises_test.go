package promises_test

import (
	"fmt"
	"slices"
)

// The promises are stated over what happened. They know nothing of the model's verdicts, and never add grants up into a rank:
// whatever someone does, one grant of theirs must answer for it. So a rule that is wrong in both the server and the model
// still breaks one of them.
type promise struct {
	name string
	// check says how the event broke the promise, or nothing if it did not.
	check func(*history, event) string
}

var promises = []promise{
	{"nobody holds a role that no one entitled to give it gave", everyRoleHasAGiver},
	{"nobody is changed but by someone who stands over them", onlySeniorsAct},
	{"once every timed grant has ended, nobody holds more by their own hand", timedRightsDoNotLast},
	{"only a standing right deletes", onlyStandingRightsDelete},
	{"a used id goes to nobody who had no standing say over it", usedIDsStayWithTheirOwners},
	{"a suspension ends only by the later choice of someone who could lift it", suspensionsHold},
	{"whoever owns a resource can take away what is held below it", ownersReachBelow},
	{"nobody moves out of the reach of those above, or over their equals", movesEscapeNobody},
	{"a scope that had an owner for good always has one, who is a person", ownersAreKept},
	{"a key works until it ends, and not for one request more", keysWorkUntilTheyEnd},
	{"an org's service account holds nothing outside that org", accountsStayInTheirOrgs},
	{"a key makes no account and no key", keysMakeNoKeys},
	{"a new key can do nothing, anywhere or later, that its issuer cannot", keysDoNoMoreThanTheirIssuers},
	{"nobody gives a service account what they lack", accountsGainOnlyWhatTheGiverHas},
	{"a service account is made no creator and no owner", accountsOwnNothing},
	{"someone is a guest exactly while they hold a share and no org role", guestsHoldShares},
	{"a guest is made by their own acceptance, and made a member by that or by a platform admin", guestsAreAsked},
	{"nobody gains a permission, a rank or time by changing a group or a role", nobodyGainsByTheirOwnHand},
	{"nobody gives through a group what they could not give directly", groupsGiveOnlyWhatTheActorCould},
	{"what an org's own role adds comes, by any road, from someone who has it", addedPermissionsComeFromTheirHolders},
	{"a role is taken from many only by someone who stands over it", onlySeniorsTakeFromMany},
	{"a membership that ends leaves no place in a group", endedMembershipsLeaveNoGroup},
	{"a group, and an org's own role, count in one org only", groupsAndRolesStayInTheirOrgs},
}

// isSenior reports whether a is held at a wider tier than b, or at the same one with a higher level.
func (s *state) isSenior(a, b grant) bool {
	if a.at.tier() != b.at.tier() {
		return a.at.tier() < b.at.tier()
	}
	return s.roleOf(a).Weight() > s.roleOf(b).Weight()
}

// isOver is isSenior, or the same level held at a resource above.
func (s *state) isOver(a, b grant) bool {
	return s.isSenior(a, b) || !s.isSenior(b, a) && a.at != b.at && s.within(b.at, a.at)
}

// standsOver reports whether a single grant of the user's both carries the permission at the scope and is over all of theirs,
// or is their peer where the policy allows that.
func (s *state) standsOver(user, permission string, at scope, theirs []grant) bool {
	return slices.ContainsFunc(s.carrying(user, permission, at), func(own grant) bool {
		return !slices.ContainsFunc(theirs, func(g grant) bool { return !s.isOver(own, g) && !s.isPeer(own, g) })
	})
}

func (e event) byOperator() bool { return e.actor == "" && e.action != "wait" }

func (e event) handsOver() bool {
	return e.action == "transferOwnership" && e.before.owns(e.actor, e.at)
}

// giver is who stands behind what the event gives.
func (e event) giver() string {
	if e.action == "acceptInvitation" {
		return e.before.invitation(e.invitationID).sender
	}
	return e.actor
}

func everyRoleHasAGiver(_ *history, e event) string {
	if e.byOperator() || e.handsOver() {
		return ""
	}
	s, permission := e.before, "roles.manage"
	switch e.action {
	case "acceptInvitation":
		s, permission = s.withoutTokens(), permissionToInvite(e.at)
	case "createServiceAccount":
		permission = keysManage
	}
	for _, g := range without(e.after.grants, s.grants) {
		created := !s.exists(g.at) && (g.user == e.actor || s.admin(e.actor) || s.isServiceOf(e.actor, platform))
		given := g.user != e.giver() && slices.ContainsFunc(s.carrying(e.giver(), permission, g.at), func(own grant) bool {
			peer := own.role == g.role && s.roleOf(g).AppointsPeers && s.endOf(own) >= g.ends
			return peer || s.isSenior(own, g)
		})
		if !created && !given {
			return fmt.Sprintf("%v came from %s, who held %v", g, e.giver(), s.inForce(e.giver(), g.at))
		}
	}
	return ""
}

func onlySeniorsAct(_ *history, e event) string {
	s := e.before
	if e.actor == "" || e.handsOver() || !e.after.exists(e.at) || e.action == "deleteRole" {
		return ""
	}
	for _, user := range without(s.users, []string{e.actor}) {
		theirs := where(s.applying(user, e.at), func(g grant) bool { return g.at == e.at })
		for _, permission := range e.permissionsUsedOn(user) {
			if !s.standsOver(e.actor, permission, e.at, theirs) {
				return fmt.Sprintf("%s used %s on %v, and held %v", e.actor, permission, theirs, s.inForce(e.actor, e.at))
			}
		}
	}
	return ""
}

// permissionsUsedOn goes by what became of the user at the event's scope.
func (e event) permissionsUsedOn(user string) (permissions []string) {
	usesKeys := slices.Contains([]string{"issueApiKey", "revokeApiKey", "deleteServiceAccount"}, e.action)
	if usesKeys && e.done && user == e.target {
		return []string{keysManage}
	}
	m := membership{user, e.at}
	lost := without(e.before.held(user, e.at), e.after.grants)
	if len(lost) > 0 && e.action != "removeMember" {
		permissions = append(permissions, "roles.manage")
	}
	endsSooner := e.at.tier() == orgTier && e.after.membershipEnd(user, e.at) < e.before.membershipEnd(user, e.at)
	if endsSooner || e.after.suspended[m] && !e.before.suspended[m] {
		permissions = append(permissions, "members.manage")
	}
	return permissions
}

// timedRightsDoNotLast leaves out what others give, what someone makes anew, and what they rearrange of their own for good.
func timedRightsDoNotLast(_ *history, e event) string {
	if e.actor == "" || e.giver() != e.actor || !e.done {
		return ""
	}
	before, after := e.before.forGood(), e.after.forGood()
	if before.hasOwnersRight(e.actor, e.at) {
		return ""
	}
	for _, at := range where(after.scopes, before.exists) {
		had := before.inForce(e.actor, at)
		for _, g := range without(after.inForce(e.actor, at), had) {
			higher := !slices.ContainsFunc(had, func(old grant) bool { return !after.isSenior(g, old) })
			added := where(builtIn, func(p string) bool { return after.carries(g, p) && !before.can(e.actor, p, at) })
			if higher || len(added) > 0 {
				return fmt.Sprintf("%v now applies at %q for good, and adds %v to %v", g, at, added, had)
			}
		}
	}
	return ""
}

// hasOwnersRight reports whether the user owns the scope, or manages it by a grant that its owner's is not senior to.
func (s *state) hasOwnersRight(user string, at scope) bool {
	top := s.policy.Top(at.kind())
	return at.tier() == orgTier && s.owns(user, at) || slices.ContainsFunc(s.carrying(user, "roles.manage", at), func(own grant) bool {
		return top == nil || !s.isSenior(grant{role: top.Key, at: at}, own)
	})
}

func onlyStandingRightsDelete(_ *history, e event) string {
	if !e.before.exists(e.at) || e.after.exists(e.at) {
		return ""
	}
	s := e.before.forGood()
	if e.at.tier() == orgTier && s.can(e.actor, "org.delete", e.at) || e.at.tier() == resourceTier && s.hasOwnersRight(e.actor, e.at) {
		return ""
	}
	return fmt.Sprintf("%s deleted %s, and held %v", e.actor, e.at, e.before.inForce(e.actor, e.at))
}

func usedIDsStayWithTheirOwners(h *history, e event) string {
	old, used := h.deleted[e.at]
	if !used || e.action != "createResource" || !e.done || e.before.exists(e.at) || e.before.admin(e.actor) {
		return ""
	}
	managesAbove := slices.ContainsFunc(old.above, func(at scope) bool { return e.before.canForGood(e.actor, "roles.manage", at) })
	if e.after.orgOf(e.at) == old.org && (managesAbove || slices.Contains(old.managers, e.actor)) {
		return ""
	}
	return fmt.Sprintf("%s registered %s in %q. It was in %q, and managed by %v", e.actor, e.at, e.after.orgOf(e.at), old.org, old.managers)
}

func suspensionsHold(h *history, e event) string {
	for m, known := range h.suspensions {
		if !e.after.isIn(m) || e.after.suspended[m] {
			continue
		}
		if slices.ContainsFunc(e.rows, func(row step) bool { return row.target == m.user && row.at == m.org && row.status == "ACTIVE" }) {
			continue
		}
		if e.action == "acceptInvitation" && h.sentAt[e.invitationID] < known.since {
			return fmt.Sprintf("%s is active in %q, by an invitation from before the suspension", m.user, m.org)
		}
		if e.giver() == m.user || !e.before.standsOver(e.giver(), "members.manage", m.org, known.lasting) {
			return fmt.Sprintf("%v is active again through %q, who held %v", known.lasting, e.giver(), e.before.inForce(e.giver(), m.org))
		}
	}
	return ""
}

// ownersReachBelow is the one promise that a refusal can break.
func ownersReachBelow(_ *history, e event) string {
	s := e.before
	if e.action != "revokeRole" || e.code != "FORBIDDEN" || e.at.tier() != resourceTier || len(s.held(e.target, e.at)) == 0 {
		return ""
	}
	if theirs := s.applying(e.target, e.at); e.actor != e.target && s.standsOver(e.actor, "roles.manage", e.at, theirs) {
		return fmt.Sprintf("%v may not revoke %v", s.inForce(e.actor, e.at), theirs)
	}
	return ""
}

func movesEscapeNobody(_ *history, e event) string {
	before, after := e.before, e.after
	if e.action != "moveResource" || !e.done {
		return ""
	}
	for _, user := range without(before.users, []string{e.actor}) {
		for _, lost := range without(before.inForce(user, e.at), after.inForce(user, e.at)) {
			if !before.belongsAtOrAbove(e.actor, lost.at) {
				return fmt.Sprintf("%s took %s from %v, with no standing role there", e.actor, e.at, lost)
			}
		}
		wasOver := before.standsOver(e.actor, "roles.manage", e.at, before.held(user, e.at))
		isOver := after.standsOver(e.actor, "roles.manage", e.at, after.held(user, e.at))
		if len(before.held(user, e.at)) > 0 && isOver && !wasOver {
			return fmt.Sprintf("%s is now over %v", e.actor, before.held(user, e.at))
		}
	}
	return ""
}

func (s *state) belongsAtOrAbove(user string, at scope) bool {
	return slices.ContainsFunc(append(s.ancestors(at), at), func(above scope) bool {
		return slices.ContainsFunc(s.inForce(user, above), s.standing)
	})
}

func ownersAreKept(h *history, e event) string {
	s := e.after
	for _, post := range h.kept {
		held := slices.ContainsFunc(s.grants, func(g grant) bool {
			return g.at == post.at && g.role == post.role && s.active(g.user, g.at) && !s.isService(g.user)
		})
		if !held && !e.excuses(post) {
			return fmt.Sprintf("%q has no %s", post.at, post.role)
		}
	}
	return ""
}
