package promises_test

import (
	"slices"
	"testing"
)

// A scene is a step with the one rule that it must break. With no rule it must succeed.
type scene struct {
	step
	breaks rule
}

func done(st step) scene { return scene{step: st} }

func refused(by rule, st step) scene { return scene{st, by} }

func holding(rows ...step) scene { return done(step{action: "import", rows: rows}) }

const (
	bot    = "@Service1"
	botKey = "@Key1"
)

// keyStories need too many particular steps for one round of random ones to be sure to meet them.
var keyStories = map[string][]scene{
	"an org takes its keys with it": {
		holding(step{target: "@Ann", role: "ORG_OWNER", at: "@Acme"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "MANAGER", at: "@Acme"}),
		done(step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme"}),
		done(step{action: "deleteOrg", actor: "@Ann", at: "@Acme"}),
	},
	"a deleted account takes its keys and its invitations with it": {
		holding(step{target: "@Ann", role: "ORG_OWNER", at: "@Acme"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "MANAGER", at: "@Acme"}),
		done(step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme"}),
		done(step{action: "invite", actor: bot, target: "@Bob", role: "ORG_MEMBER", at: "@Acme", invitationID: "@Invitation1"}),
		done(step{action: "deleteServiceAccount", actor: "@Ann", target: bot, at: "@Acme"}),
	},
	"an account with the owner's role is no keeper": {
		holding(step{target: "@Ann", role: "OWNER"}, step{target: "@Bob", role: "ORG_OWNER", at: "@Acme"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "ORG_OWNER", at: "@Acme"}),
		refused(keepOne, step{action: "leaveOrg", actor: "@Bob", at: "@Acme"}),
		refused(ownerIsPerson, step{action: "transferOwnership", actor: "@Bob", target: bot, at: "@Acme"}),
	},
	"a key ends with its issuer's role": {
		holding(step{target: "@Ann", role: "ORG_ADMIN", at: "@Acme", hours: 3}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "MANAGER", at: "@Acme"}),
		refused(outlastsKey, step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme", hours: 4}),
		done(step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme", hours: 3}),
		done(step{action: "wait", hours: 3}),
	},
	"a platform key ends with its issuer's time as an admin": {
		holding(step{target: "@Ann", role: "OPS"}, step{target: "@Bob", role: "OPS"}, step{target: "@Ann", role: "ADMIN", hours: 1}),
		refused(actorIsAdmin, step{action: "createServiceAccount", actor: "@Bob", target: bot, role: "ROBOT"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "ROBOT"}),
		refused(outlastsKey, step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey}),
	},
	"the default role is given like any other": {
		holding(step{target: "@Ann", role: "ADMIN"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "ROBOT"}),
		refused(hasAllOfAccount, step{action: "revokeRole", actor: "@Ann", target: bot, role: "ROBOT"}),
	},
	"a longer membership adds nothing to a key": {
		holding(step{target: "@Ann", role: "ORG_OWNER", at: "@Acme"}, step{target: "@Bob", role: "LOCKSMITH", at: "@Acme"}),
		holding(step{target: "@Bob", role: "ORG_ADMIN", at: "@Acme", hours: 3}, step{at: "folder/one", under: "@Acme"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "MANAGER", at: "@Acme"}),
		done(step{action: "grantRole", actor: "@Ann", target: bot, role: "ORG_MEMBER", at: "@Acme", hours: 2}),
		done(step{action: "revokeRole", actor: "@Ann", target: bot, role: "MANAGER", at: "@Acme"}),
		done(step{action: "grantRole", actor: "@Ann", target: bot, role: "FOLDER_EDIT", at: "folder/one"}),
		refused(outlastsKey, step{action: "issueApiKey", actor: "@Bob", target: bot, keyID: botKey, at: "@Acme"}),
	},
	"an org's account stays in its org, and makes no keys": {
		holding(step{target: "@Ann", role: "OWNER"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "ORG_ADMIN", at: "@Acme"}),
		done(step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme"}),
		refused(staysInItsOrg, step{action: "changeRole", actor: "@Ann", target: bot, role: "MANAGER", at: "@Bolt"}),
		refused(actorIsPerson, step{action: "createServiceAccount", actor: bot, target: "@Service2", role: "MANAGER", at: "@Acme"}),
		done(step{action: "revokeApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme"}),
	},
	"an issuer needs every permission of the account": {
		holding(step{target: "@Ann", role: "ADMIN"}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "ORG_ADMIN", at: "@Acme"}),
		refused(hasAllOfAccount, step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme"}),
	},
	"a key does not join one role's rank to another's permission": {
		holding(step{target: "@Ann", role: "MANAGER", at: "@Acme"}, step{target: "@Ann", role: "LOCKSMITH", at: "@Acme", hours: 2}),
		done(step{action: "createServiceAccount", actor: "@Ann", target: bot, role: "SENIOR", at: "@Acme"}),
		refused(hasAllOfAccount, step{action: "issueApiKey", actor: "@Ann", target: bot, keyID: botKey, at: "@Acme", hours: 1}),
	},
	"a back end retries, and alone registers a managed kind": {
		holding(step{target: "@Ann", role: "ADMIN"}, step{target: "@Bob", role: "ORG_MEMBER", at: "@Acme"}),
		done(step{action: "key create", target: bot, keyID: botKey, role: "ADMIN"}),
		done(step{action: "createResource", actor: bot, target: "@Bob", at: "folder/one", under: "@Acme"}),
		done(step{action: "createResource", actor: bot, target: "@Bob", at: "folder/one", under: "@Acme"}),
		refused(idIsFree, step{action: "createResource", actor: bot, at: "folder/one", under: "@Acme"}),
		refused(leftToTheBackEnd, step{action: "createResource", actor: "@Ann", at: "site/one", under: "folder/one"}),
		done(step{action: "createResource", actor: bot, at: "site/one", under: "folder/one"}),
		refused(leftToTheBackEnd, step{action: "deleteResource", actor: "@Bob", at: "folder/one"}),
	},
}

// storyRoles are added to the variant withKeys. MEMBER has a permission there that ADMIN lacks.
const storyRoles = `permissions: [orgs.create, billing.manage]
  OPS: {scope: platform, level: 5, permissions: [keys.manage]}
  ROBOT: {scope: platform, level: 2}
  SENIOR: {scope: org, level: 3, inherits: [MANAGER]}
  LOCKSMITH: {scope: org, level: 4, permissions: [keys.manage]}`

func TestRareStoriesOfKeysKeepThePromises(t *testing.T) {
	source := keysVariant(t, "permissions: [orgs.create]", storyRoles, "level: 4\n    inherits: [ORG_ADMIN]", "level: 5\n    inherits: [ORG_ADMIN]")
	for name, scenes := range keyStories {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			newWorld(t, source, &tally{}).playScenes(scenes)
		})
	}
}

func (w *world) playScenes(scenes []scene) {
	for _, s := range scenes {
		broken := judge(w.state, s.step).broken
		w.play(s.step)
		if want := without([]rule{s.breaks}, []rule{{}}); !slices.Equal(broken, want) {
			w.T.Fatalf("%v breaks %v, want %v", s.step, broken, want)
		}
	}
}
