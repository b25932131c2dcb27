package promises_test

import (
	"fmt"
	"slices"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// inAcme is a step of the actor's, in that org unless it names a resource.
func inAcme(actor, action string, st step) step {
	st.actor, st.action = actor, action
	if st.at == platform {
		st.at = "@Acme"
	}
	return st
}

// acme has an owner, Ann, an admin, Bob, a manager, Cal, a member, Dee, and two empty groups.
var acme = []scene{
	holding(
		step{target: "@Ann", role: "ORG_OWNER", at: "@Acme"}, step{target: "@Bob", role: "ORG_ADMIN", at: "@Acme"},
		step{target: "@Cal", role: "MANAGER", at: "@Acme"}, step{target: "@Dee", role: "ORG_MEMBER", at: "@Acme"},
		step{at: "folder/one", under: "@Acme"}),
	done(inAcme("@Ann", "createGroup", step{group: "@High"})),
	done(inAcme("@Ann", "createGroup", step{group: "@Low"})),
}

const reader = "custom:reader"

// groupStories follow acme. They meet the rules that one round of random steps may not.
var groupStories = map[string][]scene{
	"a group above the actor is out of sight and out of reach": {
		done(inAcme("@Ann", "grantGroupRole", step{group: "@High", role: "ORG_ADMIN"})),
		refused(aboveGroup, inAcme("@Bob", "renameGroup", step{group: "@High"})),
		refused(aboveRole, inAcme("@Bob", "moveGroup", step{group: "@Low", parentGroup: "@High"})),
		refused(aboveRole, inAcme("@Bob", "addGroupMembers", step{group: "@High", target: "@Dee"})),
		refused(aboveTakenRole, inAcme("@Bob", "revokeGroupRole", step{group: "@High", role: "ORG_ADMIN"})),
		refused(groupIsInSight, inAcme("@Cal", "grantGroupRole", step{group: "@High", role: "ORG_MEMBER"})),
		done(inAcme("@Ann", "addGroupMembers", step{group: "@High", target: "@Dee"})),
		refused(aboveTarget, inAcme("@Cal", "removeMember", step{target: "@Dee"})),
	},
	"an admin for an hour keeps nothing by a group, though her membership ends too": {
		holding(step{target: "@Eve", role: "ORG_ADMIN", at: "@Acme", hours: 1}),
		done(inAcme("@Eve", "addGroupMembers", step{group: "@Low", target: "@Eve"})),
		refused(gainsNothing, inAcme("@Eve", "grantGroupRole", step{group: "@Low", role: "MANAGER"})),
	},
	"a membership that expires does not forget the rank that a group gave": {
		holding(step{target: "@Eve", role: "ORG_MEMBER", at: "@Acme", hours: 1}),
		done(inAcme("@Ann", "grantGroupRole", step{group: "@High", role: "ORG_ADMIN"})),
		done(inAcme("@Ann", "addGroupMembers", step{group: "@High", target: "@Eve"})),
		done(inAcme("@Ann", "setUserStatus", step{target: "@Eve", status: "SUSPENDED"})),
		done(step{action: "wait", hours: 1}),
		done(inAcme("@Cal", "invite", step{target: "@Eve", role: "ORG_MEMBER", invitationID: "@Invitation1"})),
		refused(mayReinstate, inAcme("@Eve", "acceptInvitation", step{target: "@Eve", invitationID: "@Invitation1"})),
	},
	"an admin for an hour keeps nothing by a group": {
		done(inAcme("@Ann", "grantRole", step{target: "@Dee", role: "ORG_ADMIN", hours: 1})),
		done(inAcme("@Dee", "grantGroupRole", step{group: "@High", role: "MANAGER"})),
		refused(gainsNothing, inAcme("@Dee", "addGroupMembers", step{group: "@High", target: "@Dee"})),
		done(inAcme("@Dee", "addGroupMembers", step{group: "@Low", target: "@Dee"})),
		refused(gainsNothing, inAcme("@Dee", "moveGroup", step{group: "@Low", parentGroup: "@High"})),
		refused(gainsNothing, inAcme("@Dee", "grantGroupRole", step{group: "@Acme", role: "FOLDER_VIEW", at: "folder/one"})),
		done(inAcme("@Dee", "grantGroupRole", step{group: "@Low", role: "FOLDER_VIEW", at: "folder/one", hours: 1})),
		done(step{action: "wait", hours: 1}),
	},
	"someone who comes back is in no group": {
		done(inAcme("@Ann", "grantGroupRole", step{group: "@High", role: "MANAGER"})),
		holding(step{target: "@Eve", role: "ORG_MEMBER", at: "@Acme", hours: 1}),
		done(inAcme("@Ann", "addGroupMembers", step{group: "@High", target: "@Eve"})),
		done(inAcme("@Ann", "addGroupMembers", step{group: "@High", target: "@Dee"})),
		done(inAcme("@Dee", "leaveOrg", step{})),
		done(step{action: "wait", hours: 1}),
		holding(step{target: "@Eve", role: "ORG_MEMBER", at: "@Acme"}, step{target: "@Dee", role: "ORG_MEMBER", at: "@Acme"}),
	},
	"an added permission goes by no road from someone who lacks it": {
		refused(holdsWhatIsAdded, inAcme("@Bob", "createRole", step{role: reader, base: "ORG_MEMBER", added: []string{"billing.manage"}})),
		done(inAcme("@Ann", "createRole", step{role: reader, base: "ORG_MEMBER", added: []string{"billing.manage"}})),
		refused(holdsWhatIsAdded, inAcme("@Bob", "changeRole", step{target: "@Dee", role: reader})),
		refused(holdsWhatIsAdded, inAcme("@Bob", "invite", step{target: "@Eve", role: reader, invitationID: "@Invitation1"})),
		refused(holdsWhatIsAdded, inAcme("@Bob", "createServiceAccount", step{target: bot, role: reader})),
		refused(holdsWhatIsAdded, inAcme("@Bob", "grantGroupRole", step{group: "@High", role: reader})),
		done(inAcme("@Ann", "grantGroupRole", step{group: "@High", role: reader})),
		refused(holdsWhatIsAdded, inAcme("@Bob", "addGroupMembers", step{group: "@High", target: "@Dee"})),
		refused(holdsWhatIsAdded, inAcme("@Bob", "moveGroup", step{group: "@Low", parentGroup: "@High"})),
	},
	"a role is edited from above, from outside and for good": {
		refused(aboveBase, inAcme("@Bob", "createRole", step{role: reader, base: "ORG_ADMIN"})),
		done(inAcme("@Bob", "createRole", step{role: reader, base: "ORG_MEMBER"})),
		done(inAcme("@Ann", "grantGroupRole", step{group: "@Low", role: reader})),
		done(inAcme("@Ann", "addGroupMembers", step{group: "@Low", target: "@Bob"})),
		refused(editsNoHeldRole, inAcme("@Bob", "updateRole", step{role: reader, added: []string{"reports.read"}})),
		done(inAcme("@Ann", "grantRole", step{target: "@Dee", role: "ORG_ADMIN", hours: 1})),
		refused(addsForGood, inAcme("@Dee", "updateRole", step{role: reader, added: []string{"reports.read"}})),
		done(inAcme("@Ann", "updateRole", step{role: reader, added: []string{"reports.read"}})),
		refused(roleIsUnused, inAcme("@Ann", "deleteRole", step{role: reader})),
		done(inAcme("@Ann", "deleteRole", step{role: reader, moveTo: "MANAGER"})),
	},
	"groups nest eight deep, and in no cycle": append(nested(deepestGroup),
		refused(groupsFormATree, inAcme("@Ann", "moveGroup", step{group: "@Low", parentGroup: "@Level8"})),
		refused(groupsFormATree, inAcme("@Ann", "moveGroup", step{group: "@Level1", parentGroup: "@Level2"})),
		done(inAcme("@Ann", "moveGroup", step{group: "@Low", parentGroup: "@Level7"})),
		done(inAcme("@Ann", "deleteGroup", step{group: "@Level2"})),
	),
}

// nested makes a line of groups, from @Level1 down.
func nested(levels int) (scenes []scene) {
	parent := ""
	for n := range levels {
		name := fmt.Sprint("@Level", n+1)
		scenes = append(scenes, done(inAcme("@Ann", "createGroup", step{group: name, parentGroup: parent})))
		parent = name
	}
	return scenes
}

func TestRareStoriesOfGroupsAndOwnRolesKeepThePromises(t *testing.T) {
	source := WithGroups(t)
	for name, scenes := range groupStories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, source, &tally{})
			w.playScenes(slices.Concat(acme, scenes))
			for _, viewer := range []string{"@Cal", "@Fay"} {
				w.groupsAreTheModels(viewer, w.caller(viewer))
			}
			w.expiriesAreAllTold()
		})
	}
}
