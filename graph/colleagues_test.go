package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// studio is the workspace policy with a project that Lena leads, and a second tenant.
type studio struct {
	*World
	acme, globex, apollo          Place
	owner, admin, lena, mo, rival *Person
}

func newStudio(t *testing.T, edits ...string) *studio {
	t.Helper()
	t.Parallel()
	w := New(t, Edited(t, "workspace", edits...))
	s := &studio{World: w, acme: w.Org("Acme"), globex: w.Org("Globex")}
	s.apollo = w.Resource("project", "apollo", s.acme)
	s.owner = w.Named("Olga").Holding(s.acme, "WORKSPACE_OWNER")
	s.admin = w.Named("Adam").Holding(s.acme, "WORKSPACE_ADMIN")
	s.lena = w.Named("Lena").Holding(s.acme, "WORKSPACE_MEMBER").Holding(s.apollo, "PROJECT_LEAD")
	s.mo = w.Named("Mo").Holding(s.acme, "WORKSPACE_MEMBER")
	s.rival = w.Named("Rita").Holding(s.globex, "WORKSPACE_OWNER")
	return s
}

func revoke(actor, target *Person, role string, at Place) *Result {
	return actor.Do(`mutation { revokeRole(input: {userId: %q, role: %s, %s}) { role } }`, target, role, at.Arg())
}

func TestAMemberListsAllTheirColleagues(t *testing.T) {
	s := newStudio(t)
	s.owner.Account("Robot", "WORKSPACE_MEMBER", s.acme)
	s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER")

	s.mo.Do(`{ orgRoles { totalCount nodes { role user { name email imageUrl } } } }`).OK().
		Is("orgRoles.totalCount", 4).Lists("orgRoles.nodes.#.user.email", s.owner.Email, s.admin.Email, s.lena.Email, s.mo.Email)
	s.mo.Do(`{ org(id: "acme") { members(search: "olg") { totalCount nodes { role } } } }`).OK().Lists("org.members.nodes.#.role", "WORKSPACE_OWNER")
	s.mo.Do(`{ orgRoles(orgId: "globex") { totalCount } }`).Fails("FORBIDDEN")
	s.mo.Do(`{ user(id: %q) { name } }`, s.rival).Fails("FORBIDDEN", "CEILING")

	s.admin.SetStatus(s.mo, "SUSPENDED", s.acme).OK()
	s.mo.Do(`{ orgRoles(orgId: "acme") { totalCount } }`).Fails("FORBIDDEN")
	s.mo.Do(`{ user(id: %q) { email } }`, s.owner).Fails("FORBIDDEN")
}

func TestMembersReadShowsNothingBeyondTheOrgAndGivesNoPower(t *testing.T) {
	s := newStudio(t)
	s.owner.Holding(s.globex, "WORKSPACE_MEMBER")
	s.mo.Do(`{ user(id: %q) { email orgRoles { org { name } } viewerCanManage(orgId: "acme") assignableRoles(orgId: "acme") } }`, s.owner).OK().
		Lists("user.orgRoles.#.org.name", "Acme").Is("user.viewerCanManage", false).Lists("user.assignableRoles")

	// An admin oversees the org, and still sees no more of someone above them than a colleague does.
	for _, viewer := range []*Person{s.mo, s.admin} {
		for _, field := range []string{"role", "grants { role }", "clerkId", "status", "createdAt", `guestStatus(orgId: "acme")`} {
			viewer.Do(`{ user(id: %q) { %s } }`, s.owner, field).Fails("FORBIDDEN", "CEILING")
		}
		viewer.Do(`{ access(userId: %q) { nodes { scope } } }`, s.owner).Fails("FORBIDDEN")
		viewer.Do(`{ explain(userId: %q, permission: "org.delete", orgId: "acme") { allowed } }`, s.owner).Fails("FORBIDDEN")
		viewer.ChangeRole(s.owner, "WORKSPACE_MEMBER", s.acme).Fails("FORBIDDEN")
		viewer.SetStatus(s.owner, "SUSPENDED", s.acme).Fails("FORBIDDEN")
	}
	s.admin.Do(`{ whoCan(permission: "org.delete", orgId: "acme") { nodes { id } } }`).OK().Lists("whoCan.nodes.#.id")
	s.admin.Do(`{ auditLog(orgId: "acme", userId: %q) { nodes { id } } }`, s.owner).Lists("auditLog.nodes.#.id")
	s.mo.Do(`{ auditLog(orgId: "acme") { nodes { id } } }`).Fails("FORBIDDEN")
	s.mo.Do(`{ org(id: "acme") { guests { totalCount } } }`).Fails("FORBIDDEN")
}

func TestAPolicyThatDeclaresMembersReadKeepsItsCeiling(t *testing.T) {
	s := newStudio(t, "permissions: [billing.manage, projects.read", "permissions: [members.read, billing.manage, projects.read")
	s.mo.Do(`{ viewer { can(permission: "members.read", orgId: "acme") { allowed } } }`).Is("viewer.can.allowed", true)
	s.mo.Do(`{ orgRoles { totalCount } }`).Fails("FORBIDDEN")
	s.admin.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 3)
	s.lena.ChangeRole(s.admin, "PROJECT_VIEWER", s.apollo).Fails("FORBIDDEN", "CEILING")
}

func TestALeadSharesWithAnyColleague(t *testing.T) {
	s := newStudio(t)
	s.lena.Do(`{ user(id: %q) { assignableRoles(resource: %s) } }`, s.owner, s.apollo).
		Lists("user.assignableRoles", "PROJECT_LEAD", "PROJECT_EDITOR", "PROJECT_VIEWER")
	s.lena.ChangeRole(s.owner, "PROJECT_VIEWER", s.apollo).OK()
	s.lena.ChangeRole(s.owner, "PROJECT_EDITOR", s.apollo).OK()
	revoke(s.lena, s.owner, "PROJECT_EDITOR", s.apollo).OK()

	s.mo.Holding(s.apollo, "PROJECT_LEAD")
	revoke(s.lena, s.mo, "PROJECT_LEAD", s.apollo).Fails("FORBIDDEN", "CEILING")
	s.lena.ChangeRole(s.lena, "PROJECT_VIEWER", s.apollo).Fails("FORBIDDEN", "SELF")
	s.lena.ChangeRole(s.rival, "PROJECT_VIEWER", s.apollo).SameAs(s.lena.ChangeRole("user_nobody", "PROJECT_VIEWER", s.apollo))
	s.lena.ChangeRole(s.owner, "PROJECT_VIEWER", s.Resource("project", "zeus", s.acme)).Fails("FORBIDDEN")
}

func TestAnyoneCanGiveUpTheirOwnShare(t *testing.T) {
	s := newStudio(t, "level: 3, appoints_peers: true", "level: 3, keep_one: true, appoints_peers: true")
	const leave = `mutation { leaveResource(resource: %s) { resources(kind: "project") { nodes { id } } } }`
	s.mo.Holding(s.apollo, "PROJECT_EDITOR").Do(leave, s.apollo).OK().Lists("leaveResource.resources.nodes.#.id")
	s.Unchanged(func() {
		s.lena.Do(leave, s.apollo).Fails("CONFLICT", "LAST_OWNER")
		s.rival.Do(leave, s.apollo).Fails("CONFLICT").SameAs(s.rival.Do(leave, `{kind: "project", id: "none"}`))
	})
}

func TestAResourceInNoOrgIsSharedByAddress(t *testing.T) {
	s := newStudio(t, ", under: [org]", "")
	diary := s.Resource("project", "diary", Platform)
	s.mo.Holding(diary, "PROJECT_LEAD")
	s.mo.ChangeRole("email:"+s.rival.Email, "PROJECT_VIEWER", diary).OK()
	s.rival.Do(`{ resource(kind: "project", id: "diary") { role } }`).Is("resource.role", "PROJECT_VIEWER")

	s.Unchanged(func() {
		s.mo.ChangeRole("email:nobody@example.com", "PROJECT_VIEWER", diary).Fails("BAD_USER_INPUT", "NO_ACCOUNT")
		s.mo.ChangeRole("email:", "PROJECT_VIEWER", diary).Fails("BAD_USER_INPUT")
		for _, address := range []string{"email:" + s.mo.Email, "email:nobody@example.com"} {
			s.lena.ChangeRole(address, "PROJECT_VIEWER", diary).Fails("FORBIDDEN")
			s.lena.ChangeRole(address, "PROJECT_VIEWER", s.apollo).Fails("BAD_USER_INPUT").Says("use invite")
			s.admin.ChangeRole(address, "WORKSPACE_MEMBER", s.acme).Fails("BAD_USER_INPUT").Says("use invite")
		}
	})
	Must(t, s.Apply(Edited(t, "workspace", ", under: [org]", "", "guests: true", "")))
	s.mo.ChangeRole("email:"+s.rival.Email, "PROJECT_EDITOR", diary).Fails("BAD_USER_INPUT").Says("must be a UUID")
}
