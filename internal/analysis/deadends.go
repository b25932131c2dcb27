package analysis

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// visitor is someone who opens the app. role is nil for one who is not described by a role.
type visitor struct {
	name string
	role *policy.Role
	seat authz.Seat
}

// visitors lists a holder of each role that can open a route, and the three kinds of people who are turned away.
func (m *Model) visitors() []visitor {
	all := []visitor{{name: "someone signed out"}}
	for _, h := range m.holders {
		if m.visits(h) {
			all = append(all, visitor{h.String(), h.role, m.seat(h)})
		}
	}
	newcomer := m.byRole[holding{m.rules.DefaultRole, policy.Platform}].subject
	for _, role := range m.rules.ClaimRoles {
		if role.Claim.SecondFactor {
			all = append(all, visitor{name: role.Key + " with no second factor", seat: authz.SeatOf(newcomer, uuid.Nil, []authz.Grant{{Role: role}})})
		}
	}
	return append(all, visitor{name: "someone suspended", seat: authz.SeatOf(&authz.Subject{Suspended: true}, uuid.Nil, nil)})
}

// shownTo keeps the visitors who would see the item if it were the whole nav.
func (m *Model) shownTo(item policy.NavItem, visitors []visitor) []visitor {
	rules, alone := *m.rules, *m.rules.Policy
	rules.Policy, alone.Nav = &alone, []*policy.NavItem{&item}
	return slices.DeleteFunc(slices.Clone(visitors), func(v visitor) bool { return len(rules.NavOf(v.seat, "")) == 0 })
}

// deadNav finds the items whose route refuses those that they are for. The visitors are those who pass the items' parents.
func (c *checker) deadNav(items []*policy.NavItem, visitors []visitor) {
	everywhere := []*policy.Route{{Public: true}}
	for _, item := range items {
		meant := c.shownTo(policy.NavItem{Label: item.Label, Guard: item.Guard, Href: "/", Routes: everywhere}, visitors)
		if item.Href == "" {
			c.deadNav(item.Children, meant)
			continue
		}
		seeing := c.shownTo(policy.NavItem{Label: item.Label, Href: item.Href, Routes: item.Routes}, meant)
		name := "dead-nav:" + item.Href
		switch {
		case len(item.Routes) == 0:
			c.note(name, item.Line, "No route matches %s, so nobody sees the item %q.", item.Href, item.Label)
			continue
		case len(seeing) == 0:
			c.note(name, item.Line, "The route %s refuses every role that the item %q is for.", item.Routes[0].Path, item.Label)
			continue
		}
		refused := slices.DeleteFunc(slices.Clone(item.Any), func(role *policy.Role) bool {
			is := func(v visitor) bool { return v.role == role }
			return slices.ContainsFunc(seeing, is) || !slices.ContainsFunc(meant, is)
		})
		if len(refused) > 0 {
			c.note(name, item.Line, "The item %q is for %s, whom the route %s refuses.", item.Label, abridge(policy.Keys(refused), namesShown), item.Routes[0].Path)
		}
		c.deadNav(item.Children, seeing)
	}
}

// deadPreviews finds the roles under view_as that land on a refused path. A policy with no routes leaves paths to the app.
func (c *checker) deadPreviews() {
	seen := map[*policy.Role]bool{}
	for _, role := range c.rules.Roles {
		for _, preview := range role.ViewAs {
			if seen[preview] || len(c.rules.Routes) == 0 {
				continue
			}
			seen[preview] = true
			seat := c.rules.SeatAs(preview)
			if home := c.rules.HomeOf(seat); !c.rules.Route(seat, home).Allowed {
				c.note("dead-preview:"+preview.Key, role.Line, "%s may view as %s, whose home %s is refused to it.", role.Key, preview.Key, home)
			}
		}
	}
}

// redirects lists the paths that anything redirects to.
func (c *checker) redirects() []string {
	paths := []string{c.rules.SignIn}
	for _, route := range c.rules.Routes {
		paths = append(paths, route.Redirect, route.Verify)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func (c *checker) deadRedirects() {
	for _, to := range c.redirects() {
		if path, ok := policy.NormalPath(to); ok && len(c.rules.Routes) > 0 && c.rules.RoutesFor(to) == nil {
			c.note("dead-redirect:"+path, c.rules.Routes[0].Line, "People are sent to %s, which no route matches, and so is refused to all.", path)
		}
	}
}

// redirectLoops follows each visitor from each path that anything redirects to.
func (c *checker) redirectLoops() {
	starts := c.redirects()
	var loops [][]string
	caught := map[string][]string{}
	for _, v := range c.visitors() {
		visited := map[string]bool{}
		for _, start := range starts {
			var trail []string
			path, ok := policy.NormalPath(start)
			for ; ok && !visited[path]; path, ok = policy.NormalPath(c.rules.Route(v.seat, path).Redirect) {
				visited[path], trail = true, append(trail, path)
			}
			if at := slices.Index(trail, path); ok && at >= 0 {
				// Starting from its least path gives a loop one name, wherever it was entered.
				least := slices.Index(trail, slices.Min(trail[at:]))
				loop := slices.Concat(trail[least:], trail[at:least+1])
				key := strings.Join(loop, " → ")
				if caught[key] == nil {
					loops = append(loops, loop)
				}
				caught[key] = append(caught[key], v.name)
			}
		}
	}
	for _, loop := range loops {
		key := strings.Join(loop, " → ")
		c.note("redirect-loop:"+loop[0], c.rules.RoutesFor(loop[0])[0].Line, "%s never ends for %s.", key, abridge(caught[key], namesShown))
	}
}
