package policy

import (
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

const ownSuffix = ":own"

// Permission is a permission of one policy.
type Permission struct {
	Name string
	// Own is set when a grant on the user's own rows is enough.
	Own   bool
	index int
}

// The built-in permissions, which Lintel's own fields ask for. Every policy has them.
var (
	RolesManage     = Permission{Name: "roles.manage", index: 0}
	MembersManage   = Permission{Name: "members.manage", index: 1}
	InvitesManage   = Permission{Name: "invites.manage", index: 2}
	OrgsCreate      = Permission{Name: "orgs.create", index: 3}
	OrgManage       = Permission{Name: "org.manage", index: 4}
	OrgDelete       = Permission{Name: "org.delete", index: 5}
	ResourcesCreate = Permission{Name: "resources.create", index: 6}
	AuditRead       = Permission{Name: "audit.read", index: 7}

	builtIn = []Permission{RolesManage, MembersManage, InvitesManage, OrgsCreate, OrgManage, OrgDelete, ResourcesCreate, AuditRead}
)

// Permission finds a permission by its name, with or without `:own`.
func (p *Policy) Permission(name string) (Permission, bool) {
	base, own := strings.CutSuffix(name, ownSuffix)
	index, ok := p.permissionIndex[base]
	if !ok {
		return Permission{}, false
	}
	return Permission{Name: base, Own: own, index: index}, true
}

// SuggestPermission returns ` Did you mean x?` for a near miss, and otherwise nothing.
func (p *Policy) SuggestPermission(name string) string {
	return Suggest(strings.TrimSuffix(name, ownSuffix), p.permissions)
}

// Grants reports whether the role has the permission, its own or inherited.
// No role has the zero Permission, so a failed look-up allows nothing.
func (r *Role) Grants(p Permission) bool {
	return p.Name != "" && (r.everyRow.has(p.index) || p.Own && r.ownRows.has(p.index))
}

// Chain is the line of inheritance from the role to the one that brings it the permission. It is nil if the role lacks it.
func (r *Role) Chain(p Permission) []*Role {
	if !r.Grants(p) {
		return nil
	}
	for _, parent := range r.Inherits {
		if chain := parent.Chain(p); chain != nil {
			return append([]*Role{r}, chain...)
		}
	}
	return []*Role{r}
}

// PermissionsOf lists, sorted, what the roles grant together.
// A permission held only on the user's own rows ends in `:own`.
func (p *Policy) PermissionsOf(roles ...*Role) []string {
	everyRow, ownRows := newBitset(len(p.permissions)), newBitset(len(p.permissions))
	for _, role := range roles {
		everyRow.union(role.everyRow)
		ownRows.union(role.ownRows)
	}
	names := []string{}
	for i, name := range p.permissions {
		if everyRow.has(i) {
			names = append(names, name)
		} else if ownRows.has(i) {
			names = append(names, name+ownSuffix)
		}
	}
	slices.Sort(names)
	return names
}

// ValidPermission reports whether a name is short enough for a permission, and has only characters that one may have.
func ValidPermission(name string) bool {
	return len(name) <= 200 && !strings.ContainsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) })
}

func (c *compiler) declarePermissions(n *yaml.Node) {
	c.permissionIndex, c.permissionLines = map[string]int{}, map[string]int{}
	for _, p := range builtIn {
		c.declare(p.Name)
	}
	items := c.names(n, "permissions")
	if len(items) > MaxPermissions {
		c.fail(n, "%d permissions are declared; the limit is %d.", len(items), MaxPermissions)
		return
	}
	for _, item := range items {
		name := item.Value
		switch _, known := c.permissionIndex[name]; {
		case known: // naming a built-in one does no harm
		case strings.HasSuffix(name, ownSuffix):
			c.fail(item, "declare %q without %s, which belongs in a role's permissions.", name, ownSuffix)
		case !ValidPermission(name):
			c.fail(item, "permission %q must be at most 200 bytes, with no spaces. Is a comma missing?", name)
		default:
			c.declare(name)
			c.permissionLines[name] = item.Line
		}
	}
}

func (c *compiler) declare(name string) {
	c.permissionIndex[name] = len(c.permissions)
	c.permissions = append(c.permissions, name)
}

func (c *compiler) permission(n *yaml.Node) (Permission, bool) {
	name := c.text(n, "a permission")
	p, ok := c.Permission(name)
	switch {
	case c.full() || name == "":
	case !ok:
		c.fail(n, "unknown permission %q; declare it under permissions.%s", name, c.SuggestPermission(name))
	case p.Own && c.LineOf(p) == 0:
		c.fail(n, "%s is built in and has no %s form.", p.Name, ownSuffix)
	}
	return p, ok
}

type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (b bitset) has(i int) bool { return i/64 < len(b) && b[i/64]&(1<<(i%64)) != 0 }

func (b bitset) add(i int) { b[i/64] |= 1 << (i % 64) }

func (b bitset) union(other bitset) {
	for i, word := range other {
		b[i] |= word
	}
}

// Permissions lists the built-in permissions, and then the declared ones in the file's order.
func (p *Policy) Permissions() []Permission {
	all := make([]Permission, len(p.permissions))
	for i, name := range p.permissions {
		all[i] = Permission{Name: name, index: i}
	}
	return all
}

// LineOf is where the file declares a permission. It is 0 for a built-in one.
func (p *Policy) LineOf(permission Permission) int { return p.permissionLines[permission.Name] }

// OnOwnRows is the permission for the user's own rows.
func (p Permission) OnOwnRows() Permission {
	p.Own = true
	return p
}

// String is the permission as a file writes it.
func (p Permission) String() string {
	if p.Own {
		return p.Name + ownSuffix
	}
	return p.Name
}
