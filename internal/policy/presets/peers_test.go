package presets_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func revoke(actor, target *Person, role string, at Place) *Result {
	return actor.Do(`mutation { revokeRole(input: {userId: %q, role: %s, %s}) { role } }`, target, role, at.Arg())
}

func TestAdminsMakeAndRemoveAdmins(t *testing.T) {
	for preset, roles := range map[string][]string{
		"locations": {"ADMIN", "STAFF", "PARTNER", "USER"},
		"academy":   {"ADMIN", "CREATOR", "REVIEWER", "LEARNER"},
	} {
		t.Run(preset, func(t *testing.T) {
			w := start(t, preset)
			ann, bob := w.User("ADMIN"), w.Named("Bob")
			ann.ChangeRole(bob, "ADMIN", Platform).OK()
			bob.Do(`{ user(id: %q) { viewerCanManage assignableRoles } viewer { givableRoles } }`, ann).OK().
				Is("user.viewerCanManage", true).Lists("user.assignableRoles", roles...).Lists("viewer.givableRoles", roles...)

			bob.SetStatus(ann, "SUSPENDED", Platform).OK()
			revoke(ann, bob, "ADMIN", Platform).Fails("FORBIDDEN", "SUSPENDED")
			bob.SetStatus(ann, "ACTIVE", Platform).OK()
			revoke(bob, ann, "ADMIN", Platform).OK().Is("revokeRole.role", roles[3])
			revoke(ann, bob, "ADMIN", Platform).Fails("FORBIDDEN")
			revoke(bob, bob, "ADMIN", Platform).Fails("FORBIDDEN", "SELF")

			// An admin for a time cannot unseat one who stays, or make one.
			bob.Do(`mutation { grantRole(input: {userId: %q, role: ADMIN, expiresAt: "2999-01-01T00:00:00Z"}) { role } }`, ann).OK()
			revoke(ann, bob, "ADMIN", Platform).Fails("FORBIDDEN", "CEILING")
			ann.SetStatus(bob, "SUSPENDED", Platform).Fails("FORBIDDEN", "CEILING")
			ann.ChangeRole(w.Named("Cy"), "ADMIN", Platform).Fails("FORBIDDEN", "CEILING")
			revoke(bob, ann, "ADMIN", Platform).OK()
		})
	}
}

func TestManagingPeersReachesNoOtherRole(t *testing.T) {
	w := start(t, Edited(t, "default",
		"label: Manager", "label: Manager\n    manages_peers: true",
		"label: Can manage,", "label: Can manage, manages_peers: true,",
		"  ORG_MEMBER:", "  AUDITOR: {scope: org, level: 2}\n  ORG_MEMBER:"))
	acme := w.Org("Acme")
	mia, peer := w.Member(acme, "MANAGER"), w.Member(acme, "MANAGER")
	mia.ChangeRole(w.Member(acme, "AUDITOR"), "ORG_MEMBER", acme).Fails("FORBIDDEN", "CEILING")
	mia.ChangeRole(peer, "AUDITOR", acme).Fails("FORBIDDEN", "CEILING")
	mia.ChangeRole(w.Member(acme, "ORG_ADMIN"), "ORG_MEMBER", acme).Fails("FORBIDDEN", "CEILING")
	mia.ChangeRole(w.Member(w.Org("Globex"), "MANAGER"), "ORG_MEMBER", acme).Fails("FORBIDDEN", "CEILING")
	mia.Invite(acme, "new@example.com", "MANAGER").OK()
	mia.ChangeRole(peer, "ORG_MEMBER", acme).OK()

	// A share higher up the tree still wins.
	plans := w.Resource("folder", "plans", acme)
	drafts := w.Resource("folder", "drafts", plans)
	mia.Holding(drafts, "FOLDER_ADMIN")
	peer.Holding(drafts, "FOLDER_ADMIN")
	revoke(mia, w.Member(acme, "ORG_MEMBER").Holding(plans, "FOLDER_ADMIN").Holding(drafts, "FOLDER_ADMIN"), "FOLDER_ADMIN", drafts).Fails("FORBIDDEN", "CEILING")
	revoke(mia, peer, "FOLDER_ADMIN", drafts).OK()
}
