package testkit

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/google/uuid"
	"pgregory.net/rapid"
)

// Blueprint is a random deployment, as plain data. A scope is a number: 0 is the platform, and the rest count from 1 through Scopes.
type Blueprint struct {
	Policy      string
	Permissions []string
	Scopes      []ScopePlan
	People      []PersonPlan
}

// ScopePlan is an org or a resource, under an earlier scope.
type ScopePlan struct {
	Kind  string
	Under int
}

// PersonPlan is a user. Their grants include what only time or a hand-written UPDATE leaves behind,
// such as a share whose membership has lapsed, or exclusive staff in an org.
type PersonPlan struct {
	// Status is active, suspended, banned or deleted.
	Status      string
	Grants      []GrantPlan
	SuspendedIn []int
	Claims      Claims
}

// GrantPlan is a grant that ends in so many hours, or has ended if that is negative. With 0 it has no end.
type GrantPlan struct {
	Role         string
	Scope, Hours int
}

var randomKinds = []string{"platform", "org", "folder", "site"}

// dice draws evenly. rapid's own generators favour small values, which would make most worlds alike.
type dice struct{ *rapid.T }

func (d dice) below(n int) int {
	value := 0
	for range 8 {
		if value *= 2; rapid.Bool().Draw(d.T, "bit") {
			value++
		}
	}
	return value % n
}

func (d dice) oneIn(n int) bool { return d.below(n) == n-1 }

func pick[T any](d dice, choices ...T) T { return choices[d.below(len(choices))] }

// Blueprints generates a policy that uses every role option which bears on a permission, a tree, and people with grants in it.
func Blueprints() *rapid.Generator[Blueprint] {
	return rapid.Custom(func(t *rapid.T) Blueprint {
		d := dice{t}
		b := Blueprint{Permissions: []string{"notes.read", "notes.write", "it's/odd", "roles.manage"}}
		givable := b.drawPolicy(d)
		b.Scopes = []ScopePlan{{"org", 0}, {"org", 0}, {"org", 0}}
		for range 7 {
			b.Scopes = append(b.Scopes, ScopePlan{pick(d, randomKinds[2:]...), d.below(len(b.Scopes) + 1)})
		}
		for range 10 {
			b.People = append(b.People, b.drawPerson(d, givable))
		}
		return b
	})
}

// drawPolicy returns the roles that can be stored at each kind of scope.
func (b *Blueprint) drawPolicy(d dice) map[string][]string {
	type object = map[string]any
	roles, givable := object{}, map[string][]string{}
	for i := range 14 {
		key, scopes := fmt.Sprint("R", i), []string{randomKinds[i%4]}
		role := object{"level": 2 + d.below(9), "cascades": d.oneIn(2), "superrole": d.oneIn(10), "retired": d.oneIn(7)}
		switch other := pick(d, randomKinds...); {
		case i == 0:
			key, role["level"], role["superrole"], role["retired"], role["cascades"] = "MEMBER", 1, false, false, false
		case i == 4:
			key, role["retired"], role["exclusive"] = "ADMIN", false, d.oneIn(2)
		case i == 8:
			role["exclusive"] = d.oneIn(2)
		case i >= 12:
			scopes, role["claim"] = randomKinds[:1], object{"path": "meta.role", "value": key, "second_factor": d.oneIn(2)}
		case other != scopes[0] && d.oneIn(3):
			scopes = append(scopes, other)
		}
		granted := []string{}
		for n, permission := range b.Permissions {
			if roll := d.below(4); roll == 1 {
				granted = append(granted, permission)
			} else if roll == 2 && n < 3 {
				granted = append(granted, permission+":own")
			}
		}
		if i > 5 && d.oneIn(3) {
			role["inherits"] = pick(d, "R1", "R2", "R3", "ADMIN", "R5")
		}
		role["scope"], role["permissions"], roles[key] = scopes, granted, role
		for _, kind := range scopes {
			if role["claim"] == nil {
				givable[kind] = append(givable[kind], key)
			}
		}
	}
	// Unused names move the used ones across the bytes and words of a bitmap.
	var declared []string
	for i := range d.below(130) {
		declared = append(declared, fmt.Sprint("unused.", i))
	}
	text, err := json.MarshalIndent(object{"version": 1, "default_role": "MEMBER", "multiple_roles": true, "roles": roles,
		"permissions": slices.Concat(declared, b.Permissions), "resources": object{"folder": object{}, "site": object{}}}, "", " ")
	if err != nil {
		d.Fatal(err)
	}
	b.Policy = string(text)
	return givable
}

func (b *Blueprint) drawPerson(d dice, givable map[string][]string) PersonPlan {
	p := PersonPlan{Status: "active", Claims: Claims{}}
	if d.oneIn(6) {
		p.Status = pick(d, "suspended", "banned", "deleted")
	}
	for i, scope := range slices.Concat([]ScopePlan{{Kind: "platform"}}, b.Scopes) {
		for range pick(d, 0, 0, 1, 1, 2) {
			p.Grants = append(p.Grants, GrantPlan{pick(d, givable[scope.Kind]...), i, pick(d, 0, 0, 1, -1)})
		}
		if scope.Kind == "org" && d.oneIn(6) {
			p.SuspendedIn = append(p.SuspendedIn, i)
		}
	}
	if role := pick(d, "R12", "R13"); d.oneIn(2) {
		p.Claims["meta"] = pick[any](d, Claims{"role": role}, Claims{"role": []any{1, role}}, Claims{"role": []any{[]any{role}}}, []any{Claims{"role": role}})
		p.Claims["fva"] = pick[any](d, []int{3, 0}, []int{3, 9}, []int{3, -1}, nil)
	}
	return p
}

// Population is a world built from a blueprint.
type Population struct {
	*World
	Permissions []string
	// Places has every scope, the platform first.
	Places []Place
	People []*Person
}

// Random builds the world that a seed stands for.
func Random(t testing.TB, seed int, options ...Option) *Population {
	t.Helper()
	return Blueprints().Example(seed).Build(t, options...)
}

// Build starts a world, and writes the blueprint's grants straight into its database.
func (b Blueprint) Build(t testing.TB, options ...Option) *Population {
	t.Helper()
	w := &Population{World: New(t, b.Policy, options...), Permissions: b.Permissions, Places: []Place{Platform}}
	for i, scope := range b.Scopes {
		if scope.Kind == "org" {
			w.Places = append(w.Places, w.Org(fmt.Sprint("Org ", i)))
		} else {
			// Two kinds use the same ids, which are only unique within a kind.
			id := len(slices.DeleteFunc(slices.Clone(b.Scopes[:i]), func(s ScopePlan) bool { return s.Kind != scope.Kind }))
			w.Places = append(w.Places, w.Resource(scope.Kind, fmt.Sprint(id), w.Places[scope.Under]))
		}
	}
	for i, plan := range b.People {
		p := w.Named(fmt.Sprint("Person ", i)).WithClaims(plan.Claims)
		w.People = append(w.People, p)
		for _, g := range plan.Grants {
			at := w.Places[g.Scope].Grant(nil)
			w.Exec(`WITH membership AS (
					INSERT INTO lintel.memberships (org_id, user_id) SELECT $3::uuid, $1::uuid WHERE $3 <> $6::uuid ON CONFLICT DO NOTHING)
				INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at)
				VALUES ($1, $2, nullif($3, $6), nullif($4, $6), now() + make_interval(hours => nullif($5::integer, 0))) ON CONFLICT DO NOTHING`,
				p.ID, g.Role, at.Org, at.Resource, g.Hours, uuid.Nil)
		}
		for _, org := range plan.SuspendedIn {
			w.Exec(`UPDATE lintel.memberships SET suspended = true WHERE user_id = $1 AND org_id = $2`, p.ID, w.Places[org].Org)
		}
		w.Exec(`UPDATE lintel.users SET suspended = $2 = 'suspended', banned = $2 = 'banned', deleted_at = CASE $2 WHEN 'deleted' THEN now() END
			WHERE id = $1`, p.ID, plan.Status)
	}
	return w
}
