package analysis

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Setting is a change that no single role's powers show, such as a limit that is lifted.
type Setting struct {
	Name   string `json:"name"`
	Old    string `json:"old"`
	New    string `json:"new"`
	Widens bool   `json:"widens"`
}

type settings []Setting

func (s *settings) note(name string, was, is any, widens bool) {
	if before, after := fmt.Sprint(was), fmt.Sprint(is); before != after {
		*s = append(*s, Setting{name, before, after, widens})
	}
}

// list notes a list whose order means nothing. widens is told whether an item came and whether one went.
func (s *settings) list(name string, was, is []string, widens func(came, went bool) bool) {
	was, is = slices.Sorted(slices.Values(was)), slices.Sorted(slices.Values(is))
	all := len(union(was, is))
	s.note(name, was, is, widens(all > len(was), all > len(is)))
}

func anyCame(came, _ bool) bool { return came }
func anyWent(_, went bool) bool { return went }

func (d *differ) settings(moved map[*policy.Role]*policy.Role) []Setting {
	s := settings{}
	was, is := d.was.rules, d.is.rules
	limit := func(most int) (any, int) {
		if most == 0 {
			return "no limit", math.MaxInt
		}
		return most, most
	}
	wasText, wasMost := limit(was.MaxOrgsPerUser)
	isText, isMost := limit(is.MaxOrgsPerUser)
	s.note("default_role", d.renamed(was.DefaultRole)[0], is.DefaultRole.Key, false) // its entry says whether it widens
	s.note("multiple_roles", was.MultipleRoles, is.MultipleRoles, is.MultipleRoles)
	s.note("guests", was.Guests, is.Guests, is.Guests)
	s.note("groups", was.Groups, is.Groups, is.Groups)
	d.customRoles(&s)
	s.note("built-in "+policy.MembersRead, !was.MembersRead.IsOff(), !is.MembersRead.IsOff(), !is.MembersRead.IsOff())
	s.note("max_orgs_per_user", wasText, isText, isMost > wasMost)
	s.note("max_orgs_created", was.MaxOrgsCreated, is.MaxOrgsCreated, is.MaxOrgsCreated > was.MaxOrgsCreated)
	s.list("reserved_slugs", was.ReservedSlugs, is.ReservedSlugs, anyWent)
	before, after := was.Invitations, is.Invitations
	s.note("invitations.days", before.Lifetime.Hours()/24, after.Lifetime.Hours()/24, after.Lifetime > before.Lifetime)
	s.note("invitations.strangers", before.Strangers, after.Strangers, after.Strangers)
	s.note("invitations.org_owners", before.OrgOwners, after.OrgOwners, after.OrgOwners)
	s.note("invitations.link", cmp.Or(before.Link, "the console"), cmp.Or(after.Link, "the console"), false)
	s.list("invitations.ineligible", d.renamed(before.Ineligible...), policy.Keys(after.Ineligible), anyWent)
	s.note("sessions.revoke_on_role_change", was.Sessions.RevokeOnRoleChange, is.Sessions.RevokeOnRoleChange, was.Sessions.RevokeOnRoleChange)
	s.list("sessions.reverify", was.Sessions.Reverify, is.Sessions.Reverify, anyWent)
	s.note("sessions.reverification", was.Sessions.Reverification, is.Sessions.Reverification, is.Sessions.LaxerThan(was.Sessions))
	for _, kind := range is.ScopeKinds()[2:] {
		if old := was.Kinds[kind]; old != nil {
			s.list("resources."+kind+".under", old.Under, is.Kinds[kind].Under, anyCame)
			s.note("resources."+kind+".implicit", old.Implicit, is.IsImplicit(kind), is.IsImplicit(kind))
			s.note("resources."+kind+".managed", old.Managed, is.Kinds[kind].Managed, old.Managed)
			d.owners(&s, kind)
		}
	}
	for _, role := range d.roles {
		if role.was != nil && role.is != nil {
			d.roleSettings(&s, role.name, role.was, role.is)
		}
		if to := moved[role.was]; to != nil && to != role.is {
			d.roleSettings(&s, role.was.Key+" → "+to.Key, role.was, to)
		}
	}
	d.compoundRoutes(&s)
	d.routeScopes(&s)
	return s
}

// renamed lists the keys that roles of the old policy have in the new.
func (d *differ) renamed(roles ...*policy.Role) []string {
	var keys []string
	for _, p := range d.roles {
		if slices.Contains(roles, p.was) {
			keys = append(keys, p.name)
		}
	}
	return keys
}

// owners notes who, of those with a role at a resource of the kind, may move and delete it.
func (d *differ) owners(s *settings, kind string) {
	of := func(m *Model) (roles []*policy.Role) {
		for _, h := range m.holders {
			if h.kind == kind && m.rules.MayDelete(h.subject, h.home(), authz.Subtree{}) == nil {
				roles = append(roles, h.role)
			}
		}
		return roles
	}
	s.list("who may move or delete a "+kind, d.renamed(of(d.was)...), policy.Keys(of(d.is)), anyCame)
}

func (d *differ) roleSettings(s *settings, name string, was, is *policy.Role) {
	prefix := "roles." + name + "."
	// Its holders lose the rank that kept them out of reach of their orgs' managers.
	if was.Cascades && !is.Cascades && is.HeldAt(policy.Platform) && !is.Exclusive {
		s.note(prefix+"cascades", true, false, true)
	}
	s.note(prefix+"superrole", was.Superrole, is.Superrole, is.Superrole)
	s.note(prefix+"exclusive", was.Exclusive, is.Exclusive, was.Exclusive)
	s.note(prefix+"only_one", was.OnlyOne, is.OnlyOne, was.OnlyOne)
	s.list(prefix+"keep_one", was.KeepOne, is.KeepOne, anyWent)
	s.list(prefix+"requires", d.renamed(was.Requires...), policy.Keys(is.Requires), func(came, _ bool) bool {
		return len(was.Requires) > 0 && (came || len(is.Requires) == 0)
	})
	// Any other claim may bring the role to other people. Only asking for a second factor too is sure to narrow.
	narrower := was.Claim != nil && is.Claim != nil && reflect.DeepEqual(*is.Claim, policy.Claim{Path: was.Claim.Path, Value: was.Claim.Value, SecondFactor: true})
	s.note(prefix+"claim", describeClaim(was.Claim), describeClaim(is.Claim), is.Claim != nil && !narrower)
}

func describeClaim(c *policy.Claim) string {
	if c == nil {
		return "none"
	}
	return fmt.Sprintf("%s = %q, second_factor %t", strings.Join(c.Path, "."), c.Value, c.SecondFactor)
}

// compoundRoutes notes changes to rules of several parts. Two roles may pass one together where neither passes
// alone, so it is taken to widen unless it keeps every part of the old rule.
func (d *differ) compoundRoutes(s *settings) {
	parts := func(routes []*policy.Route, keys func(...*policy.Role) []string) []string {
		if len(routes) == 0 {
			return []string{"refused"}
		}
		var parts []string
		g := routes[0].Guard
		if g.Min != nil {
			parts = append(parts, "min:"+keys(g.Min)[0])
		}
		if g.Any != nil {
			parts = append(parts, "any:"+strings.Join(slices.Sorted(slices.Values(keys(g.Any...))), ","))
		}
		if g.Permission != nil {
			parts = append(parts, "permission:"+g.Permission.String())
		}
		return parts
	}
	for _, path := range d.paths {
		if is := parts(d.is.rules.RoutesFor(path), func(roles ...*policy.Role) []string { return policy.Keys(roles) }); len(is) > 1 {
			s.list("route "+path, parts(d.was.rules.RoutesFor(path), d.renamed), is, anyWent)
		}
	}
}

// routeScopes notes a change in where a rule looks for roles, which no holder of one role in one org shows.
func (d *differ) routeScopes(s *settings) {
	const anywhere = "anywhere"
	describe := func(route *policy.Route) string {
		switch {
		case route.Anywhere:
			return anywhere
		case route.HasOrg():
			return "in the path's org"
		}
		return "in the active org"
	}
	for _, path := range d.paths {
		was, is := d.was.rules.RoutesFor(path), d.is.rules.RoutesFor(path)
		if len(was) > 0 && len(is) > 0 && was[0].AsksForRole() && is[0].AsksForRole() {
			s.note("route "+path+" counts roles", describe(was[0]), describe(is[0]), describe(was[0]) != anywhere)
		}
	}
}
