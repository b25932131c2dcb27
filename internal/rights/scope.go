package rights

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// A scope goes through three forms: ScopeArgs as a caller typed it, ScopeRef once that is checked,
// and authz.Scope once it is looked up.

// ResourceRef names a resource by its kind and the adopter's id.
type ResourceRef struct{ Kind, ID string }

// ScopeArgs is the platform, unless OrgID or Resource is given.
type ScopeArgs struct {
	OrgID    *string
	Resource *ResourceRef
}

// ScopeRef is checked ScopeArgs. The zero ScopeRef is the platform.
type ScopeRef struct {
	Org      uuid.UUID
	Resource ResourceRef
}

// IsResource reports whether it names a resource.
func (s ScopeRef) IsResource() bool { return s.Resource != ResourceRef{} }

// CheckScope checks the arguments.
func (c *Caller) CheckScope(ctx context.Context, in *input.Checker, args ScopeArgs) ScopeRef {
	ref := ScopeRef{Org: c.OptionalOrgID(ctx, in, "orgId", args.OrgID)}
	if args.Resource != nil {
		ref.Resource = c.CheckResource(in, *args.Resource)
	}
	return ref
}

// CheckResource checks that a resource could have the name.
func (r Reader) CheckResource(in *input.Checker, ref ResourceRef) ResourceRef {
	_, err := r.Rules.NamedKind(ref.Kind)
	in.Check(err)
	if in.Line("A resource's id", ref.ID, input.MaxResourceID) == "" {
		in.Fail("A resource's id must not be empty.")
	}
	return ref
}

// ScopeOf is the scope of a stored resource.
func ScopeOf(row read.Resource) authz.Scope {
	return authz.Scope{Org: null.OrZero(row.OrgID), Resource: &authz.Resource{Key: row.Key, Kind: row.Kind, ID: row.ID, Path: row.Path}}
}

// Scoped is someone's rights at one scope.
type Scoped struct {
	Scope authz.Scope
	// Subject has their grants that can apply there. At a scope that is Missing it has none, so every check fails.
	Subject *authz.Subject
	Missing bool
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
		return c.AtKnown(authz.InOrg(ref.Org)), nil
	}
	var found scopeRow
	if err := found.read(ctx, c.Queries, ref); err != nil {
		return Scoped{}, err
	}
	scope, exists := found.scope(c.Rules, ref)
	if !exists {
		return c.Nowhere(scope), nil
	}
	subjects, err := c.WithShares(ctx, scope.Path(), c.Subject)
	return Scoped{Scope: scope, Subject: subjects[c.Subject.ID]}, err
}

// AtKnown is the caller on the platform, or in an org that is known to exist.
func (c *Caller) AtKnown(scope authz.Scope) Scoped { return Scoped{Scope: scope, Subject: c.Subject} }

// Nowhere is the caller at a scope that does not exist.
func (c *Caller) Nowhere(scope authz.Scope) Scoped {
	return Scoped{Scope: scope, Subject: &authz.Subject{ID: c.Subject.ID, Suspended: c.Subject.Suspended}, Missing: true}
}

// AtActiveOrg is for a query that names no org.
func (c *Caller) AtActiveOrg() (Scoped, error) {
	org, err := c.ActiveOrg()
	switch {
	case org != authz.NoOrg || err != nil:
		return c.AtKnown(authz.InOrg(org)), err
	case c.Rules.IsAdmin(c.Subject) || len(c.Subject.ActiveOrgs()) > 1:
		return Scoped{}, fault.New(fault.BadInput, "Say which org: pass orgId, or choose an active org.")
	case len(c.Subject.Orgs()) == 1:
		return Scoped{}, c.RequireMember(c.Subject.Orgs()[0])
	}
	return Scoped{}, fault.New(fault.Forbidden, "You are not an active member of any org.")
}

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
	if s.resource == nil && ref.Org == authz.NoOrg && rules.IsImplicit(ref.Resource.Kind) {
		return authz.Unregistered(ref.Resource.Kind, ref.Resource.ID), true
	}
	if s.resource == nil || ref.Org != authz.NoOrg && ref.Org != null.OrZero(s.resource.OrgID) {
		return ScopeOf(read.Resource{Kind: ref.Resource.Kind, ID: ref.Resource.ID}), false
	}
	return ScopeOf(*s.resource), true
}
