package graph_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAManagerCannotSeeAnOrgAdminByAnyPath(t *testing.T) {
	c := newCompany(t)
	c.Named("Peer").Holding(c.acme, "MANAGER")
	const page = `{ totalCount nodes { name } }`
	for path, query := range map[string]string{
		"orgRoles":                      `{ orgRoles%s ` + page + ` }`,
		"org.members":                   `{ org(id: "` + c.acme.String() + `") { members%s ` + page + ` } }`,
		"viewer.activeOrg.members":      `{ viewer { activeOrg { members%s ` + page + ` } } }`,
		"user.orgRoles.0.org.members":   `{ user(id: "` + c.member.String() + `") { orgRoles { org { members%s ` + page + ` } } } }`,
		"orgRoles.nodes.0.org.members":  `{ orgRoles { nodes { org { members%s ` + page + ` } } } }`,
		"viewer.orgRoles.0.org.members": `{ viewer { orgRoles { org { members%s ` + page + ` } } } }`,
	} {
		c.manager.Do(query, "").OK().Lists(path+".nodes.#.name", "Manager", "Member", "Peer").Is(path+".totalCount", 3)
		for _, filter := range []string{`(search: "Org Admin")`, `(search: "org.owner@")`, `(role: ORG_ADMIN)`, `(role: ORG_OWNER)`} {
			c.manager.Do(query, filter).OK().Lists(path+".nodes").Is(path+".totalCount", 0)
			c.orgOwner.Do(query, filter).OK().Is(path+".totalCount", 1)
		}
	}
	c.manager.Do(`{ orgRoles(first: 3) { pageInfo { hasNextPage } } }`).Is("orgRoles.pageInfo.hasNextPage", false)
}

func TestAnAdminCannotSeeAnOwner(t *testing.T) {
	c := newCompany(t)
	c.Named("Second Admin").Holding(Platform, "ADMIN")

	c.admin.Do(`{ users { totalCount nodes { name } } }`).OK().Is("users.totalCount", 8).
		Lists("users.nodes.#.name", "Admin", "Outsider", "Org Owner", "Org Admin", "Manager", "Member", "Stranger", "Second Admin")
	c.admin.Do(`{ users(role: OWNER) { totalCount } }`).Is("users.totalCount", 0)
	c.admin.Do(`{ users(search: "owner") { nodes { name } } }`).Lists("users.nodes.#.name", "Org Owner")
	c.admin.Do(`{ user(id: %q) { name } }`, c.owner).Fails("FORBIDDEN").Is("user", nil)
	c.owner.Do(`{ users { totalCount } }`).Is("users.totalCount", 9)
}

func TestSuspensionDoesNotBringSomeoneUnderTheCeiling(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.SetStatus(c.orgAdmin, "SUSPENDED", c.acme).OK()

	c.manager.Do(`{ orgRoles(status: SUSPENDED) { totalCount } }`).Is("orgRoles.totalCount", 0)
	c.manager.SetStatus(c.orgAdmin, "ACTIVE", c.acme).Fails("FORBIDDEN", "CEILING")
	c.orgOwner.Do(`{ orgRoles(status: SUSPENDED) { nodes { name } } }`).Lists("orgRoles.nodes.#.name", "Org Admin")
}

func TestAHiddenRowAndAMissingRowGetTheSameAnswer(t *testing.T) {
	c := newCompany(t)
	for _, operation := range []string{
		`{ user(id: %q) { name } }`,
		`mutation { changeRole(input: {userId: %q, role: ORG_MEMBER, ` + c.acme.Arg() + `}) { role } }`,
		`mutation { changeRole(input: {userId: %q, role: ORG_OWNER, expectedRole: MANAGER, ` + c.acme.Arg() + `}) { role } }`,
		`mutation { revokeRole(input: {userId: %q, role: ORG_ADMIN, ` + c.acme.Arg() + `}) { role } }`,
		`mutation { setUserStatus(input: {userId: %q, status: SUSPENDED, ` + c.acme.Arg() + `}) { id } }`,
		`mutation { updateUser(input: {userId: %q, name: "X", ` + c.acme.Arg() + `}) { id } }`,
		`mutation { removeMember(input: {userId: %q, ` + c.acme.Arg() + `}) { role } }`,
		`mutation { createOrg(input: {name: "X", ownerId: %q}) { id } }`,
	} {
		missing := c.manager.Do(operation, Nobody).Fails("FORBIDDEN")
		for _, hidden := range []*Person{c.orgAdmin, c.stranger, c.admin} {
			c.manager.Do(operation, hidden).SameAs(missing)
		}
	}
	// A role that nobody can give is refused before the target is looked for.
	c.manager.ChangeRole(c.orgAdmin, "ADMIN", c.acme).SameAs(c.manager.ChangeRole(Nobody, "ADMIN", c.acme))

	for _, operation := range []string{
		`{ org(id: %q) { name } }`,
		`{ orgRoles(orgId: %q) { totalCount } }`,
		`{ auditLog(orgId: %q) { nodes { id } } }`,
		`{ invitations(orgId: %q) { nodes { id } } }`,
		`mutation { deleteOrg(orgId: %q) }`,
		`mutation { leaveOrg(orgId: %q) { id } }`,
		`mutation { setActiveOrg(orgId: %q) { id } }`,
	} {
		c.orgOwner.Do(operation, c.globex).Fails("FORBIDDEN").SameAs(c.orgOwner.Do(operation, Nobody))
	}
}

func TestOnlyPlatformAdminsAreToldNotFound(t *testing.T) {
	c := newCompany(t)
	c.admin.Do(`{ user(id: %q) { name } }`, Nobody).Fails("NOT_FOUND")
	c.admin.Do(`{ org(id: %q) { name } }`, Nobody).Fails("NOT_FOUND")
	c.admin.Do(`{ orgRoles(orgId: %q) { totalCount } }`, Nobody).Fails("NOT_FOUND")
	c.admin.ChangeRole(Nobody, "MEMBER", Platform).Fails("NOT_FOUND")
}

func TestTheNilUUIDIsNoWayToNameThePlatform(t *testing.T) {
	c := newCompany(t)
	const zero = "00000000-0000-0000-0000-000000000000"
	c.owner.Do(`mutation { changeRole(input: {userId: %q, role: ADMIN, orgId: %q}) { role } }`, c.outsider, zero).Fails("NOT_FOUND")
	c.outsider.Do(`{ viewer { permissions(orgId: %q) } }`, zero).Lists("viewer.permissions")
}

func TestSomeoneAboveTheCeilingIsOnlyAReference(t *testing.T) {
	c := newCompany(t)
	c.admin.ChangeRole(c.member, "MANAGER", c.acme).OK()

	c.orgOwner.Do(`{ auditLog(orgId: %q, first: 1) { nodes { actor { id name email role viewerCanManage assignableRoles } } } }`, c.acme).
		Fails("FORBIDDEN", "CEILING").
		Is("auditLog.nodes.0.actor", map[string]any{
			"id": c.admin.ID, "name": "Admin", "email": nil, "role": nil, "viewerCanManage": false, "assignableRoles": []string{},
		})
}

func TestOtherTenantsNeverShowInAUsersOrgRoles(t *testing.T) {
	c := newCompany(t)
	initech := c.Org("Initech")
	c.member.Holding(c.globex, "ORG_MEMBER").Holding(initech, "ORG_ADMIN")
	c.manager.Holding(c.globex, "ORG_MEMBER").Holding(initech, "MANAGER")

	const query, path = `{ user(id: %q) { orgRoles { org { name } } } }`, "user.orgRoles.#.org.name"
	c.manager.Do(query, c.member).OK().Lists(path, "Acme")
	c.stranger.Do(query, c.member).OK().Lists(path, "Globex")
	c.member.Do(query, c.member).OK().Lists(path, "Acme", "Globex", "Initech")
	c.admin.Do(query, c.member).OK().Lists(path, "Acme", "Globex", "Initech")
}

func TestEachOrgInAListIsJudgedByItself(t *testing.T) {
	c := newCompany(t)
	c.manager.Holding(c.globex, "ORG_MEMBER")

	c.manager.With("X-Organization-Id", c.acme.String()).Do(`{ viewer { orgRoles { org { members { totalCount } } } } }`).
		Fails("FORBIDDEN").Is("viewer.orgRoles.0.org.members.totalCount", 2).Is("viewer.orgRoles.1.org.members", nil)
}

func TestADenialLeavesItsSiblingsIntact(t *testing.T) {
	c := newCompany(t)
	denied := c.member.Do(`{ users { totalCount } viewer { role } }`).HTTP(200).Fails("FORBIDDEN").Is("users", nil).Is("viewer.role", "ORG_MEMBER")
	if got := denied.Error("extensions.status"); got != "403" {
		t.Errorf("extensions.status is %s", got)
	}
}

func TestPlatformStaffAreInNoOrgEvenAfterAHandEdit(t *testing.T) {
	c := newCompany(t)
	c.Exec(`UPDATE lintel.grants SET role = 'ADMIN' WHERE user_id = $1 AND org_id IS NULL`, c.member.ID)

	c.owner.Do(`{ orgRoles(orgId: %q) { totalCount nodes { name } } }`, c.acme).
		Is("orgRoles.totalCount", 3).Lists("orgRoles.nodes.#.name", "Org Owner", "Org Admin", "Manager")
	c.member.Do(`{ viewer { role activeOrg { id } orgRoles { role } } }`).OK().
		Is("viewer", map[string]any{"role": "ADMIN", "activeOrg": nil, "orgRoles": []string{}})
}

// The ceiling is written twice: in SQL for lists, and in Go for single look-ups.
func TestListsAndSingleLookUpsAgreeForEveryPairOfPeople(t *testing.T) {
	t.Parallel()
	// Here platform roles that cascade and that do not can be held together with org roles.
	w := New(t, `
version: 1
default_role: USER
roles:
  BOSS:      {scope: platform, level: 9}
  ADMIN:     {scope: platform, level: 7, cascades: true}
  SUPPORT:   {scope: platform, level: 3, cascades: true}
  OLD:       {scope: [platform, org], level: 8, retired: true}
  USER:      {scope: platform, level: 1}
  ORG_OWNER: {scope: org, level: 3}
  MANAGER:   {scope: org, level: 2}
  STAFF:     {scope: org, level: 1}
`)
	org := w.Org("Acme")
	var people []*Person
	for _, platformRole := range strings.Fields("BOSS ADMIN SUPPORT OLD USER") {
		people = append(people, w.User(platformRole))
		for _, orgRole := range strings.Fields("ORG_OWNER MANAGER STAFF OLD") {
			people = append(people, w.User(platformRole).Holding(org, orgRole))
		}
	}
	var lookUps strings.Builder
	for i, p := range people {
		fmt.Fprintf(&lookUps, "u%d: user(id: %q) { id orgRoles { role } } ", i, p)
	}
	for _, viewer := range people {
		lists := viewer.Do(`{ users(first: 200) { totalCount nodes { id } } orgRoles(orgId: %q) { totalCount nodes { user { id } } } }`, org)
		singles := viewer.Do(`{ %s }`, lookUps.String())
		for i, target := range people {
			inUsers, inOrg := strings.Contains(lists.Get("users").Raw, target.String()), strings.Contains(lists.Get("orgRoles").Raw, target.String())
			seen, seenInOrg := singles.Get(fmt.Sprintf("u%d.id", i)).Exists(), singles.Get(fmt.Sprintf("u%d.orgRoles.0", i)).Exists()
			if target != viewer && (seen != (inUsers || inOrg) || seenInOrg != inOrg) {
				t.Errorf("%s and %s: listed in users %t, in the org %t; looked up %t, in the org %t", viewer.Name, target.Name, inUsers, inOrg, seen, seenInOrg)
			}
		}
		for _, list := range []string{"users", "orgRoles"} {
			if count, rows := lists.Get(list+".totalCount").Int(), lists.Get(list+".nodes.#").Int(); count != rows {
				t.Errorf("%s: %s counts %d and lists %d", viewer.Name, list, count, rows)
			}
		}
	}
}
