// Package analysis explains a policy: what is wrong with it, how it differs from another, and who may do what.
// It needs no database and holds no rules. It makes up a holder of each role, and asks authz about them.
package analysis

import (
	"slices"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// The people and scopes that questions are asked about.
var (
	actorID, targetID   = uuid.UUID{1}, uuid.UUID{2}
	someOrg             = uuid.UUID{3}
	someThing, innerOne = uuid.UUID{4}, uuid.UUID{5}
)

// Model is a policy, with a made-up holder of each role at each kind of scope where it can be held.
type Model struct {
	rules    *authz.Rules
	fields   []field
	holders  []*holder
	byRole   map[holding]*holder
	placesOf map[string][]place
	// orgKinds are the kinds of resource that can be in an org.
	orgKinds []string
	// colleague is a role in an org that has members.read and reaches no resource. It is nil if no role has that permission.
	colleague *policy.Role
}

type holding struct {
	role *policy.Role
	kind string
}

// holder holds one role at one scope, and nothing else.
type holder struct {
	holding
	index   int
	subject *authz.Subject
	// places are the holder's own scope, and then one of each kind that can be below it.
	places []place
}

type place struct {
	name  string
	scope authz.Scope
}

// New makes the model of a policy that was bound to the schema.
func New(schema *ast.Schema, rules *authz.Rules) *Model {
	m := &Model{rules: rules, byRole: map[holding]*holder{}, placesOf: map[string][]place{}}
	m.fields = fieldsOf(schema, rules)
	if rules.Top(policy.Org) != nil {
		m.orgKinds = m.kindsBelow(policy.Org)
	}
	m.colleague = colleagueRole(rules)
	for _, kind := range rules.ScopeKinds() {
		m.placesOf[kind] = m.places(kind)
		for _, role := range rules.Roles {
			if role.HeldAt(kind) {
				h := m.newHolder(role, kind, len(m.holders))
				m.holders, m.byRole[h.holding] = append(m.holders, h), h
			}
		}
	}
	return m
}

func (m *Model) newHolder(role *policy.Role, kind string, index int) *holder {
	places := m.placesOf[kind]
	subject := (&authz.Subject{ID: actorID}).With(places[0].scope.Grant(role))
	return &holder{holding{role, kind}, index, subject, places}
}

func (m *Model) places(kind string) []place {
	var home authz.Scope
	var path []uuid.UUID
	switch kind {
	case policy.Platform:
	case policy.Org:
		home = authz.InOrg(someOrg)
	default:
		path = []uuid.UUID{someThing}
		home.Resource = &authz.Resource{Key: someThing, Kind: kind, Path: path}
	}
	places := []place{{kind, home}}
	for _, below := range m.kindsBelow(kind) {
		inner := place{below, authz.Scope{Org: home.Org, Resource: &authz.Resource{Key: innerOne, Kind: below, Path: append(slices.Clip(path), innerOne)}}}
		switch below {
		case policy.Org:
			inner.scope = authz.InOrg(someOrg)
		case kind:
			inner.name = "inner " + kind
		}
		places = append(places, inner)
	}
	return places
}

// kindsBelow lists the kinds of scope that can hang under a kind, at any depth. With no org role there are no orgs.
func (m *Model) kindsBelow(top string) []string {
	var below []string
	if top == policy.Platform && m.rules.Top(policy.Org) != nil {
		below = append(below, policy.Org)
	}
	for grew := true; grew; {
		grew = false
		for _, kind := range m.rules.ScopeKinds()[2:] {
			hangs := slices.ContainsFunc(m.rules.Kinds[kind].Under, func(parent string) bool { return parent == top || slices.Contains(below, parent) })
			if hangs && !slices.Contains(below, kind) {
				below, grew = append(below, kind), true
			}
		}
	}
	return below
}

// String is the role's key, with the kind of scope where the role has several.
func (h holding) String() string {
	if len(h.role.Scopes) > 1 {
		return h.role.Key + " (" + h.kind + ")"
	}
	return h.role.Key
}

func (h *holder) home() authz.Scope { return h.places[0].scope }

// seated reports whether the holding counts for routes and nav.
func (h *holder) seated() bool { return h.kind == policy.Platform || h.kind == policy.Org }

// visits reports whether the holding can open a route, as one at a resource can where a rule has anywhere.
func (m *Model) visits(h *holder) bool { return h.seated() || m.rules.UsesAnywhere }

// seat is the holder's seat. Someone in an org or at a resource has the default role on the platform too.
func (m *Model) seat(h *holder) authz.Seat {
	if h.kind != policy.Platform {
		return seatOf(h.subject.With(authz.Platform.Grant(m.rules.DefaultRole)))
	}
	return seatOf(h.subject)
}

// seatOf calls the subject's org :org, so that a route's own path is that of a page in it.
func seatOf(s *authz.Subject) authz.Seat {
	return authz.SeatOf(s, someOrg, nil).WithActiveSlug(policy.OrgParameter)
}

// rolesAt lists the holder's role if it is in force at the scope.
func (h *holder) rolesAt(at authz.Scope) []*policy.Role { return authz.RolesOf(h.subject.InForce(at)) }

// placeholder is a role of no rank and no rights. It makes a target a member of an org, and nothing more.
var placeholder = &policy.Role{Retired: true}

// target is the person that is easiest to act on at a scope, among those with the grants.
func target(at authz.Scope, grants ...authz.Grant) *authz.Subject {
	if at.Org != uuid.Nil {
		grants = append(grants, authz.InOrg(at.Org).Grant(placeholder))
	}
	return (&authz.Subject{ID: targetID}).With(grants...)
}
