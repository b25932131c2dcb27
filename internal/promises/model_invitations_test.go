package promises_test

import (
	"slices"
)

// The model of invitations.

func (v *verdict) invite() {
	offer := v.given(v.now)
	v.need(v.givable(v.role, v.at), inputIsValid)
	v.need(v.actor != v.target, notOnSelf)
	v.needRankToGive(offer, "invites.manage")
	if v.allowed() {
		v.need(v.couldSend(v.actor, offer), hasPermission)
	}
	// Where strangers may be invited, the sender learns nothing of an invitee whom they cannot see.
	if !v.policy.Invitations.Strangers || v.seesMember(v.actor, v.target, v.at) {
		v.needEligible(offer)
	}
	own := v.carrying(v.actor, "invites.manage", v.at)
	v.after.closeInvitations(func(i invitation) bool {
		return i.invitee == v.target && i.org == v.at && v.ranksToGive(own, i.offer())
	})
	v.after.invitations = append(v.after.invitations, invitation{v.invitationID, v.actor, v.target, v.role, v.at, true, false})
}

func (i invitation) offer() grant { return grant{i.invitee, i.role, i.org, never} }

// couldSend leaves out the sender's token, which is not there when the invitation is accepted.
func (s *state) couldSend(sender string, offer grant) bool {
	own := s.withoutTokens().carrying(sender, "invites.manage", offer.at)
	return len(own) > 0 && s.givable(offer.role, offer.at) && s.ranksToGive(own, offer)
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
}

func (v *verdict) acceptInvitation() {
	i := v.invitation(v.invitationID)
	v.need(v.actor == i.invitee, hasPermission)
	v.needToClose(i)
	v.need(!i.outlived, invitationIsOpen)
	v.need(v.couldSend(i.sender, i.offer()), senderStillMay)
	v.needEligible(i.offer())
	v.after.replace(i.offer())
	v.reinstateOnReturn(v.withoutTokens(), i.sender)
	v.settleMembership(i.invitee, i.org)
	v.needLimits()
}

func (v *verdict) declineInvitation() {
	i := v.invitation(v.invitationID)
	v.need(v.actor == i.invitee, hasPermission)
	v.needToClose(i)
}

func (v *verdict) revokeInvitation() {
	i := v.invitation(v.invitationID)
	v.needRankToGive(i.offer(), "invites.manage")
	v.needToClose(i)
}

func (v *verdict) needToClose(i invitation) {
	v.need(i.open, invitationIsOpen)
	v.after.closeInvitations(func(other invitation) bool { return other.id == i.id })
}
