package graph_test

import (
	"fmt"
	"slices"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// folderRef names a folder, whether or not it exists.
func folderRef(id string) string { return fmt.Sprintf(`{kind: "folder", id: %q}`, id) }

func createFolder(p *Person, id, where string) *Result {
	return p.Do(`mutation { createResource(input: {kind: "folder", id: %q, %s}) { id orgId role parent { id } } }`, id, where)
}

func moveFolder(p *Person, what, parent any) *Result {
	return p.Do(`mutation { moveResource(input: {resource: %s, parent: %s}) { role parent { id } } }`, what, parent)
}

func deleteFolder(p *Person, what any) *Result {
	return p.Do(`mutation { deleteResource(resource: %s) }`, what)
}

func openFolder(p *Person, id string) *Result {
	return p.Do(`{ resource(kind: "folder", id: %q) { role permissions parent { id } } }`, id)
}

func folderShares(p *Person, id string) *Result {
	return p.Do(`{ resource(kind: "folder", id: %q) { shares { nodes { role user { name } } } } }`, id)
}

func TestWhoeverCreatesAFolderOwnsIt(t *testing.T) {
	c := newCompany(t)
	createFolder(c.member, "plans", c.acme.Arg()).OK().
		Is("createResource", map[string]any{"id": "plans", "orgId": c.acme.String(), "role": "FOLDER_OWNER", "parent": nil})
	createFolder(c.member, "2027", "parent: "+folderRef("plans")).OK().Is("createResource.parent.id", "plans").Is("createResource.orgId", c.acme.String())
	createFolder(c.admin, "by-staff", c.acme.Arg()).OK().Is("createResource.role", nil)
	createFolder(c.admin, "handbook", "").OK().Is("createResource.role", "FOLDER_OWNER").Is("createResource.orgId", nil)

	c.Unchanged(func() {
		createFolder(c.manager, "plans", c.acme.Arg()).Fails("CONFLICT", "TAKEN")
		createFolder(c.member, "", c.acme.Arg()).Fails("BAD_USER_INPUT")
		createFolder(c.member, "x", "").Fails("FORBIDDEN")
		createFolder(c.stranger, "x", c.acme.Arg()).Fails("FORBIDDEN")
		createFolder(c.manager, "x", "parent: "+folderRef("plans")).Fails("FORBIDDEN")
		createFolder(c.stranger, "x", c.globex.Arg()+", parent: "+folderRef("plans")).Fails("FORBIDDEN")
		createFolder(c.admin, "x", "parent: "+folderRef("none")).Fails("NOT_FOUND")
		c.member.Do(`{ resource(kind: "fodler", id: "plans") { id } }`).Fails("BAD_USER_INPUT").Says("folder")
	})
}

func TestARoleReachesDownTheTreeOnlyIfItCascades(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "level: 1, cascades: true,", "level: 1,")))
	top := c.Resource("folder", "top", c.acme)
	middle := c.Resource("folder", "middle", top)
	c.Resource("folder", "bottom", middle)

	c.member.Holding(middle, "FOLDER_EDIT")
	openFolder(c.member, "bottom").OK().Is("resource.role", "FOLDER_EDIT").Is("resource.parent.id", "middle").
		Lists("resource.permissions", "files.read", "files.write", "resources.create")
	openFolder(c.member, "middle").OK().Is("resource.parent", nil)
	openFolder(c.member, "top").Fails("FORBIDDEN")

	c.member.Holding(middle, "FOLDER_VIEW")
	openFolder(c.member, "middle").OK().Lists("resource.permissions", "files.read")
	openFolder(c.member, "bottom").Fails("FORBIDDEN")
	c.member.Do(`{ viewer { resources(kind: "folder") { nodes { id } } } }`).Lists("viewer.resources.nodes.#.id", "middle")

	openFolder(c.manager, "top").Fails("FORBIDDEN")
	openFolder(c.orgAdmin, "bottom").OK().Is("resource.role", nil).Is(`resource.permissions.#(=="files.write")`, "files.write")
}

func TestAHiddenFolderAndAMissingFolderGetTheSameAnswer(t *testing.T) {
	c := newCompany(t)
	c.Resource("folder", "secret", c.acme)
	mine, theirs := c.Resource("folder", "mine", c.acme), c.Resource("folder", "theirs", c.globex)
	suspended := c.Member(c.acme, "ORG_ADMIN")
	c.orgOwner.SetStatus(suspended, "SUSPENDED", c.acme).OK()

	for p, own := range map[*Person]Place{c.manager.Holding(mine, "FOLDER_OWNER"): mine, c.stranger: theirs, suspended: mine} {
		for _, query := range []string{
			`query($id: ID!) { resource(kind: "folder", id: $id) { id } }`,
			`query($id: ID!) { viewer { permissions(resource: {kind: "folder", id: $id}) accessibleRoles(resource: {kind: "folder", id: $id})
				can(permission: "files.read", resource: {kind: "folder", id: $id}) { allowed reason }
				hasRole(role: FOLDER_VIEW, match: AT_LEAST, resource: {kind: "folder", id: $id})
				user { viewerCanManage(resource: {kind: "folder", id: $id}) assignableRoles(resource: {kind: "folder", id: $id}) } } }`,
			`mutation($id: ID!) { createResource(input: {kind: "folder", id: "x", parent: {kind: "folder", id: $id}}) { id } }`,
			`mutation($id: ID!) { deleteResource(resource: {kind: "folder", id: $id}) }`,
			`mutation($id: ID!) { moveResource(input: {resource: {kind: "folder", id: $id}}) { id } }`,
			fmt.Sprintf(`mutation($id: ID!) { moveResource(input: {resource: %s, parent: {kind: "folder", id: $id}}) { id } }`, own),
			fmt.Sprintf(`mutation($id: ID!) { grantRole(input: {userId: %q, role: FOLDER_VIEW, resource: {kind: "folder", id: $id}}) { role } }`, c.member),
		} {
			hidden := p.DoWith(map[string]any{"id": "secret"}, query).SameAs(p.DoWith(map[string]any{"id": "missing"}, query))
			if !hidden.Get("viewer").Exists() {
				hidden.Fails("FORBIDDEN")
			}
		}
	}
}

func TestFoldersNestThirtyTwoDeep(t *testing.T) {
	c := newCompany(t)
	createFolder(c.member, "1", c.acme.Arg()).OK()
	for depth := 2; depth <= 32; depth++ {
		createFolder(c.orgAdmin, fmt.Sprint(depth), "parent: "+folderRef(fmt.Sprint(depth-1))).OK()
	}
	openFolder(c.member, "32").OK().Is("resource.role", "FOLDER_OWNER")
	createFolder(c.member, "33", "parent: "+folderRef("32")).Fails("BAD_USER_INPUT", "TOO_DEEP")

	pair := c.Resource("folder", "pair", c.acme)
	c.Resource("folder", "inner", pair)
	moveFolder(c.orgAdmin, pair, folderRef("31")).Fails("BAD_USER_INPUT", "TOO_DEEP")
	moveFolder(c.orgAdmin, pair, folderRef("30")).OK()
	deleteFolder(c.member, folderRef("1")).OK().Is("deleteResource", 34)
}

func TestMovingAFolder(t *testing.T) {
	c := newCompany(t)
	from, to := c.Resource("folder", "from", c.acme), c.Resource("folder", "to", c.acme)
	box := c.Resource("folder", "box", from)
	inner := c.Resource("folder", "inner", box)
	abroad, global := c.Resource("folder", "abroad", c.globex), c.Resource("folder", "global", Platform)
	c.member.Holding(from, "FOLDER_VIEW")
	c.manager.Holding(to, "FOLDER_EDIT")

	c.Unchanged(func() {
		moveFolder(c.orgAdmin, box, box).Fails("BAD_USER_INPUT", "CYCLE")
		moveFolder(c.orgAdmin, from, inner).Fails("BAD_USER_INPUT", "CYCLE")
		moveFolder(c.orgAdmin, box, abroad).Fails("FORBIDDEN")
		moveFolder(c.admin, box, abroad).Fails("BAD_USER_INPUT").Says("org")
		moveFolder(c.admin, box, global).Fails("BAD_USER_INPUT").Says("org")
		moveFolder(c.admin, global, box).Fails("BAD_USER_INPUT").Says("org")
		moveFolder(c.orgAdmin, box, from).OK()
	})

	moveFolder(c.orgAdmin, box, to).OK().Is("moveResource.parent.id", "to")
	openFolder(c.member, "inner").Fails("FORBIDDEN")
	openFolder(c.manager, "inner").OK().Is("resource.role", "FOLDER_EDIT")
	c.orgAdmin.Do(`{ auditLog(orgId: %q, action: "resource.moved") { nodes { before after } } }`, c.acme).
		Lists("auditLog.nodes.#.before.parent.id", "from").Lists("auditLog.nodes.#.after.parent.id", "to")

	moveFolder(c.orgAdmin, box, "null").OK().Is("moveResource.parent", nil)
	openFolder(c.manager, "inner").Fails("FORBIDDEN")
}

func TestNobodyBecomesAnOwnerByMovingAFolderUnderTheirOwn(t *testing.T) {
	c := newCompany(t)
	plans, own := c.Resource("folder", "plans", c.acme), c.Resource("folder", "own", c.acme)
	drafts, old := c.Resource("folder", "drafts", plans), c.Resource("folder", "old", plans)
	c.member.Holding(own, "FOLDER_OWNER").Holding(plans, "FOLDER_ADMIN")
	moveFolder(c.member, plans, own).Fails("FORBIDDEN", "CEILING")
	moveFolder(c.member, drafts, own).Fails("FORBIDDEN", "CEILING")
	deleteFolder(c.member, plans).Fails("FORBIDDEN", "CEILING")

	// Nor does an owner for a day become one for good.
	for role, at := range map[string]Place{"FOLDER_OWNER": plans, "ORG_ADMIN": c.acme} {
		grantUntil(c.orgOwner, c.member, role, at, farOff).OK()
		moveFolder(c.member, plans, own).Fails("FORBIDDEN", "CEILING")
		moveFolder(c.member, old, drafts).OK()
		moveFolder(c.member, old, plans).OK()
		c.ExpireGrants(c.member)
		openFolder(c.member, "plans").Is("resource.role", "FOLDER_ADMIN")
	}

	moveFolder(c.member.Holding(plans, "FOLDER_OWNER"), plans, own).OK()
}

func TestRacingWritesLeaveATree(t *testing.T) {
	c := newCompany(t)
	a, b, other := c.Resource("folder", "a", c.acme), c.Resource("folder", "b", c.acme), c.NewReplica()
	oneWins(t, c.Overlap("audit_events",
		func() *Result { return moveFolder(c.orgAdmin, a, b) },
		func() *Result { return moveFolder(c.orgOwner.Via(other), b, a) },
	), "BAD_USER_INPUT", "CYCLE")

	oneWins(t, c.Overlap("audit_events",
		func() *Result { return createFolder(c.member, "same", c.acme.Arg()) },
		func() *Result { return createFolder(c.stranger.Via(other), "same", c.globex.Arg()) },
	), "CONFLICT", "TAKEN")

	doomed := c.Resource("folder", "doomed", c.acme)
	c.Overlap("audit_events",
		func() *Result { return deleteFolder(c.orgAdmin, doomed).OK() },
		func() *Result { return createFolder(c.orgOwner.Via(other), "orphan", "parent: "+doomed.String()) },
	)
	openFolder(c.admin, "orphan").Fails("NOT_FOUND")
}

func TestDeletingAFolderTakesItsContentsAndShares(t *testing.T) {
	c := newCompany(t)
	top := c.Resource("folder", "top", c.acme)
	box := c.Resource("folder", "box", top)
	c.manager.Holding(c.Resource("folder", "inner", box), "FOLDER_EDIT")
	c.member.Holding(box, "FOLDER_OWNER")

	deleteFolder(c.manager, folderRef("inner")).Fails("FORBIDDEN")
	deleteFolder(c.member, top).Fails("FORBIDDEN")
	deleteFolder(c.member, box).OK().Is("deleteResource", 2)
	c.admin.Do(`{ viewer { resources(kind: "folder") { nodes { id } } } }`).Lists("viewer.resources.nodes.#.id", "top")

	createFolder(c.member, "inner", c.acme.Arg()).OK()
	openFolder(c.manager, "inner").Fails("FORBIDDEN")
}

func TestSharingAFolder(t *testing.T) {
	c := newCompany(t)
	plans := c.Resource("folder", "plans", c.acme)
	c.member.Holding(plans, "FOLDER_OWNER").ChangeRole(c.manager, "FOLDER_ADMIN", plans).OK()

	c.Resource("folder", "inner", plans)
	folderShares(c.member, "inner").OK().Lists("resource.shares.nodes")
	folderShares(c.member, "plans").OK().Lists("resource.shares.nodes.#.user.name", "Manager", "Member").
		Lists("resource.shares.nodes.#.role", "FOLDER_ADMIN", "FOLDER_OWNER")
	const shares = `{ resource(kind: "folder", id: "plans") { shares(first: 1, %s) { nodes { user { email } } pageInfo { endCursor hasNextPage } } } }`
	first := c.member.Do(shares, "").Fails("FORBIDDEN", "CEILING").Is("resource.shares.nodes.0.user.email", nil).Is("resource.shares.pageInfo.hasNextPage", true)
	c.member.Do(shares, fmt.Sprintf("after: %q", first.Text("resource.shares.pageInfo.endCursor"))).OK().
		Lists("resource.shares.nodes.#.user.email", c.member.Email).Is("resource.shares.pageInfo.hasNextPage", false)

	colleague := c.Member(c.acme, "ORG_MEMBER")
	c.Unchanged(func() {
		missing := c.member.ChangeRole(Nobody, "FOLDER_VIEW", plans).Fails("FORBIDDEN")
		for _, hidden := range []*Person{c.stranger, c.outsider, c.orgAdmin, c.admin} {
			c.member.ChangeRole(hidden, "FOLDER_VIEW", plans).SameAs(missing)
		}
		c.admin.ChangeRole(c.stranger, "FOLDER_VIEW", plans).Fails("NOT_FOUND")
		c.manager.ChangeRole(c.member, "FOLDER_VIEW", plans).Fails("FORBIDDEN", "CEILING")
		c.manager.ChangeRole(c.manager, "FOLDER_OWNER", plans).Fails("FORBIDDEN", "SELF")
		c.manager.ChangeRole(colleague, "FOLDER_ADMIN", plans).Fails("FORBIDDEN", "CEILING")
		c.member.ChangeRole(colleague, "MANAGER", plans).Fails("BAD_USER_INPUT")
	})

	c.manager.ChangeRole(colleague, "FOLDER_EDIT", plans).OK()
	folderShares(colleague, "plans").Fails("FORBIDDEN").Is("resource.shares", nil)
	takeRole(c.manager, colleague, "FOLDER_EDIT", plans).OK()
	openFolder(colleague, "plans").Fails("FORBIDDEN")
}

func TestSharesFollowTheMembership(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.Resource("folder", "plans", c.acme), "FOLDER_OWNER")
	const reach = `{ viewer { resources(kind: "folder") { nodes { id } } hasRole(role: FOLDER_OWNER, match: ANYWHERE) } }`

	c.manager.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.member.Do(reach).OK().Lists("viewer.resources.nodes").Is("viewer.hasRole", false)
	openFolder(c.member, "plans").Fails("FORBIDDEN")
	deleteFolder(c.member, folderRef("plans")).Fails("FORBIDDEN")

	c.manager.SetStatus(c.member, "ACTIVE", c.acme).OK()
	c.member.Do(reach).Lists("viewer.resources.nodes.#.id", "plans").Is("viewer.hasRole", true)

	c.member.Do(leaveOrg, c.acme).OK()
	c.admin.ChangeRole(c.member, "ORG_MEMBER", c.acme).OK()
	c.member.Do(reach).Lists("viewer.resources.nodes").Is("viewer.hasRole", false)
	folderShares(c.orgAdmin, "plans").OK().Lists("resource.shares.nodes")
}

// reachedFolders pages through viewer.resources, two at a time.
func reachedFolders(p *Person, args string) (ids []string) {
	for after, more := "", true; more; {
		page := p.Do(`{ viewer { resources(kind: "folder", first: 2, %s %s) { nodes { id } pageInfo { hasNextPage endCursor } } } }`, args, after).OK()
		for _, id := range page.Get("viewer.resources.nodes.#.id").Array() {
			ids = append(ids, id.String())
		}
		after, more = fmt.Sprintf("after: %q", page.Text("viewer.resources.pageInfo.endCursor")), page.Get("viewer.resources.pageInfo.hasNextPage").Bool()
	}
	return ids
}

func TestTheListOfFoldersAgreesWithSingleLookUps(t *testing.T) {
	c := newCompany(t)
	a := c.Resource("folder", "a", c.acme)
	b := c.Resource("folder", "b", a)
	all := []Place{a, b, c.Resource("folder", "c", b), c.Resource("folder", "d", c.acme), c.Resource("folder", "e", c.globex), c.Resource("folder", "f", Platform)}
	c.member.Holding(a, "FOLDER_VIEW").Holding(b, "FOLDER_EDIT").Holding(c.globex, "ORG_MEMBER").Holding(all[4], "FOLDER_VIEW")
	c.outsider.Holding(all[5], "FOLDER_EDIT")
	same := func(p *Person, args string, want ...string) {
		t.Helper()
		if got := reachedFolders(p, args); !slices.Equal(got, want) {
			t.Errorf("%s with (%s) lists %v, want %v", p.Name, args, got, want)
		}
	}

	same(c.member, "", "a", "b", "c", "e")
	same(c.member, c.globex.Arg(), "e")
	same(c.member, "direct: true", "a", "b", "e")
	same(c.member, `direct: true, permission: "files.write"`, "b")
	same(c.orgAdmin, "direct: true")
	same(c.stranger, c.acme.Arg())
	c.member.Do(`{ viewer { resources(kind: "folder", permission: "files.wrote") { nodes { id } } } }`).Fails("BAD_USER_INPUT").Says("files.write")

	for _, p := range []*Person{c.owner, c.admin, c.outsider, c.orgAdmin, c.manager, c.member, c.stranger} {
		var opens, writes []string
		for _, at := range all {
			r := p.Do(`{ resource(kind: "folder", id: %q) { id } viewer { can(permission: "files.write", %s) { allowed } } }`, at.Resource.ID, at.Arg())
			if r.Succeeded() {
				opens = append(opens, at.Resource.ID)
			}
			if r.Get("viewer.can.allowed").Bool() {
				writes = append(writes, at.Resource.ID)
			}
		}
		same(p, "", opens...)
		same(p, `permission: "files.write"`, writes...)
	}
}
