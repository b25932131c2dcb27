package access_test

import (
	"os"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// bind checks the real schema with some text replaced and some added.
func bind(t *testing.T, policy, added string, oldNew ...string) (*authz.Rules, error) {
	t.Helper()
	source, err := os.ReadFile("../../schema.graphqls")
	Must(t, err)
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: strings.NewReplacer(oldNew...).Replace(string(source)) + added})
	Must(t, err)
	return access.Bind(schema, Policy(t, policy))
}

func TestStartUpRefusesAndNamesTheField(t *testing.T) {
	for added, want := range map[string]string{
		`extend type Query { secrets: String }`:                             "Query.secrets has no access rule",
		`extend type Mutation { wipe: Boolean }`:                            "Mutation.wipe has no access rule",
		`extend type User { salary: Int }`:                                  "User.salary has no access rule",
		`extend type Org { balance: Int }`:                                  "Org.balance has no access rule",
		`extend type OrgRole { note: String }`:                              "OrgRole.note has no access rule",
		`extend type Subscription { ticks: Int @signedIn }`:                 "Subscription.ticks is a subscription",
		`extend type User { phone: String @signedIn }`:                      "User.phone needs @ceiling too",
		`extend type Query { a: Int @can(permission: "files.read:own") }`:   "Query.a asks for files.read:own, but @can knows no owner",
		`extend type Query { vault: Int @can(permission: "keys.manage") }`:  "Query.vault asks for the permission keys.manage, which the policy",
		`type Quote { total: Int }`:                                         "Quote.total has no access rule",
		`extend type Query { secrets: String @open }`:                       "Query.secrets is a root field",
		`extend type Query @open`:                                           "Query has @open on the type",
		`extend type User @open`:                                            "User.email is guarded, so the type User cannot be @open",
		`extend type Query { a: Int @public @signedIn }`:                    "Query.a is both guarded and open",
		`extend type Viewer { query: Query @signedIn }`:                     "Viewer.query returns the root type Query",
		`interface Priced { price: Int @signedIn }`:                         "Priced.price has a rule, but only",
		`union Hit = User | Role extend type Query { find: Hit @signedIn }`: "Query.find returns Hit, which would reach the guarded type User",
		`interface Node { id: ID! } extend type Org implements Node extend type Query { node(id: ID!): Node @signedIn }`: "Query.node returns Node",
		`extend type Query { everyone: [User!] @ceiling }`:                                                               "Query.everyone has @ceiling",
		`extend type Mutation { poke(id: ID!): User @ceiling }`:                                                          "Mutation.poke has @ceiling",
		`extend type Mutation { close: Boolean @orgRole(any: [ORG_OWNER]) }`:                                             "Mutation.close has @orgRole but no org",
		`extend type Mutation { close(orgId: ID): Boolean @orgRole(any: [ORG_OWNER]) }`:                                  "Mutation.close has @orgRole but no org",
		`extend type Query { a(orgId: [ID!]): Int @can(permission: "audit.read") }`:                                      "Query.a takes its scope from orgId",
		`extend type Query { a(orgId: ID = "x"): Int @can(permission: "audit.read") }`:                                   "Query.a takes its scope from orgId",
		`extend type Mutation { a(orgId: ID, input: InviteInput): Int @can(permission: "org.manage") }`:                  "Mutation.a takes its scope from orgId",
		`extend type Mutation { a(data: InviteInput): Int @can(permission: "org.manage") }`:                              "Mutation.a has orgId inside the argument data",
		`extend type Mutation { a(input: [InviteInput!]): Int @can(permission: "org.manage") }`:                          "Mutation.a has orgId inside the argument input",
		`type Quote { orgId: ID! @open cost(orgId: ID): Int @can(permission: "reports.read") }`:                          "Quote.cost is judged at its row's scope",
		`extend type Org { cost(orgId: ID!): Int @orgRole(any: [MANAGER]) }`:                                             "Org.cost is judged at its row's scope",
		`type Quote { org: Org @open cost: Int @can(permission: "reports.read") }`:                                       "Quote.cost would not be judged at its row's org",
		`type Quote { cost: Int @orgRole(any: [MANAGER]) }`:                                                              "Quote.cost has @orgRole but no org",
		`extend type Query { a: Int @orgRole(any: [MANAGER]) @can(permission: "reports.read") }`:                         "Query.a would have @orgRole judged in the active org",
		`extend type Query { a: Int @hasRole(min: ADMNI) }`:                                                              "Query.a asks for the platform role ADMNI, which the policy default lacks",
		`extend type Query { a: Int @hasRole(min: MANAGER) }`:                                                            "Query.a asks for the platform role MANAGER",
		`extend type Query { a: Int @can(permission: "report.read") }`:                                                   "Query.a asks for the permission report.read, which the policy default lacks. Did you mean reports.read?",
	} {
		if _, err := bind(t, "default", added); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n  got:  %v\n  want: %s", added, err, want)
		}
	}
}

func TestARuleOnAWholeTypeIsRefused(t *testing.T) {
	_, err := bind(t, "default", `type Quote @signedIn { total: Int @open }`, "@signedIn on FIELD_DEFINITION", "@signedIn on FIELD_DEFINITION | OBJECT")
	Contains(t, err.Error(), "@signedIn must be declared on FIELD_DEFINITION alone", "Quote has @signedIn on the type")
}

func TestSoundAdditionsPass(t *testing.T) {
	_, err := bind(t, "default", `
		union Label = Role | NavItem
		extend type Query { labels: [Label!] @public  a: Int @hasRole(min: "admin")  b: Int @orgRole(any: [NOT_IN_THIS_POLICY]) }
		type Quote { orgId: ID! @open  cost: Int @orgRole(any: [MANAGER]) }
		extend type Org { invoices: Int @can(permission: "billing.manage") }`)
	Must(t, err)
}

func TestAPolicyNeedsAnAdminRoleThatNotEveryoneGets(t *testing.T) {
	_, err := bind(t, Edited(t, "schools", "aliases: [ADMIN]", ""), "")
	Contains(t, err.Error(), "Query.users asks for the platform role ADMIN")

	_, err = bind(t, Edited(t, "helpdesk", "default_role: CUSTOMER", "default_role: OWNER"), "")
	Contains(t, err.Error(), "everyone who signs up a platform admin")
}

func TestAnAdminRoleThatCannotServeIsExplained(t *testing.T) {
	const start = "version: 1\ndefault_role: USER\nroles:\n  USER: {scope: platform, level: 1}\n  "
	for role, want := range map[string]string{
		"ADMIN: {scope: org, level: 1}":                     "Its ADMIN has the scope org. Rename that role, such as to ORG_ADMIN",
		"BOSS: {scope: org, level: 1, aliases: [ADMIN]}":    "an alias of BOSS, whose scope is org",
		"ADMIN: {scope: platform, level: 2, retired: true}": "is retired",
		"ADMINS: {scope: org, level: 1}":                    "Add it, or give",
	} {
		_, err := bind(t, start+role+"\n", "")
		if err == nil || strings.Contains(err.Error(), "Did you mean") {
			t.Fatalf("%s: %v", role, err)
		}
		Contains(t, err.Error(), want, "`aliases: [ADMIN]`")
	}
}

func TestTheCeilingFollowsTheRuleOnOrgRoles(t *testing.T) {
	rules, err := bind(t, "default", "", "ORG_OWNER, ORG_ADMIN, MANAGER", "ORG_OWNER")
	Must(t, err)
	org := authz.InOrg([16]byte{1})
	for role, want := range map[string]bool{"ORG_OWNER": true, "MANAGER": false} {
		if got := rules.Oversees(authz.Holder(org.Grant(rules.Role(role))), org.Org); got != want {
			t.Errorf("%s oversees: %t", role, got)
		}
	}
}
