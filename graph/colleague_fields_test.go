package graph_test

import (
	"maps"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func init() {
	maps.Copy(trials, map[string]func(*company) trial{
		"Query.invitation": func(c *company) trial {
			return try(c.stranger, c.member, `{ invitation(id: %q) { role isForViewer viewerCanManage } }`, c.invitation())
		},
		"Mutation.resendInvitation": func(c *company) trial {
			return try(c.orgOwner, c.stranger, `mutation { resendInvitation(id: %q) { status } }`, c.invitation())
		},
		"Mutation.leaveResource": func(c *company) trial {
			folder := c.folder()
			return try(c.orgAdmin.Holding(folder, "FOLDER_VIEW"), c.Anonymous(), `mutation { leaveResource(resource: %s) { role } }`, folder)
		},
		"Org.guests": func(c *company) trial {
			return try(c.orgAdmin, c.member, `{ org(id: %q) { guests { totalCount nodes { id } } } }`, c.acme)
		},
		"Resource.invitations": func(c *company) trial {
			folder := c.folder()
			c.orgAdmin.Invite(folder, c.manager.Email, "FOLDER_VIEW").OK()
			return try(c.orgAdmin, c.member.Holding(folder, "FOLDER_EDIT"), `{ resource(kind: "folder", id: "plans") { invitations { nodes { email } } } }`)
		},
		"User.guestStatus": func(c *company) trial {
			Must(c.T, c.Apply(Edited(c.T, "default", "multiple_roles: false", "guests: true")))
			folder := c.folder()
			c.orgAdmin.Guest("Guest", folder, "FOLDER_VIEW")
			c.member.Holding(folder, "FOLDER_ADMIN")
			return try(c.orgAdmin, c.member, `{ resource(kind: "folder", id: "plans") { shares { nodes { user { guestStatus(orgId: "acme") } } } } }`)
		},
	})
}
