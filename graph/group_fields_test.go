package graph_test

import (
	"maps"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// withGroups turns groups on, and returns one that is empty.
func (c *company) withGroups() string {
	Must(c.T, c.Apply(WithGroups(c.T)))
	return c.orgAdmin.Group(c.acme, "Sales", "")
}

func (c *company) withRole() string {
	Must(c.T, c.Apply(WithGroups(c.T)))
	return c.orgAdmin.Role(c.acme, "Analyst", "ORG_MEMBER", "reports.read")
}

// groupReference reaches a group by its share, where the folder's admin has only a reference.
func groupReference(field string) func(*company) trial {
	return func(c *company) trial {
		folder := c.folder()
		c.orgAdmin.GrantGroup(c.orgAdmin.Group(c.acme, "North", c.withGroups()), "FOLDER_VIEW", folder).OK()
		return try(c.orgAdmin, c.member.Holding(folder, "FOLDER_ADMIN"), `{ resource(kind: "folder", id: "plans") { groupShares { group { name %s } } } }`, field)
	}
}

// offeredOrg reaches the org through an invitation, where the invitee has only a reference.
func offeredOrg(field string) func(*company) trial {
	return func(c *company) trial {
		c.withGroups()
		return try(c.orgOwner, c.stranger, `{ invitation(id: %q) { org { %s } } }`, c.invitation(), field)
	}
}

func init() {
	maps.Copy(trials, map[string]func(*company) trial{
		"Query.group": func(c *company) trial { return try(c.orgAdmin, c.member, `{ group(id: %q) { name } }`, c.withGroups()) },
		"Query.roleOptions": func(c *company) trial {
			return try(c.orgAdmin, c.manager, `{ roleOptions(orgId: "acme", role: %q) { refusal permissions { name refusal } } }`, c.withRole())
		},
		"Mutation.createGroup": func(c *company) trial {
			c.withGroups()
			return try(c.orgAdmin, c.member, `mutation { createGroup(input: {orgId: "acme", name: "New"}) { name } }`)
		},
		"Mutation.renameGroup": func(c *company) trial {
			return try(c.orgAdmin, c.stranger, `mutation { renameGroup(id: %q, name: "New") { name } }`, c.withGroups())
		},
		"Mutation.moveGroup": func(c *company) trial {
			return try(c.orgAdmin, c.member, `mutation { moveGroup(id: %q, parentId: %q) { name } }`, c.withGroups(), c.orgAdmin.Group(c.acme, "Top", ""))
		},
		"Mutation.deleteGroup": func(c *company) trial {
			return try(c.orgAdmin, c.member, `mutation { deleteGroup(id: %q) }`, c.withGroups())
		},
		"Mutation.addGroupMembers": func(c *company) trial {
			return try(c.orgAdmin, c.member, `mutation { addGroupMembers(input: {groupId: %q, userIds: [%q]}) { name } }`, c.withGroups(), c.member)
		},
		"Mutation.removeGroupMembers": func(c *company) trial {
			sales := c.withGroups()
			c.orgAdmin.AddToGroup(sales, c.member).OK()
			return try(c.orgAdmin, c.member, `mutation { removeGroupMembers(input: {groupId: %q, userIds: [%q]}) { name } }`, sales, c.member)
		},
		"Mutation.grantGroupRole": func(c *company) trial {
			return try(c.orgAdmin, c.manager, `mutation { grantGroupRole(input: {groupId: %q, role: FOLDER_VIEW, %s}) { name } }`, c.withGroups(), c.folder().Arg())
		},
		"Mutation.revokeGroupRole": func(c *company) trial {
			sales := c.withGroups()
			c.orgAdmin.GrantGroup(sales, "MANAGER", c.acme).OK()
			return try(c.orgAdmin, c.member, `mutation { revokeGroupRole(input: {groupId: %q, role: MANAGER}) { name } }`, sales)
		},
		"Mutation.createRole": func(c *company) trial {
			c.withGroups()
			return try(c.orgAdmin, c.manager, `mutation { createRole(input: {orgId: "acme", label: "New", base: ORG_MEMBER, permissions: []}) { key } }`)
		},
		"Mutation.updateRole": func(c *company) trial {
			return try(c.orgAdmin, c.stranger, `mutation { updateRole(input: {orgId: "acme", role: %q, label: "New"}) { label } }`, c.withRole())
		},
		"Mutation.deleteRole": func(c *company) trial {
			return try(c.orgAdmin, c.manager, `mutation { deleteRole(input: {orgId: "acme", role: %q}) }`, c.withRole())
		},
		"Org.everyone":  offeredOrg("everyone { name }"),
		"Org.groups":    offeredOrg("groups { nodes { name } }"),
		"Group.parent":  groupReference("parent { name }"),
		"Group.members": groupReference("members { totalCount }"),
		"Group.access":  groupReference("access { nodes { scope } }"),
		"Resource.groupShares": func(c *company) trial {
			return try(c.orgAdmin, c.member.Holding(c.folder(), "FOLDER_EDIT"), `{ resource(kind: "folder", id: "plans") { groupShares { role } } }`)
		},
	})
}
