package graph_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAnInvitationClosesForGoodWhenItsSenderLosesTheRight(t *testing.T) {
	ban := func(c *company, banned bool) {
		profile := devenv.ProfileOf(c.manager.Email, c.manager.Name)
		profile.Banned = banned
		c.Webhook("user.updated", devenv.UserJSON(profile)).HTTP(204)
	}
	promote := func(c *company) { c.admin.ChangeRole(c.manager, "MANAGER", c.acme).OK() }
	for story, steps := range map[string]struct{ lose, regain func(*company) }{
		"demoted": {func(c *company) { c.orgAdmin.ChangeRole(c.manager, "ORG_MEMBER", c.acme).OK() }, promote},
		"removed": {func(c *company) { c.orgAdmin.Do(remove, c.acme, c.manager).OK() }, promote},
		"leaves":  {func(c *company) { c.manager.Do(leaveOrg, c.acme).OK() }, promote},
		"expires": {func(c *company) {
			c.Exec(`UPDATE lintel.grants SET expires_at = now() WHERE user_id = $1 AND role = 'MANAGER'`, c.manager.ID)
		}, promote},
		"membership suspended": {
			func(c *company) { c.orgAdmin.SetStatus(c.manager, "SUSPENDED", c.acme).OK() },
			func(c *company) { c.orgAdmin.SetStatus(c.manager, "ACTIVE", c.acme).OK() },
		},
		"account suspended": {
			func(c *company) { c.admin.SetStatus(c.manager, "SUSPENDED", Platform).OK() },
			func(c *company) { c.admin.SetStatus(c.manager, "ACTIVE", Platform).OK() },
		},
		"banned": {func(c *company) { ban(c, true) }, func(c *company) { ban(c, false) }},
		"a new policy": {
			func(c *company) {
				Must(c.T, c.Apply(Edited(c.T, "default", "invites.manage, reports.read]", "reports.read]")))
			},
			func(c *company) { Must(c.T, c.Apply("default")) },
		},
	} {
		t.Run(story, func(t *testing.T) {
			c := newCompany(t)
			id := c.manager.Invite(c.acme, c.outsider.Email, "ORG_MEMBER").OK().Text("invite.id")
			kept := c.admin.Invite(c.globex, c.outsider.Email, "ORG_MEMBER").OK().Text("invite.id")
			isUnlisted := func() {
				t.Helper()
				c.outsider.Do(`{ viewer { invitations { nodes { id } } } }`).Lists("viewer.invitations.nodes.#.id", kept)
				c.admin.Do(`{ invitations(orgId: %q) { nodes { id } } }`, c.acme).Lists("invitations.nodes")
			}

			steps.lose(c)
			isUnlisted()
			steps.regain(c)
			isUnlisted()
			c.outsider.Accept(id).Fails("CONFLICT", "CLOSED")
		})
	}
}

func TestAnInvitationOutlivesAChangeThatLeavesItsSenderTheRight(t *testing.T) {
	c := newCompany(t)
	toManager := c.orgAdmin.Invite(c.acme, c.stranger.Email, "MANAGER").OK().Text("invite.id")
	toMember := c.orgAdmin.Invite(c.acme, c.outsider.Email, "ORG_MEMBER").OK().Text("invite.id")
	c.orgOwner.ChangeRole(c.orgAdmin, "MANAGER", c.acme).OK()

	c.stranger.Accept(toManager).Fails("CONFLICT", "CLOSED")
	c.outsider.Accept(toMember).OK()
}
