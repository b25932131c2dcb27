package graph_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const (
	createOrg = `mutation { createOrg(input: {%s}) { id slug members { nodes { name role } } } }`
	leaveOrg  = `mutation { leaveOrg(orgId: %q) { role orgRoles { role } } }`
	remove    = `mutation { removeMember(input: {orgId: %q, userId: %q}) { previousRole role } }`
	transfer  = `mutation { transferOwnership(input: {orgId: %q, userId: %q}) { previousRole role } }`
)

func TestWhoOwnsANewOrg(t *testing.T) {
	c := newCompany(t)
	owned := func(name string) []any { return []any{map[string]any{"name": name, "role": "ORG_OWNER"}} }
	named := `name: "Named", ownerId: "` + c.member.String() + `"`

	c.outsider.Do(createOrg, `name: "Mine"`).OK().Is("createOrg.members.nodes", owned("Outsider"))
	c.admin.Do(createOrg, `name: "Empty"`).OK().Lists("createOrg.members.nodes")
	c.admin.Do(createOrg, named).OK().Is("createOrg.members.nodes", owned("Member"))
	c.Unchanged(func() {
		c.outsider.Do(createOrg, named).Fails("FORBIDDEN")
		c.owner.Do(createOrg, `name: "Staff", ownerId: "`+c.admin.String()+`"`).Fails("CONFLICT", "PLATFORM_STAFF")
	})
}

func TestSlugs(t *testing.T) {
	c := newCompany(t)
	c.outsider.Do(createOrg, `name: "Café Müller & Co."`).Is("createOrg.slug", "cafe-muller-co")
	c.outsider.Do(createOrg, `name: "★ !"`).Is("createOrg.slug", "org")
	Contains(t, c.outsider.Do(createOrg, `name: "Acme"`).OK().Text("createOrg.slug"), "acme-")
	c.Unchanged(func() {
		c.outsider.Do(createOrg, `name: "X", slug: "acme"`).Fails("CONFLICT", "TAKEN").Says(`"acme"`)
		c.orgOwner.Do(`mutation { updateOrg(input: {orgId: %q, slug: "globex"}) { id } }`, c.acme).Fails("CONFLICT", "TAKEN").Says(`"globex"`)
	})
	c.orgOwner.Do(`mutation { updateOrg(input: {orgId: %q, slug: "acme-ltd"}) { name slug } }`, c.acme).
		Is("updateOrg", map[string]any{"name": "Acme", "slug": "acme-ltd"})
}

func TestAnOrgNeverLosesItsLastActiveStandingOwner(t *testing.T) {
	c := newCompany(t)
	suspended := c.Member(c.acme, "ORG_OWNER")
	c.admin.SetStatus(suspended, "SUSPENDED", c.acme).OK()
	c.admin.Do(`mutation { grantRole(input: {userId: %q, orgId: %q, role: ORG_OWNER, expiresAt: "2999-01-01T00:00:00Z"}) { role } }`, c.member, c.acme).OK()

	c.Unchanged(func() {
		c.orgOwner.Do(leaveOrg, c.acme).Fails("CONFLICT", "LAST_OWNER")
		c.admin.Do(remove, c.acme, c.orgOwner).Fails("CONFLICT", "LAST_OWNER")
		c.admin.Do(`mutation { revokeRole(input: {userId: %q, orgId: %q, role: ORG_OWNER}) { role } }`, c.orgOwner, c.acme).Fails("CONFLICT", "LAST_OWNER")
		c.admin.SetStatus(c.orgOwner, "SUSPENDED", c.acme).Fails("CONFLICT", "LAST_OWNER")
	})

	c.admin.SetStatus(suspended, "ACTIVE", c.acme).OK()
	c.orgOwner.Do(leaveOrg, c.acme).OK().Is("leaveOrg", map[string]any{"role": "MEMBER", "orgRoles": []any{}})
}

func TestAnOrgAdminCannotRemoveTheOwner(t *testing.T) {
	c := newCompany(t)
	c.Member(c.acme, "ORG_OWNER")
	c.orgAdmin.Do(remove, c.acme, c.orgOwner).Fails("FORBIDDEN", "CEILING")
	c.orgAdmin.Do(remove, c.acme, c.orgAdmin).Fails("FORBIDDEN", "SELF")
	c.admin.Do(remove, c.acme, c.outsider).Fails("NOT_FOUND").Says("not a member")

	c.orgAdmin.Do(remove, c.acme, c.manager).OK().Is("removeMember", map[string]any{"previousRole": "MANAGER", "role": nil})
	c.manager.Do(`{ org(id: %q) { name } }`, c.acme).Fails("FORBIDDEN")
}

func TestHandingOverOwnership(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.SetStatus(c.manager, "SUSPENDED", c.acme).OK()
	c.admin.Do(`mutation { grantRole(input: {userId: %q, orgId: %q, role: ORG_OWNER, expiresAt: "2999-01-01T00:00:00Z"}) { role } }`, c.orgAdmin, c.acme).OK()
	c.Unchanged(func() {
		c.orgOwner.Do(transfer, c.acme, c.orgOwner).Fails("FORBIDDEN", "SELF")
		c.orgOwner.Do(transfer, c.acme, c.outsider).Fails("FORBIDDEN", "CEILING")
		c.orgOwner.Do(transfer, c.acme, c.manager).Fails("CONFLICT", "SUSPENDED")
		// An owner for a while has nothing lasting to hand over.
		c.orgAdmin.Do(transfer, c.acme, c.member).Fails("FORBIDDEN", "CEILING")
	})
	const roles = `{ orgRoles(orgId: %q) { nodes { role } } }`

	c.orgOwner.Do(transfer, c.acme, c.member).OK().Is("transferOwnership", map[string]any{"previousRole": "ORG_MEMBER", "role": "ORG_OWNER"})
	c.ExpireGrants(c.orgAdmin)
	c.admin.Do(roles, c.acme).Lists("orgRoles.nodes.#.role", "ORG_ADMIN", "ORG_ADMIN", "MANAGER", "ORG_OWNER")

	c.admin.Do(transfer, c.acme, c.orgAdmin).OK()
	c.admin.Do(roles, c.acme).Lists("orgRoles.nodes.#.role", "ORG_ADMIN", "ORG_OWNER", "MANAGER", "ORG_ADMIN")
}

func TestDeletingAnOrgEndsEverythingInItButItsLog(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.folder(), "FOLDER_EDIT")
	c.invitation()
	c.member.Do(`mutation { setActiveOrg(orgId: %q) { id } }`, c.acme).OK()

	c.orgOwner.Do(`mutation { deleteOrg(orgId: %q, reason: "Closing") }`, c.acme).OK().Is("deleteOrg", c.acme.String())

	c.member.Do(`{ viewer { role activeOrg { id } resources(kind: "folder") { nodes { id } } } }`).OK().
		Is("viewer.role", "MEMBER").Is("viewer.activeOrg", nil).Lists("viewer.resources.nodes")
	c.stranger.Do(`{ viewer { invitations { nodes { id } } } }`).Lists("viewer.invitations.nodes")
	c.admin.Do(`{ auditLog(first: 1) { nodes { action orgId org { id } before reason } } }`).Is("auditLog.nodes.0", map[string]any{
		"action": "org.deleted", "orgId": c.acme.String(), "org": nil, "before": map[string]any{"name": "Acme", "slug": "acme"}, "reason": "Closing",
	})
}

func TestTheActiveOrg(t *testing.T) {
	c := newCompany(t)
	const query = `{ viewer { role activeOrg { name } nav { label } } route(path: "/team") { allowed } }`
	is := func(r *Result, role string, team bool) *Result {
		t.Helper()
		return r.Is("viewer.role", role).Is("route.allowed", team).Is(`viewer.nav.#(label=="Team")#|#`, map[bool]int{true: 1}[team])
	}
	in := func(org any) *Person { return c.manager.With("X-Organization-Id", fmt.Sprint(org)) }

	is(c.manager.Do(query).OK(), "MANAGER", true).Is("viewer.activeOrg.name", "Acme")

	c.manager.Holding(c.globex, "ORG_MEMBER")
	is(c.manager.Do(query).OK(), "MEMBER", false).Is("viewer.activeOrg", nil)
	c.manager.Do(`{ orgRoles { totalCount } }`).Fails("BAD_USER_INPUT").Says("orgId")

	c.manager.Do(`mutation { setActiveOrg(orgId: %q) { role } }`, c.acme).Is("setActiveOrg.role", "MANAGER")
	is(c.manager.Do(query).OK(), "MANAGER", true)
	is(in(c.globex).Do(query).OK(), "ORG_MEMBER", false).Is("viewer.activeOrg.name", "Globex")
	in(c.globex).Do(`{ orgRoles { totalCount } }`).Fails("FORBIDDEN")
	in(c.globex).Do(`{ orgRoles(orgId: %q) { totalCount } }`, c.acme).OK()

	is(in(c.Org("Initech")).Do(query).Fails("FORBIDDEN"), "MEMBER", false).Is("viewer.activeOrg", nil)
	is(in("Acme Inc").Do(query).Fails("BAD_USER_INPUT"), "MEMBER", false)
	in(Nobody).Do(`{ orgRoles { totalCount } }`).Fails("FORBIDDEN")

	c.manager.Do(`mutation { setActiveOrg(orgId: null) { activeOrg { id } } }`).OK().Is("setActiveOrg.activeOrg", nil)
	is(c.admin.With("X-Organization-Id", c.acme.String()).Do(query).OK(), "ADMIN", true).Is("viewer.activeOrg", nil)
}
