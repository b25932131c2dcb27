package analysis

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

const waysShown = 5

// step is a holder that the search has reached.
type step struct {
	*holder
	// deep is set once the path has left the scope where it began.
	deep bool
	from *step
}

// reachable lists, nearest first, the holders that can be made starting from one.
func (m *Model) reachable(start *holder, graph []appointments) []*step {
	steps := []*step{{holder: start}}
	var seenHere, seenDeep, fresh big.Int
	follow := func(from *step, to *big.Int, deep bool) {
		seen := &seenHere
		if deep {
			seen = &seenDeep
		}
		members(fresh.AndNot(to, seen), func(i int) { steps = append(steps, &step{m.holders[i], deep, from}) })
		seen.Or(seen, to)
	}
	for i := 0; i < len(steps); i++ {
		follow(steps[i], &graph[steps[i].index].here, steps[i].deep)
		follow(steps[i], &graph[steps[i].index].below, true)
	}
	return steps[1:]
}

func (s *step) path(graph []appointments) string {
	if s.from == nil {
		return s.String()
	}
	verb := "hands the org over and becomes"
	if a := &graph[s.from.index]; a.given.Bit(s.index) == 1 {
		verb = "gives"
	} else if a.invited.Bit(s.index) == 1 {
		verb = "invites"
	}
	return fmt.Sprintf("%s → %s %s", s.from.path(graph), verb, s.holder)
}

// waysUp finds, for each role, the permissions that it can bring about and lacks itself, with a shortest path to each.
// Creating an org or a resource is no step: the creator's role reaches nothing that was there before.
// Nor is a group, a key or defining a role: by those, nobody can pass on more than they could give directly, or have themself.
func (c *checker) waysUp() {
	graph := c.appointments()
	for _, role := range c.rules.Roles {
		starts := lists.Map(role.Scopes, func(kind string) *holder { return c.byRole[holding{role, kind}] })
		c.waysUpFrom(role, role.Key, starts, graph)
	}
	for _, role := range c.appointingCustomRoles() {
		// The starts come after the policy's holders, and nobody in the graph leads to them.
		var starts []*holder
		wider := slices.Clip(graph)
		for _, kind := range role.Scopes {
			start := c.newHolder(role, kind, len(wider))
			starts = append(starts, start)
			wider = append(wider, *c.appointmentsOf(start))
		}
		who := fmt.Sprintf("A role that an org builds on %s, adding %s,", role.Base.Key, role.Custom.Permissions[0])
		c.waysUpFrom(role, who, starts, wider)
	}
}

// waysUpFrom files the ways up of one role. starts has a holder of it at each kind of scope.
func (c *checker) waysUpFrom(role *policy.Role, who string, starts []*holder, graph []appointments) {
	f := Finding{Name: "way-up:" + role.Key, Line: role.Line}
	// met tells which of the permissions that the policy accepts by name were found.
	met := map[string]bool{}
	for _, name := range c.accepted[f.Name].Permissions {
		met[name] = false
	}
	meant := f
	var open, closed int
	for _, start := range starts {
		c.climb(start, graph, func(to *step, lacked []policy.Permission, where string) {
			var known, unknown []policy.Permission
			for _, p := range lacked {
				if _, listed := met[p.String()]; listed {
					met[p.String()], known = true, append(known, p)
				} else {
					unknown = append(unknown, p)
				}
			}
			note := func(f *Finding, ways *int, permissions []policy.Permission) {
				if len(permissions) == 0 {
					return
				}
				if *ways++; *ways <= waysShown {
					f.Details = append(f.Details, fmt.Sprintf("%s, who has %s %s", to.path(graph), abridge(permissions, len(permissions)), where))
				}
			}
			note(&f, &open, unknown)
			note(&meant, &closed, known)
		})
	}
	report := func(f Finding, ways int, accepted bool) {
		if ways > waysShown {
			f.Details = append(f.Details, fmt.Sprintf("and %d more ways", ways-waysShown))
		}
		if f.Message = who + " can appoint its way to permissions that it lacks."; ways > 0 {
			c.add(f, accepted)
		}
	}
	report(meant, closed, true)
	report(f, open, len(met) == 0)
	if a := c.accepted[f.Name]; open+closed > 0 {
		if stale := slices.DeleteFunc(slices.Clone(a.Permissions), func(name string) bool { return met[name] }); len(stale) > 0 {
			c.stale(a, fmt.Sprintf("%s has no way up to %s. Take that out of the acceptance.", role.Key, abridge(stale, namesShown)))
		}
	}
}

// climb calls found for each reachable holder who has permissions that neither start nor a nearer holder has.
func (c *checker) climb(start *holder, graph []appointments, found func(to *step, lacked []policy.Permission, where string)) {
	here := c.rules.SetOf(start.rolesAt(start.home())...)
	below := c.rules.SetOf(start.rolesAt(start.places[len(start.places)-1].scope)...)
	for _, s := range c.reachable(start, graph) {
		has, where := here, "there"
		if s.deep {
			has = below
		} else if s.role.Cascades && len(s.places) > 1 && !start.role.Cascades {
			has, where = below, "in the scopes below"
		}
		if lacked := has.Lacks(s.role); len(lacked) > 0 {
			found(s, lacked, where)
			here.Add(s.role)
			below.Add(s.role)
		}
	}
}
