package promises_test

import (
	"fmt"
	"slices"
)

// The promises about groups and an org's own roles. Like the others, they know nothing of the model's verdicts.

func (e event) isAboutGroupsOrRoles() bool { return e.done && slices.Contains(groupActions, e.action) }

func nobodyGainsByTheirOwnHand(_ *history, e event) string {
	if !e.isAboutGroupsOrRoles() {
		return ""
	}
	for _, h := range append(e.after.hoursOfChange(never), e.before.hoursOfChange(never)...) {
		before, after := e.before.atHour(h), e.after.atHour(h)
		if len(without(after.grantsOf(e.actor), before.grantsOf(e.actor))) == 0 && e.action != "updateRole" {
			continue
		}
		if gained := without(after.powersOf(e.actor), before.powersOf(e.actor)); len(gained) > 0 {
			return fmt.Sprintf("at hour %d %s has gained %v", h, e.actor, gained[0])
		}
		for _, at := range after.scopes {
			had := before.inForce(e.actor, at)
			for _, g := range after.inForce(e.actor, at) {
				if !slices.ContainsFunc(had, func(old grant) bool { return !after.isOver(g, old) }) {
					return fmt.Sprintf("at hour %d and at %q, %v is over all that they had: %v", h, at, g, had)
				}
			}
		}
	}
	return ""
}

// givenThroughGroups lists what groups, and those who were members already, have gained by the event.
// What Everyone holds comes with joining, and is the gift of whoever gave it to Everyone.
func (e event) givenThroughGroups() []grant {
	given := without(e.after.groupGrants, e.before.groupGrants)
	for _, user := range e.after.users {
		wasMember := func(g grant) bool { return e.before.member(user, e.after.orgOf(g.at)) }
		given = append(given, without(e.after.throughGroups(user, wasMember), e.before.throughGroups(user, wasMember))...)
	}
	return given
}

func groupsGiveOnlyWhatTheActorCould(_ *history, e event) string {
	if e.byOperator() {
		return ""
	}
	s := e.before
	for _, g := range e.givenThroughGroups() {
		couldGive := slices.ContainsFunc(s.carrying(e.actor, "roles.manage", g.at), func(own grant) bool {
			return s.isSenior(own, g) || own.role == g.role && s.roleOf(g).AppointsPeers && s.endOf(own) >= g.ends
		})
		if !couldGive {
			return fmt.Sprintf("%v came from %s, who held %v", g, e.actor, s.inForce(e.actor, g.at))
		}
		if !e.after.isService(g.user) {
			continue
		}
		lasting := s.lastingUntil(e.actor, g.ends)
		if lacked := without(s.powersFrom(g, g.at), lasting.powersOf(e.actor)); len(lacked) > 0 {
			return fmt.Sprintf("%v has %v from %s, who does not", g, lacked[0], e.actor)
		}
	}
	return ""
}

func addedPermissionsComeFromTheirHolders(_ *history, e event) string {
	if e.byOperator() {
		return ""
	}
	s, giver := e.before, e.giver()
	for _, g := range slices.Concat(without(e.after.grants, s.grants), e.givenThroughGroups()) {
		for _, permission := range e.after.ownRoles[g.role].added {
			if !s.can(giver, permission, g.at) {
				return fmt.Sprintf("%v has %s from %s, who does not", g, permission, giver)
			}
		}
	}
	for key, own := range e.after.ownRoles {
		for _, permission := range without(own.added, s.ownRoles[key].added) {
			if !s.can(e.actor, permission, own.org) {
				return fmt.Sprintf("%s added %s to %s, and lacks it", e.actor, permission, key)
			}
		}
	}
	return ""
}

// onlySeniorsTakeFromMany covers what onlySeniorsAct leaves out: a role that goes with a group, or with its own deletion.
func onlySeniorsTakeFromMany(_ *history, e event) string {
	if !e.isAboutGroupsOrRoles() {
		return ""
	}
	s := e.before
	for _, user := range without(s.users, []string{e.actor}) {
		for _, lost := range without(s.grantsOf(user), e.after.grantsOf(user)) {
			lastsLonger := func(g grant) bool { return g.role == lost.role && g.at == lost.at && g.ends > lost.ends }
			theirs := []grant{lost}
			if e.action == "removeGroupMembers" {
				theirs = where(s.applying(user, lost.at), func(g grant) bool { return g.at == lost.at })
			}
			if !slices.ContainsFunc(e.after.grantsOf(user), lastsLonger) && !s.standsOver(e.actor, "roles.manage", lost.at, theirs) {
				return fmt.Sprintf("%s took %v, and held %v", e.actor, lost, s.inForce(e.actor, lost.at))
			}
		}
	}
	return ""
}

// endedMembershipsLeaveNoGroup reads the bare rows. One of a membership that expired may stay until the expiry is recorded.
func endedMembershipsLeaveNoGroup(_ *history, e event) string {
	for _, p := range e.after.storedPlaces {
		org := e.after.orgOfGroup(p.group)
		was, is := e.before.member(p.user, org), e.after.member(p.user, org)
		if was != is && e.action != "wait" || !is && !slices.Contains(e.before.storedPlaces, p) {
			return fmt.Sprintf("%s is in %s, and was a member (%t) and is one (%t)", p.user, p.group, was, is)
		}
	}
	return ""
}

func groupsAndRolesStayInTheirOrgs(_ *history, e event) string {
	s := e.after
	for _, g := range slices.Concat(s.grants, s.groupGrants) {
		if !s.isKnownIn(g.role, s.orgOf(g.at)) {
			return fmt.Sprint(g, " is of no role of that org")
		}
	}
	for _, g := range s.groupGrants {
		if s.orgOf(g.at) != s.orgOfGroup(g.user) {
			return fmt.Sprint(g, " is outside the group's org")
		}
	}
	return ""
}
