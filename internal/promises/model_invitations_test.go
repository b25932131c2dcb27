package promises_test

import (
	"slices"
)

// The model of invitations.

func permissionToInvite(at scope) string {
	if at.tier() == resourceTier {
		return "roles.manage"
	}
	return "invites.manage"
}

func (v *verdict) invite() {
	v.needToOffer(v.given(v.now))
	own := v.carrying(v.actor, permissionToInvite(v.at), v.at)
	v.after.closeInvitations(func(i invitation) bool {
		if i.invitee != v.target || i.at != v.at {
			return false
		}
		return v.ranksToGive(own, i.offer()) && v.hasAdded(v.actor, i.offer()) && v.managesInvitation(v.actor, i)
	})
	sent := invitation{id: v.invitationID, sender: v.actor, invitee: v.target, role: v.role, org: v.orgOf(v.at), at: v.at, open: true}
	v.after.invitations = append(v.after.invitations, sent)
}

func (v *verdict) resendInvitation() {
	i := v.invitation(v.invitationID)
	v.need(v.managesInvitation(v.actor, i), hasPermission)
	v.need(i.open, invitationIsOpen)
	v.needToOffer(i.offer())
	renewed := &v.after.invitations[slices.Index(v.invitations, i)]
	renewed.sender, renewed.outlived = v.actor, false
}

func (v *verdict) needToOffer(offer grant) {
	v.need(v.givable(offer.role, offer.at), inputIsValid)
	v.need(v.actor != offer.user, notOnSelf)
	v.needRankToGive(offer, permissionToInvite(offer.at))
	if v.allowed() {
		v.need(v.couldSend(v.actor, offer), hasPermission)
	}
	// Where strangers may be invited, the sender learns nothing of an invitee whom they cannot see.
	org := v.orgOf(offer.at)
	isListed := v.listsMember(v.actor, offer.user, org)
	switch {
	case offer.at == org:
		if isListed || !v.policy.Invitations.Strangers {
			v.needEligible(offer)
		}
	case isListed:
		v.needEligibleForShare(offer)
	case v.listsEveryMember(v.actor, org):
		v.need(v.policy.Guests || v.member(offer.user, org), inviteeIsEligible)
	}
}

func (i invitation) offer() grant { return grant{i.invitee, i.role, i.at, never} }

// isInvitee is false for an outsider who is offered a share where there are no guests.
func (s *state) isInvitee(user string, i invitation) bool {
	return user == i.invitee && (i.at == i.org || s.policy.Guests || s.member(user, i.org))
}

// managesInvitation reports whether the user may know of an invitation that is not to them. At a resource, a guest knows only of their own.
func (s *state) managesInvitation(user string, i invitation) bool {
	isInSight := s.admin(user) || !s.rankOf(i.offer()).above(s.reach(user, i.at))
	isInSight = isInSight && s.roleNamed(i.role).HeldAt(i.at.kind()) || !s.isKnownIn(i.role, i.org)
	return isInSight && s.can(user, permissionToInvite(i.at), i.at) && (i.sender == user || i.at == i.org || !s.guest(user, i.org))
}

func (s *state) seesInvitation(user string, i invitation) bool {
	return s.isInvitee(user, i) && s.active(user, platform) || s.managesInvitation(user, i)
}

// outliveInvitations is for a membership that ends with no write to it.
func (s *state) outliveInvitations(m membership) {
	for n, i := range s.invitations {
		if i.open && i.invitee == m.user && i.org == m.org {
			s.invitations[n].outlived = true
		}
	}
}

// couldSend leaves out the sender's token, which is not there when the invitation is accepted.
func (s *state) couldSend(sender string, offer grant) bool {
	own := s.withoutTokens().carrying(sender, permissionToInvite(offer.at), offer.at)
	return len(own) > 0 && s.givable(offer.role, offer.at) && s.ranksToGive(own, offer) && s.withoutTokens().hasAdded(sender, offer)
}

// closeUnbacked closes each invitation whose sender a write takes the right from, or gives it back to. One whose sender
// lacks it both before and after lost it by expiry, when no code ran, so the server may close it at any write.
func (s *state) closeUnbacked(before, found *state) {
	s.closeInvitations(func(i invitation) bool {
		earlier := before.invitation(i.id)
		if !i.open || !earlier.open {
			return false
		}
		could, can := before.couldSend(i.sender, earlier.offer()), s.couldSend(i.sender, i.offer())
		return could != can || !can && !found.invitation(i.id).open
	})
}

func (v *verdict) needEligible(offer grant) {
	options, orgs := v.policy.Invitations, v.orgsOf(offer.user)
	ownsAnOrg := slices.ContainsFunc(orgs, func(org scope) bool { return v.owns(offer.user, org) })
	platformRole := v.policy.Role(v.highestRole(v.held(offer.user, platform)))
	v.need(!v.member(offer.user, offer.at), inviteeIsEligible)
	v.need(options.OrgOwners || !ownsAnOrg, inviteeIsEligible)
	v.need(!slices.Contains(options.Ineligible, platformRole), inviteeIsEligible)
	v.need(!v.exclusive(offer.user), exclusive)
	v.need(v.meetsRequires(offer.user, v.roleOf(offer)), requires)
	v.need(v.policy.MaxOrgsPerUser == 0 || len(orgs) < v.policy.MaxOrgsPerUser, maxOrgs)
	v.need(v.active(offer.user, platform), targetIsActive)
	v.need(!v.isSuspendedIn(offer.user, offer.at), targetIsActive)
}

func (v *verdict) acceptInvitation() {
	i := v.invitation(v.invitationID)
	v.need(v.isInvitee(v.actor, i), hasPermission)
	v.needToClose(i)
	v.need(!i.outlived, invitationIsOpen)
	v.need(v.couldSend(i.sender, i.offer()), senderStillMay)
	if i.at != i.org {
		v.acceptShare(i)
		return
	}
	v.needEligible(i.offer())
	v.after.replace(i.offer())
	v.reinstateOnReturn(v.withoutTokens(), i.sender)
	v.settleMembership(i.invitee, i.org)
	v.needLimits()
}

func (v *verdict) declineInvitation() {
	i := v.invitation(v.invitationID)
	v.need(v.isInvitee(v.actor, i), hasPermission)
	v.needToClose(i)
}

func (v *verdict) revokeInvitation() {
	i := v.invitation(v.invitationID)
	v.need(v.managesInvitation(v.actor, i), hasPermission)
	v.needRankToGive(i.offer(), permissionToInvite(i.at))
	v.needToClose(i)
}

func (v *verdict) needToClose(i invitation) {
	v.need(i.open, invitationIsOpen)
	v.after.closeInvitations(func(other invitation) bool { return other.id == i.id })
}
