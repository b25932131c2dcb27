package promises_test

import (
	"slices"
	"testing"
)

const (
	apollo scope = "project/apollo"
	zeus   scope = "project/zeus"
	hera   scope = "project/hera"
)

func invites(sender, invitee, role string, at scope, id string) step {
	return step{action: "invite", actor: sender, target: invitee, role: role, at: at, invitationID: id}
}

func accepts(invitee string, at scope, id string) step {
	return step{action: "acceptInvitation", actor: invitee, target: invitee, at: at, invitationID: id}
}

// studio opens each story. Ann is staff. Bob owns Acme, where Cal leads Apollo and Dee is a member. Bob is in Bolt too, with Eve.
// Gus is a guest, who leads Apollo.
var studio = []scene{
	holding(
		step{at: apollo, under: "@Acme"}, step{at: zeus, under: "@Acme"}, step{at: hera, under: "@Bolt"},
		step{target: "@Ann", role: "ADMIN"},
		step{target: "@Bob", role: "WORKSPACE_OWNER", at: "@Acme"}, step{target: "@Bob", role: "WORKSPACE_MEMBER", at: "@Bolt"},
		step{target: "@Cal", role: "WORKSPACE_MEMBER", at: "@Acme"}, step{target: "@Cal", role: "PROJECT_LEAD", at: apollo},
		step{target: "@Dee", role: "WORKSPACE_MEMBER", at: "@Acme"}, step{target: "@Eve", role: "WORKSPACE_OWNER", at: "@Bolt"},
	),
	done(invites("@Cal", "@Gus", "PROJECT_LEAD", apollo, "@ToGus")),
	done(accepts("@Gus", apollo, "@ToGus")),
}

// guestStories need too many particular steps for one round of random ones to be sure to meet them.
var guestStories = map[string][]scene{
	"a suspension outlasts a guest's invitations and their last share": {
		done(invites("@Bob", "@Gus", "WORKSPACE_MEMBER", "@Acme", "@ToJoin")),
		done(step{action: "setUserStatus", actor: "@Bob", target: "@Gus", at: "@Acme", status: "SUSPENDED"}),
		refused(targetIsActive, accepts("@Gus", "@Acme", "@ToJoin")),
		done(step{action: "leaveResource", actor: "@Gus", at: apollo}),
		refused(invitationIsOpen, accepts("@Gus", "@Acme", "@ToJoin")),
		done(invites("@Cal", "@Gus", "PROJECT_VIEWER", apollo, "@Back")),
		refused(mayReinstate, accepts("@Gus", apollo, "@Back")),
		done(step{action: "resendInvitation", actor: "@Bob", target: "@Gus", at: apollo, invitationID: "@Back"}),
		done(accepts("@Gus", apollo, "@Back")),
		done(step{action: "removeMember", actor: "@Bob", target: "@Gus", at: "@Acme"}),
	},
	"a guest lasts as long as their longest share, and keeps it as a member": {
		done(step{action: "grantRole", actor: "@Bob", target: "@Gus", role: "PROJECT_VIEWER", at: zeus, hours: 2}),
		done(step{action: "revokeRole", actor: "@Bob", target: "@Gus", role: "PROJECT_LEAD", at: apollo}),
		done(step{action: "wait", hours: 2}),
		refused(targetIsInSight, step{action: "changeRole", actor: "@Bob", target: "@Gus", role: "PROJECT_VIEWER", at: zeus}),
		done(invites("@Bob", "@Gus", "PROJECT_VIEWER", zeus, "@Back")),
		done(accepts("@Gus", zeus, "@Back")),
		refused(guestIsAsked, step{action: "changeRole", actor: "@Bob", target: "@Gus", role: "WORKSPACE_MEMBER", at: "@Acme"}),
		done(step{action: "changeRole", actor: "@Ann", target: "@Gus", role: "WORKSPACE_MEMBER", at: "@Acme"}),
	},
}

func TestRareStoriesOfGuestsKeepThePromises(t *testing.T) {
	for name, scenes := range guestStories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, "workspace", &tally{})
			w.playScenes(slices.Concat(studio, scenes))
			w.expiriesAreAllTold()
			w.feedEqualsAuditLog("@Bob")
		})
	}
}

// A guest never learns of a member or a resource beyond what was shared, and members.read shows nothing from another org.
func TestNoPathLeadsAGuestOrAColleagueToAMarker(t *testing.T) {
	t.Parallel()
	var seen tally
	w := newWorld(t, "workspace", &seen)
	w.playScenes(slices.Concat(studio, []scene{
		done(invites("@Eve", "@Dee", "PROJECT_VIEWER", hera, "@ToHera")),
		done(accepts("@Dee", hera, "@ToHera")),
		done(invites("@Cal", "@Dee", "PROJECT_EDITOR", apollo, "@ByCal")),
		done(invites("@Gus", "@Dee", "PROJECT_VIEWER", apollo, "@ByGus")),
		refused(guestFindsNobody, step{action: "changeRole", actor: "@Gus", target: "@Dee", role: "PROJECT_VIEWER", at: apollo}),
		done(step{action: "changeRole", actor: "@Cal", target: "@Bob", role: "PROJECT_VIEWER", at: apollo}),
	}))
	for _, viewer := range []string{"@Gus", "@Cal", "@Dee", "@Bob"} {
		w.listsEqualLookUps(viewer)
	}
	w.sweepAs("@Gus", "@Cal")
	seen.require(t, "a reference", "a colleague")
}
