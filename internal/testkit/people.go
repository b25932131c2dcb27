package testkit

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/rights"
)

// Person is someone who calls the API. They print as their id, so that %q puts them in a query.
type Person struct {
	ID                   uuid.UUID
	ClerkID, Name, Email string
	// Token is sent as a Bearer token unless it is empty.
	Token string
	// KeyID is set for a service account, whose Token is that key's secret.
	KeyID string

	world   *World
	replica *Replica
	header  http.Header
}

func (p *Person) String() string { return p.ID.String() }

// Place is an org or a resource. An org prints as its id, and a resource as a ResourceRef literal.
type Place struct{ authz.Scope }

func (p Place) String() string {
	if p.Resource != nil {
		return fmt.Sprintf("{kind: %q, id: %q}", p.Resource.Kind, p.Resource.ID)
	}
	return p.Org.String()
}

// Arg is the argument that names the place, such as `orgId: "…"`. It is empty for the platform.
func (p Place) Arg() string {
	switch {
	case p.Resource != nil:
		return "resource: " + p.String()
	case p.Org != uuid.Nil:
		return fmt.Sprintf("orgId: %q", p)
	}
	return ""
}

// Platform is the root scope.
var Platform Place

// Nobody is an id that no row has.
const Nobody = "01900000-0000-7000-8000-000000000000"

func (w *World) operate(work func(operator.Operator) error) {
	w.T.Helper()
	Must(w.T, operator.Run(w.T.Context(), w.Ledger, "fixture", work))
}

// Anonymous is a caller with no token.
func (w *World) Anonymous() *Person {
	return &Person{world: w, replica: w.Replica, header: http.Header{}}
}

// Newcomer is someone whom Clerk knows and Lintel does not yet, so they have no ID.
func (w *World) Newcomer(profile clerk.Profile) *Person {
	w.T.Helper()
	w.Clerk.SetUser(profile)
	p := w.Anonymous()
	p.ClerkID, p.Name, p.Email, p.Token = profile.ID, profile.Name, profile.Email, w.Clerk.Token(profile.ID, nil)
	return p
}

// Named is a user with the default role, and a verified address made from their name.
func (w *World) Named(name string) *Person {
	w.T.Helper()
	profile := devenv.ProfileOf(strings.ToLower(strings.ReplaceAll(name, " ", "."))+"@example.com", name)
	p := w.Newcomer(profile)
	w.operate(func(o operator.Operator) error {
		user, err := o.AddUser(w.T.Context(), &profile)
		if err == nil {
			p.ID = user.ID
		}
		return err
	})
	return p
}

// User is a new user with a platform role.
func (w *World) User(role string) *Person {
	w.T.Helper()
	return w.Member(Platform, role)
}

// Member is a new user with a role at a place.
func (w *World) Member(at Place, role string) *Person {
	w.T.Helper()
	return w.Named(fmt.Sprint(role, " ", w.people.Add(1))).Holding(at, role)
}

// Holding sets the person's standing role at a place.
func (p *Person) Holding(at Place, role string) *Person {
	p.world.T.Helper()
	p.world.operate(func(o operator.Operator) error {
		held, err := o.Rules.NamedRole(role)
		if err != nil {
			return err
		}
		return o.SetRole(p.world.T.Context(), p.ID, at.Scope, held)
	})
	return p
}

// Org is a new org with no members.
func (w *World) Org(name string) (at Place) {
	w.T.Helper()
	w.operate(func(o operator.Operator) (err error) {
		at.Scope, err = o.EnsureOrg(w.T.Context(), name)
		return err
	})
	return at
}

// Resource is a new resource with no shares.
func (w *World) Resource(kind, id string, under Place) (at Place) {
	w.T.Helper()
	w.operate(func(o operator.Operator) (err error) {
		at.Scope, err = o.EnsureResource(w.T.Context(), rights.ResourceRef{Kind: kind, ID: id}, under.Scope)
		return err
	})
	return at
}

func (p *Person) copy() *Person {
	other := *p
	other.header = p.header.Clone()
	return &other
}

// With is the person sending one more header.
func (p *Person) With(header, value string) *Person {
	other := p.copy()
	other.header.Set(header, value)
	return other
}

// WithClaims is the person with a token whose claims are changed.
func (p *Person) WithClaims(changes Claims) *Person {
	other := p.copy()
	other.Token = p.world.Clerk.Token(p.ClerkID, changes)
	return other
}

// Via is the person calling another replica.
func (p *Person) Via(r *Replica) *Person {
	other := p.copy()
	other.replica = r
	return other
}

// ChangeRole runs changeRole.
func (p *Person) ChangeRole(target any, role string, at Place) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { changeRole(input: {userId: %q, role: %q, %s}) { previousRole role } }`, target, role, at.Arg())
}

// SetStatus runs setUserStatus.
func (p *Person) SetStatus(target any, status string, at Place) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { setUserStatus(input: {userId: %q, status: %s, %s}) { id } }`, target, status, at.Arg())
}

// Invite runs invite, to an org or to a resource in one. The result has invite.id.
func (p *Person) Invite(to Place, email, role string) *Result {
	p.world.T.Helper()
	resource := ""
	if to.Resource != nil {
		resource = to.Arg()
	}
	return p.Do(`mutation { invite(input: {orgId: %q, email: %q, role: %q %s}) { id email role status } }`, to.Org, email, role, resource)
}

// Guest makes someone new a guest, by the person's invitation to a resource.
func (p *Person) Guest(name string, at Place, role string) *Person {
	p.world.T.Helper()
	guest := p.world.Named(name)
	guest.Accept(p.Invite(at, guest.Email, role).OK().Text("invite.id")).OK()
	return guest
}

// Accept runs acceptInvitation.
func (p *Person) Accept(id string) *Result {
	p.world.T.Helper()
	return p.Do(`mutation { acceptInvitation(id: %q) { role org { name } } }`, id)
}
