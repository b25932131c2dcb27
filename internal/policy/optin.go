package policy

import (
	"math"
	"slices"

	"go.yaml.in/yaml/v3"
)

// The names of the built-in permissions that are opted into. BuiltIn resolves them.
const (
	// KeysManage makes service accounts and their keys.
	KeysManage = "keys.manage"
	// MembersRead lists all of an org's members, whatever their rank.
	MembersRead = "members.read"
	// GroupsManage makes groups, and changes who is in them.
	GroupsManage = "groups.manage"
	// RolesDefine makes an org's own roles.
	RolesDefine = "roles.define"
)

// optIn lists the built-in permissions that a policy has only if one of its roles names them. So a policy that was written
// before they existed gives none of them, not even to a superrole. One that declares such a name keeps it as its own.
var optIn = []string{KeysManage, MembersRead, GroupsManage, RolesDefine}

// offIndex is beyond every role's permissions.
const offIndex = math.MaxInt32

// BuiltIn is Permission for Lintel's own fields. One that the policy has not opted into is off: no role has it.
func (p *Policy) BuiltIn(name string) (Permission, bool) {
	permission, known := p.Permission(name)
	if slices.Contains(optIn, name) && (!known || p.LineOf(permission) > 0) {
		return Permission{Name: name, index: offIndex}, true
	}
	return permission, known
}

// IsOff reports whether this is a built-in permission that the policy has not opted into.
func (p Permission) IsOff() bool { return p.index == offIndex }

// Shadowing lists the declared permissions that have the name of a built-in one, which is therefore off.
func (p *Policy) Shadowing() []Permission {
	var declared []Permission
	for _, name := range optIn {
		if permission, known := p.Permission(name); known && p.LineOf(permission) > 0 {
			declared = append(declared, permission)
		}
	}
	return declared
}

// optInto adds the built-in permissions that these lists name. They come last, so that the others keep their bits.
func (c *compiler) optInto(lists map[*yaml.Node]bool) {
	for _, name := range optIn {
		if _, declared := c.permissionIndex[name]; declared {
			continue
		}
		names := func(item *yaml.Node) bool { return item.Value == name || item.Value == name+ownSuffix }
		for list := range lists {
			if slices.ContainsFunc(c.list(list), names) {
				c.declare(name)
				break
			}
		}
	}
}
