package presets_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/rollout"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// earlierAcademy is the policy from before its two roles were retired, when they could still be given.
func earlierAcademy(t *testing.T) string {
	t.Helper()
	return Edited(t, "academy", "retired: true", "retired: false", "retired: true", "permissions: [invites.manage]")
}

func TestAcademyDashboardsAndPreviews(t *testing.T) {
	w := start(t, earlierAcademy(t))
	retired := w.User("AGENCY")
	Must(t, w.Apply("academy"))
	agency := w.Org("Agency")
	admin, creator, reviewer := w.User("ADMIN"), w.User("CREATOR"), w.User("REVIEWER")
	learner := w.Newcomer(clerk.Profile{ID: "user_learner", Name: "Learner"})
	learner.Do(`{ viewer { role } }`).Is("viewer.role", "LEARNER")

	routes(t, []*Person{admin, creator, reviewer, learner, retired}, `
		/admin     ✓  /creator  /reviewer  /learner  -
		/creator   ✓  ✓         /reviewer  /learner  -
		/reviewer  ✓  ✓         ✓          /learner  -
		/learner   ✓  ✓         ✓          ✓         -
		/agency    ✓  /creator  /reviewer  /learner  -
		/          -  -         -          -         -`)
	for _, role := range []string{"AGENCY_OWNER", "AGENCY_CREATOR", "AGENCY_REVIEWER"} {
		member := w.User("CREATOR").Holding(agency, role)
		routes(t, []*Person{member}, "/agency ✓ \n /admin /creator")
		sees(member, "/creator", "Creator", "Agency")
	}
	sees(admin, "/admin", "Admin")
	for role, dashboard := range map[string]struct {
		holder      *Person
		home, label string
	}{"CREATOR": {creator, "/creator", "Creator"}, "REVIEWER": {reviewer, "/reviewer", "Reviewer"}, "LEARNER": {learner, "/learner", "Learner"}} {
		sees(dashboard.holder, dashboard.home, dashboard.label).Lists("viewer.nav.#.href", dashboard.home)
		sees(admin.With("X-View-As", role), dashboard.home, dashboard.label)
	}

	previews(admin, []string{"AGENCY", "CREATOR", "REVIEWER", "LEARNER", "AGENCY_OWNER"}, "AGENCY", "CREATOR", "REVIEWER", "LEARNER")
	previews(creator, []string{"ADMIN", "AGENCY", "REVIEWER", "LEARNER"}, "REVIEWER", "LEARNER")
	previews(reviewer, []string{"ADMIN", "AGENCY", "CREATOR", "LEARNER"}, "LEARNER")
	previews(learner, []string{"ADMIN", "AGENCY", "CREATOR", "REVIEWER"})
	previews(retired, []string{"ADMIN", "CREATOR", "REVIEWER", "LEARNER"})

	retired.Do(`{ viewer { role permissions } }`).Is("viewer.role", "AGENCY").Lists("viewer.permissions")
	admin.ChangeRole(creator, "AGENCY", Platform).Fails("BAD_USER_INPUT", "RETIRED")
}

func TestAcademyAgencyHasOneOwnerAndEachUserOneAgency(t *testing.T) {
	w := start(t, "academy")
	agency, rival := w.Org("Agency"), w.Org("Rival")
	admin, owner := w.User("ADMIN"), w.User("CREATOR").Holding(agency, "AGENCY_OWNER")
	creator, reviewer := w.User("CREATOR").Holding(agency, "AGENCY_CREATOR"), w.User("REVIEWER").Holding(agency, "AGENCY_REVIEWER")

	permissions(t, agency, []*Person{owner, creator, reviewer}, `
		billing.manage  ✓ - -
		members.manage  ✓ - -
		invites.manage  ✓ - -
		roles.manage    ✓ - -`)
	owner.Do(`{ viewer { accessibleRoles(orgId: %q) } orgRoles { totalCount } }`, agency).Is("orgRoles.totalCount", 3).
		Lists("viewer.accessibleRoles", "AGENCY_REVIEWER", "AGENCY_CREATOR", "AGENCY_OWNER")
	creator.Do(`{ orgRoles { totalCount } }`).Fails("FORBIDDEN")

	admin.ChangeRole(creator, "AGENCY_OWNER", agency).Fails("CONFLICT", "ONLY_ONE")
	admin.ChangeRole(owner, "AGENCY_CREATOR", agency).Fails("CONFLICT", "LAST_OWNER")
	admin.ChangeRole(creator, "AGENCY_CREATOR", rival).Fails("CONFLICT", "ORG_LIMIT")
	creator.Do(`mutation { createOrg(input: {name: "Second"}) { id } }`).Fails("CONFLICT", "ORG_LIMIT")

	owner.Do(`mutation { transferOwnership(input: {orgId: %q, userId: %q}) { role } }`, agency, creator).Is("transferOwnership.role", "AGENCY_OWNER")
	owner.Do(`{ viewer { role } }`).Is("viewer.role", "AGENCY_CREATOR")
}

func TestAcademyMovesTheHoldersOfARetiredRole(t *testing.T) {
	w := start(t, earlierAcademy(t))
	agency := w.Org("Agency")
	admin, holder := w.User("ADMIN"), w.User("CREATOR").Holding(agency, "AGENCY_ADMIN")
	permissions(t, agency, []*Person{holder}, `invites.manage ✓`)

	Must(t, w.Apply("academy"))
	holder.Do(`{ viewer { role permissions(orgId: %q) } }`, agency).Is("viewer.role", "AGENCY_ADMIN").Lists("viewer.permissions")
	admin.ChangeRole(w.User("CREATOR"), "AGENCY_ADMIN", agency).Fails("BAD_USER_INPUT", "RETIRED")

	Must(t, w.Apply("academy", rollout.Move{From: "AGENCY_ADMIN", To: "AGENCY_CREATOR"}))
	holder.Do(`{ viewer { role } }`).Is("viewer.role", "AGENCY_CREATOR")
	admin.Do(`{ auditLog(orgId: %q, userId: %q, first: 1) { nodes { previousRole role } } }`, agency, holder).
		Lists("auditLog.nodes.#.previousRole", "AGENCY_ADMIN").Lists("auditLog.nodes.#.role", "AGENCY_CREATOR")
}

func TestAcademyFolders(t *testing.T) {
	w := start(t, "academy")
	owner := w.User("CREATOR")
	owner.Do(`mutation { createResource(input: {kind: "folder", id: "course"}) { role } }`).Is("createResource.role", "FOLDER_OWNER")
	course := w.Resource("folder", "course", Platform)
	viewer, editor, sharer := w.Named("Viewer"), w.Named("Editor"), w.Named("Sharer")
	owner.ChangeRole(sharer, "FOLDER_ADMIN", course).OK()
	sharer.ChangeRole(editor, "FOLDER_EDIT", course).OK()
	sharer.ChangeRole(viewer, "FOLDER_VIEW", course).OK()
	people := []*Person{w.Named("Stranger"), viewer, editor, sharer, owner}

	for _, folder := range []Place{course, w.Resource("folder", "lesson", course)} {
		permissions(t, folder, people, `
			files.read    - ✓ ✓ ✓ ✓
			files.write   - - ✓ ✓ ✓
			roles.manage  - - - ✓ ✓`)
	}
	table(t, people, `shares - - - ✓ ✓`, func(p *Person, _, cell string) {
		r := p.Do(`{ resource(kind: "folder", id: "course") { shares { nodes { role } } } }`)
		if permitted(r, cell); cell == "✓" {
			r.Is("resource.shares.nodes.#", 4)
		}
	})
	editor.ChangeRole(people[0], "FOLDER_VIEW", course).Fails("FORBIDDEN")
}

func TestAcademyInvitations(t *testing.T) {
	w := start(t, "academy")
	agency, rival := w.Org("Agency"), w.Org("Rival")
	admin, owner := w.User("ADMIN"), w.User("CREATOR").Holding(agency, "AGENCY_OWNER")
	suspended := w.User("CREATOR")
	admin.SetStatus(suspended, "SUSPENDED", Platform).OK()

	for _, refusal := range []struct {
		invitee            *Person
		role, code, reason string
	}{
		{owner, "AGENCY_CREATOR", "FORBIDDEN", "SELF"},
		{admin, "AGENCY_CREATOR", "CONFLICT", "PLATFORM_STAFF"},
		{w.User("CREATOR").Holding(rival, "AGENCY_OWNER"), "AGENCY_CREATOR", "CONFLICT", "OWNS_ORG"},
		{w.User("LEARNER"), "AGENCY_REVIEWER", "CONFLICT", "NOT_ELIGIBLE"},
		{w.User("REVIEWER"), "AGENCY_CREATOR", "CONFLICT", "ROLE_MISMATCH"},
		{w.User("CREATOR").Holding(rival, "AGENCY_CREATOR"), "AGENCY_CREATOR", "CONFLICT", "ORG_LIMIT"},
		{suspended, "AGENCY_CREATOR", "CONFLICT", "SUSPENDED"},
		{w.User("CREATOR"), "AGENCY_OWNER", "FORBIDDEN", "CEILING"},
	} {
		w.Unchanged(func() { owner.Invite(agency, refusal.invitee.Email, refusal.role).Fails(refusal.code, refusal.reason) })
	}
	owner.Invite(agency, "no.account@example.com", "AGENCY_CREATOR").Fails("BAD_USER_INPUT", "NO_ACCOUNT")

	for _, fit := range [][2]string{{"CREATOR", "AGENCY_CREATOR"}, {"CREATOR", "AGENCY_REVIEWER"}, {"REVIEWER", "AGENCY_REVIEWER"}} {
		invitee := w.User(fit[0])
		invitee.Accept(owner.Invite(agency, invitee.Email, fit[1]).OK().Text("invite.id")).Is("acceptInvitation.role", fit[1])
	}
}

func TestAcademyFolderAdminInvitesByAddress(t *testing.T) {
	w := start(t, "academy")
	agency := w.Org("Agency")
	plans := w.Resource("folder", "plans", agency)
	drafts, bills := w.Resource("folder", "drafts", plans), w.Resource("folder", "bills", agency)
	sharer := w.User("CREATOR").Holding(agency, "AGENCY_CREATOR").Holding(plans, "FOLDER_ADMIN")
	colleague := w.User("REVIEWER").Holding(agency, "AGENCY_REVIEWER")
	rival, learner := w.User("CREATOR").Holding(w.Org("Rival"), "AGENCY_OWNER"), w.User("LEARNER")

	sharer.Do(`{ orgRoles { totalCount } }`).Fails("FORBIDDEN")
	sharer.Invite(plans, learner.Email, "FOLDER_ADMIN").Fails("FORBIDDEN", "CEILING")
	sharer.Invite(bills, learner.Email, "FOLDER_VIEW").Fails("FORBIDDEN")
	sharer.Invite(plans, "no-account@example.com", "FOLDER_VIEW").OK()
	invitees := []*Person{colleague, rival, learner}
	for _, p := range invitees {
		p.Accept(sharer.Invite(plans, p.Email, "FOLDER_VIEW").OK().Text("invite.id")).OK()
	}
	permissions(t, drafts, invitees, "files.read ✓ ✓ ✓ \n files.write - - -")
	permissions(t, bills, invitees, "files.read - - -")
	rival.Do(`{ viewer { guestOf { name } orgRoles { org { name } } } }`).
		Lists("viewer.guestOf.#.name", "Agency").Lists("viewer.orgRoles.#.org.name", "Rival")
	routes(t, []*Person{learner}, "/agency /learner")
}

func TestAcademyFolderOutsideAnyAgencyIsSharedByAddress(t *testing.T) {
	w := start(t, "academy")
	notes := w.Resource("folder", "notes", Platform)
	owner, learner := w.User("CREATOR").Holding(notes, "FOLDER_OWNER"), w.User("LEARNER")

	owner.ChangeRole("email:"+learner.Email, "FOLDER_VIEW", notes).OK()
	permissions(t, notes, []*Person{learner}, "files.read ✓ \n files.write -")
}
