package promises_test

import (
	"slices"
)

// The model of guests and their shares.

func (s *state) guest(user string, org scope) bool { return s.guests[membership{user, org}] }

// isIn reports whether the user is a member or a guest. Everyone is a member of the platform.
func (s *state) isIn(m membership) bool { return s.member(m.user, m.org) || s.guests[m] }

func (s *state) mayHoldIn(user string, org scope) bool {
	return org == platform || s.isIn(membership{user, org})
}

func (s *state) isSuspendedIn(user string, org scope) bool {
	m := membership{user, org}
	return s.isIn(m) && s.suspended[m]
}

func (s *state) guestOrgsOf(user string) []scope {
	return where(s.ofTier(orgTier), func(org scope) bool { return s.guest(user, org) })
}

func (s *state) sharesIn(m membership) []grant {
	return where(s.grants, func(g grant) bool { return g.user == m.user && g.at != m.org && s.orgOf(g.at) == m.org })
}

func (s *state) seesGuest(viewer, user string, org scope) bool {
	overseen := s.oversees(viewer, org) && !s.rank(user, org).above(s.reach(viewer, org))
	return s.guest(user, org) && (s.seesAccount(viewer, user) || overseen)
}

// addGuest leaves a former member their last role, by which their past is still judged.
func (s *state) addGuest(m membership) {
	s.guests[m] = true
	if _, left := s.lastRole[m]; !left {
		s.lastRole[m] = ""
	}
	s.closeInvitations(func(i invitation) bool { return i.outlived && i.invitee == m.user && i.org == m.org })
}

func (s *state) removeGuest(user string, org scope) {
	m := membership{user, org}
	s.grants = without(s.grants, s.sharesIn(m))
	delete(s.guests, m)
	s.closeInvitations(func(i invitation) bool { return i.invitee == user && i.org == org })
}

// endGuestsWithNoShare follows every step, since many can take a last share.
func (s *state) endGuestsWithNoShare() {
	for m := range s.guests {
		if len(s.sharesIn(m)) == 0 {
			delete(s.guests, m)
			s.outliveInvitations(m)
		}
	}
}

// needRulesOfGuests is for a write to a user, where either of the two may be a guest.
func (v *verdict) needRulesOfGuests(user, permission string) {
	org := v.orgOf(v.at)
	switch {
	case v.seesAccount(v.actor, user):
	case v.at != org && v.guest(v.actor, org):
		v.need(len(v.held(user, v.at)) > 0, guestFindsNobody)
	case v.at == org && v.guest(user, org) && permission == "roles.manage":
		v.need(v.seesGuest(v.actor, user, org), targetIsInSight)
		v.need(!v.seesGuest(v.actor, user, org), guestIsAsked)
	}
}

func (v *verdict) needEligibleForShare(offer grant) {
	org := v.orgOf(offer.at)
	isAsHigh := func(g grant) bool { return !g.timed() && !v.isSenior(offer, g) }
	v.need(!slices.ContainsFunc(v.held(offer.user, offer.at), isAsHigh), changeMakesSense)
	v.need(!v.isSuspendedIn(offer.user, org), targetIsActive)
}

func (v *verdict) acceptShare(i invitation) {
	v.needEligibleForShare(i.offer())
	if m := (membership{i.invitee, i.org}); !v.isIn(m) {
		v.after.addGuest(m)
		v.reinstateOnReturn(v.withoutTokens(), i.sender)
	}
	v.after.replace(i.offer())
	v.settleShare(i.invitee)
	v.needLimits()
}

func (v *verdict) leaveResource() {
	v.need(len(v.held(v.actor, v.at)) > 0, changeMakesSense)
	v.after.grants = without(v.grants, v.held(v.actor, v.at))
	v.settleShare(v.actor)
	v.needLimits()
}

// settleShare closes the user's invitations to a resource where the step changed what they hold, since one could undo that.
func (v *verdict) settleShare(user string) {
	before, after := v.held(user, v.at), v.after.held(user, v.at)
	changed := len(before) != len(after) || len(without(after, before)) > 0
	if changed && v.at.tier() == resourceTier {
		v.after.closeInvitations(func(i invitation) bool { return i.invitee == user && i.at == v.at })
	}
}
