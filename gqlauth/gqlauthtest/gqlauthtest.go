// Package gqlauthtest is an in-memory Lintel, for the unit tests of a service that uses gqlauth.
//
// It runs your policy file on the engine that Lintel runs, and opens no socket. Like package httptest,
// it panics on a mistake in the test: an unknown role, or a state that Lintel would refuse, such as an org with no owner left.
package gqlauthtest

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// Lintel holds orgs, resources, people and their roles. It is safe for use by several goroutines.
type Lintel struct {
	rules  *authz.Rules
	policy *rightsapi.Policy

	mu sync.Mutex
	// orgs has each by its id, and by its slug if it has one.
	orgs      map[string]uuid.UUID
	resources map[authz.ResourceRef]authz.Scope
	// people is by token.
	people map[string]*person
	// inOrg has the rules of each org that has roles of its own.
	inOrg  map[uuid.UUID]*authz.Rules
	isDown bool
	calls  int
}

type person struct {
	clerkID string
	subject *authz.Subject
}

// User is someone who can call your service.
type User struct {
	ID, ClerkID string
	// Token is for the header `Authorization: Bearer …`.
	Token string
}

// New makes an empty Lintel under a policy, which is a file's path or a preset's name.
func New(policyFile string) *Lintel {
	p, err := policy.Open(policyFile)
	must(err)
	rules, err := authz.Bind(p, access.AdminRole, nil)
	must(err)
	return &Lintel{
		rules: rules, policy: rightsapi.PolicyOf(rules),
		orgs: map[string]uuid.UUID{}, resources: map[authz.ResourceRef]authz.Scope{}, people: map[string]*person{},
		inOrg: map[uuid.UUID]*authz.Rules{},
	}
}

func must(err error) {
	if err != nil {
		panic("gqlauthtest: " + err.Error())
	}
}

// Config is for gqlauth.New.
func (l *Lintel) Config() gqlauth.Config {
	return gqlauth.Config{URL: "http://lintel.invalid", Key: "stand-in", Transport: transport{l}}
}

// AddOrg adds an org with that UUID, or else with that slug and a new id.
func (l *Lintel) AddOrg(idOrSlug string) gqlauth.Scope {
	l.mu.Lock()
	defer l.mu.Unlock()
	id, slug := input.IDOrName(idOrSlug)
	if input.IsSlug(slug) {
		id = uuid.New()
	}
	if id == uuid.Nil || l.orgs[slug] != uuid.Nil || l.orgs[id.String()] != uuid.Nil {
		must(fmt.Errorf("%q is not a free slug or UUID", idOrSlug))
	}
	l.orgs[id.String()] = id
	if slug != "" {
		l.orgs[slug] = id
	}
	return gqlauth.Scope{OrgID: id.String()}
}

// AddResource registers a resource under another, under an org, or under the platform, which is the zero Scope.
func (l *Lintel) AddResource(kind, id string, under gqlauth.Scope) gqlauth.Scope {
	l.mu.Lock()
	defer l.mu.Unlock()
	var in input.Checker
	ref := l.rules.CheckResource(&in, authz.ResourceRef{Kind: kind, ID: id})
	must(in.Err())
	parent := l.scope(under)
	if _, taken := l.resources[ref]; taken {
		must(fmt.Errorf("there is a %s %q already", kind, id))
	}
	if !l.rules.MayHangUnder(kind, parent.Kind()) || len(parent.Path()) >= authz.MaxDepth {
		must(fmt.Errorf("a %s cannot hang under that %s", kind, parent.Kind()))
	}
	l.resources[ref] = parent.Child(uuid.New(), kind, id)

	added := gqlauth.Scope{Kind: kind, ID: id}
	if parent.Org != authz.NoOrg {
		added.OrgID = parent.Org.String()
	}
	return added
}

// AddRole defines a role of an org's own, from a base and the permissions that it adds. It returns the key, for SetRoles.
func (l *Lintel) AddRole(org gqlauth.Scope, slug, base string, permissions ...string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	at, key := l.scope(org), policy.CustomPrefix+slug
	rules := cmp.Or(l.inOrg[at.Org], l.rules)
	if at.Kind() != policy.Org || !input.IsSlug(slug) || rules.Role(key) != nil {
		must(fmt.Errorf("the role %q needs an org, and a slug that is free there", slug))
	}
	role, err := l.rules.NewCustomRole(policy.CustomRole{Org: at.Org, Key: key, Label: slug, Base: base, Permissions: permissions})
	must(err)
	l.inOrg[at.Org] = l.rules.WithCustomRoles(append(lists.Filter(rules.Roles, (*policy.Role).IsCustom), role))
	return key
}

// AddUser signs someone up, with the policy's default role.
func (l *Lintel) AddUser(clerkID string) User {
	l.mu.Lock()
	defer l.mu.Unlock()
	subject := authz.NewSubject(uuid.New(), false, []authz.Grant{{Role: l.rules.DefaultRole}}, nil)
	user := User{ID: subject.ID.String(), ClerkID: clerkID, Token: rand.Text()}
	l.people[user.Token] = &person{clerkID, subject}
	return user
}

// SetRoles makes these the user's roles at a scope, in place of what they had there. With none in an org,
// they leave it and lose their shares in it. Where the policy has guests, a share makes an outsider one.
func (l *Lintel) SetRoles(user User, at gqlauth.Scope, roles ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p, scope := l.person(user), l.scope(at)
	if len(roles) == 0 && scope == authz.Platform {
		roles = []string{l.rules.DefaultRole.Key}
	}
	change := authz.ClearRoles(p.subject, scope)
	var claimed []authz.Grant
	for _, name := range roles {
		role, err := cmp.Or(l.inOrg[scope.Org], l.rules).NamedRole(name)
		must(err)
		if role.Claim != nil && scope == authz.Platform { // it comes with the token, so no invariant binds it
			claimed = append(claimed, scope.Grant(role))
			continue
		}
		must(authz.Givable(role, scope))
		change.After = append(change.After, scope.Grant(role))
	}
	change = change.AsGuest()
	must(l.rules.FirstViolation(l.headcounts(), change.Transition()))
	p.subject = change.Transition().After.With(claimed...)
}

// SetSuspended suspends or reinstates the user's membership of an org or, for the zero Scope, their account.
func (l *Lintel) SetSuspended(user User, in gqlauth.Scope, suspended bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := l.person(user)
	p.subject = p.subject.WithSuspension(l.scope(in).Org, suspended)
}

// SetDown makes every call to Lintel fail, or work again.
func (l *Lintel) SetDown(down bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.isDown = down
}

// Calls counts the calls that gqlauth has made, with the one at start-up.
func (l *Lintel) Calls() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.calls
}

func (l *Lintel) person(user User) *person {
	p := l.people[user.Token]
	if p == nil {
		must(fmt.Errorf("the user %q is not from this Lintel's AddUser", user.ClerkID))
	}
	return p
}

func (l *Lintel) scope(at gqlauth.Scope) authz.Scope {
	if at.Kind != "" || at.ID != "" {
		scope, exists := l.resources[authz.ResourceRef{Kind: at.Kind, ID: at.ID}]
		if !exists {
			must(fmt.Errorf("there is no %s %q: call AddResource first", at.Kind, at.ID))
		}
		return scope
	}
	org, exists := l.orgs[at.OrgID]
	if !exists && at.OrgID != "" {
		must(fmt.Errorf("there is no org %q: call AddOrg first", at.OrgID))
	}
	return authz.InOrg(org)
}

// headcounts does its work only if an invariant asks.
func (l *Lintel) headcounts() authz.Counter {
	return func(wanted []authz.RoleAt, upTo int) (map[authz.RoleAt]authz.Headcount, error) {
		kinds := map[uuid.UUID]string{authz.Platform.Key(): policy.Platform}
		for _, org := range l.orgs {
			kinds[org] = policy.Org
		}
		for _, scope := range l.resources {
			kinds[scope.Key()] = scope.Kind()
		}
		subjects := lists.Map(slices.Collect(maps.Values(l.people)), func(p *person) *authz.Subject { return p.subject })
		return authz.CountAmong(subjects, kinds)(wanted, upTo)
	}
}
