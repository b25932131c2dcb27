package rights

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

type (
	// ResourceRef names a resource by its kind and the adopter's id.
	ResourceRef = authz.ResourceRef
	// ScopeArgs is a scope as a caller typed it.
	ScopeArgs = authz.ScopeArgs
	// ScopeRef is checked ScopeArgs.
	ScopeRef = authz.ScopeRef
	// Scoped is someone's rights at one scope.
	Scoped = authz.Scoped
)

// CheckScope checks the arguments.
func (c *Caller) CheckScope(ctx context.Context, in *input.Checker, args ScopeArgs) ScopeRef {
	ref := ScopeRef{Org: c.OptionalOrgID(ctx, in, "orgId", args.OrgID)}
	if args.Resource != nil {
		ref.Resource = c.Rules.CheckResource(in, *args.Resource)
	}
	return ref
}

// ScopeOf is the scope of a stored resource.
func ScopeOf(row read.Resource) authz.Scope {
	return authz.Scope{Org: null.OrZero(row.OrgID), Resource: &authz.Resource{Key: row.Key, Kind: row.Kind, ID: row.ID, Path: row.Path}}
}

// AtArgs is At for a scope as the caller typed it.
func (c *Caller) AtArgs(ctx context.Context, args ScopeArgs) (Scoped, error) {
	var in input.Checker
	ref := c.CheckScope(ctx, &in, args)
	if in.Err() != nil {
		return Scoped{}, in.Err()
	}
	return c.At(ctx, ref)
}

// At looks up a scope. One that does not exist is no error: nothing is allowed there.
func (c *Caller) At(ctx context.Context, ref ScopeRef) (Scoped, error) {
	if !ref.IsResource() && (ref.Org == authz.NoOrg || c.Subject.MemberOf(ref.Org)) {
		return c.Subject.At(authz.InOrg(ref.Org)), nil
	}
	var found scopeRow
	if err := found.read(ctx, c.Queries, ref); err != nil {
		return Scoped{}, err
	}
	scope, exists := found.scope(c.Rules, ref)
	if !exists {
		return c.Subject.Nowhere(scope), nil
	}
	subjects, err := c.WithShares(ctx, scope.Path(), c.Subject)
	return Scoped{Scope: scope, Subject: subjects[c.Subject.ID]}, err
}

// AtActiveOrg is for a query that names no org.
func (c *Caller) AtActiveOrg() (Scoped, error) { return c.Rules.AtActiveOrg(c.Subject, c.OrgChoice()) }

// scopeRow is the org or the resource that a ScopeRef names, if there is one.
type scopeRow struct {
	orgs     []read.Org
	resource *read.Resource
}

// read makes one query.
func (s *scopeRow) read(ctx context.Context, q *read.Queries, ref ScopeRef) (err error) {
	if !ref.IsResource() {
		s.orgs, err = q.OrgsByID(ctx, []uuid.UUID{ref.Org})
		return err
	}
	row, err := q.ResourceGet(ctx, ref.Resource.Kind, ref.Resource.ID)
	if store.IsNoRows(err) {
		return nil
	}
	// A batch runs this once before there is an answer, and that must leave no row behind.
	if err == nil {
		s.resource = &row
	}
	return err
}

func (s *scopeRow) scope(rules *authz.Rules, ref ScopeRef) (_ authz.Scope, exists bool) {
	if !ref.IsResource() {
		return authz.InOrg(ref.Org), ref.Org == authz.NoOrg || len(s.orgs) > 0
	}
	if s.resource == nil {
		return rules.ResourceScope(ref, nil)
	}
	return rules.ResourceScope(ref, new(ScopeOf(*s.resource)))
}
