package graph_test

import (
	"slices"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnOwnerMakesAnAdminWhoseNavChanges(t *testing.T) {
	c := newCompany(t)
	const nav = `{ viewer { effectiveRole nav { label href } } }`
	c.outsider.Do(nav).OK().Is("viewer", map[string]any{"effectiveRole": "MEMBER", "nav": []any{map[string]any{"label": "Home", "href": "/home"}}})

	c.owner.ChangeRole(c.outsider, "ADMIN", Platform).OK().Is("changeRole", map[string]any{"previousRole": "MEMBER", "role": "ADMIN"})

	c.outsider.Do(nav).Is("viewer.effectiveRole", "ADMIN").Lists("viewer.nav.#.href", "/home", "/team", "/reports", "/admin")
}

func TestChangeRoleRefuses(t *testing.T) {
	c := newCompany(t)
	secondOwner, secondAdmin, peer := c.User("OWNER"), c.User("ADMIN"), c.Member(c.acme, "MANAGER")
	for story, r := range map[string]struct {
		actor, target *Person
		role          string
		at            Place
		code, reason  string
	}{
		"oneself, upward":                 {c.manager, c.manager, "ORG_ADMIN", c.acme, "FORBIDDEN", "SELF"},
		"oneself, downward":               {c.owner, c.owner, "MEMBER", Platform, "FORBIDDEN", "SELF"},
		"an admin demoting the owner":     {c.admin, c.owner, "MEMBER", Platform, "FORBIDDEN", "CEILING"},
		"an org admin demoting the owner": {c.orgAdmin, c.orgOwner, "ORG_MEMBER", c.acme, "FORBIDDEN", "CEILING"},
		"an owner demoting an owner":      {c.owner, secondOwner, "MEMBER", Platform, "FORBIDDEN", "CEILING"},
		"an admin demoting an admin":      {c.admin, secondAdmin, "MEMBER", Platform, "FORBIDDEN", "CEILING"},
		"a manager demoting a manager":    {c.manager, peer, "ORG_MEMBER", c.acme, "FORBIDDEN", "CEILING"},
		"giving one's own role":           {c.admin, c.outsider, "ADMIN", Platform, "FORBIDDEN", "CEILING"},
		"giving a higher role":            {c.manager, c.member, "ORG_OWNER", c.acme, "FORBIDDEN", "CEILING"},
		"an org owner adding an outsider": {c.orgOwner, c.outsider, "ORG_MEMBER", c.acme, "FORBIDDEN", "CEILING"},
		"an org owner in another org":     {c.stranger, c.member, "MANAGER", c.acme, "FORBIDDEN", ""},
		"an org owner on the platform":    {c.orgOwner, c.member, "MEMBER", Platform, "FORBIDDEN", ""},
		"demoting the last org owner":     {c.owner, c.orgOwner, "MANAGER", c.acme, "CONFLICT", "LAST_OWNER"},
		"making an org's member staff":    {c.owner, c.member, "ADMIN", Platform, "CONFLICT", "EXCLUSIVE"},
		"adding platform staff to an org": {c.owner, c.admin, "MANAGER", c.acme, "CONFLICT", "PLATFORM_STAFF"},
		"an org role on the platform":     {c.owner, c.outsider, "MANAGER", Platform, "BAD_USER_INPUT", ""},
		"a platform role in an org":       {c.orgOwner, c.member, "ADMIN", c.acme, "BAD_USER_INPUT", ""},
		"a folder role in an org":         {c.orgOwner, c.member, "FOLDER_VIEW", c.acme, "BAD_USER_INPUT", ""},
	} {
		t.Log(story)
		c.Unchanged(func() { r.actor.ChangeRole(r.target, r.role, r.at).Fails(r.code, r.reason).Is("changeRole", nil) })
	}
}

func TestAPlatformAdminAddsSomeoneToAnOrgDirectly(t *testing.T) {
	c := newCompany(t)
	c.admin.ChangeRole(c.outsider, "org-owner", c.acme).OK().Is("changeRole", map[string]any{"previousRole": nil, "role": "ORG_OWNER"})
	c.outsider.Do(`{ viewer { role platformRole activeOrg { name } } }`).
		Is("viewer", map[string]any{"role": "ORG_OWNER", "platformRole": "MEMBER", "activeOrg": map[string]any{"name": "Acme"}})
}

func TestAWriteNeverTakesItsScopeFromTheActiveOrg(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.With("X-Organization-Id", c.acme.String()).ChangeRole(c.member, "MANAGER", Platform).Fails("FORBIDDEN")

	c.orgOwner.Holding(c.globex, "ORG_MEMBER")
	c.member.Holding(c.globex, "ORG_MEMBER")
	c.orgOwner.With("X-Organization-Id", c.acme.String()).ChangeRole(c.member, "MANAGER", c.globex).Fails("FORBIDDEN")
	c.orgOwner.With("X-Organization-Id", c.globex.String()).ChangeRole(c.member, "MANAGER", c.acme).OK()
}

func TestExpectedRoleCatchesSomeoneElsesChange(t *testing.T) {
	c := newCompany(t)
	const change = `mutation { changeRole(input: {userId: %q, orgId: %q, role: %s, expectedRole: ORG_MEMBER}) { role } }`
	c.orgAdmin.Do(change, c.member, c.acme, "MANAGER").OK()
	c.Unchanged(func() { c.orgOwner.Do(change, c.member, c.acme, "ORG_ADMIN").Fails("CONFLICT", "ROLE_CHANGED") })
}

func TestGivingTheRoleAlreadyHeldWritesNothing(t *testing.T) {
	c := newCompany(t)
	c.Unchanged(func() {
		c.orgOwner.ChangeRole(c.manager, "MANAGER", c.acme).OK().Is("changeRole", map[string]any{"previousRole": "MANAGER", "role": "MANAGER"})
	})
}

func TestAssignableRolesAreExactlyWhatChangeRoleAccepts(t *testing.T) {
	c := newCompany(t)
	c.Exec(`CREATE TABLE grants_before AS SELECT user_id, role, org_id FROM lintel.grants; CREATE TABLE memberships_before AS TABLE lintel.memberships`)
	everyone := []*Person{c.owner, c.admin, c.outsider, c.orgOwner, c.orgAdmin, c.manager, c.member}
	scopes := map[*Place][]string{&Platform: strings.Fields("OWNER ADMIN MEMBER"), &c.acme: strings.Fields("ORG_OWNER ORG_ADMIN MANAGER ORG_MEMBER")}
	for at, roles := range scopes {
		for _, actor := range everyone {
			for _, target := range everyone {
				asked := actor.DoWith(map[string]any{"org": map[bool]any{true: at.String()}[*at != Platform]},
					`query($org: ID) { user(id: "`+target.String()+`") { assignableRoles(orgId: $org) } }`)
				var offered, accepted []string
				for _, role := range asked.Get("user.assignableRoles").Array() {
					offered = append(offered, role.String())
				}
				for _, role := range roles {
					if actor.ChangeRole(target, role, *at).Succeeded() {
						accepted = append(accepted, role)
						c.Exec(`DELETE FROM lintel.grants; DELETE FROM lintel.memberships; INSERT INTO lintel.memberships TABLE memberships_before;
							INSERT INTO lintel.grants (user_id, role, org_id) TABLE grants_before`)
					}
				}
				if !slices.Equal(offered, accepted) {
					t.Errorf("%s on %s at %s: offered %v, accepted %v", actor.Name, target.Name, at.Kind(), offered, accepted)
				}
			}
		}
	}
	c.orgAdmin.Do(`{ orgRoles { nodes { user { viewerCanManage(orgId: %q) assignableRoles(orgId: %[1]q) } } } }`, c.acme).
		Is("orgRoles.nodes.#.user.viewerCanManage", []bool{false, true, true}).Lists("orgRoles.nodes.2.user.assignableRoles", "MANAGER", "ORG_MEMBER")
}

func TestTheRestOfARequestSeesItsOwnWrite(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.Do(`mutation {
		transferOwnership(input: {orgId: %q, userId: %q}) { user { email } }
		deleteOrg(orgId: %[1]q)
		setActiveOrg(orgId: %[1]q) { role } }`, c.acme, c.member).
		Is("transferOwnership.user.email", nil).Is("deleteOrg", nil).Is("setActiveOrg.role", "ORG_ADMIN")

	c.outsider.Do(`mutation { createOrg(input: {name: "Mine"}) { members { nodes { role } } } }`).OK().Lists("createOrg.members.nodes.#.role", "ORG_OWNER")
}

func TestAManagerSuspendsAMembershipAndNotTheAccount(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.globex, "MANAGER")
	c.manager.SetStatus(c.member, "SUSPENDED", Platform).Fails("FORBIDDEN")
	c.manager.SetStatus(c.member, "SUSPENDED", c.acme).OK()

	c.member.Do(`{ viewer { role user { status } orgRoles { status } permissions(orgId: %q) } }`, c.acme).OK().
		Is("viewer.role", "MANAGER").Is("viewer.user.status", "ACTIVE").Lists("viewer.orgRoles.#.status", "SUSPENDED", "ACTIVE").Lists("viewer.permissions")
	c.member.Do(`{ org(id: %q) { name } }`, c.acme).Fails("FORBIDDEN", "SUSPENDED")

	c.manager.SetStatus(c.member, "ACTIVE", c.acme).OK()
	c.member.Do(`{ viewer { permissions(orgId: %q) } }`, c.acme).Lists("viewer.permissions", "resources.create")
}

func TestANewRoleDoesNotLiftASuspension(t *testing.T) {
	c := newCompany(t)
	c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.orgOwner.ChangeRole(c.member, "MANAGER", c.acme).OK()
	c.member.Do(`{ orgRoles(orgId: %q) { totalCount } }`, c.acme).Fails("FORBIDDEN", "SUSPENDED")
}

func TestASuspendedAccountOpensOnlyPublicRoutes(t *testing.T) {
	c := newCompany(t)
	c.owner.SetStatus(c.admin, "SUSPENDED", Platform).OK()
	c.admin.Do(`{ a: route(path: "/") { allowed } b: route(path: "/home") { allowed } }`).OK().Is("a.allowed", true).Is("b.allowed", false)

	c.owner.SetStatus(c.admin, "ACTIVE", Platform).OK()
	c.admin.Do(`{ users { totalCount } }`).OK()
}

func TestAManagerRenamesAMembershipAndNotTheAccount(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.globex, "ORG_MEMBER")
	c.manager.Do(`mutation { updateUser(input: {userId: %q, orgId: %q, name: "  Desk 4 "}) { name orgRoles { name } } }`, c.member, c.acme).OK().
		Is("updateUser.name", "Member").Lists("updateUser.orgRoles.#.name", "Desk 4")

	const search = `{ orgRoles(search: "desk") { totalCount } }`
	c.manager.Do(search).Is("orgRoles.totalCount", 1)
	c.stranger.Do(search).Is("orgRoles.totalCount", 0)
	c.member.Do(`{ viewer { orgRoles { name } } }`).Lists("viewer.orgRoles.#.name", "Desk 4", "Member")
}
