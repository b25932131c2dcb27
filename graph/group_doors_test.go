package graph_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// doorsTo returns a function that asks every door whether someone has a permission at a scope, on a replica that writes nothing.
func (s *studio) doorsTo(p *Person, permission string, at Place) func(want bool) {
	replica := s.NewReplica()
	backEnd := s.PlatformKey("back end", "ADMIN").Via(replica)
	p, owner := p.Via(replica), s.owner.Via(replica)
	app := s.Guard(`CREATE TABLE unused (id int)`)
	s.Exec(`GRANT USAGE ON SCHEMA lintel TO PUBLIC; GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA lintel TO PUBLIC`)

	kind, id := "org", at.Org.String()
	can, list := fmt.Sprintf(`lintel.can('%s', '%s')`, permission, id), fmt.Sprintf(`lintel.permitted_orgs('%s')::text`, permission)
	if at.Resource != nil {
		kind, id = at.Resource.Kind, at.Resource.ID
		can, list = fmt.Sprintf(`lintel.can('%s', NULL, '%s', '%s')`, permission, kind, id), fmt.Sprintf(`lintel.permitted_resources('%s', '%s')::text`, permission, kind)
	}
	authZEN := func(path, subject, resource string) string {
		body := fmt.Sprintf(`{"subject": {"type": "user"%s}, "action": {"name": %q}, "resource": {"type": %q%s}}`, subject, permission, kind, resource)
		return backEnd.Send("POST", "/access/v1/"+path, body).HTTP(200).Body
	}
	subject, resource := fmt.Sprintf(`, "id": %q`, p.ClerkID), fmt.Sprintf(`, "id": %q`, id)

	return func(want bool) {
		s.T.Helper()
		own := p.Do(`{ viewer { can(permission: %q, %s) { allowed } permissions(%[2]s) resources(kind: "project", permission: %[1]q) { nodes { id } } } }`, permission, at.Arg()).OK()
		why := owner.Do(`{ explain(userId: %q, permission: %q, %s) { allowed } whoCan(permission: %[2]q, %[3]s) { nodes { id } } }`, p, permission, at.Arg()).OK()
		answers := map[string]bool{
			"can":             own.Get("viewer.can.allowed").Bool(),
			"permissions":     strings.Contains(own.Text("viewer.permissions"), permission),
			"explain":         why.Get("explain.allowed").Bool(),
			"whoCan":          strings.Contains(why.Text("whoCan"), p.String()),
			"access":          strings.Contains(p.Do(`{ access(userId: %q) { nodes { permissions } } }`, p).OK().Text("access"), permission),
			"evaluation":      strings.Contains(authZEN("evaluation", subject, resource), "true"),
			"resource search": strings.Contains(authZEN("search/resource", subject, ""), id),
			"subject search":  strings.Contains(authZEN("search/subject", "", resource), p.ClerkID),
			"SQL can":         app.Answer(p, "SELECT "+can) == "true",
			"SQL list":        strings.Contains(app.Answer(p, "SELECT "+list), id),
		}
		if at.Resource != nil {
			answers["resources"] = strings.Contains(own.Text("viewer.resources"), id)
		}
		for _, door := range slices.Sorted(maps.Keys(answers)) {
			if answers[door] != want {
				s.T.Errorf("%s says %v of %s", door, answers[door], permission)
			}
		}
	}
}

func TestAShareThroughNestedGroupsHoldsInEveryDoorAndIsGoneOnTheNextRequest(t *testing.T) {
	s := newStudio(t)
	expect := s.doorsTo(s.mo, "projects.write", s.apollo)
	engineering := s.admin.Group(s.acme, "Engineering", "")
	web := s.admin.Group(s.acme, "Web", engineering, s.mo)
	expect(false)

	s.lena.GrantGroup(engineering, "PROJECT_EDITOR", s.apollo).OK()
	expect(true)
	s.admin.MoveGroup(web, "").OK()
	expect(false)
	s.admin.MoveGroup(web, engineering).OK()
	expect(true)
	s.admin.SetStatus(s.mo, "SUSPENDED", s.acme).OK()
	expect(false)
	s.admin.SetStatus(s.mo, "ACTIVE", s.acme).OK()
	s.admin.RemoveFromGroup(web, s.mo).OK()
	expect(false)
	s.admin.AddToGroup(web, s.mo).OK()
	s.Exec(`UPDATE lintel.group_grants SET expires_at = clock_timestamp()`)
	expect(false)
	s.lena.GrantGroup(engineering, "PROJECT_EDITOR", s.apollo).OK()
	expect(true)
	s.admin.DeleteGroup(engineering).OK()
	expect(false)
}

// A caller's groups are read in another way where many groups hold a role.
func TestAGroupCountsHoweverManyOthersHoldARoleBesideIt(t *testing.T) {
	s := newStudio(t)
	expect := s.doorsTo(s.mo, "org.manage", s.acme)
	var group string
	for n := range 100 {
		group = s.owner.Group(s.acme, fmt.Sprint("Team ", n), "")
		s.owner.GrantGroup(group, s.owner.Role(s.acme, fmt.Sprint("Role ", n), "WORKSPACE_MEMBER", "org.manage"), s.acme).OK()
	}
	s.owner.Group(s.acme, "Idle", "", s.mo)
	expect(false)
	below := s.owner.Group(s.acme, "Below", group, s.mo)
	expect(true)
	s.owner.RemoveFromGroup(below, s.mo).OK()
	expect(false)
}

func TestAnOrgsOwnRoleHoldsInEveryDoorAndAnEditIsInForceOnTheNextRequest(t *testing.T) {
	for name, give := range map[string]func(s *studio, role string, at Place){
		"directly": func(s *studio, role string, at Place) { s.owner.ChangeRole(s.mo, role, at).OK() },
		"through a group": func(s *studio, role string, at Place) {
			s.owner.GrantGroup(s.owner.Group(s.acme, "Team", "", s.mo), role, at).OK()
		},
		"to everyone": func(s *studio, role string, at Place) { s.owner.GrantGroup(s.acme.String(), role, at).OK() },
	} {
		check := func(s *studio, base, permission string, at Place) {
			expect := s.doorsTo(s.mo, permission, at)
			staff := s.Named("Staff").Holding(Platform, "ADMIN") // who is in no group, and so can edit a role that everyone holds
			role := s.owner.Role(s.acme, "Special", base, permission)
			expect(false)
			give(s, role, at)
			expect(true)
			token := s.mo.Do(`mutation { issueRoleToken { token } }`).OK().Text("issueRoleToken.token")
			Contains(s.T, payloadOf(t, token), fmt.Sprintf(`"base":%q,"role":"custom:special"`, base))
			staff.UpdateRole(s.acme, role).OK()
			expect(false)
		}
		t.Run(name+" in the org", func(t *testing.T) {
			s := newStudio(t)
			check(s, "WORKSPACE_MEMBER", "billing.manage", s.acme)
		})
		t.Run(name+" at a resource", func(t *testing.T) {
			s := newStudio(t)
			check(s, "PROJECT_VIEWER", "projects.write", s.apollo)
		})
	}
}

func TestEveryoneIsThePeopleWhoAreMembers(t *testing.T) {
	s := newStudio(t)
	zeus := s.Resource("project", "zeus", s.acme)
	gus, robot := s.lena.Guest("Gus", s.apollo, "PROJECT_VIEWER"), s.owner.Account("Robot", "WORKSPACE_MEMBER", s.acme)
	everyone := s.mo.Do(`{ org(id: "acme") { everyone { id everyone members { totalCount } } groups { nodes { id } } } }`).OK().
		Is("org.everyone.everyone", true).Is("org.everyone.members.totalCount", 4).Lists("org.groups.nodes").Text("org.everyone.id")
	s.admin.GrantGroup(everyone, "PROJECT_EDITOR", zeus).OK()

	s.doorsTo(gus, "projects.write", zeus)(false)
	if newcomer := s.Named("New").Holding(s.acme, "WORKSPACE_MEMBER"); !reads(s.mo, zeus) || !reads(newcomer, zeus) || reads(robot, zeus) || reads(s.rival, zeus) {
		t.Error("everyone must be the org's people, and nobody else")
	}
	s.admin.Do(`{ whoCan(permission: "projects.read", resource: %s) { nodes { name } } }`, zeus).Lists("whoCan.nodes.#.name", "Adam", "Lena", "Mo", "New")

	team := s.admin.Group(s.acme, "Team", "")
	s.Unchanged(func() {
		s.admin.AddToGroup(everyone, s.mo).Fails("BAD_USER_INPUT")
		s.admin.RemoveFromGroup(everyone, s.mo).Fails("BAD_USER_INPUT")
		s.admin.DeleteGroup(everyone).Fails("BAD_USER_INPUT")
		s.admin.MoveGroup(everyone, team).Fails("BAD_USER_INPUT")
		s.admin.MoveGroup(team, everyone).Fails("BAD_USER_INPUT")
		s.admin.CreateGroup(s.acme, "Under", everyone).Fails("BAD_USER_INPUT")
		s.admin.CreateGroup(s.acme, "everyone", "").Fails("CONFLICT", "TAKEN")
		s.admin.Do(`mutation { renameGroup(id: %q, name: "All") { id } }`, everyone).Fails("BAD_USER_INPUT")
		s.admin.AddToGroup(team, gus).Fails("CONFLICT", "GUEST")
		gus.Do(`{ group(id: %q) { name } }`, everyone).Fails("FORBIDDEN")
	})
}

func TestAGroupsOrgRoleIsTheMembersRoleInNavRankAndLists(t *testing.T) {
	s := newStudio(t)
	watch := s.mo.Watch("role")
	watch.Next().Is("viewerChanged.role", "WORKSPACE_MEMBER")
	admins := s.owner.Group(s.acme, "Admins", "", s.mo)
	s.owner.GrantGroup(admins, "WORKSPACE_ADMIN", s.acme).OK()
	for watch.Next().Text("viewerChanged.role") != "WORKSPACE_ADMIN" {
		continue
	}

	s.mo.Do(`{ viewer { role availableRoles nav { label } hasRole(role: ORG_ADMIN, orgId: "acme") } route(path: "/settings") { allowed } }`).OK().
		Is("viewer.role", "WORKSPACE_ADMIN").Lists("viewer.availableRoles", "WORKSPACE_MEMBER").Lists("viewer.nav.#.label", "Projects", "People", "Settings").
		Is("viewer.hasRole", true).Is("route.allowed", true)
	s.owner.Do(`{ orgRoles(role: WORKSPACE_ADMIN) { totalCount nodes { name role groups { name } grants { role group { name } } } } }`).OK().
		Is("orgRoles.totalCount", 2).Lists("orgRoles.nodes.#.name", "Adam", "Mo").Lists("orgRoles.nodes.1.groups.#.name", "Admins").
		Is("orgRoles.nodes.1.grants.0.group.name", "Admins").Is("orgRoles.nodes.1.grants.1.group", nil)
	s.owner.Do(`{ explain(userId: %q, permission: "org.manage", orgId: "acme") { reason grants { group { name } } } }`, s.mo).OK().
		Is("explain.reason", "Their role Workspace admin, through the group Admins, allows this.").Lists("explain.grants.#.group.name", "Admins")

	s.mo.SetStatus(s.lena, "SUSPENDED", s.acme).OK()
	s.admin.SetStatus(s.mo, "SUSPENDED", s.acme).Fails("FORBIDDEN", "CEILING")
	revoke(s.owner, s.mo, "WORKSPACE_ADMIN", s.acme).Fails("CONFLICT").Says("through a group")
	s.owner.Do(`mutation { changeRole(input: {userId: %q, orgId: "acme", role: WORKSPACE_MEMBER, expectedRole: WORKSPACE_ADMIN}) { role } }`, s.mo).OK()
}

func TestARequestReadsItsCallersGroupsAndRolesInOneStatement(t *testing.T) {
	s := newStudio(t)
	parent := ""
	for depth := range 8 {
		parent = s.owner.Group(s.acme, fmt.Sprint("Level ", depth), parent, s.mo)
		s.owner.GrantGroup(parent, s.owner.Role(s.acme, fmt.Sprint("Role ", depth), "WORKSPACE_MEMBER", "billing.manage"), s.acme).OK()
	}
	before := s.Statements.Load()
	s.mo.Do(`{ viewer { effectiveRole nav { label } can(permission: "billing.manage", orgId: %q) { allowed } } }`, s.acme).
		Is("viewer.can.allowed", true).Lists("viewer.nav.#.label", "Projects", "People", "Billing")
	if sent := s.Statements.Load() - before; sent != 1 {
		t.Errorf("it took %d statements", sent)
	}
}

func TestGroupsAreInTheFeed(t *testing.T) {
	s := newStudio(t)
	top := s.admin.Group(s.acme, "Top", "")
	team := s.admin.Group(s.acme, "Team", "", s.mo)
	s.admin.AddToGroup(team, s.mo).OK()
	s.admin.Do(`mutation { renameGroup(id: %q, name: "Crew") { name } }`, team).Is("renameGroup.name", "Crew")
	s.admin.MoveGroup(team, top).Is("moveGroup.parent.name", "Top")
	s.admin.GrantGroup(team, "PROJECT_VIEWER", s.apollo).OK()
	s.admin.GrantGroup(team, "PROJECT_VIEWER", s.apollo).OK()
	s.admin.GrantGroupUntil(team, "PROJECT_EDITOR", s.apollo, "2999-01-01T00:00:00Z").OK()
	s.Exec(`UPDATE lintel.group_grants SET expires_at = clock_timestamp() WHERE expires_at IS NOT NULL`)
	s.RecordExpiries()
	s.admin.RevokeGroup(team, "PROJECT_VIEWER", s.apollo).OK()
	s.admin.RemoveFromGroup(team, s.mo).OK()
	s.admin.DeleteGroup(team).OK()

	var story []string
	for _, e := range s.admin.Events(`orgId: "acme"`, "action groupId previousRole role target { name } membership") {
		if e.Get("groupId").String() == team {
			story = append(story, strings.Join(strings.Fields(fmt.Sprint(e.Get("action"), e.Get("target.name"), e.Get("previousRole"), e.Get("role"), e.Get("membership"))), " "))
		}
	}
	want := []string{
		"group.created", "group.member_added Mo", "group.renamed", "group.moved", "group.role_granted PROJECT_VIEWER",
		"group.role_granted PROJECT_VIEWER PROJECT_EDITOR", "role.expired PROJECT_EDITOR PROJECT_VIEWER", "group.role_revoked PROJECT_VIEWER",
		"group.member_removed Mo", "group.deleted",
	}
	if !slices.Equal(story, want) {
		t.Errorf("the feed has:\n%s", strings.Join(story, "\n"))
	}
}
