package policy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v3"
)

// CustomPrefix starts the key of every role that an org defines. No key in a policy file has a colon.
const CustomPrefix = "custom:"

// CustomRoles is what the policy says of the roles that orgs define.
type CustomRoles struct {
	// Permissions lists what an org may add to a base.
	Permissions []Permission
	Line        int
}

// Allows reports whether an org may add the permission. One that is listed may be added for own rows too.
func (c *CustomRoles) Allows(p Permission) bool {
	return c != nil && slices.ContainsFunc(c.Permissions, func(listed Permission) bool { return listed.Name == p.Name && (p.Own || !listed.Own) })
}

func (c *compiler) readCustomRoles(n *yaml.Node) {
	if n == nil {
		return
	}
	f := c.fields(n, "custom_roles", "permissions")
	c.require(n, "custom_roles", f, "permissions")
	c.CustomRoles = &CustomRoles{Line: n.Line}
	for _, item := range c.names(f["permissions"], "permissions") {
		if _, known := c.Permission(item.Value); !known && slices.Contains(optIn, item.Value) {
			c.fail(item, "%s is in no role, so nobody could add it to another. Give it to a role first.", item.Value)
		} else if p, ok := c.permission(item); ok {
			c.CustomRoles.Permissions = append(c.CustomRoles.Permissions, p)
		}
	}
}

// CustomRole is the definition of an org's own role. The SQL function custom_role writes it as JSON.
type CustomRole struct {
	Org   uuid.UUID `json:"org"`
	Key   string    `json:"key"`
	Label string    `json:"label"`
	Base  string    `json:"base"`
	// Permissions are those that it adds to the base.
	Permissions []string `json:"permissions"`
}

// IsCustomKey reports whether the name is that of an org's own role.
func IsCustomKey(name string) bool {
	return len(name) >= len(CustomPrefix) && strings.EqualFold(name[:len(CustomPrefix)], CustomPrefix)
}

// CompileCustomRole makes a role of a definition. It returns nil if the policy lacks the base.
// The role takes none of the base's rules about holders: it is never a keeper, and has no peers.
func (p *Policy) CompileCustomRole(definition CustomRole) *Role {
	base := p.roleByName[definition.Base]
	if base == nil {
		return nil
	}
	role := &Role{
		Key: definition.Key, Label: Label{{text: definition.Label}}, Base: base, Custom: &definition, Inherits: []*Role{base},
		Level: base.Level, Cascades: base.Cascades, Retired: base.Retired, Home: base.Home, ViewAs: base.ViewAs, Requires: base.Requires,
		Scopes: slices.DeleteFunc(slices.Clone(base.Scopes), func(kind string) bool { return kind == Platform }),
	}
	if !base.Retired {
		role.everyRow, role.ownRows = p.bitsOf(definition.Permissions)
		role.everyRow.union(base.everyRow)
		role.ownRows.union(base.ownRows)
	}
	return role
}

// AddedPart is a role with only what an org's own role adds to its base, at the same rank.
func (p *Policy) AddedPart(role *Role) *Role {
	added := &Role{Key: role.Key, Label: role.Label, Level: role.Level, Cascades: role.Cascades, Scopes: role.Scopes}
	added.everyRow, added.ownRows = p.bitsOf(role.Custom.Permissions)
	return added
}

// bitsOf leaves out a permission that the policy lacks.
func (p *Policy) bitsOf(names []string) (everyRow, ownRows bitset) {
	everyRow, ownRows = newBitset(len(p.permissions)), newBitset(len(p.permissions))
	for _, name := range names {
		if permission, known := p.Permission(name); known && permission.Own {
			ownRows.add(permission.index)
		} else if known {
			everyRow.add(permission.index)
		}
	}
	return everyRow, ownRows
}

// WithCustomRoles returns the policy as one org has it: with these roles, each after the policy's roles of its level.
func (p *Policy) WithCustomRoles(roles []*Role) *Policy {
	inOrg := *p
	inOrg.Roles = append(slices.DeleteFunc(slices.Clone(p.Roles), (*Role).IsCustom), roles...)
	slices.SortStableFunc(inOrg.Roles, func(a, b *Role) int { return cmp.Compare(b.Level, a.Level) })
	inOrg.customByName = make(map[string]*Role, len(roles))
	for _, role := range roles {
		inOrg.customByName[foldKey(role.Key)] = role
	}
	return &inOrg
}

// IsCustom reports whether an org defined the role.
func (r *Role) IsCustom() bool { return r.Custom != nil }

// Is reports whether the two are the same role.
func (r *Role) Is(other *Role) bool {
	return r == other || other != nil && r.IsCustom() && other.IsCustom() && r.Key == other.Key && r.Custom.Org == other.Custom.Org
}

// PassesFor reports whether the role is the other, or is built on it.
func (r *Role) PassesFor(other *Role) bool { return r.Is(other) || r.IsCustom() && r.Base == other }

// InPolicy is the role's base, or else the role itself.
func (r *Role) InPolicy() *Role { return cmp.Or(r.Base, r) }

// StoredKey is the role's key in the tables roles and grants. An org's own role has the org's id after an @.
func (r *Role) StoredKey() string {
	if r.IsCustom() {
		return r.Key + "@" + r.Custom.Org.String()
	}
	return r.Key
}

// StoredKeys lists the roles' stored keys. It is never nil, so that it reaches SQL as an empty array.
func StoredKeys(roles []*Role) []string {
	keys := make([]string, len(roles))
	for i, role := range roles {
		keys[i] = role.StoredKey()
	}
	return keys
}
