package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Seat is the roles that decide routes and nav: those on the platform and those in the active org.
// It can answer no question about permissions, which is why a preview cannot change what is allowed.
// The zero Seat is someone signed out.
type Seat struct {
	signedIn, suspended bool
	grants              []Grant
	// unverified are the claim roles that wait for a second factor.
	unverified []Grant
	// holder has their other roles, for the rules with anywhere and those that take their org from the path.
	holder *Subject
	// active is the active org, and inPath the one that the path in question names.
	active, inPath NamedOrg
}

// SeatOf is the subject's seat. activeOrg may be NoOrg.
func SeatOf(s *Subject, activeOrg uuid.UUID, unverified []Grant) Seat {
	if s.Suspended {
		return Seat{signedIn: true, suspended: true}
	}
	seat := Seat{signedIn: true, unverified: unverified, grants: s.grants, holder: s, active: NamedOrg{ID: activeOrg}}
	seated := func(g Grant) bool { return s.isInForce(&g) && (g.heldAt(Platform) || g.heldAt(InOrg(activeOrg))) }
	if slices.ContainsFunc(s.grants, func(g Grant) bool { return !seated(g) }) {
		seat.grants = lists.Filter(s.grants, seated)
	}
	return seat
}

// SeatAs is the seat of a typical holder of the role. An org role comes with the default platform role.
func (r *Rules) SeatAs(role *policy.Role) Seat {
	if role.HeldAt(policy.Platform) {
		return SeatOf(Holder(Grant{Role: role}), NoOrg, nil)
	}
	someOrg := uuid.Max
	return SeatOf(Holder(Grant{Role: r.DefaultRole}, Grant{Role: role, Org: someOrg}), someOrg, nil).WithActiveSlug(policy.OrgParameter)
}

// Previews lists the roles of the policy that the seat may view as.
func (s Seat) Previews() []*policy.Role {
	if s.holder != nil && s.holder.IsService() {
		return nil
	}
	var roles []*policy.Role
	for _, g := range s.grants {
		for _, role := range g.Role.ViewAs {
			if !slices.Contains(roles, role) {
				roles = append(roles, role)
			}
		}
	}
	return roles
}

// MayPreview reports whether the seat may view as the role. One of the active org's own goes with its base.
func (s Seat) MayPreview(role *policy.Role) bool {
	isElsewhere := role.IsCustom() && (role.Custom.Org != s.active.ID || !role.HeldAt(policy.Org))
	return !isElsewhere && slices.Contains(s.Previews(), role.InPolicy())
}

func (s Seat) has(test func(*Grant) bool) bool {
	for i := range s.grants {
		if test(&s.grants[i]) {
			return true
		}
	}
	return false
}

func (s Seat) passes(guard policy.Guard) bool {
	if guard.Anywhere {
		s.grants = s.grantsAnywhere()
	}
	return (guard.Min == nil || s.has(func(g *Grant) bool { return g.atLeast(guard.Min) && isComparable(g, guard.Min) })) &&
		(guard.Any == nil || s.has(func(g *Grant) bool { return slices.ContainsFunc(guard.Any, g.is) })) &&
		(guard.Permission == nil || s.has(func(g *Grant) bool { return g.Role.Grants(*guard.Permission) }))
}

// refusedBy returns the first of the path's routes that the seat may not open, or nil.
func (s Seat) refusedBy(path string, routes []*policy.Route) *policy.Route {
	for _, route := range routes {
		judged := s
		if route.HasOrg() {
			judged.grants = s.grantsInOrg(policy.OrgIn(path, routes))
		}
		if opens := route.Public || s.signedIn && !s.suspended && judged.passes(route.Guard); !opens {
			return route
		}
	}
	return nil
}

func (s Seat) opens(path string, routes []*policy.Route) bool {
	return len(routes) > 0 && s.refusedBy(path, routes) == nil
}

// RouteDecision says whether a path may be opened and, if not, where to go. Redirect may be empty.
type RouteDecision struct {
	Allowed  bool
	Redirect string
}

// Route decides a path. One that no rule matches is refused.
func (r *Rules) Route(s Seat, path string) RouteDecision {
	routes := r.RoutesFor(path)
	route := s.refusedBy(path, routes)
	if route == nil {
		return RouteDecision{Allowed: len(routes) > 0}
	}
	onward := func(link string) RouteDecision {
		if route.HasOrg() {
			link = policy.WithOrg(link, policy.OrgIn(path, routes))
		}
		return RouteDecision{Redirect: link}
	}
	switch {
	case !s.signedIn && r.SignIn != "":
		return RouteDecision{Redirect: r.SignIn}
	case route.Verify != "" && s.verified().opens(path, routes):
		return onward(route.Verify)
	case route.Redirect != policy.RedirectHome:
		return onward(route.Redirect)
	}
	if home := r.HomeOf(s); s.opens(home, r.RoutesFor(home)) {
		return RouteDecision{Redirect: home}
	}
	return RouteDecision{}
}

// verified is the seat as it would be with a second factor.
func (s Seat) verified() Seat {
	if len(s.unverified) > 0 {
		s.grants = slices.Concat(s.grants, s.unverified)
		s.holder = s.holder.With(s.unverified...)
	}
	return s
}

// HomeOf is where the seat lands: the home of its org role, of its platform role or of the policy,
// else its first nav item, else the root.
func (r *Rules) HomeOf(s Seat) string {
	for _, t := range []tier{orgTier, platformTier} {
		hasHome := func(g Grant) bool { return g.tier() == t && r.homeFor(s, g.Role.Home) != "" }
		if g := Highest(lists.Filter(s.grants, hasHome)); g != nil {
			return r.homeFor(s, g.Role.Home)
		}
	}
	if home := r.homeFor(s, r.Home); home != "" {
		return home
	}
	if nav := r.NavOf(s, ""); len(nav) > 0 {
		return nav[0].Href
	}
	return "/"
}

// homeFor is empty for a home in the active org, if there is none.
func (r *Rules) homeFor(s Seat, home string) string {
	if !r.HasOrgRoutes() {
		return home
	}
	return s.inActiveOrg(home, r.RoutesFor(home))
}

// NavItem is an entry that a seat may see.
type NavItem struct {
	Label, Href string
	Icon        *string
	Children    []NavItem
}

// NavOf is the seat's nav, labelled for an Accept-Language header.
func (r *Rules) NavOf(s Seat, acceptLanguage string) []NavItem { return s.nav(r.Nav, acceptLanguage) }

func (s Seat) nav(items []*policy.NavItem, acceptLanguage string) []NavItem {
	var shown []NavItem
	for _, item := range items {
		href := s.inActiveOrg(item.Href, item.Routes)
		if !s.passes(item.Guard) || item.Href != "" && (href == "" || !s.opens(href, item.Routes)) {
			continue
		}
		entry := NavItem{Label: item.Label.In(acceptLanguage), Href: href, Children: s.nav(item.Children, acceptLanguage)}
		if item.Icon != "" {
			entry.Icon = &item.Icon
		}
		// A group leads to its first child, and is left out when it has none.
		if entry.Href == "" {
			if len(entry.Children) == 0 {
				continue
			}
			entry.Href = entry.Children[0].Href
		}
		shown = append(shown, entry)
	}
	return shown
}
