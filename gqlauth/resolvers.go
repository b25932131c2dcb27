package gqlauth

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Scope is where a permission is decided: at a resource, else in an org, else on the platform.
type Scope struct {
	// OrgID is an org's id or slug. With a resource, the resource must be in that org.
	OrgID string
	// Kind and ID name a resource.
	Kind, ID string
	// OwnerID is the Lintel id or Clerk id of whoever owns the row in question. If that is the caller,
	// a permission on their own rows is enough.
	OwnerID string
}

// ScopeOf is where the @can or @orgRole of the field, or else of its type, was judged, with OrgID as an id even if the caller sent a slug.
//
// A rule does not know where the row with some other id is, so filter each statement by this.
// It panics where no one scope has been checked: in a field with neither directive, and in a batch resolver.
func ScopeOf(ctx context.Context) Scope {
	state, _ := ctx.Value(fieldKey{}).(*fieldState)
	if state == nil || state.at == nil || state.field != graphql.GetFieldContext(ctx) {
		panic(fmt.Sprintf("gqlauth: %s asks for its scope, but has neither @can nor @orgRole, or is a batch resolver", graphql.GetPath(ctx)))
	}
	scope := Scope{OrgID: textOfOrg(state.at.Org)}
	if resource := state.at.Resource; resource != nil {
		scope.Kind, scope.ID = resource.Kind, resource.ID
	}
	return scope
}

func textOfOrg(org uuid.UUID) string {
	if org == authz.NoOrg {
		return ""
	}
	return org.String()
}

// Caller is whoever made the request.
type Caller struct {
	// ID is their Lintel id.
	ID string
	// ClerkID is empty for a service account.
	ClerkID string
	// ImpersonatorID is the Clerk id of whoever is acting as them, or empty.
	ImpersonatorID string
	// ActiveOrgID is the org in the X-Organization-Id header, else their saved choice, else their only one.
	// It is empty unless they are an active member there.
	ActiveOrgID string
}

// CallerOf is nil, with no error, for a request with no token. A bad token, a suspended account and an outage are errors.
// Like every error from this package's functions for resolvers, those are fit to return as they are.
func CallerOf(ctx context.Context) (*Caller, error) {
	if op, err := operationOf(ctx); err == nil && op.session.Load().token == "" {
		return nil, nil
	}
	return withCaller(ctx, func(c *caller) (*Caller, error) {
		org, _ := c.subject.ActiveOrg(c.orgChoice()) // a header that names another's org names none
		return &Caller{ID: c.ID.String(), ClerkID: c.ClerkID, ImpersonatorID: c.Impersonator, ActiveOrgID: textOfOrg(org)}, nil
	})
}

// Require refuses a caller who lacks a permission at a scope, just as @can does. Use it where the scope or the owner
// is known only once the row has been read.
func Require(ctx context.Context, permission string, at Scope) error {
	_, err := withCaller(ctx, func(c *caller) (any, error) { return nil, c.requirePermission(ctx, permission, at) })
	return err
}

// Can is Require for choosing what to show. A refusal is false, and an error means that there is no answer.
func Can(ctx context.Context, permission string, at Scope) (bool, error) {
	op, err := operationOf(ctx)
	if err != nil {
		return false, err
	}
	c, err := op.activeCaller(ctx)
	if err == nil {
		err = c.requirePermission(ctx, permission, at)
	}
	if err == nil || fault.Is(err, fault.Forbidden) || fault.Is(err, fault.Unauthenticated) || fault.Is(err, fault.NotFound) {
		return err == nil, nil
	}
	return false, op.present(ctx, err)
}

func (c *caller) requirePermission(ctx context.Context, name string, scope Scope) error {
	permission, err := c.permission(name)
	if err != nil {
		return err
	}
	permission.Own = c.IsNamed(scope.OwnerID)

	var args authz.ScopeArgs
	if scope.OrgID != "" {
		args.OrgID = &scope.OrgID
	}
	if scope.Kind != "" || scope.ID != "" {
		args.Resource = &authz.ResourceRef{Kind: scope.Kind, ID: scope.ID}
	}
	at, err := c.AtArgs(ctx, args)
	if err != nil {
		return err
	}
	return c.Require(ctx, at, func(scope authz.Scope) error { return c.rules.Require(at.Subject, permission, scope) })
}

// permission takes an unknown name as the service's mistake, and not as a refusal.
func (c *caller) permission(name string) (policy.Permission, error) {
	permission, known := c.rules.Permission(name)
	if !known {
		return permission, fmt.Errorf("the policy %s has no permission %q.%s", c.rules.Name, name, c.rules.SuggestPermission(name))
	}
	return permission, nil
}

// withCaller runs work for a caller who is signed in and not suspended, and makes any error fit to show.
func withCaller[T any](ctx context.Context, work func(*caller) (T, error)) (none T, _ error) {
	op, err := operationOf(ctx)
	if err != nil {
		return none, err
	}
	c, err := op.activeCaller(ctx)
	if err != nil {
		return none, op.present(ctx, err)
	}
	result, err := work(c)
	if err != nil {
		return none, op.present(ctx, err)
	}
	return result, nil
}

func (op *operation) activeCaller(ctx context.Context) (*caller, error) {
	c, err := op.session.Load().signedIn(ctx)
	if err != nil {
		return nil, err
	}
	return c, c.RequireSignedIn()
}
