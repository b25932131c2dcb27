package main

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// Gus is a guest of two orgs, Ann a member of one and a guest of the other, Sue suspended, and Tim there for a time.
const withGuests = `id,email,role,org,resource,expires_at,member_status,member_name
ann,ann@example.com,WORKSPACE_OWNER,Acme,,,,
ann,,PROJECT_VIEWER,Globex,project:gemini,,guest,
gus,gus@example.com,PROJECT_EDITOR,Acme,project:apollo,,guest,Gus at Acme
gus,,PROJECT_VIEWER,Acme,project:zeus,2090-01-01,,
gus,,PROJECT_VIEWER,Globex,project:gemini,,Guest,
sue,,PROJECT_VIEWER,Acme,project:apollo,,suspended guest,
tim,,PROJECT_VIEWER,Acme,project:apollo,2091-01-01,active guest,
old,,PROJECT_VIEWER,Acme,project:apollo,2001-01-01,guest,
left,,,Acme,,,suspended guest,
`

const membershipsSQL = `SELECT string_agg(concat_ws(' ', u.clerk_id, o.slug, m.kind, m.name, CASE WHEN m.suspended THEN 'suspended' END,
		CASE WHEN m.ends_at <= now() THEN 'ended' ELSE extract(year FROM m.ends_at AT TIME ZONE 'UTC')::text END), ', ' ORDER BY u.clerk_id, o.slug)
	FROM lintel.memberships m JOIN lintel.users u ON u.id = m.user_id JOIN lintel.orgs o ON o.id = m.org_id`

// storyIn lists the events about someone in an org, as the feed has them for the viewer.
func storyIn(viewer *Person, org Place, target *Person) string {
	var story []string
	for _, e := range viewer.Events(org.Arg(), "action membership target { id }") {
		if e.Get("target.id").String() == target.String() {
			story = append(story, strings.TrimSpace(e.Get("action").String()+" "+e.Get("membership").String()))
		}
	}
	return strings.Join(story, ", ")
}

// apollo is a project of Acme, with the owner who invites to it.
func apollo(t *testing.T) (w *World, acme, project Place, owner *Person) {
	t.Helper()
	t.Parallel()
	w = New(t, "workspace")
	acme = w.Org("Acme")
	return w, acme, w.Resource("project", "apollo", acme), w.Member(acme, "WORKSPACE_OWNER")
}

func TestAnExportWithGuestsReadsBackToTheSameExport(t *testing.T) {
	t.Parallel()
	limited := Edited(t, "workspace", "guests: true", "guests: true\nmax_orgs_per_user: 1")
	w, fresh := New(t, limited), New(t, limited)
	Contains(t, strings.Join(imports(w, withGuests).Notes, "\n"), "New guests: 5, the first on line 3.")
	const want = "ann acme member, ann globex guest, gus acme guest Gus at Acme, gus globex guest, " +
		"left acme former_guest suspended ended, sue acme guest suspended, tim acme guest 2091"
	has(w, membershipsSQL, want)

	file := exported(w)
	imports(fresh, file)
	has(fresh, membershipsSQL, want)
	if again := exported(fresh); again != file {
		t.Errorf("exported\n%s\nand then\n%s", file, again)
	}
	replays(fresh)
	w.Unchanged(func() { imports(w, file) })
}

func TestAnImportMakesNoGuestByAccident(t *testing.T) {
	t.Parallel()
	refuses(New(t, "workspace"), `id,role,org,resource,member_status
a,PROJECT_VIEWER,Acme,project:apollo, # write guest in member_status
b,PROJECT_VIEWER,Acme,project:apollo,guest
b,PROJECT_VIEWER,Globex,project:gemini, # write guest in member_status
c,WORKSPACE_MEMBER,Acme,,
c,PROJECT_VIEWER,Acme,project:apollo,guest # cannot be its guest
d,WORKSPACE_MEMBER,Acme,,guest # holds only shares
e,,Acme,,guest # role is empty
f,ADMIN,,, # belongs to no org
f,PROJECT_VIEWER,Acme,project:apollo,guest # Platform staff
g,PROJECT_VIEWER,Acme,project:apollo,former guest # must be one of
h,PROJECT_VIEWER,Acme,project:apollo,active guest
h,PROJECT_VIEWER,Acme,project:zeus,suspended guest # not the same as on line 12`)
	refuses(New(t, "default"), `id,role,org,resource,member_status
a,FOLDER_VIEW,Acme,folder:plans,guest # guests: true
b,FOLDER_VIEW,Acme,folder:plans, # only with that org's members`)
}

func TestAnImportMakesAGuestAndThenAMember(t *testing.T) {
	w, acme, project, owner := apollo(t)
	gus := w.Named("Gus")
	offer := owner.Invite(project, gus.Email, "PROJECT_LEAD").OK().Text("invite.id")

	imports(w, "id,role,resource,member_status\n"+gus.ClerkID+",PROJECT_VIEWER,project:apollo,guest\n")
	gus.Accept(offer).Fails("CONFLICT", "CLOSED")
	imports(w, "id,role,resource\n"+gus.ClerkID+",PROJECT_EDITOR,project:apollo\n")
	const own = `{ viewer { guestOf { name } orgRoles { role } resources(kind: "project") { nodes { role } } } }`
	gus.Do(own).Lists("viewer.guestOf.#.name", "Acme").Lists("viewer.orgRoles").Lists("viewer.resources.nodes.#.role", "PROJECT_EDITOR")

	imports(w, "id,role,org\n"+gus.ClerkID+",WORKSPACE_MEMBER,acme\n")
	gus.Do(own).Lists("viewer.guestOf").Lists("viewer.orgRoles.#.role", "WORKSPACE_MEMBER").Lists("viewer.resources.nodes.#.role", "PROJECT_EDITOR")
	Contains(t, storyIn(owner, acme, gus), "guest.joined BEGAN, role.granted, role.changed, role.granted BEGAN")
}

func TestAnImportBringsBackAGuestWhoseShareExpired(t *testing.T) {
	w, acme, _, owner := apollo(t)
	gus := w.Named("Gus")
	file := "id,role,resource,member_status,expires_at\n" + gus.ClerkID + ",PROJECT_VIEWER,project:apollo,guest,2090-01-01\n"
	imports(w, file)
	w.ExpireGrants(gus)

	refuses(w, "id,role,resource\n"+gus.ClerkID+",PROJECT_VIEWER,project:apollo # write guest")
	imports(w, file)
	Contains(t, storyIn(owner, acme, gus), "role.expired, guest.ended ENDED, guest.joined BEGAN, role.granted")
}

func TestSomeoneSuspendedStaysSoUnlessTheFileSaysActive(t *testing.T) {
	w, acme, project, owner := apollo(t)
	member, guest := w.Member(acme, "WORKSPACE_MEMBER"), owner.Guest("Gus", project, "PROJECT_VIEWER")
	for _, p := range []*Person{member, guest} {
		owner.SetStatus(p, "SUSPENDED", acme).OK()
		p.Do(`mutation { leaveOrg(orgId: %q) { id } }`, acme).OK()
	}
	Contains(t, exported(w), ",suspended,", ",suspended guest,")
	for _, p := range []*Person{member, guest} {
		for _, step := range [][2]string{{"guest", "SUSPENDED"}, {"active guest", "ACTIVE"}, {"suspended guest", "SUSPENDED"}} {
			imports(w, "id,role,resource,member_status\n"+p.ClerkID+",PROJECT_VIEWER,project:apollo,"+step[0]+"\n")
			owner.Do(`{ user(id: %q) { guestStatus(orgId: "acme") } }`, p).Is("user.guestStatus", step[1])
		}
		imports(w, "id,role,org\n"+p.ClerkID+",WORKSPACE_MEMBER,acme\n")
		p.Do(ownStatuses).Lists("viewer.orgRoles.#.status", "SUSPENDED")
	}
}

func TestTheOperatorChangesAGuestsRoles(t *testing.T) {
	w, acme, project, owner := apollo(t)
	gus, gia := owner.Guest("Gus", project, "PROJECT_VIEWER"), owner.Guest("Gia", project, "PROJECT_VIEWER")
	atApollo := []string{"--resource", "project:apollo"}

	Contains(t, roleCommand(w, 0, "set", gus, "PROJECT_EDITOR", atApollo...), "PROJECT_VIEWER → PROJECT_EDITOR")
	Contains(t, roleCommand(w, 1, "set", gus, "ADMIN"), "belongs to no org")
	Contains(t, roleCommand(w, 1, "revoke", gus, "WORKSPACE_MEMBER", "--org", "acme"), "do not hold")
	roleCommand(w, 0, "revoke", gus, "PROJECT_EDITOR", atApollo...)
	Contains(t, storyIn(owner, acme, gus), "role.revoked, guest.ended ENDED")
	Contains(t, roleCommand(w, 1, "set", gus, "PROJECT_EDITOR", atApollo...), "only with that org's members")

	roleCommand(w, 0, "set", gia, "WORKSPACE_MEMBER", "--org", "acme")
	gia.Do(`{ viewer { guestOf { name } resources(kind: "project") { nodes { role } } } }`).
		Lists("viewer.guestOf").Lists("viewer.resources.nodes.#.role", "PROJECT_VIEWER")
}
