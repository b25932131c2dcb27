package graph_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/lists"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func (s *studio) hasGuests(names ...string) {
	s.T.Helper()
	s.admin.Do(`{ org(id: "acme") { guests { totalCount nodes { name } } } }`).OK().
		Is("org.guests.totalCount", len(names)).Lists("org.guests.nodes.#.name", names...)
}

func reads(p *Person, at Place) bool {
	return p.Do(`{ viewer { can(permission: "projects.read", %s) { allowed } } }`, at.Arg()).OK().Get("viewer.can.allowed").Bool()
}

// story has the events about someone in the org, as its admin's feed has them.
func (s *studio) story(p *Person) string {
	events := s.admin.Events(`orgId: "acme"`, "action membership target { id }")
	events = lists.Filter(events, func(e gjson.Result) bool { return e.Get("target.id").String() == p.String() })
	return strings.Join(lists.Map(events, func(e gjson.Result) string {
		return strings.TrimSpace(e.Get("action").String() + " " + e.Get("membership").String())
	}), ", ")
}

func TestAnOutsiderWhoAcceptsBecomesAGuest(t *testing.T) {
	s := newStudio(t, "guests: true", "guests: true\nmax_orgs_per_user: 1")
	id := s.lena.Invite(s.apollo, s.rival.Email, "PROJECT_EDITOR").OK().Text("invite.id")
	s.rival.Do(`{ viewer { invitations { nodes { resource { kind id } org { name } } } } }`).Lists("viewer.invitations.nodes.#.resource.id", "apollo")
	s.rival.Accept(id).OK().Is("acceptInvitation", nil)

	s.hasGuests("Rita")
	s.rival.Do(`{ viewer { guestOf { name } activeOrg { name } orgRoles { org { name } } resources(kind: "project") { nodes { id role } } } }`).OK().
		Lists("viewer.guestOf.#.name", "Acme").Is("viewer.activeOrg.name", "Globex").Lists("viewer.orgRoles.#.org.name", "Globex").
		Lists("viewer.resources.nodes.#.role", "PROJECT_EDITOR")
	s.admin.Do(`{ orgRoles { totalCount } user(id: %q) { email guestStatus(orgId: "acme") orgRoles { role } } }`, s.rival).OK().
		Is("orgRoles.totalCount", 4).Is("user.guestStatus", "ACTIVE").Lists("user.orgRoles")
	s.lena.Do(`{ resource(kind: "project", id: "apollo") { shares { nodes { isGuest } } } }`).Is("resource.shares.nodes.#.isGuest", "[false,true]")
	s.mo.Do(`{ user(id: %q) { name } }`, s.rival).Fails("FORBIDDEN")
}

func TestAGuestHoldsInEveryDoor(t *testing.T) {
	s := newStudio(t)
	gus, backEnd := s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER"), s.PlatformKey("back end", "ADMIN")
	app := s.Guard(`CREATE TABLE unused (id int)`)
	s.Exec(`GRANT USAGE ON SCHEMA lintel TO PUBLIC; GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA lintel TO PUBLIC`)
	authZEN := func(path, subject, resource string) string {
		body := fmt.Sprintf(`{"subject": {"type": "user"%s}, "action": {"name": "projects.read"}, "resource": {"type": "project"%s}}`, subject, resource)
		return backEnd.Send("POST", "/access/v1/"+path, body).HTTP(200).Body
	}
	doors := func() []bool {
		why := s.admin.Do(`{ explain(userId: %q, permission: "projects.read", resource: %s) { allowed }
			whoCan(permission: "projects.read", resource: %[2]s) { nodes { name } } access(userId: %[1]q) { nodes { permissions } } }`, gus, s.apollo).OK()
		token := gus.Do(`mutation { issueRoleToken { token } }`).OK().Text("issueRoleToken.token")
		subject := fmt.Sprintf(`, "id": %q`, gus.ClerkID)
		return []bool{
			reads(gus, s.apollo),
			why.Get("explain.allowed").Bool(), strings.Contains(why.Text("whoCan"), "Gus"), strings.Contains(why.Text("access"), "projects.read"),
			strings.Contains(authZEN("evaluation", subject, `, "id": "apollo"`), "true"),
			strings.Contains(authZEN("search/resource", subject, ""), "apollo"),
			strings.Contains(authZEN("search/subject", "", `, "id": "apollo"`), gus.ClerkID),
			strings.Contains(payloadOf(t, token), "PROJECT_VIEWER"),
			app.Answer(gus, `SELECT lintel.can('projects.read', kind => 'project', resource_id => 'apollo')`) == "true",
			app.Answer(gus, `SELECT lintel.permitted_resources('projects.read', 'project')::text`) == "{apollo}",
		}
	}
	if got := doors(); slices.Contains(got, false) {
		t.Errorf("an active guest is refused at a door: %v", got)
	}
	if got := app.Answer(gus, `SELECT lintel.permitted_orgs('projects.read')::text`); got != "{}" {
		t.Errorf("a guest has the org: %s", got)
	}
	s.admin.SetStatus(gus, "SUSPENDED", s.acme).OK()
	if got := doors(); slices.Contains(got, true) {
		t.Errorf("a suspended guest passes a door: %v", got)
	}
	s.admin.Do(`{ user(id: %q) { guestStatus(orgId: "acme") } }`, gus).Is("user.guestStatus", "SUSPENDED")
}

func payloadOf(t *testing.T, token string) string {
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	Must(t, err)
	return string(payload)
}

func TestAGuestFindsNobodyAndNothingElse(t *testing.T) {
	s := newStudio(t)
	zeus := s.Resource("project", "zeus", s.acme)
	gus := s.admin.Guest("Gus", s.apollo, "PROJECT_LEAD")
	s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_VIEWER").OK()

	for _, field := range []string{
		`org(id: "acme") { name }`, `orgRoles(orgId: "acme") { totalCount }`, `resource(kind: "project", id: "zeus") { id }`,
		fmt.Sprintf(`user(id: %q) { name }`, s.mo), `viewer { guestOf { members { totalCount } } }`, `viewer { guestOf { metadata } }`,
		`viewer { guestOf { guests { totalCount } } }`, `resource(kind: "project", id: "apollo") { shares { nodes { user { email } } } }`,
	} {
		gus.Do(`{ %s }`, field).Fails("FORBIDDEN")
	}
	gus.Do(`mutation { setActiveOrg(orgId: "acme") { id } }`).Fails("FORBIDDEN")
	gus.Invite(zeus, "new@example.com", "PROJECT_VIEWER").Fails("FORBIDDEN")
	gus.ChangeRole(s.mo, "PROJECT_VIEWER", s.apollo).Fails("FORBIDDEN").SameAs(gus.ChangeRole(s.rival, "PROJECT_VIEWER", s.apollo))

	// An address gets the same answer whoever has it, and the invitations of others do not show.
	for _, email := range []string{s.lena.Email, s.rival.Email, "new@example.com"} {
		gus.Invite(s.apollo, email, "PROJECT_VIEWER").OK()
	}
	gus.Do(`{ resource(kind: "project", id: "apollo") { invitations { nodes { email } } } }`).
		Lists("resource.invitations.nodes.#.email", s.lena.Email, s.rival.Email, "new@example.com")
}

func TestAGuestsMembershipEndsWithTheirLastShare(t *testing.T) {
	s := newStudio(t)
	const began = "guest.joined BEGAN, role.changed, "
	for name, test := range map[string]struct {
		end   func(guest *Person, at Place)
		story string
	}{
		"revoked": {func(g *Person, at Place) { revoke(s.admin, g, "PROJECT_VIEWER", at).OK() }, "role.revoked, guest.ended ENDED"},
		"given up": {func(g *Person, at Place) {
			g.Do(`mutation { leaveResource(resource: %s) { guestOf { id } } }`, at).OK().Lists("leaveResource.guestOf")
		}, "role.revoked, guest.ended ENDED"},
		"deleted": {func(_ *Person, at Place) { s.admin.Do(`mutation { deleteResource(resource: %s) }`, at).OK() }, "guest.ended ENDED"},
		"expired": {func(g *Person, _ Place) {
			s.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE user_id = $1 AND org_id IS NOT NULL`, g.ID)
			s.hasGuests()
			s.RecordExpiries()
		}, "role.expired, guest.ended ENDED"},
		"removed": {func(g *Person, _ Place) {
			s.admin.Do(`mutation { removeMember(input: {orgId: "acme", userId: %q}) { previousRole } }`, g).OK().Is("removeMember.previousRole", nil)
		}, "guest.removed ENDED"},
		"left": {func(g *Person, _ Place) { g.Do(`mutation { leaveOrg(orgId: "acme") { id } }`).OK() }, "guest.left ENDED"},
	} {
		project := s.Resource("project", name, s.acme)
		guest := s.admin.Guest(name, project, "PROJECT_VIEWER")
		s.hasGuests(name)
		test.end(guest, project)

		s.hasGuests()
		guest.Do(`{ viewer { guestOf { id } resources(kind: "project") { nodes { id } } } }`).Lists("viewer.guestOf").Lists("viewer.resources.nodes")
		s.admin.ChangeRole(guest, "PROJECT_VIEWER", s.apollo).Fails("FORBIDDEN")
		if got := s.story(guest); got != began+test.story {
			t.Errorf("%s: the feed has %s", name, got)
		}
	}
}

func TestAGuestKeepsTheirOtherSharesAndInvitations(t *testing.T) {
	s := newStudio(t)
	zeus, hera, gus := s.Resource("project", "zeus", s.acme), s.Resource("project", "hera", s.acme), s.Named("Gus")
	invite := func(to Place, role string) string { return s.admin.Invite(to, gus.Email, role).OK().Text("invite.id") }
	first, second, toOrg := invite(s.apollo, "PROJECT_VIEWER"), invite(zeus, "PROJECT_VIEWER"), invite(s.acme, "WORKSPACE_MEMBER")
	last := invite(hera, "PROJECT_VIEWER")
	gus.Accept(first).OK()
	gus.Accept(second).OK()
	revoke(s.lena, gus, "PROJECT_VIEWER", s.apollo).OK()
	s.hasGuests("Gus")

	s.admin.ChangeRole(gus, "WORKSPACE_MEMBER", s.acme).Fails("CONFLICT", "GUEST")
	gus.Accept(toOrg).OK().Is("acceptInvitation.role", "WORKSPACE_MEMBER")
	gus.Accept(last).OK().Is("acceptInvitation.role", "WORKSPACE_MEMBER")
	s.hasGuests()
	if !reads(gus, zeus) || !reads(gus, hera) {
		t.Error("a share was lost")
	}
	// A member who loses their last share stays a member.
	revoke(s.admin, gus, "PROJECT_VIEWER", zeus).OK()
	revoke(s.admin, gus, "PROJECT_VIEWER", hera).OK()
	s.admin.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 5)
}

func TestALeadCannotBringBackSomeoneWhoWasSuspended(t *testing.T) {
	s := newStudio(t)
	for _, p := range []*Person{s.mo, s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER")} {
		s.admin.SetStatus(p, "SUSPENDED", s.acme).OK()
		p.Do(`mutation { leaveOrg(orgId: "acme") { id } }`).OK()
		p.Accept(s.lena.Invite(s.apollo, p.Email, "PROJECT_VIEWER").OK().Text("invite.id")).Fails("FORBIDDEN", "SUSPENDED")
		p.Accept(s.admin.Invite(s.apollo, p.Email, "PROJECT_VIEWER").OK().Text("invite.id")).OK()
		if !reads(p, s.apollo) {
			t.Errorf("%s is still suspended", p.Name)
		}
	}
}

func TestAFormerMemberComesBackAsAGuestWithNothingElse(t *testing.T) {
	s := newStudio(t)
	zeus := s.Resource("project", "zeus", s.acme)
	s.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE user_id = $1 AND scope_key = $2`, s.mo.Holding(zeus, "PROJECT_LEAD").ID, s.acme.Org)
	s.mo.Accept(s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_VIEWER").OK().Text("invite.id")).OK()
	s.RecordExpiries()
	s.mo.Do(`{ viewer { resources(kind: "project") { nodes { id } } } }`).Lists("viewer.resources.nodes.#.id", "apollo")
}

func TestPlatformStaffAreGuestsOfNoOrg(t *testing.T) {
	s := newStudio(t)
	boss, staff := s.User("OWNER"), s.User("ADMIN")
	staff.Accept(s.lena.Invite(s.apollo, staff.Email, "PROJECT_VIEWER").OK().Text("invite.id")).Fails("CONFLICT", "PLATFORM_STAFF")
	boss.ChangeRole(s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER"), "ADMIN", Platform).Fails("CONFLICT", "EXCLUSIVE")
}

func TestAPolicyCannotTurnGuestsOffWhileThereAreSome(t *testing.T) {
	s := newStudio(t, "guests: true", "guests: true\nmax_orgs_per_user: 2")
	s.rival.Accept(s.lena.Invite(s.apollo, s.rival.Email, "PROJECT_VIEWER").OK().Text("invite.id")).OK()
	waiting := s.lena.Invite(s.apollo, s.mo.Email, "PROJECT_VIEWER").OK().Text("invite.id")
	Contains(t, fmt.Sprint(s.Apply(Edited(t, "workspace", "guests: true", ""))), "guests is off, but orgs have 1")

	Must(t, s.Apply(Edited(t, "workspace", "guests: true", "guests: true\nmax_orgs_per_user: 1")))
	s.hasGuests("Rita")
	s.mo.Accept(waiting).OK()
}

func TestADeletedUserIsNoLongerAGuest(t *testing.T) {
	s := newStudio(t)
	gus := s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER")
	s.Webhook("user.deleted", map[string]any{"id": gus.ClerkID, "deleted": true})
	s.hasGuests()
	Contains(t, s.story(gus), "guest.removed ENDED")
}
