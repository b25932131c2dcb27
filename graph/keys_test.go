package graph_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/clerk"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const (
	soon  = "2998-01-01T00:00:00Z"
	later = "2999-01-01T00:00:00Z"
)

func (c *company) account(role string, at Place) string {
	return c.owner.CreateAccount("Bot", role, at).OK().Text("createServiceAccount.id")
}

func (c *company) grantUntil(target any, role string, at Place, end string) {
	c.owner.Do(`mutation { grantRole(input: {userId: %q, role: %q, %s, expiresAt: %q}) { role } }`, target, role, at.Arg(), end).OK()
}

func TestKeysRotateAndOutliveWhoeverIssuedThem(t *testing.T) {
	c := newKeyedCompany(t)
	old := c.orgAdmin.Account("Bot", "MANAGER", c.acme)
	next := old.WithKey(c.orgAdmin.IssueKey(old, ""))
	Must(t, c.Provisioner.Follow(t.Context(), "test", clerk.Event{DeletedUser: c.orgAdmin.ClerkID}))
	old.Do(whoAmI).OK()

	const revoke = `mutation { revokeApiKey(id: %q) { id revokedAt } }`
	revoked := c.orgOwner.Do(revoke, old.KeyID).OK()
	c.Unchanged(func() { c.orgOwner.Do(revoke, old.KeyID).SameAs(revoked) })
	old.Via(c.NewReplica()).Do(whoAmI).HTTP(401)
	next.Do(`{ viewer { user { keys { id } } } }`).Lists("viewer.user.keys.#.id", next.KeyID, old.KeyID)

	if dump := c.Dump(); strings.Contains(dump, old.Token[15:40]) || strings.Contains(dump, next.Token[15:40]) {
		t.Error("a secret is in the database")
	}
	if answer := c.orgOwner.Do(revoke, next.Token).Fails("BAD_USER_INPUT"); strings.Contains(answer.Body, next.Token[:20]) {
		t.Errorf("the refusal quotes the secret: %s", answer.Body)
	}
}

func TestAKeyMakesNoAccountAndNoKey(t *testing.T) {
	c := newKeyedCompany(t)
	root, low := c.PlatformKey("Root", "OWNER"), c.orgAdmin.Account("Low", "ORG_MEMBER", c.acme)
	root.CreateAccount("More", "MEMBER", Platform).Fails("FORBIDDEN", "SERVICE_ACCOUNT")
	root.IssueKey(low, "").Fails("FORBIDDEN", "SERVICE_ACCOUNT")
	root.IssueKey(root, "").Fails("FORBIDDEN")
	root.Do(`mutation { revokeApiKey(id: %q) { id } }`, low.KeyID).OK()
}

func TestTheIssuerOutranksTheAccount(t *testing.T) {
	c := newKeyedCompany(t, "    level: 3\n", "    level: 3\n    manages_peers: true\n")
	c.orgAdmin.CreateAccount("Peer", "ORG_ADMIN", c.acme).Fails("FORBIDDEN", "CEILING")
	c.orgAdmin.IssueKey(c.account("ORG_ADMIN", c.acme), "").Fails("FORBIDDEN", "CEILING").Says("ranks below you")
	c.orgAdmin.IssueKey(c.account("ORG_OWNER", c.acme), "").SameAs(c.orgAdmin.IssueKey(Nobody, ""))
	c.orgAdmin.IssueKey(c.PlatformKey("Plain", "MEMBER").Holding(c.acme, "ORG_MEMBER"), "").Fails("FORBIDDEN")
	c.orgAdmin.IssueKey(c.member, "").Fails("FORBIDDEN")
	c.owner.IssueKey(c.member, "").Fails("NOT_FOUND")
}

func TestTheIssuerHasEveryPermissionOfTheAccount(t *testing.T) {
	c := newKeyedCompany(t)
	// A platform admin outranks an org admin, but lacks org.manage and files.write.
	c.admin.IssueKey(c.account("ORG_ADMIN", c.acme), "").Fails("FORBIDDEN", "CEILING").Says("org.manage")

	bot := c.admin.Account("Bot", "MANAGER", c.acme)
	inner := c.Resource("folder", "inner", c.folder())
	c.orgAdmin.ChangeRole(bot, "FOLDER_EDIT", inner).OK()
	c.admin.IssueKey(bot, "").Fails("FORBIDDEN", "CEILING").Says("files.write")
	c.orgAdmin.IssueKey(bot, "").OK()
}

func TestNobodyWidensAKeyByGivingItsAccountARoleLater(t *testing.T) {
	c := newKeyedCompany(t)
	bot := c.admin.Account("Bot", "MANAGER", c.acme)
	c.admin.ChangeRole(bot, "ORG_ADMIN", c.acme).Fails("FORBIDDEN", "CEILING").Says("org.manage")
	c.admin.ChangeRole(bot, "FOLDER_EDIT", c.folder()).Fails("FORBIDDEN", "CEILING").Says("files.write")
	c.admin.Do(`mutation { grantRole(input: {userId: %q, orgId: "acme", role: ORG_ADMIN, expiresAt: %q}) { role } }`, bot, soon).Fails("FORBIDDEN", "CEILING")
	c.PlatformKey("Helper", "ADMIN").ChangeRole(bot, "ORG_ADMIN", c.acme).Fails("FORBIDDEN", "CEILING")
	c.admin.Do(`{ user(id: %q) { assignableRoles(orgId: "acme") } }`, bot).Lists("user.assignableRoles", "MANAGER", "ORG_MEMBER")
	c.orgOwner.ChangeRole(bot, "ORG_ADMIN", c.acme).OK()
}

func TestTakingAnAccountsRoleGivesItNoDefaultRoleThatHasMoreThanTheTaker(t *testing.T) {
	c := newKeyedCompany(t, "permissions: [orgs.create]\n", "permissions: [orgs.create, billing.manage]\n  BOT: {scope: platform, level: 2}\n")
	const revoke = `mutation { revokeRole(input: {userId: %q, role: BOT}) { role } }`
	bot := c.admin.Account("Bot", "BOT", Platform)
	c.admin.Do(revoke, bot).Fails("FORBIDDEN", "CEILING").Says("billing.manage")
	c.owner.Do(revoke, bot).Is("revokeRole.role", "MEMBER")
}

func TestAKeyDoesNotJoinThePermissionOfOneRoleToTheRankOfAnother(t *testing.T) {
	c := newKeyedCompany(t, "multiple_roles: false", "multiple_roles: true", "  ORG_MEMBER:\n", `  KEYS: {scope: org, level: 4, permissions: [keys.manage]}
  SENIOR: {scope: org, level: 3, inherits: [MANAGER]}
  ORG_MEMBER:
`)
	c.owner.Do(`mutation { grantRole(input: {userId: %q, orgId: "acme", role: KEYS}) { role } }`, c.manager).OK()
	c.manager.IssueKey(c.account("SENIOR", c.acme), "").Fails("FORBIDDEN", "CEILING").Says("at that rank")
	c.manager.IssueKey(c.account("MANAGER", c.acme), "").OK()
}

func TestAPlatformKeyLastsNoLongerThanItsIssuerIsAnAdmin(t *testing.T) {
	c := newKeyedCompany(t, "  MEMBER:\n", "  OPS: {scope: platform, level: 5, permissions: [keys.manage, orgs.create]}\n  MEMBER:\n")
	ops, bot := c.User("OPS"), c.account("MEMBER", Platform)
	c.grantUntil(ops, "ADMIN", Platform, soon)
	ops.IssueKey(bot, "").Fails("FORBIDDEN", "CEILING").Says("expire no later")
	ops.IssueKey(bot, soon).OK()
}

func TestAShareCountsForAsLongAsItsMembershipCouldBeMadeToLast(t *testing.T) {
	c := newKeyedCompany(t, "invites.manage, reports.read]", "invites.manage, reports.read, keys.manage]")
	bot, folder := c.account("ORG_MEMBER", c.acme), c.folder()
	c.owner.Do(`mutation { removeMember(input: {orgId: "acme", userId: %q}) { role } }`, bot).OK()
	c.grantUntil(bot, "ORG_MEMBER", c.acme, soon)
	c.owner.ChangeRole(bot, "FOLDER_EDIT", folder).OK()
	c.grantUntil(c.manager, "FOLDER_EDIT", folder, later)
	c.manager.IssueKey(bot, "").Fails("FORBIDDEN", "CEILING")
	c.manager.IssueKey(bot, later).OK()
}

func TestARoleThatDoesNotCascadeCannotIssueForOneThatDoes(t *testing.T) {
	c := newKeyedCompany(t, "  ORG_MEMBER:\n", `  DEVELOPER: {scope: org, level: 3, inherits: [MANAGER], permissions: [keys.manage, files.read]}
  READER: {scope: org, level: 1, cascades: true, permissions: [files.read]}
  ORG_MEMBER:
`)
	developer := c.Member(c.acme, "DEVELOPER")
	developer.IssueKey(c.account("READER", c.acme), "").Fails("FORBIDDEN", "CEILING").Says("files.read")
	developer.IssueKey(c.account("MANAGER", c.acme), "").Fails("FORBIDDEN", "CEILING").Says("lists the org's members")
	developer.IssueKey(c.account("ORG_MEMBER", c.acme), "").OK()
}

func TestAKeyLastsNoLongerThanItsIssuersRole(t *testing.T) {
	c := newKeyedCompany(t)
	c.grantUntil(c.member, "ORG_ADMIN", c.acme, soon)
	bot := c.account("MANAGER", c.acme)
	c.member.IssueKey(bot, "").Fails("FORBIDDEN", "CEILING").Says("expire no later")
	c.member.IssueKey(bot, later).Fails("FORBIDDEN", "CEILING")
	c.member.IssueKey(bot, soon).OK()
	c.orgAdmin.IssueKey(bot, "2001-01-01T00:00:00Z").Fails("BAD_USER_INPUT").Says("future")
}

func TestIssuingAKeyNeedsAFreshSessionOfOnesOwnAndAKeyIsNeverAskedForOne(t *testing.T) {
	c := newKeyedCompany(t, "routes:\n", "sessions: {reverify: [changeRole]}\nroutes:\n")
	stale, fresh := c.orgAdmin.WithClaims(Claims{"fva": []int{600, -1}}), c.orgAdmin.WithClaims(Claims{"fva": []int{0, -1}})
	bot := fresh.Account("Bot", "MANAGER", c.acme)
	stale.IssueKey(bot, "").Fails("FORBIDDEN", "REVERIFY")
	fresh.WithClaims(Claims{"fva": []int{0, -1}, "act": map[string]any{"sub": c.admin.ClerkID}}).IssueKey(bot, "").Fails("FORBIDDEN").Says("impersonation")
	bot.ChangeRole(c.member, "ORG_MEMBER", c.acme).OK()
}

func TestAWriteThatWaitedSeesThatItsKeyWasRevokedAndThatAnAccountWasRaised(t *testing.T) {
	c := newKeyedCompany(t)
	root, plain := c.PlatformKey("Root", "ADMIN"), c.PlatformKey("Plain", "MEMBER")
	results := c.Race(
		func() *Result { return c.owner.Do(`mutation { revokeApiKey(id: %q) { id } }`, root.KeyID) },
		func() *Result { return root.SetStatus(c.outsider, "SUSPENDED", Platform) },
		func() *Result { return c.owner.ChangeRole(plain, "ADMIN", Platform) },
		func() *Result { return c.admin.IssueKey(plain, "") },
	)
	results[1].Fails("UNAUTHENTICATED", "KEY_REVOKED")
	results[2].OK()
	results[3].Fails("FORBIDDEN", "CEILING")
}

func TestAnAccountHasAtMostTwentyLiveKeys(t *testing.T) {
	c := newKeyedCompany(t)
	bot := c.orgAdmin.Account("Bot", "MANAGER", c.acme)
	for range 19 {
		c.orgAdmin.IssueKey(bot, "").OK()
	}
	c.orgAdmin.IssueKey(bot, "").Fails("CONFLICT", "TOO_MANY")
	c.orgAdmin.Do(`mutation { revokeApiKey(id: %q) { id } }`, bot.KeyID).OK()
	c.orgAdmin.IssueKey(bot, "").OK()

	c.Exec(`INSERT INTO lintel.users (id, clerk_id, service_of) SELECT gen_random_uuid(), n::text, $1 FROM generate_series(1, 999) n`, c.acme.Org)
	c.orgAdmin.CreateAccount("One more", "MANAGER", c.acme).Fails("CONFLICT", "TOO_MANY")
}

func TestAKeyIsReadWithItsGrantsAndItsUseIsNotedEveryFewMinutes(t *testing.T) {
	c := newCompany(t)
	key := c.PlatformKey("Billing", "ADMIN")
	lastUsed := func() string {
		return c.owner.Do(`{ user(id: %q) { keys { lastUsedAt } } }`, key).OK().Text("user.keys.0.lastUsedAt")
	}
	if got := lastUsed(); got != "" {
		t.Errorf("an unused key was used at %s", got)
	}
	key.Do(whoAmI).OK()
	first := lastUsed()

	before := c.Statements.Load()
	key.Do(`{ viewer { role permissions } }`).OK()
	if n := c.Statements.Load() - before; n != 1 || first == "" || lastUsed() != first {
		t.Errorf("a second request took %d statements, and the last use went from %q to %q", n, first, lastUsed())
	}
	c.Exec(`UPDATE lintel.api_keys SET last_used_at = '2020-01-01Z'`)
	if key.Do(whoAmI).OK(); strings.HasPrefix(lastUsed(), "2020") {
		t.Error("a later use was not noted")
	}
}
