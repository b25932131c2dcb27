package policy

import (
	"cmp"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"
)

var roleKey = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,63}$`)

// roleNodes is where a role is written in the file.
type roleNodes map[string]*yaml.Node

func (c *compiler) readRoles(n *yaml.Node) {
	c.roleByName = map[string]*Role{}
	entries := c.entries(n, "roles")
	if len(entries) > MaxRoles {
		c.fail(n, "%d roles are declared; the limit is %d.", len(entries), MaxRoles)
		return
	}
	nodes := map[*Role]roleNodes{}
	permissionLists := map[*yaml.Node]bool{}
	for _, e := range entries {
		role := &Role{Key: e.key.Value, Line: e.key.Line}
		if c.nameRole(e.key, role) {
			nodes[role] = c.readRole(e, role)
			permissionLists[nodes[role]["permissions"]] = true
			c.Roles = append(c.Roles, role)
		}
	}
	c.optInto(permissionLists)
	inheritance := inheritance{compiler: c, nodes: nodes, done: map[*Role]bool{}, lists: map[*yaml.Node]granted{}}
	for _, role := range c.Roles {
		f := nodes[role]
		role.Requires = c.roleList(f["requires"], "requires", c.platformRole)
		role.ViewAs = c.roleList(f["view_as"], "view_as", func(n *yaml.Node, what string) *Role { return c.preview(n, what, role) })
		inheritance.resolve(role)
	}
	slices.SortStableFunc(c.Roles, func(a, b *Role) int { return cmp.Compare(b.Level, a.Level) })
}

// nameRole makes the key or alias at n mean the role.
func (c *compiler) nameRole(n *yaml.Node, role *Role) bool {
	if !roleKey.MatchString(n.Value) {
		c.fail(n, "role name %q must start with a letter and have at most 64 letters, digits, - or _.", n.Value)
		return false
	}
	if other := c.Role(n.Value); other != nil {
		c.fail(n, "duplicate role name: %q already means %s (case, - and _ do not count).", n.Value, other.Key)
		return false
	}
	c.roleByName[n.Value], c.roleByName[foldKey(n.Value)] = role, role
	return true
}

// readRole reads all of a role that does not refer to other roles.
func (c *compiler) readRole(e entry, role *Role) roleNodes {
	what := "role " + role.Key
	f := c.fields(e.value, what, "label", "scope", "level", "permissions", "inherits", "cascades", "view_as", "home",
		"aliases", "exclusive", "keep_one", "only_one", "appoints_peers", "manages_peers", "superrole", "retired", "requires", "claim")
	c.require(e.key, what, f, "scope", "level")

	role.Label = c.label(f["label"], labelFromKey(role.Key))
	role.Scopes = c.scopeList(f["scope"], "scope")
	role.Level = c.number(f["level"], "level", MaxLevel, 1)
	role.Home = c.link(f["home"], "home")
	role.Cascades = c.flag(f["cascades"], "cascades", false)
	role.Exclusive = c.flag(f["exclusive"], "exclusive", false)
	role.OnlyOne = c.flag(f["only_one"], "only_one", false)
	role.ManagesPeers = c.flag(f["manages_peers"], "manages_peers", false)
	role.AppointsPeers = c.flag(f["appoints_peers"], "appoints_peers", false) || role.ManagesPeers
	role.Superrole = c.flag(f["superrole"], "superrole", false)
	role.Retired = c.flag(f["retired"], "retired", false)
	role.KeepOne = c.keepOne(f["keep_one"], role)
	for _, alias := range c.names(f["aliases"], "aliases") {
		c.nameRole(alias, role)
	}
	if f["claim"] != nil {
		role.Claim = c.claim(f["claim"])
		c.ClaimRoles = append(c.ClaimRoles, role)
	}

	platformOnly := !slices.ContainsFunc(role.Scopes, func(kind string) bool { return kind != Platform })
	if role.Exclusive && !platformOnly {
		c.fail(f["exclusive"], "%s is exclusive, so its scope must be platform alone.", role.Key)
	}
	if role.Claim != nil && (!platformOnly || role.Exclusive) {
		c.fail(f["claim"], "%s comes from a claim, so its scope must be platform alone, and it cannot be exclusive.", role.Key)
	}
	if role.Claim != nil && role.ManagesPeers {
		c.fail(f["manages_peers"], "%s comes from a claim and cannot be given or taken, so it cannot have manages_peers.", role.Key)
	}
	if f["requires"] != nil && !role.HeldAt(Org) {
		c.fail(f["requires"], "requires is for org roles, and %s is not one.", role.Key)
	}
	if role.Retired {
		role.Superrole, role.KeepOne = false, nil
	}
	return f
}

// keepOne reads true, false, or the scope kinds where the option holds.
func (c *compiler) keepOne(n *yaml.Node, role *Role) []string {
	if n == nil || n.Kind != yaml.SequenceNode {
		if c.flag(n, "keep_one", false) {
			return role.Scopes
		}
		return nil
	}
	kinds := c.scopeList(n, "keep_one")
	for _, kind := range kinds {
		if !role.HeldAt(kind) {
			c.fail(n, "keep_one names %s, which is not a scope of %s.", kind, role.Key)
		}
	}
	return kinds
}

func (c *compiler) role(n *yaml.Node, what string) *Role {
	name := c.text(n, what)
	role := c.Role(name)
	if role == nil && name != "" && !c.full() {
		c.fail(n, "unknown role %q in %s.%s", name, what, c.SuggestRole(name))
	}
	return role
}

func (c *compiler) platformRole(n *yaml.Node, what string) *Role {
	role := c.role(n, what)
	if role != nil && len(role.Scopes) > 0 && !role.HeldAt(Platform) {
		c.fail(n, "%s takes a platform role, and %s is not one.", what, role.Key)
	}
	return role
}

// navRole reads a role that routes and nav can see: one held on the platform or in an org.
func (c *compiler) navRole(n *yaml.Node, what string) *Role {
	role := c.role(n, what)
	if role != nil && len(role.Scopes) > 0 && !role.HeldAt(Platform) && !role.HeldAt(Org) {
		c.fail(n, "%s takes a platform or org role, and %s is held only at a resource.", what, role.Key)
		return nil
	}
	return role
}

func (c *compiler) roleList(n *yaml.Node, what string, read func(*yaml.Node, string) *Role) []*Role {
	var roles []*Role
	for _, item := range c.names(n, what) {
		if role := read(item, what); role != nil {
			roles = append(roles, role)
		}
	}
	return roles
}

// preview reads a role that holder may view as. It may not rank above holder, wherever holder is held.
func (c *compiler) preview(n *yaml.Node, what string, holder *Role) *Role {
	role := c.navRole(n, what)
	if role == nil || len(role.Scopes) == 0 {
		return nil
	}
	for _, kind := range holder.Scopes {
		below := kind == Platform && holder.Cascades
		if role.HeldAt(kind) {
			below = role.Level <= holder.Level
		}
		if !below {
			c.fail(n, "view_as points upward: %s does not outrank %s.", holder.Key, role.Key)
			return nil
		}
	}
	return role
}
