package graph_test

import (
	"maps"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// bot opts the company into keys.manage, and is a service account of Acme's.
func (c *company) bot() *Person {
	Must(c.T, c.Apply(WithKeys(c.T)))
	return c.orgAdmin.Account("Bot", "MANAGER", c.acme)
}

func init() {
	maps.Copy(trials, map[string]func(*company) trial{
		"Query.serviceAccounts": func(c *company) trial {
			c.bot()
			return try(c.orgAdmin, c.manager, `{ serviceAccounts(orgId: %q) { totalCount nodes { name kind } } }`, c.acme)
		},
		"Mutation.createServiceAccount": func(c *company) trial {
			c.bot()
			return try(c.orgAdmin, c.manager, `mutation { createServiceAccount(input: {name: "CI", role: ORG_MEMBER, orgId: %q}) { kind } }`, c.acme)
		},
		"Mutation.deleteServiceAccount": func(c *company) trial {
			return try(c.orgAdmin, c.stranger, `mutation { deleteServiceAccount(id: %q) }`, c.bot())
		},
		"Mutation.issueApiKey": func(c *company) trial {
			return try(c.orgAdmin, c.manager, `mutation { issueApiKey(input: {userId: %q}) { key { revokedAt } } }`, c.bot())
		},
		"Mutation.revokeApiKey": func(c *company) trial {
			return try(c.orgAdmin, c.stranger, `mutation { revokeApiKey(id: %q) { revokedAt } }`, c.bot().KeyID)
		},
		"User.keys": func(c *company) trial {
			Must(c.T, c.Apply(WithKeys(c.T)))
			c.orgOwner.Account("Bot", "ORG_ADMIN", c.acme).Invite(c.acme, "new@example.com", "ORG_MEMBER").OK()
			return try(c.orgOwner, c.manager, `{ invitations(orgId: %q) { nodes { invitedBy { keys { expiresAt } } } } }`, c.acme)
		},
		"Org.metadata": func(c *company) trial {
			c.invitation()
			c.owner.Do(`mutation { updateOrg(input: {orgId: %q, metadata: {plan: "pro"}}) { id } }`, c.acme).OK()
			return try(c.orgOwner, c.stranger, `{ viewer { invitations { nodes { org { metadata } } } activeOrg { metadata } } }`)
		},
	})
}
