package policy

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// RedirectHome stands for the viewer's own home in a route's redirect.
const RedirectHome = "home"

// Guard is what a route or nav item asks of a viewer. Every part that is set must hold.
type Guard struct {
	Min        *Role
	Any        []*Role
	Permission *Permission
	// Anywhere counts the viewer's roles at every scope, and not only on the platform and in the active org.
	Anywhere bool
}

// AsksForRole reports whether being signed in is not enough.
func (g Guard) AsksForRole() bool { return g.Min != nil || g.Any != nil || g.Permission != nil }

// Route is the rule for a path.
type Route struct {
	Path   string
	Public bool
	// OrgSegment says which segment of Path is :org, counted from 1. It is 0 if none is.
	OrgSegment int
	Guard
	// Redirect is where someone refused is sent. It may be empty.
	Redirect string
	// Verify is where someone is sent who lacks only a second factor. It may be empty.
	Verify string
	Line   int
}

// NavItem is an entry of the navigation. A group has children and no Href.
type NavItem struct {
	Label Label
	Href  string
	Icon  string
	Guard
	// Routes are the rules that decide Href.
	Routes   []*Route
	Children []*NavItem
	Line     int
}

// RoutesFor returns the rules that a path must pass, or nil when none matches. There is one, the most specific,
// unless the path meets another when letter case or its ;parameters are ignored, as they are by many routers.
func (p *Policy) RoutesFor(rawPath string) []*Route {
	routes := p.routesInAnyCase(rawPath)
	if routes == nil || !strings.Contains(rawPath, ";") {
		return routes
	}
	bare := p.routesInAnyCase(pathParameters.ReplaceAllString(rawPath, ""))
	if bare == nil {
		return nil
	}
	return slices.Compact(append(routes, bare...))
}

func (p *Policy) routesInAnyCase(rawPath string) []*Route {
	path, ok := NormalPath(rawPath)
	if !ok {
		return nil
	}
	route := p.routes.match(path, p.orgSegments)
	if route == nil {
		return nil
	}
	if folded := p.foldedRoutes.match(strings.ToLower(path), p.orgSegments); folded != route {
		return []*Route{route, folded}
	}
	return []*Route{route}
}

func (c *compiler) readRoutes(n *yaml.Node) {
	c.routes, c.foldedRoutes = routeTable{}, routeTable{}
	for _, item := range c.list(n) {
		f := c.fields(item, "a route", "path", "public", "signed_in", "min", "any", "permission", "anywhere", "redirect", "verify")
		c.require(item, "a route", f, "path")
		route := &Route{
			Path:   c.link(f["path"], "path"),
			Public: c.flag(f["public"], "public", false),
			Guard:  c.guard(f),
			Verify: c.link(f["verify"], "verify"),
			Line:   item.Line,
		}
		if route.Redirect = RedirectHome; f["redirect"] == nil || f["redirect"].Value != RedirectHome {
			route.Redirect = c.link(f["redirect"], "redirect")
		}
		guarded := c.flag(f["signed_in"], "signed_in", false) || f["min"] != nil || f["any"] != nil || f["permission"] != nil
		if route.Path == "" {
			continue
		}
		if route.Public == guarded {
			c.fail(item, "route %s needs either public: true, or one or more of signed_in: true, min, any and permission.", route.Path)
		}
		c.addRoute(f["path"], route)
		if route.Anywhere && (!route.AsksForRole() || route.HasOrg()) {
			c.fail(f["anywhere"], "anywhere goes with min, any or permission, on a route with no %s.", OrgParameter)
		}
	}
}

func (c *compiler) addRoute(n *yaml.Node, route *Route) {
	path, _ := NormalPath(route.Path)
	route.OrgSegment = max(0, slices.Index(strings.Split(path, "/"), OrgParameter))
	plain := strings.TrimSuffix(withSegment(path, route.OrgSegment, "org"), "/*")
	if strings.ContainsAny(route.Path, "?#") || strings.ContainsAny(plain, "*[{") || strings.Contains(plain, "/:") {
		c.fail(n, "route %s must be a plain path, or end in /*. The only other pattern is one segment %s.", route.Path, OrgParameter)
		return
	}
	folded := strings.ToLower(path)
	if other := c.foldedRoutes[folded]; other != nil {
		c.fail(n, "duplicate route: %s already has a rule.", other.Path)
		return
	}
	c.routes[path], c.foldedRoutes[folded] = route, route
	c.Routes = append(c.Routes, route)
	if route.HasOrg() && !slices.Contains(c.orgSegments, route.OrgSegment) {
		c.orgSegments = append(c.orgSegments, route.OrgSegment)
		slices.Sort(c.orgSegments)
		slices.Reverse(c.orgSegments)
	}
}

func (c *compiler) guard(f map[string]*yaml.Node) Guard {
	guard := Guard{Anywhere: c.flag(f["anywhere"], "anywhere", false)}
	readRole := c.navRole
	if guard.Anywhere {
		readRole = c.role
		c.UsesAnywhere = true
	}
	guard.Min = readRole(f["min"], "min")
	guard.Any = c.roleList(f["any"], "any", readRole)
	if guard.Min != nil && guard.Min.Retired {
		c.fail(f["min"], "min cannot be %s, which is retired.", guard.Min.Key)
	}
	if f["any"] != nil && len(c.list(f["any"])) == 0 {
		c.fail(f["any"], "any must name at least one role.")
	}
	if f["permission"] != nil {
		permission, _ := c.permission(f["permission"])
		guard.Permission = &permission
	}
	return guard
}

func (c *compiler) readNav(n *yaml.Node, depth int) []*NavItem {
	var items []*NavItem
	for _, node := range c.list(n) {
		if c.navItems++; c.navItems > maxNavItems || depth > maxNavDepth {
			c.fail(node, "nav may have %d items, nested %d deep.", maxNavItems, maxNavDepth)
			break
		}
		f := c.fields(node, "a nav item", "label", "href", "icon", "min", "any", "permission", "anywhere", "children")
		c.require(node, "a nav item", f, "label")
		item := &NavItem{
			Label:    c.label(f["label"], ""),
			Href:     c.link(f["href"], "href"),
			Icon:     c.text(f["icon"], "icon"),
			Guard:    c.guard(f),
			Children: c.readNav(f["children"], depth+1),
			Line:     node.Line,
		}
		if f["href"] == nil && len(c.list(f["children"])) == 0 {
			c.fail(node, "a nav item needs an href, or children.")
		}
		item.Routes = c.RoutesFor(item.Href)
		items = append(items, item)
	}
	return items
}

// link reads a path in the app. One that a browser would take for another site is refused.
func (c *compiler) link(n *yaml.Node, what string) string {
	link := c.text(n, what)
	if _, ok := NormalPath(link); link != "" && (!ok || strings.HasPrefix(link, "//") || strings.Contains(link, `\`)) {
		c.fail(n, "%s must be a path that starts with one /, not %q.", what, link)
		return ""
	}
	return link
}
