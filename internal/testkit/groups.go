package testkit

import (
	"fmt"
	"testing"

	"github.com/lintel-authz/lintel/internal/lists"
)

// WithGroups is the default preset with groups and an org's own roles. Managers have groups.manage, and org admins roles.define too.
func WithGroups(t testing.TB, edits ...string) string {
	t.Helper()
	return Edited(t, "default", append([]string{
		"multiple_roles: false", "groups: true\ncustom_roles: {permissions: [reports.read, billing.manage, files.write, roles.manage, invites.manage]}",
		"[roles.manage, members.manage, invites.manage, reports.read]", "[roles.manage, members.manage, invites.manage, reports.read, groups.manage]",
		"[org.manage, audit.read, files.read, files.write]", "[org.manage, audit.read, files.read, files.write, roles.define, keys.manage]",
	}, edits...)...)
}

// CreateGroup runs createGroup. parent may be empty.
func (p *Person) CreateGroup(org Place, name, parent string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { createGroup(input: {orgId: %q, name: %q, parentId: %s}) { id name } }`, org, name, quotedOrNull(parent))
}

// Group makes a group with members, and returns its id. parent may be empty.
func (p *Person) Group(org Place, name, parent string, members ...*Person) string {
	p.world.T.Helper()
	id := p.CreateGroup(org, name, parent).OK().Text("createGroup.id")
	if len(members) > 0 {
		p.AddToGroup(id, members...).OK()
	}
	return id
}

// MoveGroup runs moveGroup. An empty parent is the top.
func (p *Person) MoveGroup(group, parent string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { moveGroup(id: %q, parentId: %s) { parent { name } } }`, group, quotedOrNull(parent))
}

// DeleteGroup runs deleteGroup.
func (p *Person) DeleteGroup(group string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { deleteGroup(id: %q) }`, group)
}

// AddToGroup runs addGroupMembers.
func (p *Person) AddToGroup(group string, members ...*Person) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { addGroupMembers(input: {groupId: %q, userIds: %q}) { id } }`, group, lists.Map(members, (*Person).String))
}

// RemoveFromGroup runs removeGroupMembers.
func (p *Person) RemoveFromGroup(group string, members ...*Person) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { removeGroupMembers(input: {groupId: %q, userIds: %q}) { id } }`, group, lists.Map(members, (*Person).String))
}

// GrantGroup runs grantGroupRole, at a resource or in the group's org.
func (p *Person) GrantGroup(group, role string, at Place) *Result {
	p.world.T.Helper()
	return p.GrantGroupUntil(group, role, at, "")
}

// GrantGroupUntil is GrantGroup with an end, which may be empty.
func (p *Person) GrantGroupUntil(group, role string, at Place, end string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { grantGroupRole(input: {groupId: %q, role: %q, expiresAt: %s, %s}) { id } }`, group, role, quotedOrNull(end), resourceArg(at))
}

// RevokeGroup runs revokeGroupRole.
func (p *Person) RevokeGroup(group, role string, at Place) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { revokeGroupRole(input: {groupId: %q, role: %q, %s}) { id } }`, group, role, resourceArg(at))
}

// CreateRole runs createRole.
func (p *Person) CreateRole(org Place, label, base string, permissions ...string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { createRole(input: {orgId: %q, label: %q, base: %q, permissions: %q}) { key label base orgId level permissions } }`,
		org, label, base, permissions)
}

// Role makes a role of an org's, and returns its key.
func (p *Person) Role(org Place, label, base string, permissions ...string) string {
	p.world.T.Helper()
	return p.CreateRole(org, label, base, permissions...).OK().Text("createRole.key")
}

// UpdateRole runs updateRole, for the permissions alone.
func (p *Person) UpdateRole(org Place, role string, permissions ...string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { updateRole(input: {orgId: %q, role: %q, permissions: %q}) { addedPermissions } }`, org, role, permissions)
}

// DeleteRole runs deleteRole. moveTo may be empty.
func (p *Person) DeleteRole(org Place, role, moveTo string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { deleteRole(input: {orgId: %q, role: %q, moveTo: %s}) }`, org, role, quotedOrNull(moveTo))
}

func quotedOrNull(text string) string {
	if text == "" {
		return "null"
	}
	return fmt.Sprintf("%q", text)
}

func resourceArg(at Place) string {
	if at.Resource == nil {
		return ""
	}
	return at.Arg()
}
