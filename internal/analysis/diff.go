package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Diff is what changes for whom when one policy takes the place of another.
type Diff struct {
	Old      string    `json:"old"`
	New      string    `json:"new"`
	Widens   bool      `json:"widens"`
	Entries  []Entry   `json:"entries"`
	Settings []Setting `json:"settings"`
	// Withdrawn lists the permissions that orgs may no longer add to their roles.
	Withdrawn []Withdrawal `json:"withdrawn,omitempty"`
	// People is nil when no database was asked.
	People *People `json:"people"`
}

// Entry is what changes for the holders of a role at one kind of scope, for newcomers, or for anyone signed out.
type Entry struct {
	Who string `json:"who"`
	// Role and Scope are what its people hold today. They are empty where nobody can hold it yet.
	Role    string   `json:"role,omitempty"`
	Scope   string   `json:"scope,omitempty"`
	Holders *int64   `json:"holders,omitempty"`
	Changes []Change `json:"changes"`
}

// Change is what is gained and lost of one aspect, at some kinds of scope.
type Change struct {
	Aspect string   `json:"aspect"`
	Scopes []string `json:"scopes,omitempty"`
	Gains  []string `json:"gains,omitempty"`
	Loses  []string `json:"loses,omitempty"`
}

// People are those who hold a role that changes. Listed may be only the first of them.
type People struct {
	Total  int64    `json:"total"`
	Listed []Person `json:"listed"`
}

// Person is someone whom a change touches. Holds has the roles by which it does, as ROLE@scope.
// An org's own role is there as its base, or as "custom:* with PERMISSION" if it loses that.
type Person struct {
	ID      string   `json:"id"`
	ClerkID string   `json:"clerkId"`
	Name    string   `json:"name"`
	Email   string   `json:"email"`
	Holds   []string `json:"holds"`
}

// Move sends the holders of a role of the old policy to one of the new.
type Move struct{ From, To string }

// pair is one thing as the old policy has it and as the new one does. Either may be the zero value.
type pair[T any] struct {
	name    string
	was, is T
}

type differ struct {
	was, is *Model
	// roles pairs by key, or by a move that only renames.
	roles       []pair[*policy.Role]
	permissions []pair[policy.Permission]
	paths       []string
	granted     map[[2]*policy.Role]Change
}

// Compare works out the Diff from one policy to another, under the same schema.
func Compare(was, is *Model, moves []Move) (*Diff, error) {
	d := &differ{was: was, is: is, granted: map[[2]*policy.Role]Change{}, paths: probes(is.rules.Routes, was.rules.Routes)}
	moved, err := d.resolve(moves)
	if err != nil {
		return nil, err
	}
	d.pairRoles(moved)
	d.pairPermissions()

	diff := &Diff{Old: was.rules.Name, New: is.rules.Name, Entries: []Entry{}, Settings: d.settings(moved), Withdrawn: d.withdrawals()}
	add := func(e Entry) {
		if len(e.Changes) > 0 {
			diff.Entries = append(diff.Entries, e)
		}
	}
	add(Entry{Who: "anyone signed out", Changes: merge(nil, d.routes([]authz.Seat{{}}, []authz.Seat{{}}), "")})
	if before, after := was.rules.DefaultRole, is.rules.DefaultRole; !d.same(before, after) {
		add(Entry{
			Who:     fmt.Sprintf("anyone who signs up (default_role %s → %s)", before.Key, after.Key),
			Changes: d.holders(was.byRole[holding{before, policy.Platform}], is.byRole[holding{after, policy.Platform}]),
		})
	}
	for _, role := range d.roles {
		to := moved[role.was]
		if to != nil && to != role.is {
			d.entries(role.was, to, true, add)
		}
		if to == nil || role.is != nil {
			d.entries(role.was, role.is, to == nil || to == role.is, add)
		}
	}
	diff.Widens = slices.ContainsFunc(diff.Settings, func(s Setting) bool { return s.Widens }) || slices.ContainsFunc(diff.Entries, Entry.gains)
	return diff, nil
}

func (d *differ) resolve(moves []Move) (map[*policy.Role]*policy.Role, error) {
	moved := map[*policy.Role]*policy.Role{}
	for _, m := range moves {
		from, to := d.was.rules.Role(m.From), d.is.rules.Role(m.To)
		switch {
		case to == nil || to.Retired || to.Claim != nil:
			return nil, fmt.Errorf("--move %s=%s: the new policy has no role %[2]s that can be given.%s", m.From, m.To, d.is.rules.SuggestRole(m.To))
		case from == nil || !policy.SameKey(from.Key, m.From) || from.Key == to.Key:
			return nil, fmt.Errorf("--move %s=%s: there is no other role %[1]s to move from", m.From, m.To)
		case moved[from] != nil:
			return nil, fmt.Errorf("--move %s=%s: a role may be moved from once", m.From, m.To)
		}
		moved[from] = to
	}
	for _, m := range moves {
		if to := d.is.rules.Role(m.To); moved[d.was.keyed(to.Key)] != nil {
			return nil, fmt.Errorf("--move %s=%s: a role cannot be both moved to and moved from", m.From, m.To)
		}
	}
	return moved, nil
}

// keyed finds a role by its very key, which is what a stored grant has.
func (m *Model) keyed(key string) *policy.Role {
	if role := m.rules.Role(key); role != nil && role.Key == key {
		return role
	}
	return nil
}

func (d *differ) pairRoles(moved map[*policy.Role]*policy.Role) {
	paired := map[*policy.Role]bool{}
	for _, was := range d.was.rules.Roles {
		is := d.is.keyed(was.Key)
		if to := moved[was]; is == nil && to != nil && d.was.keyed(to.Key) == nil && !paired[to] {
			is = to
		}
		paired[is] = true
		d.roles = append(d.roles, pair[*policy.Role]{cmp.Or(is, was).Key, was, is})
	}
	for _, is := range d.is.rules.Roles {
		if !paired[is] {
			d.roles = append(d.roles, pair[*policy.Role]{name: is.Key, is: is})
		}
	}
}

func (d *differ) same(was, is *policy.Role) bool {
	return slices.ContainsFunc(d.roles, func(p pair[*policy.Role]) bool { return p.was == was && p.is == is })
}

func (d *differ) pairPermissions() {
	for _, is := range d.is.rules.Permissions() {
		was, _ := d.was.rules.Permission(is.Name)
		d.permissions = append(d.permissions, pair[policy.Permission]{is.Name, was, is})
	}
	for _, was := range d.was.rules.Permissions() {
		if _, kept := d.is.rules.Permission(was.Name); !kept {
			d.permissions = append(d.permissions, pair[policy.Permission]{name: was.Name, was: was})
		}
	}
}

// entries compares two roles at each kind of scope where either can be held. With kept, the holders of was get is.
func (d *differ) entries(was, is *policy.Role, kept bool, add func(Entry)) {
	for _, kind := range union(cmp.Or(was, placeholder).Scopes, cmp.Or(is, placeholder).Scopes) {
		before, after := d.was.byRole[holding{was, kind}], d.is.byRole[holding{is, kind}]
		e := Entry{Changes: d.holders(before, after)}
		switch {
		case before == nil && was != nil && !d.same(was, is):
			continue // nobody is moved from where the role could not be held
		case before == nil:
			e.Who = after.String() + ", new"
		case after == nil:
			e.Who = before.String() + ", dropped"
		case was.Key != is.Key:
			e.Who = before.String() + " → " + after.String()
		default:
			e.Who = after.String()
		}
		if before != nil && kept {
			e.Role, e.Scope = was.Key, kind
		}
		add(e)
	}
}

// probes lists a path for each part of the path space that the routes tell apart. /x/* stands for what is below /x.
func probes(routes ...[]*policy.Route) []string {
	var paths []string
	for _, route := range slices.Concat(routes...) {
		path, _ := policy.NormalPath(route.Path)
		if base, subtree := strings.CutSuffix(path, "/*"); subtree {
			paths = append(paths, cmp.Or(base, "/"))
		}
		paths = append(paths, path)
	}
	for i, path := range paths {
		paths[i] = reencode.Replace(path)
	}
	return union(paths, nil)
}

// reencode makes a normal path safe to normalise again.
var reencode = strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23")

// union is the distinct items of both lists, in the order met.
func union(a, b []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Concat(a, b), func(item string) bool {
		again := seen[item]
		seen[item] = true
		return again
	})
}
