package analysis

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// powers are the aspects that are about other roles.
var powers = []struct {
	aspect string
	has    func(*stance, *policy.Role) bool
}{
	{"may give", (*stance).gives},
	{"may invite", (*stance).invites},
	{"may invite a guest as", (*stance).invitesGuest},
	{"may give any colleague", (*stance).sharesWithColleague},
	{"may give a group", (*stance).givesToGroup},
	{"may add people to a group that holds", (*stance).addsToGroupWith},
	{"may build a role on", (*stance).buildsOn},
	{"may issue a key for", (*stance).issuesKeyFor},
	{"may act on", (*stance).actsOn},
	{"may see", (*stance).sees},
	{"ranks as", (*stance).passesFor},
}

func (c *Change) weigh(name string, was, is bool) {
	if is && !was {
		c.Gains = append(c.Gains, name)
	} else if was && !is {
		c.Loses = append(c.Loses, name)
	}
}

// merge adds a change at one scope to a list, as part of an equal one if there is one.
func merge(changes []Change, c Change, scope string) []Change {
	if len(c.Gains)+len(c.Loses) == 0 {
		return changes
	}
	i := slices.IndexFunc(changes, func(o Change) bool {
		return o.Aspect == c.Aspect && slices.Equal(o.Gains, c.Gains) && slices.Equal(o.Loses, c.Loses)
	})
	if i < 0 {
		i, changes = len(changes), append(changes, c)
	}
	if scope != "" {
		changes[i].Scopes = append(changes[i].Scopes, scope)
	}
	return changes
}

// standing is the holder's stance at the place of that name. It is nil if there is no such holder or place.
func (m *Model) standing(h *holder, name string) *stance {
	if h != nil {
		if i := slices.IndexFunc(h.places, func(p place) bool { return p.name == name }); i >= 0 {
			return m.stance(h, h.places[i].scope)
		}
	}
	return nil
}

// inForce is the stance's role if it applies there, and otherwise one that grants nothing.
func (s *stance) inForce() *policy.Role {
	if s == nil || len(s.rolesAt(s.at)) == 0 {
		return placeholder
	}
	return s.role
}

// holders compares everything about two holders at the same kind of scope. Either may be nil.
func (d *differ) holders(before, after *holder) []Change {
	var changes []Change
	kind := cmp.Or(before, after).kind
	var names []string
	for _, p := range slices.Concat(d.was.placesOf[kind], d.is.placesOf[kind]) {
		names = append(names, p.name)
	}
	applies := Change{Aspect: "applies at"}
	for _, name := range union(names, nil) {
		was, is := d.was.standing(before, name), d.is.standing(after, name)
		applies.weigh(name, was.inForce() != placeholder, is.inForce() != placeholder)
		changes = merge(changes, d.grants(was.inForce(), is.inForce()), name)
		changes = merge(changes, d.fields(was, is), name)
		changes = merge(changes, d.creations(was, is), name)
		changes = merge(changes, additions(was, is), name)
		for _, power := range powers {
			c := Change{Aspect: power.aspect}
			for _, role := range d.roles {
				c.weigh(role.name, was != nil && role.was != nil && power.has(was, role.was), is != nil && role.is != nil && power.has(is, role.is))
			}
			changes = merge(changes, c, name)
		}
	}
	changes = merge(changes, applies, "")
	changes = merge(changes, d.routes(d.seats(d.was, before), d.seats(d.is, after)), "")
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(aspectOrder(a), aspectOrder(b)) })
	return changes
}

func aspectOrder(c Change) int {
	return -slices.Index([]string{"fields", "routes", "permissions", "applies at"}, c.Aspect)
}

// grants compares two roles' permissions. Going from own rows to every row is a gain, and the reverse a loss.
func (d *differ) grants(was, is *policy.Role) Change {
	c, done := d.granted[[2]*policy.Role{was, is}]
	if done {
		return c
	}
	c.Aspect = "permissions"
	for _, p := range d.permissions {
		if before, after := was.Grants(p.was), is.Grants(p.is); before || after {
			c.weigh(p.name, before, after)
		} else if before, after := was.Grants(p.was.OnOwnRows()), is.Grants(p.is.OnOwnRows()); before != after {
			c.weigh(p.name+":own", before, after)
		}
	}
	d.granted[[2]*policy.Role{was, is}] = c
	return c
}

func (d *differ) fields(was, is *stance) Change {
	c := Change{Aspect: "fields"}
	for i, f := range d.is.fields {
		if f.check.ByRole() {
			c.weigh(f.name, was != nil && d.was.fields[i].allows(was.subject, was.at), is != nil && f.allows(is.subject, is.at))
		}
	}
	return c
}

// creations compares the roles that a holder gets by making an org or a resource.
func (d *differ) creations(was, is *stance) Change {
	c := Change{Aspect: "as a creator becomes"}
	for _, kind := range union(d.was.rules.ScopeKinds(), d.is.rules.ScopeKinds()) {
		var before, after *policy.Role
		if was != nil {
			before = was.creates(was.holder, was.at, kind)
		}
		if is != nil {
			after = is.creates(is.holder, is.at, kind)
		}
		if before != nil && !d.same(before, after) || before == nil && after != nil {
			c.weigh(cmp.Or(before, placeholder).Key, before != nil, false)
			c.weigh(cmp.Or(after, placeholder).Key, false, after != nil)
		}
	}
	return c
}

// seats are an org or resource role's with the default platform role and without it, since either may hide a change in the other.
func (d *differ) seats(m *Model, h *holder) []authz.Seat {
	if h == nil || !d.was.visits(h) && !d.is.visits(h) {
		return nil
	}
	if h.kind != policy.Platform {
		return []authz.Seat{m.seat(h), seatOf(h.subject)}
	}
	return []authz.Seat{m.seat(h)}
}

func (d *differ) routes(was, is []authz.Seat) Change {
	c := Change{Aspect: "routes"}
	opens := func(m *Model, seats []authz.Seat, i int, path string) bool {
		return i < len(seats) && m.rules.Route(seats[i], path).Allowed
	}
	for _, path := range d.paths {
		for i := range max(len(was), len(is)) {
			c.weigh(path, opens(d.was, was, i, path), opens(d.is, is, i, path))
		}
	}
	c.Gains, c.Loses = withoutBases(c.Gains), withoutBases(c.Loses)
	return c
}

// withoutBases drops repeats, and /x where /x/* is listed too.
func withoutBases(paths []string) []string {
	listed := map[string]bool{}
	for _, path := range paths {
		listed[path] = true
	}
	return slices.DeleteFunc(slices.Compact(paths), func(path string) bool { return listed[strings.TrimSuffix(path, "/")+"/*"] })
}
