package policy

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"
)

// compiler fills a Policy from the file's nodes.
type compiler struct {
	reader
	*Policy
	navItems int
}

func compile(name, source string, root *yaml.Node) (*Policy, error) {
	c := &compiler{reader: reader{file: name}, Policy: &Policy{Name: name, Source: source}}
	f := c.fields(root, "the policy", "version", "default_role", "multiple_roles", "max_orgs_per_user", "max_orgs_created",
		"reserved_slugs", "guests", "groups", "custom_roles", "permissions", "permission_labels", "resources", "roles",
		"invitations", "sessions", "home", "sign_in", "routes", "nav", "accept")
	c.require(root, "the policy", f, "version", "default_role", "roles")
	if v := f["version"]; v != nil && v.Value != "1" {
		c.fail(v, "this Lintel reads policy version 1, not %q.", v.Value)
	}
	if f["roles"] == nil {
		return nil, c.problems
	}

	// Names come first, so that anything may refer to anything else.
	c.declarePermissions(f["permissions"])
	kinds := c.declareKinds(f["resources"])
	c.readRoles(f["roles"])
	for _, e := range kinds {
		c.readKind(e)
	}

	c.readDefaultRole(f["default_role"])
	c.MultipleRoles = c.flag(f["multiple_roles"], "multiple_roles", false)
	c.Guests = c.flag(f["guests"], "guests", false)
	c.Groups = c.flag(f["groups"], "groups", false)
	c.readCustomRoles(f["custom_roles"])
	c.readPermissionLabels(f["permission_labels"])
	c.MaxOrgsPerUser = c.number(f["max_orgs_per_user"], "max_orgs_per_user", 1_000_000, 0)
	c.MaxOrgsCreated = c.number(f["max_orgs_created"], "max_orgs_created", 1_000_000, 1_000)
	c.readReservedSlugs(f["reserved_slugs"])
	c.readInvitations(f["invitations"])
	c.readSessions(f["sessions"])
	c.Home = c.link(f["home"], "home")
	c.SignIn = c.link(f["sign_in"], "sign_in")
	c.readRoutes(f["routes"])
	c.Nav = c.readNav(f["nav"], 1)
	c.readAccepted(f["accept"])

	if len(c.problems) > 0 {
		slices.SortStableFunc(c.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
		return nil, c.problems
	}
	return c.Policy, nil
}

func (c *compiler) readDefaultRole(n *yaml.Node) {
	role := c.platformRole(n, "default_role")
	if role != nil && (role.Retired || role.Claim != nil || role.Superrole || role.OnlyOne) {
		c.fail(n, "everyone who signs up gets default_role, so %s cannot be retired, a superrole, only_one or from a claim.", role.Key)
	}
	if role != nil && role.Cascades {
		c.fail(n, "default_role %s cannot cascade: it would rank everyone above every org role, so that a manager could make an owner.", role.Key)
	}
	c.DefaultRole = role
}

func (c *compiler) readInvitations(n *yaml.Node) {
	f := c.fields(n, "invitations", "days", "strangers", "org_owners", "ineligible", "link")
	c.Invitations = Invitations{
		Lifetime:   time.Duration(c.number(f["days"], "days", 365, 7)) * 24 * time.Hour,
		Strangers:  c.flag(f["strangers"], "strangers", true),
		OrgOwners:  c.flag(f["org_owners"], "org_owners", true),
		Ineligible: c.roleList(f["ineligible"], "ineligible", c.platformRole),
		Link:       c.invitationLink(f["link"]),
	}
}

var kindName = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,63}$`)

// ValidKind reports whether a kind of resource may have the name.
func ValidKind(name string) bool {
	return kindName.MatchString(name) && name != Platform && name != Org
}

func (c *compiler) declareKinds(n *yaml.Node) []entry {
	c.Kinds = map[string]*Kind{}
	return slices.DeleteFunc(c.entries(n, "resources"), func(e entry) bool {
		name := e.key.Value
		if !ValidKind(name) {
			c.fail(e.key, "resource kind %q must be lower-case letters, digits, - or _, and not platform or org.", name)
			return true
		}
		c.Kinds[name] = &Kind{Name: name}
		return false
	})
}

func (c *compiler) readKind(e entry) {
	kind := c.Kinds[e.key.Value]
	f := c.fields(e.value, "resource "+kind.Name, "creator", "under", "implicit", "managed")
	kind.Managed = c.flag(f["managed"], "managed", false)
	kind.Implicit = c.flag(f["implicit"], "implicit", false)
	kind.Under = c.ScopeKinds()
	if kind.Implicit {
		kind.Under = []string{Platform}
	}
	if f["under"] != nil {
		kind.Under = c.scopeList(f["under"], "under")
	}
	kind.Creator = c.role(f["creator"], "creator")
	if kind.Creator != nil && !slices.Contains(c.Givable(kind.Name), kind.Creator) {
		c.fail(f["creator"], "creator %s is not a role that can be given at a %s.", kind.Creator.Key, kind.Name)
	}
	if kind.Implicit && !slices.Equal(kind.Under, []string{Platform}) {
		c.fail(f["implicit"], "%s is implicit, so it hangs under the platform alone.", kind.Name)
	}
	if kind.Implicit && kind.Managed {
		c.fail(f["implicit"], "%s is implicit, so it cannot be managed: whoever names one registers it.", kind.Name)
	}
	if kind.Implicit && kind.Creator != nil {
		c.fail(f["implicit"], "%s is implicit, so it has no creator: whoever first named one would own it.", kind.Name)
	}
}

// IsImplicit reports whether the policy has the kind, and its resources need no registering.
func (p *Policy) IsImplicit(kind string) bool { return p.Kinds[kind] != nil && p.Kinds[kind].Implicit }

// ScopeKinds lists platform, org, and then the kinds of resource by name.
func (p *Policy) ScopeKinds() []string {
	return append([]string{Platform, Org}, slices.Sorted(maps.Keys(p.Kinds))...)
}

// SuggestKind returns ` Did you mean x?` for a near miss of a resource kind, and otherwise nothing.
func (p *Policy) SuggestKind(name string) string { return Suggest(name, p.ScopeKinds()[2:]) }

func (c *compiler) scopeList(n *yaml.Node, what string) []string {
	if n != nil && len(c.list(n)) == 0 {
		c.fail(n, "%s must name at least one scope.", what)
	}
	var kinds []string
	for _, item := range c.names(n, what) {
		if item.Value != Platform && item.Value != Org && c.Kinds[item.Value] == nil {
			c.fail(item, "unknown scope %q; use platform, org or a kind under resources.%s", item.Value, Suggest(item.Value, c.ScopeKinds()))
			continue
		}
		kinds = append(kinds, item.Value)
	}
	return kinds
}
