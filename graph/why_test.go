package graph_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

type object = map[string]any

func TestADecisionSaysWhatIsNeededAndWhere(t *testing.T) {
	c := newCompany(t)
	folder := c.folder()
	for _, ask := range []struct {
		who        *Person
		permission string
		at         Place
		reason     string
	}{
		{c.member, "reports.read", c.acme, "You need Manager or higher in Acme."},
		{c.member, "org.delete", c.acme, "You need Org owner in Acme."},
		{c.member, "orgs.create", c.acme, "You need the permission orgs.create in Acme."},
		{c.member, "audit.read", Platform, "You need Admin or higher on the platform."},
		{c.member, "files.write", folder, "You need Can edit or higher in this folder."},
		{c.admin, "org.manage", c.acme, "You need Org admin or higher in Acme."},
		{c.stranger, "reports.read", c.acme, "You need Manager or higher in this org."},
		{c.orgOwner, "reports.read", c.acme, "Your role Org owner allows this."},
	} {
		ask.who.Do(`{ viewer { can(permission: %q, %s) { reason } } }`, ask.permission, ask.at.Arg()).Is("viewer.can.reason", ask.reason)
	}
	c.member.Do(`{ orgRoles { totalCount } }`).Says("You need Manager or higher in Acme.")
	c.member.ChangeRole(c.manager, "ORG_MEMBER", c.acme).Says("You need Manager or higher in Acme.")

	shop := New(t, "storefront")
	shop.User("DESIGNER").Do(`{ viewer { can(permission: "quotes.manage") { reason } } }`).
		Is("viewer.can.reason", "You need Owner, Admin or Sales rep on the platform.")
	shop.User("SALES_REP").Do(`{ viewer { can(permission: "quotes.read") { reason } } }`).Is("viewer.can.reason", "You may do this to your own rows only.")
}

const explain = `{ explain(userId: %q, permission: %q, %s) { allowed reason
	grants { role scope org { name } resource { id } ownOnly through } wouldAllow { role scope } } }`

func TestExplainGivesTheGrantAndItsLineOfInheritance(t *testing.T) {
	c := newCompany(t)
	top := c.folder()
	inner := c.Resource("folder", "inner", top)
	c.member.Holding(top, "FOLDER_ADMIN")
	c.manager.Holding(inner, "FOLDER_OWNER")

	c.orgAdmin.Do(explain, c.member, "files.read", inner.Arg()).OK().Is("explain", object{
		"allowed": true, "reason": "Their role Can manage allows this.", "wouldAllow": []any{},
		"grants": []any{object{"role": "FOLDER_ADMIN", "scope": "folder", "org": object{"name": "Acme"}, "resource": object{"id": "plans"},
			"ownOnly": false, "through": []string{"FOLDER_ADMIN", "FOLDER_EDIT", "FOLDER_VIEW"}}},
	})
	// The manager manages the inner folder, and cannot reach the one above.
	c.manager.Do(explain, c.member, "files.read", inner.Arg()).OK().Is("explain.grants.0.resource", nil)
	c.manager.Do(explain, c.member, "files.read", top.Arg()).Fails("FORBIDDEN").
		SameAs(c.manager.Do(explain, c.member, "files.read", `resource: {kind: "folder", id: "nope!"}`))

	c.manager.Do(explain, c.member, "org.manage", c.acme.Arg()).OK().Is("explain.allowed", false).Lists("explain.grants").
		Is("explain.wouldAllow", []any{object{"role": "ORG_ADMIN", "scope": "org"}, object{"role": "ORG_OWNER", "scope": "org"}, object{"role": "OWNER", "scope": "platform"}})
	c.manager.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	c.manager.Do(explain, c.member, "resources.create", c.acme.Arg()).Is("explain.reason", "Their membership of this org is suspended.")

	missing := c.manager.Do(explain, Nobody, "org.manage", c.acme.Arg()).Fails("FORBIDDEN")
	c.manager.Do(explain, c.orgAdmin, "org.manage", c.acme.Arg()).SameAs(missing)
	c.manager.Do(explain, c.stranger, "org.manage", c.acme.Arg()).SameAs(missing)
	c.manager.Do(explain, c.member, "orgs.create", "").Fails("FORBIDDEN")
	c.admin.Do(explain, c.owner, "orgs.create", "").Fails("FORBIDDEN")
	c.admin.Do(explain, c.member, "org.mange", "").Fails("BAD_USER_INPUT").Says("Did you mean org.manage?")
}

func TestExplainKnowsOwnRows(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	admin, rep := w.User("ADMIN"), w.User("SALES_REP")
	admin.Do(explain, rep, "quotes.read", "").Is("explain.allowed", false).Is("explain.grants.0.ownOnly", true).
		Is("explain.reason", "They may do this to their own rows only.").Lists("explain.wouldAllow.#.role", "ADMIN", "OWNER")
	admin.Do(explain, rep, "quotes.read", fmt.Sprintf("ownerId: %q", rep)).Is("explain.allowed", true)
}

func TestWhoCanIsPagedAndUnderTheCeiling(t *testing.T) {
	c := newCompany(t)
	const whoCan, names = `{ whoCan(permission: "reports.read", %s) { nodes { name } pageInfo { hasNextPage endCursor } } }`, "whoCan.nodes.#.name"

	c.owner.Do(whoCan, c.acme.Arg()).OK().Lists(names, "Owner", "Admin", "Org Owner", "Org Admin", "Manager")
	c.orgAdmin.Do(whoCan, c.acme.Arg()).OK().Lists(names, "Org Admin", "Manager")
	c.manager.Do(whoCan, c.acme.Arg()+" first: 1").OK().Lists(names, "Manager").Is("whoCan.pageInfo.hasNextPage", false)
	c.admin.Do(whoCan, "first: 50").OK().Lists(names, "Admin")
	c.stranger.Do(whoCan, c.acme.Arg()).Fails("FORBIDDEN").SameAs(c.stranger.Do(whoCan, `orgId: "`+Nobody+`"`))

	after := c.admin.Do(whoCan, c.acme.Arg()+" first: 2").Lists(names, "Admin", "Org Owner").Text("whoCan.pageInfo.endCursor")
	c.orgOwner.SetStatus(c.manager, "SUSPENDED", c.acme).OK()
	c.admin.Do(whoCan, fmt.Sprintf("%s after: %q", c.acme.Arg(), after)).Lists(names, "Org Admin")
}

func TestOneUsersWholeAccessShowsNoMoreThanTheViewerMayKnow(t *testing.T) {
	c := newCompany(t)
	plans, secret := c.folder(), c.Resource("folder", "secret", c.acme)
	c.member.Holding(c.globex, "MANAGER").Holding(plans, "FOLDER_EDIT").Holding(secret, "FOLDER_VIEW")
	c.manager.Holding(plans, "FOLDER_OWNER")
	const access = `query($after: String) { access(userId: %q, first: %d, after: $after) {
		nodes { scope org { name } resource { id } status grants { role } permissions } pageInfo { endCursor } } }`
	const roles = "access.nodes.#.grants.0.role"

	for _, viewer := range []*Person{c.member, c.admin} {
		viewer.Do(access, c.member, 50).OK().Lists(roles, "MEMBER", "ORG_MEMBER", "MANAGER", "FOLDER_EDIT", "FOLDER_VIEW")
	}
	c.orgAdmin.Do(access, c.member, 50).OK().Lists(roles, "MEMBER", "ORG_MEMBER", "FOLDER_EDIT", "FOLDER_VIEW")
	c.stranger.Do(access, c.member, 50).OK().Lists(roles, "MEMBER", "MANAGER")
	c.manager.Do(access, c.member, 50).OK().Lists(roles, "MEMBER", "ORG_MEMBER", "FOLDER_EDIT").Is("access.nodes.2", object{
		"scope": "folder", "org": object{"name": "Acme"}, "resource": object{"id": "plans"}, "status": "ACTIVE",
		"grants": []any{object{"role": "FOLDER_EDIT"}}, "permissions": []string{"files.read", "files.write", "resources.create"},
	})
	c.manager.Do(access, c.orgAdmin, 50).Fails("FORBIDDEN").SameAs(c.manager.Do(access, Nobody, 50))

	c.manager.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	after := c.admin.Do(access, c.member, 1).Lists(roles, "MEMBER").Text("access.pageInfo.endCursor")
	c.admin.DoWith(object{"after": after}, fmt.Sprintf(access, c.member, 1)).
		Lists(roles, "ORG_MEMBER").Is("access.nodes.0.status", "SUSPENDED").Lists("access.nodes.0.permissions")
}

func TestIntrospectionStatesEachFieldsRule(t *testing.T) {
	c := newCompany(t)
	for coordinate, rule := range map[[2]string]string{
		{"Query", "viewer"}:        "anyone",
		{"Query", "roles"}:         "signed in",
		{"Query", "users"}:         "`ADMIN` or higher",
		{"Query", "orgRoles"}:      "`ORG_OWNER` or `ORG_ADMIN` or `MANAGER` in the org",
		{"Mutation", "changeRole"}: "the permission `roles.manage`",
		{"User", "email"}:          "the User is under the caller's ceiling",
		{"User", "name"}:           "whoever has reached the User",
	} {
		fields := c.member.Do(`{ __type(name: %q) { fields { name description } } }`, coordinate[0])
		Contains(t, fields.Text(fmt.Sprintf(`__type.fields.#(name==%q).description`, coordinate[1])), "**Access:** ", rule)
	}
}
