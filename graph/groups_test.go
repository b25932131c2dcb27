package graph_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const nextCentury = "2126-01-01T00:00:00Z"

// newGroupedCompany is a company whose managers have groups.manage, and whose org admins have roles.define too.
func newGroupedCompany(t *testing.T, edits ...string) *company {
	t.Helper()
	t.Parallel()
	return companyIn(New(t, WithGroups(t, edits...)))
}

// groupWith is a group that the org's owner has given a role.
func (c *company) groupWith(name, role string, at Place, members ...*Person) string {
	c.T.Helper()
	group := c.orgOwner.Group(c.acme, name, "", members...)
	c.orgOwner.GrantGroup(group, role, at).OK()
	return group
}

func (c *company) hasRoleInAcme(p *Person, role string) {
	c.T.Helper()
	p.With("X-Organization-Id", "acme").Do(`{ viewer { role } }`).Is("viewer.role", role)
}

func TestAddingSomeoneToAGroupNeedsAllThatGivingItsRolesNeeds(t *testing.T) {
	c := newGroupedCompany(t)
	managers, editors := c.groupWith("Managers", "MANAGER", c.acme), c.groupWith("Editors", "FOLDER_EDIT", c.folder())
	juniors := c.orgOwner.Group(c.acme, "Junior managers", managers)
	billing := c.groupWith("Billing", c.orgOwner.Role(c.acme, "Billing", "ORG_MEMBER", "billing.manage"), c.acme)
	plain, peer := c.groupWith("Plain", "ORG_MEMBER", c.acme), c.Named("Peer").Holding(c.acme, "MANAGER")

	c.Unchanged(func() {
		for _, group := range []string{managers, juniors, editors, billing} {
			c.manager.AddToGroup(group, c.member).Fails("FORBIDDEN", "CEILING")
		}
		c.manager.AddToGroup(plain, c.member, peer).Fails("FORBIDDEN", "CEILING")
		c.manager.AddToGroup(plain, c.orgAdmin).Fails("FORBIDDEN").SameAs(c.manager.AddToGroup(plain, c.stranger))
		c.orgAdmin.AddToGroup(billing, c.member).Fails("FORBIDDEN", "CEILING").Says("billing.manage")
	})
	c.manager.AddToGroup(plain, c.member).OK()
	c.orgAdmin.AddToGroup(juniors, c.member).OK()
	c.hasRoleInAcme(c.member, "MANAGER")
}

func TestRemovingSomeoneOrDeletingAGroupIsTakingItsRoles(t *testing.T) {
	c := newGroupedCompany(t)
	managers := c.groupWith("Managers", "MANAGER", c.acme, c.member)
	other := c.Named("Other").Holding(c.acme, "ORG_MEMBER")
	editors := c.groupWith("Editors", "FOLDER_EDIT", c.folder(), other)
	parent := c.manager.Group(c.acme, "Parent", "")
	c.orgOwner.MoveGroup(editors, parent).OK()
	under := c.orgOwner.Group(c.acme, "Under", editors, other)

	c.Unchanged(func() {
		c.manager.RemoveFromGroup(managers, c.member).Fails("FORBIDDEN", "CEILING")
		c.manager.RemoveFromGroup(editors, other).Fails("FORBIDDEN", "CEILING")
		c.manager.RevokeGroup(managers, "MANAGER", c.acme).Fails("FORBIDDEN", "CEILING")
		c.manager.MoveGroup(under, "").Fails("FORBIDDEN", "CEILING")
		for _, group := range []string{managers, editors, parent, under} {
			c.manager.DeleteGroup(group).Fails("FORBIDDEN", "CEILING")
		}
	})
	c.member.RemoveFromGroup(managers, c.member).OK()
	c.hasRoleInAcme(c.member, "ORG_MEMBER")
	c.orgAdmin.DeleteGroup(parent).OK()
	c.orgAdmin.Do(`{ org(id: "acme") { groups { nodes { name } } } }`).Lists("org.groups.nodes.#.name", "Managers")
}

func TestNobodyMovesAPowerfulGroupUnderTheirOwnOrTheirOwnUnderIt(t *testing.T) {
	c := newGroupedCompany(t)
	managers, admins := c.groupWith("Managers", "MANAGER", c.acme), c.groupWith("Admins", "ORG_ADMIN", c.acme)
	own := c.manager.Group(c.acme, "Mine", "", c.manager, c.member)
	c.Unchanged(func() {
		for _, powerful := range []string{managers, admins} {
			c.manager.MoveGroup(powerful, own).Fails("FORBIDDEN", "CEILING")
			c.manager.MoveGroup(own, powerful).Fails("FORBIDDEN", "CEILING")
			c.manager.CreateGroup(c.acme, "Under", powerful).Fails("FORBIDDEN", "CEILING")
			c.manager.Do(`mutation { renameGroup(id: %q, name: "Interns") { id } }`, powerful).Fails("FORBIDDEN", "CEILING")
		}
	})
	c.orgOwner.MoveGroup(admins, own).OK()
	c.manager.DeleteGroup(own).Fails("FORBIDDEN", "CEILING")
}

func TestAHiddenGroupShowsInNoListAndLooksLikeAMissingOne(t *testing.T) {
	c := newGroupedCompany(t)
	sales := c.orgOwner.Group(c.acme, "Sales", "", c.member)
	board := c.groupWith("Sales board", "ORG_ADMIN", c.acme)
	c.orgOwner.MoveGroup(board, sales).OK()
	aides := c.orgOwner.Group(c.acme, "Sales aides", board, c.Named("Aide").Holding(c.acme, "ORG_MEMBER"))
	c.orgOwner.Do(`mutation { renameGroup(id: %q, name: "Sales helpers") { id } }`, aides).OK()
	c.orgOwner.Group(c.acme, "Support", "")

	const lists = `{ org(id: "acme") { groups { nodes { name } } found: groups(search: "sales") { nodes { name } } } }`
	c.orgAdmin.Do(lists).Lists("org.found.nodes.#.name", "Sales", "Sales board", "Sales helpers")
	c.manager.Do(lists).Lists("org.groups.nodes.#.name", "Sales", "Support").Lists("org.found.nodes.#.name", "Sales")
	c.member.Do(lists).Lists("org.groups.nodes.#.name", "Sales")
	c.manager.Do(`{ org(id: "acme") { groups(first: 1, search: "helpers") { pageInfo { hasNextPage endCursor } } } }`).Is("org.groups.pageInfo.endCursor", nil)

	// The aide ranks as an admin, and so is hidden too.
	c.manager.Do(`{ orgRoles { totalCount nodes { name } } found: orgRoles(role: ORG_ADMIN) { totalCount } }`).
		Lists("orgRoles.nodes.#.name", "Manager", "Member").Is("orgRoles.totalCount", 2).Is("found.totalCount", 0)
	c.member.Do(`{ group(id: %q) { members { totalCount nodes { name } } } }`, sales).Lists("group.members.nodes.#.name", "Member")

	const missing = "01900000-0000-7000-8000-000000000000"
	for _, caller := range []*Person{c.manager, c.member, c.stranger} {
		for _, hidden := range []string{board, aides} {
			caller.Do(`{ group(id: %q) { name } }`, hidden).Fails("FORBIDDEN").SameAs(caller.Do(`{ group(id: %q) { name } }`, missing))
			caller.AddToGroup(hidden, c.member).Fails("FORBIDDEN").SameAs(caller.AddToGroup(missing, c.member))
			caller.GrantGroup(hidden, "ORG_MEMBER", c.acme).Fails("FORBIDDEN").SameAs(caller.GrantGroup(missing, "ORG_MEMBER", c.acme))
		}
	}
}

func TestAGroupIsInOneOrg(t *testing.T) {
	c := newGroupedCompany(t)
	c.orgOwner.Holding(c.globex, "ORG_OWNER")
	sales, theirs := c.orgOwner.Group(c.acme, "Sales", ""), c.orgOwner.Group(c.globex, "Sales", "")
	elsewhere := c.Resource("folder", "elsewhere", c.globex)
	c.Unchanged(func() {
		c.orgOwner.MoveGroup(sales, theirs).Fails("BAD_USER_INPUT")
		c.orgOwner.CreateGroup(c.acme, "Under", theirs).Fails("BAD_USER_INPUT")
		c.orgOwner.GrantGroup(sales, "FOLDER_VIEW", elsewhere).Fails("BAD_USER_INPUT")
		c.orgOwner.AddToGroup(sales, c.stranger).Fails("FORBIDDEN")
		c.orgOwner.CreateGroup(c.acme, "SALES", "").Fails("CONFLICT", "TAKEN")
	})
}

func TestLeavingAnOrgLeavesItsGroupsByEveryRoad(t *testing.T) {
	for name, leave := range map[string]func(*company){
		"leaving": func(c *company) { c.member.Do(`mutation { leaveOrg(orgId: "acme") { id } }`).OK() },
		"removal": func(c *company) {
			c.orgOwner.Do(`mutation { removeMember(input: {orgId: "acme", userId: %q}) { role } }`, c.member).OK()
		},
		"losing the last role": func(c *company) { revoke(c.orgOwner, c.member, "ORG_MEMBER", c.acme).OK() },
		"expiry": func(c *company) {
			c.Exec(`UPDATE lintel.grants SET expires_at = clock_timestamp() WHERE user_id = $1 AND org_id IS NOT NULL`, c.member.ID)
		},
		"a delete by hand": func(c *company) {
			c.Exec(`DELETE FROM lintel.grants WHERE user_id = $1 AND org_id IS NOT NULL`, c.member.ID)
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newGroupedCompany(t)
			folder := c.folder()
			managers := c.groupWith("Managers", "MANAGER", c.acme, c.member)
			c.orgOwner.GrantGroup(managers, "FOLDER_VIEW", folder).OK()
			hasNothing := func() {
				c.member.Do(`{ viewer { can(permission: "reports.read", orgId: "acme") { allowed } permissions(%s) } }`, folder.Arg()).
					Is("viewer.can.allowed", false).Lists("viewer.permissions")
				c.orgOwner.Do(`{ group(id: %q) { members { totalCount } } }`, managers).Is("group.members.totalCount", 0)
			}
			leave(c)
			hasNothing()
			c.member.Accept(c.orgOwner.Invite(c.acme, c.member.Email, "ORG_MEMBER").OK().Text("invite.id")).OK()
			hasNothing()
		})
	}
}

func TestACycleAndEachLimitGetAClearAnswer(t *testing.T) {
	c := newGroupedCompany(t)
	line := []string{""}
	for depth := range 8 {
		line = append(line, c.manager.Group(c.acme, fmt.Sprint("Level ", depth), line[depth]))
	}
	other := c.manager.Group(c.acme, "Other", "")
	c.Unchanged(func() {
		c.manager.MoveGroup(line[1], line[1]).Fails("BAD_USER_INPUT", "CYCLE")
		c.manager.MoveGroup(line[1], line[5]).Fails("BAD_USER_INPUT", "CYCLE")
		c.manager.MoveGroup(line[1], other).Fails("BAD_USER_INPUT", "TOO_DEEP")
		c.manager.CreateGroup(c.acme, "Ninth", line[8]).Fails("BAD_USER_INPUT", "TOO_DEEP").Says("8")
		c.manager.AddToGroup(other).Fails("BAD_USER_INPUT")
	})
	c.manager.MoveGroup(line[2], other).OK()

	c.Exec(`INSERT INTO lintel.groups SELECT id, $1, id, ARRAY[id] FROM (SELECT gen_random_uuid() AS id FROM generate_series(1, 9990)) made`, c.acme.Org)
	last := c.manager.Group(c.acme, "Last", "")
	c.manager.CreateGroup(c.acme, "One more", "").Fails("CONFLICT", "TOO_MANY").Says("10000")

	c.Exec(`INSERT INTO lintel.group_members SELECT id, org_id, $1 FROM lintel.groups WHERE name = id::text LIMIT 199`, c.member.ID)
	c.manager.AddToGroup(last, c.member).OK()
	c.manager.AddToGroup(last, c.member).OK()
	c.manager.AddToGroup(other, c.member).Fails("CONFLICT", "TOO_MANY").Says("200")

	c.Exec(`SET session_replication_role = replica`) // so that these members need no accounts
	c.Exec(`INSERT INTO lintel.group_members SELECT $1, $2, gen_random_uuid() FROM generate_series(1, 99999)`, other, c.acme.Org)
	c.orgAdmin.AddToGroup(other, c.manager, c.orgAdmin).Fails("CONFLICT", "TOO_MANY").Says("100000")
	c.orgAdmin.AddToGroup(other, c.manager).OK()
}

func TestTwoMovesAtOnceMakeNoCycle(t *testing.T) {
	c := newGroupedCompany(t)
	a, b := c.manager.Group(c.acme, "A", ""), c.manager.Group(c.acme, "B", "")
	results := c.Overlap("groups", func() *Result { return c.manager.MoveGroup(a, b) }, func() *Result { return c.orgAdmin.MoveGroup(b, a) })
	results[0].OK()
	results[1].Fails("BAD_USER_INPUT", "CYCLE")
}

func TestAGroupThatGainsARoleWhileAnAdditionWaitsIsJudgedWithIt(t *testing.T) {
	c := newGroupedCompany(t)
	team := c.manager.Group(c.acme, "Team", "")
	results := c.Overlap("group_grants",
		func() *Result { return c.orgOwner.GrantGroup(team, "ORG_ADMIN", c.acme) },
		func() *Result { return c.manager.AddToGroup(team, c.member) })
	results[0].OK()
	results[1].Fails("FORBIDDEN")
}

func TestGivingAGroupARoleWritesOneRowAndOneEvent(t *testing.T) {
	c := newGroupedCompany(t)
	team := c.orgOwner.Group(c.acme, "Team", "", c.member, c.manager)
	counts := func(less int) string {
		return c.Value(`SELECT ARRAY[(SELECT count(*) FROM lintel.grants), (SELECT count(*) FROM lintel.group_grants) - $1,
			(SELECT count(*) FROM lintel.audit_events) - $1]::text`, less)
	}
	before := counts(0)
	c.orgOwner.GrantGroup(team, "MANAGER", c.acme).OK()
	if after := counts(1); after != before {
		t.Errorf("beside one grant and one event, the counts went from %s to %s", before, after)
	}
}

func TestNobodyGainsByTheirOwnHand(t *testing.T) {
	c := newGroupedCompany(t, "[resources.create]", "[resources.create]\n  BOOKKEEPER: {scope: org, level: 1, permissions: [billing.manage]}")
	books := c.groupWith("Books", "BOOKKEEPER", c.acme)
	own := c.manager.Group(c.acme, "Mine", "", c.manager)
	below := c.manager.Group(c.acme, "Below", "")
	c.manager.MoveGroup(own, below).OK()

	// A manager may give a bookkeeper's role to others, but lacks its permission.
	c.manager.AddToGroup(books, c.member).OK()
	c.Unchanged(func() {
		c.manager.AddToGroup(books, c.manager).Fails("FORBIDDEN", "SELF").Says("billing.manage")
		c.manager.MoveGroup(own, books).Fails("FORBIDDEN", "SELF")
		c.manager.MoveGroup(below, books).Fails("FORBIDDEN", "SELF")
		for _, group := range []string{own, below, c.acme.String()} {
			c.manager.GrantGroup(group, "BOOKKEEPER", c.acme).Fails("FORBIDDEN", "SELF")
		}
	})
	c.manager.GrantGroup(own, "ORG_MEMBER", c.acme).OK()
}

func TestARoleThatExpiresCannotBeKeptThroughAGroup(t *testing.T) {
	c := newGroupedCompany(t)
	folder := c.folder()
	c.orgOwner.Do(`mutation { grantRole(input: {userId: %q, orgId: "acme", role: ORG_ADMIN, expiresAt: %q}) { role } }`, c.member, nextCentury).OK()
	managers, own := c.groupWith("Managers", "MANAGER", c.acme), c.member.Group(c.acme, "Mine", "", c.member)
	c.Unchanged(func() {
		c.member.AddToGroup(managers, c.member).Fails("FORBIDDEN", "SELF")
		c.member.GrantGroup(own, "MANAGER", c.acme).Fails("FORBIDDEN", "SELF")
		c.member.GrantGroup(c.acme.String(), "FOLDER_VIEW", folder).Fails("FORBIDDEN", "SELF")
		c.member.GrantGroupUntil(own, "MANAGER", c.acme, "2127-01-01T00:00:00Z").Fails("FORBIDDEN", "SELF")
	})
	c.member.GrantGroupUntil(own, "MANAGER", c.acme, nextCentury).OK()

	// Nor by someone whose whole membership expires, since they may be given a lower role for good.
	revoke(c.orgOwner, c.member, "ORG_MEMBER", c.acme).OK()
	c.member.GrantGroup(c.acme.String(), "MANAGER", c.acme).Fails("FORBIDDEN", "SELF")
}

func TestAGroupNeverOwnsAnOrgOrKeepsAScope(t *testing.T) {
	c := newGroupedCompany(t, "level: 3\n    inherits: [MANAGER]", "level: 3\n    keep_one: true\n    inherits: [MANAGER]",
		"[resources.create]", "[resources.create]\n  TREASURER: {scope: org, level: 1, only_one: true}")
	admins := c.groupWith("Admins", "ORG_ADMIN", c.acme, c.member)
	c.Unchanged(func() {
		c.owner.GrantGroup(c.acme.String(), "ORG_OWNER", c.acme).Fails("BAD_USER_INPUT")
		c.orgOwner.GrantGroup(admins, "TREASURER", c.acme).Fails("BAD_USER_INPUT")
		c.orgOwner.GrantGroup(admins, "ADMIN", c.acme).Fails("BAD_USER_INPUT")
		c.orgOwner.ChangeRole(c.orgAdmin, "ORG_MEMBER", c.acme).Fails("CONFLICT", "LAST_OWNER")
	})
}

func TestARolesRequiresHoldsThroughAGroup(t *testing.T) {
	c := newGroupedCompany(t, "[orgs.create]\n", "[orgs.create]\n  VETTED: {scope: platform, level: 2}\n", "level: 2\n    inherits: [ORG_MEMBER]", "level: 2\n    requires: [VETTED]\n    inherits: [ORG_MEMBER]")
	vetted := c.Named("Vetted").Holding(Platform, "VETTED").Holding(c.acme, "ORG_MEMBER")
	managers, mixed := c.groupWith("Managers", "MANAGER", c.acme, vetted), c.orgOwner.Group(c.acme, "Mixed", "", vetted, c.member)
	c.Unchanged(func() {
		c.orgOwner.AddToGroup(managers, c.member).Fails("CONFLICT", "ROLE_MISMATCH")
		c.orgOwner.GrantGroup(mixed, "MANAGER", c.acme).Fails("CONFLICT", "ROLE_MISMATCH")
		c.orgOwner.MoveGroup(mixed, managers).Fails("CONFLICT", "ROLE_MISMATCH")
		c.orgOwner.GrantGroup(c.acme.String(), "MANAGER", c.acme).Fails("CONFLICT", "ROLE_MISMATCH")
	})
}

func TestAGroupPutsNoMoreInAKeysHandsThanTheActorHas(t *testing.T) {
	c := newGroupedCompany(t, "[resources.create]", "[resources.create]\n  BOOKKEEPER: {scope: org, level: 1, permissions: [billing.manage]}")
	robot := c.orgAdmin.Account("Robot", "ORG_MEMBER", c.acme)
	books, robots := c.groupWith("Books", "BOOKKEEPER", c.acme), c.orgAdmin.Group(c.acme, "Robots", "", robot)
	c.Unchanged(func() {
		c.orgAdmin.AddToGroup(books, robot).Fails("FORBIDDEN", "CEILING")
		c.orgAdmin.GrantGroup(robots, "BOOKKEEPER", c.acme).Fails("FORBIDDEN", "CEILING")
		c.orgAdmin.MoveGroup(robots, books).Fails("FORBIDDEN", "CEILING")
	})
	c.orgOwner.MoveGroup(robots, books).OK()
	robot.Do(`{ viewer { can(permission: "billing.manage", orgId: "acme") { allowed } } }`).Is("viewer.can.allowed", true)
	c.orgAdmin.IssueKey(robot, "").Fails("FORBIDDEN", "CEILING")
	c.orgAdmin.Do(`{ group(id: %q) { members { nodes { kind } } } }`, robots).Lists("group.members.nodes.#.kind", "SERVICE")
}

func TestAnInvitationEndsForGoodWithTheGroupThatBackedIt(t *testing.T) {
	c := newGroupedCompany(t)
	managers := c.groupWith("Managers", "MANAGER", c.acme, c.member)
	id := c.member.Invite(c.acme, c.outsider.Email, "ORG_MEMBER").OK().Text("invite.id")
	c.orgOwner.RemoveFromGroup(managers, c.member).OK()
	c.orgOwner.AddToGroup(managers, c.member).OK()
	c.outsider.Accept(id).Fails("CONFLICT", "CLOSED")
}

func TestAGroupsShareCountsWhenAResourceIsDeletedOrSharesAreTaken(t *testing.T) {
	s := newStudio(t)
	leads := s.admin.Group(s.acme, "Leads", "", s.mo)
	s.lena.GrantGroup(leads, "PROJECT_LEAD", s.apollo).OK()
	s.lena.RevokeGroup(leads, "PROJECT_LEAD", s.apollo).Fails("FORBIDDEN", "CEILING")
	s.lena.ChangeRole(s.mo, "PROJECT_VIEWER", s.apollo).Fails("FORBIDDEN", "CEILING")
	s.lena.Do(`{ resource(kind: "project", id: "apollo") { shares { nodes { user { name } } } groupShares { role group { name } } } }`).
		Lists("resource.shares.nodes.#.user.name", "Lena").Lists("resource.groupShares.#.group.name", "Leads")
	s.mo.Do(`mutation { deleteResource(resource: %s) }`, s.apollo).OK()
	s.admin.Do(`{ group(id: %q) { access { nodes { scope } } } }`, leads).Lists("group.access.nodes")
}

func TestAGroupsAccessHasWhatItInheritsAndOnlyResourcesThatTheCallerManages(t *testing.T) {
	s := newStudio(t)
	zeus := s.Resource("project", "zeus", s.acme)
	top := s.admin.Group(s.acme, "Top", "")
	team := s.admin.Group(s.acme, "Team", top)
	s.admin.GrantGroup(top, "PROJECT_VIEWER", zeus).OK()
	s.admin.GrantGroup(team, "PROJECT_EDITOR", s.apollo).OK()
	s.admin.GrantGroup(team, "WORKSPACE_MEMBER", s.acme).OK()

	const query = `{ group(id: %q) { access(%s) { pageInfo { endCursor } nodes { scope resource { id } grants { group { name } } } } } }`
	s.lena.Do(query, team, "first: 9").OK().Lists("group.access.nodes.#.scope", "org", "project")
	cursor := s.admin.Do(query, team, "first: 1").Lists("group.access.nodes.#.scope", "org").Text("group.access.pageInfo.endCursor")
	s.admin.Do(query, team, fmt.Sprintf("after: %q", cursor)).Lists("group.access.nodes.#.resource.id", "apollo", "zeus").
		Lists("group.access.nodes.#.grants.0.group.name", "Team", "Top")
}

func TestGroupsAndRolesAreOffUntilThePolicyAsks(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.Do(`{ org(id: "acme") { everyone { id } groups { nodes { id } } } policy { groups customRoles } }`).OK().
		Is("org.everyone", nil).Lists("org.groups.nodes").Is("policy.groups", false)
	c.Unchanged(func() {
		c.owner.CreateGroup(c.acme, "Sales", "").Fails("FORBIDDEN")
		c.orgOwner.GrantGroup(c.acme.String(), "MANAGER", c.acme).Fails("FORBIDDEN").Says("groups: true")
		c.orgOwner.CreateRole(c.acme, "Analyst", "ORG_MEMBER").Fails("FORBIDDEN")
	})
}
