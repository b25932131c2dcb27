package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const whoAmI = `{ viewer { id } }`

func TestAKeyActsUnderTheSameRulesAndTheLogNamesItsAccount(t *testing.T) {
	c := newCompany(t)
	billing := c.PlatformKey("Billing", "ADMIN")
	billing.Do(`{ viewer { role availableRoles user { kind name clerkId email keys { prefix } } } }`).OK().
		Is("viewer.role", "ADMIN").Lists("viewer.availableRoles").
		Is("viewer.user", map[string]any{"kind": "SERVICE", "name": "Billing", "clerkId": nil, "email": nil, "keys": []any{map[string]any{"prefix": billing.Token[:15]}}})

	billing.ChangeRole(c.outsider, "MANAGER", c.acme).OK()
	billing.ChangeRole(c.admin, "MEMBER", Platform).Fails("FORBIDDEN", "CEILING")
	billing.ChangeRole(billing, "OWNER", Platform).Fails("FORBIDDEN", "SELF")
	billing.Do(`{ user(id: %q) { id } }`, c.owner).Fails("FORBIDDEN", "CEILING")
	billing.Do(`mutation { deleteOrg(orgId: %q) }`, c.acme).Fails("FORBIDDEN")
	c.orgOwner.Do(`{ auditLog(orgId: %q, first: 1) { nodes { actor { name kind } } } }`, c.acme).
		Is("auditLog.nodes.0.actor", map[string]any{"name": "Billing", "kind": "SERVICE"})

	billing.Do(`mutation { viewAs(role: MEMBER) { id } }`).Fails("FORBIDDEN", "SERVICE_ACCOUNT")
	billing.With("X-View-As", "MEMBER").Do(`{ viewer { isViewingAs } }`).Is("viewer.isViewingAs", false)
}

func TestTheOperatorsKeyHoldsAnyPlatformRoleOfEveryPreset(t *testing.T) {
	t.Parallel()
	for _, preset := range policy.Presets() {
		w := New(t, preset)
		rules := Policy(t, preset)
		for _, role := range rules.Roles {
			if authz.GivableToAccount(role, authz.Platform) == nil {
				w.PlatformKey(role.Key, role.Key).Do(`{ viewer { role permissions } }`).
					Is("viewer.role", role.Key).Is("viewer.permissions", rules.PermissionsOf(role))
			}
		}
		Must(t, w.Apply(rules.Source+"\n# edited\n"))
	}
}

func TestAKeyWithAClaimsRoleCanInvite(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	ann := w.Named("Ann")
	ann.Accept(w.PlatformKey("Shop", "SUPER_ADMIN").Invite(w.Org("Acme"), ann.Email, "DESIGNER").OK().Text("invite.id")).OK()
}

func TestKeysManageIsOffUntilARoleNamesItWithoutDeclaringIt(t *testing.T) {
	t.Parallel()
	const text = `
version: 1
default_role: USER
permissions: [%s]
roles:
  ADMIN: {scope: platform, level: 3, superrole: true}
  OPS: {scope: platform, level: 2, permissions: [%s]}
  USER: {scope: platform, level: 1}
`
	w := New(t, fmt.Sprintf(text, "", ""))
	admin, bot := w.User("ADMIN"), w.PlatformKey("Bot", "USER")
	const abilities = `{ viewer { permissions operations } }`
	refused := func() {
		t.Helper()
		admin.CreateAccount("CI", "USER", Platform).Fails("FORBIDDEN").Says("keys.manage", "no role")
		admin.IssueKey(bot, "").Fails("FORBIDDEN")
		admin.Do(`mutation { revokeApiKey(id: %q) { id } }`, bot.KeyID).Fails("FORBIDDEN")
		admin.Do(`mutation { deleteServiceAccount(id: %q) }`, bot).Fails("FORBIDDEN")
		admin.Do(`{ serviceAccounts { nodes { name keys { id } } } }`).Lists("serviceAccounts.nodes.#.name", "Bot")
		if got := admin.Do(abilities).Text("viewer.operations"); strings.Contains(got, "createServiceAccount") {
			t.Errorf("the superrole is offered %s", got)
		}
	}
	refused()
	if got := admin.Do(abilities).Text("viewer.permissions"); strings.Contains(got, "keys.manage") {
		t.Errorf("the superrole has %s", got)
	}

	Must(t, w.Apply(fmt.Sprintf(text, "keys.manage", "keys.manage")))
	admin.Do(`{ viewer { can(permission: "keys.manage") { allowed } } }`).Is("viewer.can.allowed", true)
	w.User("OPS").Do(`{ serviceAccounts { totalCount } }`).Fails("FORBIDDEN")
	refused()

	Must(t, w.Apply(fmt.Sprintf(text, "", "keys.manage")))
	admin.Account("CI", "OPS", Platform).Do(whoAmI).OK()
	// A platform account may write metadata and name owners, so making one takes a platform admin.
	w.User("OPS").CreateAccount("Mine", "USER", Platform).Fails("FORBIDDEN")
}

func TestAnOrgsAccountHoldsNothingOutsideItsOrg(t *testing.T) {
	c := newKeyedCompany(t)
	bot := c.orgAdmin.Account("Bot", "MANAGER", c.acme)
	bot.Do(`{ viewer { role permissions activeOrg { slug } user { role grants { role } } } }`).
		Is("viewer.role", "MANAGER").Lists("viewer.permissions").Is("viewer.activeOrg.slug", "acme").Is("viewer.user.role", nil)
	bot.Do(`mutation { removeMember(input: {orgId: %q, userId: %q}) { previousRole } }`, c.acme, c.member).OK()
	bot.Do(`mutation { createOrg(input: {name: "Mine"}) { id } }`).Fails("FORBIDDEN")
	bot.Do(`{ org(id: %q) { name } }`, c.globex).Fails("FORBIDDEN")

	c.Unchanged(func() {
		for role, at := range map[string]Place{"MEMBER": Platform, "ORG_MEMBER": c.globex} {
			c.owner.ChangeRole(bot, role, at).Fails("CONFLICT", "SERVICE_ACCOUNT")
		}
	})
	c.owner.ChangeRole(bot, "FOLDER_VIEW", c.Resource("folder", "public", Platform)).Fails("CONFLICT", "SERVICE_ACCOUNT")
	c.orgAdmin.ChangeRole(bot, "FOLDER_VIEW", c.folder()).OK()
}

func TestListsAndCountsOfPeopleHoldNoAccount(t *testing.T) {
	c := newKeyedCompany(t)
	const people = `{ users { totalCount nodes { id } } orgRoles(orgId: %q) { totalCount nodes { id } }
		byName: orgRoles(orgId: %[1]q, orderBy: NAME) { nodes { id } } found: users(search: "bot") { totalCount } }`
	before := c.owner.Do(people, c.acme).OK()
	c.PlatformKey("Bot 1", "MEMBER")
	bot := c.orgAdmin.Account("Bot 2", "MANAGER", c.acme)
	c.owner.Do(people, c.acme).SameAs(before)
	Contains(t, c.orgOwner.Do(`{ whoCan(permission: "reports.read", orgId: %q) { nodes { id } } }`, c.acme).Body, bot.String())
	c.orgOwner.Do(`{ explain(userId: %q, permission: "reports.read", orgId: %q) { allowed } }`, bot, c.acme).Is("explain.allowed", true)
}

func TestAccountsAreListedUnderTheCeiling(t *testing.T) {
	c := newKeyedCompany(t)
	c.PlatformKey("Root", "OWNER")
	c.PlatformKey("Peer", "ADMIN")
	c.owner.CreateAccount("High", "ORG_OWNER", c.acme).OK()
	first := c.orgAdmin.Account("First", "MANAGER", c.acme)
	c.orgAdmin.Account("Second", "ORG_MEMBER", c.acme)

	c.admin.Do(`{ serviceAccounts { totalCount nodes { name } } }`).Lists("serviceAccounts.nodes.#.name", "Peer").Is("serviceAccounts.totalCount", 1)
	const page = `{ serviceAccounts(orgId: "acme", first: 1, %s) { totalCount nodes { name } pageInfo { hasNextPage endCursor } } }`
	one := c.orgAdmin.Do(page, "").Lists("serviceAccounts.nodes.#.name", "First").Is("serviceAccounts.totalCount", 2)
	c.orgAdmin.Do(page, fmt.Sprintf("after: %q", one.Text("serviceAccounts.pageInfo.endCursor"))).
		Lists("serviceAccounts.nodes.#.name", "Second").Is("serviceAccounts.pageInfo.hasNextPage", false)

	c.manager.Do(`{ user(id: %q) { kind keys { id } } }`, first).OK().Is("user.keys", nil)
	c.orgAdmin.Do(`{ user(id: %q) { kind keys { id } } }`, c.member).OK().Is("user", map[string]any{"kind": "PERSON", "keys": nil})
}

func TestTheKeysOfAHigherPlatformAccountDoNotShowThroughAnOrg(t *testing.T) {
	c := newKeyedCompany(t, "  MEMBER:\n", "  AUDITOR: {scope: platform, level: 12}\n  MEMBER:\n")
	auditor := c.PlatformKey("Auditor", "AUDITOR").Holding(c.acme, "ORG_MEMBER")
	const keys = `{ user(id: %q) { keys { id } } }`
	c.admin.Do(keys, auditor).OK().Is("user.keys", nil)
	c.orgAdmin.Do(keys, auditor).OK().Is("user.keys", nil)
	c.owner.Do(keys, auditor).Lists("user.keys.#.id", auditor.KeyID)
}

func TestSomeoneWhoOnlyManagesKeysSeesTheAccountsAndNoPeople(t *testing.T) {
	c := newKeyedCompany(t, "  ORG_MEMBER:\n", "  DEVELOPER: {scope: org, level: 2, inherits: [ORG_MEMBER], permissions: [keys.manage]}\n  ORG_MEMBER:\n")
	developer := c.Member(c.acme, "DEVELOPER")
	bot := developer.Account("Bot", "ORG_MEMBER", c.acme)
	developer.Do(`{ serviceAccounts(orgId: "acme") { nodes { orgRoles { role } keys { id } } } }`).OK().
		Lists("serviceAccounts.nodes.0.keys.#.id", bot.KeyID).Lists("serviceAccounts.nodes.0.orgRoles.#.role", "ORG_MEMBER")
	developer.Do(`{ user(id: %q) { id } }`, c.member).Fails("FORBIDDEN", "CEILING")
}

func TestAnAccountIsNoKeeperNoOwnerAndNoCreator(t *testing.T) {
	c := newKeyedCompany(t)
	root := c.PlatformKey("Root", "OWNER")
	bot := c.owner.Account("Bot", "ORG_OWNER", c.acme)
	c.orgOwner.Do(`mutation { leaveOrg(orgId: %q) { id } }`, c.acme).Fails("CONFLICT", "LAST_OWNER")
	c.admin.SetStatus(c.orgOwner, "SUSPENDED", Platform).OK()
	c.admin.Do(`{ org(id: %q) { hasOwner } }`, c.acme).Is("org.hasOwner", false)
	c.admin.SetStatus(c.orgOwner, "ACTIVE", Platform).OK()

	low := c.orgAdmin.Account("Low", "MANAGER", c.acme)
	const transfer = `mutation { transferOwnership(input: {orgId: %q, userId: %q}) { role } }`
	c.orgOwner.Do(transfer, c.acme, low).Fails("CONFLICT", "SERVICE_ACCOUNT")
	bot.Do(transfer, c.acme, c.member).Fails("FORBIDDEN")
	root.Do(`mutation { createOrg(input: {name: "For a bot", ownerId: %q}) { id } }`, low).Fails("CONFLICT", "SERVICE_ACCOUNT")
	root.Do(transfer, c.acme, c.member).OK()
	c.orgOwner.Do(`{ viewer { role } }`).Is("viewer.role", "ORG_ADMIN")

	c.PlatformKey("Plain", "MEMBER").Do(`mutation { createOrg(input: {name: "Empty"}) { id } }`).OK()
	c.owner.Do(`{ org(id: "empty") { hasOwner } }`).Is("org.hasOwner", false)
	low.Do(`mutation { createResource(input: {kind: "folder", id: "made", orgId: "acme"}) { role } }`).OK().Is("createResource.role", nil)
	c.owner.Do(`mutation { deleteServiceAccount(id: %q) }`, bot).OK()
}

func TestAnOnlyOneRoleGoesToNoAccountThroughTheAPI(t *testing.T) {
	c := newKeyedCompany(t, "    level: 2\n", "    level: 2\n    only_one: true\n")
	c.stranger.CreateAccount("Bot", "MANAGER", c.globex).Fails("CONFLICT", "SERVICE_ACCOUNT")
	c.stranger.ChangeRole(c.stranger.Account("Bot", "ORG_MEMBER", c.globex), "MANAGER", c.globex).Fails("CONFLICT", "SERVICE_ACCOUNT")
}

func TestAnAccountThatLostItsRoleStaysItsOrgsToManage(t *testing.T) {
	c := newKeyedCompany(t)
	bot := c.orgAdmin.Account("Bot", "MANAGER", c.acme)
	const members = `{ orgRoles(orgId: "acme") { totalCount } }`
	c.orgAdmin.Do(`mutation { removeMember(input: {orgId: "acme", userId: %q}) { previousRole } }`, bot).OK()
	bot.Do(members).Fails("FORBIDDEN")
	c.orgAdmin.Do(`{ serviceAccounts(orgId: "acme") { nodes { name } } }`).Lists("serviceAccounts.nodes.#.name", "Bot")
	c.stranger.ChangeRole(bot, "ORG_MEMBER", c.globex).Fails("FORBIDDEN", "CEILING")

	c.orgAdmin.ChangeRole(bot, "MANAGER", c.acme).OK()
	bot.Do(members).Is("orgRoles.totalCount", 2)
	bot.Do(`mutation { leaveOrg(orgId: "acme") { id } }`).OK()
	c.orgAdmin.Do(`mutation { deleteServiceAccount(id: %q) }`, bot).OK()
}

func TestDeletingAnAccountOrItsOrgEndsItsKeysAndTheLogKeepsItsName(t *testing.T) {
	c := newKeyedCompany(t)
	bot, other := c.orgAdmin.Account("Bot", "MANAGER", c.acme), c.orgAdmin.Account("Other", "MANAGER", c.acme)
	c.orgAdmin.ChangeRole(bot, "FOLDER_VIEW", c.folder()).OK()
	invitation := bot.Invite(c.acme, c.outsider.Email, "ORG_MEMBER").OK().Text("invite.id")

	const remove = `mutation { deleteServiceAccount(id: %q, reason: "Retired") }`
	c.orgAdmin.Do(remove, bot).Is("deleteServiceAccount", bot.String())
	bot.Do(whoAmI).HTTP(401).Fails("UNAUTHENTICATED", "KEY_REVOKED")
	c.outsider.Accept(invitation).Fails("CONFLICT", "CLOSED")
	c.orgAdmin.Do(`{ auditLog(orgId: "acme", userId: %q) { nodes { action reason target { name } } } }`, bot).
		Lists("auditLog.nodes.#.action", "service_account.deleted", "role.changed", "key.issued", "service_account.created").
		Is("auditLog.nodes.0.target.name", "Bot").Is("auditLog.nodes.0.reason", "Retired")
	if left := c.Value(`SELECT count(*) FROM lintel.grants WHERE user_id = $1`, bot.ID); left != "0" {
		t.Errorf("%s grants are left", left)
	}
	c.orgAdmin.Do(remove, bot).SameAs(c.orgAdmin.Do(remove, c.member)).SameAs(c.orgAdmin.Do(remove, Nobody))
	c.stranger.Do(remove, other).SameAs(c.stranger.Do(remove, Nobody))

	c.orgOwner.Do(`mutation { deleteOrg(orgId: "acme") }`).OK()
	other.Do(whoAmI).HTTP(401).Fails("UNAUTHENTICATED", "KEY_REVOKED")
}
