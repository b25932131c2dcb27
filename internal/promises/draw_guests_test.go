package promises_test

import (
	"fmt"
	"slices"
)

// How the steps about guests, and about invitations to resources, are drawn.

// guestTheme has the writes that make, change and end a guest. One that is named again is drawn more often.
var guestTheme = []string{
	"invite", "acceptInvitation", "acceptInvitation", "resendInvitation", "resendInvitation", "revokeInvitation", "leaveResource", "leaveResource",
	"changeRole", "grantRole", "revokeRole", "setUserStatus", "removeMember", "leaveOrg", "deleteResource", "wait",
}

// firstGuestSteps are tried at the start of a world whose policy has guests, so that every theme has some to meet.
var firstGuestSteps = slices.Concat(slices.Repeat([]string{"invite", "acceptInvitation"}, 3), []string{"invite", "resendInvitation", "leaveResource"})

// nextGuestStep is nextAllowed, but it invites only outsiders, and only to resources. It takes no turn from the themes.
func (g *generator) nextGuestStep(s *state, action string) (step, bool) {
	g.state, g.powerful = s, map[scope][]string{}
	draw := actions[action].draw
	if action == "invite" {
		draw = (*generator).drawFirstInvite
	}
	for range candidates {
		st := step{action: action, actor: pick(g.dice, g.callers()), seed: g.Int()}
		if draw(g, &st) && g.canPlay(st) && judge(s, st).allowed() {
			return st, true
		}
	}
	return step{}, false
}

func (g *generator) drawFirstInvite(st *step) bool {
	found := g.drawInviteToResource(st)
	st.invitationID = fmt.Sprint("@FirstInvitation", len(g.invitations))
	return found && !g.mayHoldIn(st.target, g.orgOf(st.at)) && !g.exclusive(st.target)
}

func (g *generator) drawInviteToResource(st *step) bool {
	st.at = pickNear(g, where(g.ofTier(resourceTier), func(at scope) bool { return g.orgOf(at) != platform }))
	g.drawActorAt(st, st.at)
	st.target = pickNear(g, g.persons())
	st.role = g.roleAt(st.at)
	st.invitationID = g.newName("@Invitation")
	return st.at != platform
}

func (g *generator) drawOwnShare(st *step) bool {
	found := g.drawScope(st, resourceTier)
	holders := where(g.callers(), func(user string) bool { return len(g.held(user, st.at)) > 0 })
	if len(holders) > 0 && !g.oneIn(10) {
		st.actor = pickNear(g, holders)
	}
	return found
}

// perhapsAimAtGuest turns most steps of the guest theme to a guest, in their org or at one of their shares.
func (g *generator) perhapsAimAtGuest(st *step) {
	if !g.aimsAtGuests || st.at == platform || g.oneIn(4) {
		return
	}
	shares := where(g.grants, func(held grant) bool { return g.guest(held.user, g.orgOf(held.at)) })
	if len(shares) == 0 {
		return
	}
	share := pick(g.dice, shares)
	if st.at.tier() == orgTier {
		share.at = g.orgOf(share.at)
	}
	st.target, st.at = share.user, share.at
	g.drawActorAt(st, st.at)
}

// guestBonus favours, in the guest theme, the steps that make guests and those that guests take.
func (g *generator) guestBonus(v *verdict) float64 {
	if g.aimsAtGuests && (len(v.after.guests) > len(v.guests) || v.guest(v.actor, v.orgOf(v.at))) {
		return 5
	}
	return 1
}

// bearsOnGuests picks out the rows of an import that the model leaves out: one that could make or change a guest,
// and a share for someone who is invited to that resource.
func (g *generator) bearsOnGuests(row step) bool {
	org := g.orgOf(row.at)
	if row.at == org {
		return g.guest(row.target, org)
	}
	isInvited := slices.ContainsFunc(g.invitations, func(i invitation) bool { return i.open && i.invitee == row.target && i.at == row.at })
	return isInvited || g.policy.Guests && !g.member(row.target, org)
}
