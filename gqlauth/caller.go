package gqlauth

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// caller is someone who is signed in, as the first answer of a session had them.
type caller struct {
	*rightsapi.Caller
	session *session
	rules   *authz.Rules
	subject *authz.Subject
}

var _ access.Caller = (*caller)(nil)

func (c *caller) RequireSignedIn() error { return c.subject.RequireActive(authz.Platform) }

func (c *caller) Rights() (*authz.Rules, *authz.Subject) { return c.rules, c.subject }

func (c *caller) IsNamed(id string) bool {
	return id != "" && (id == c.ClerkID || strings.EqualFold(id, c.ID.String()))
}

func (c *caller) orgChoice() authz.OrgChoice {
	return authz.OrgChoice{Header: c.OrgHeader, Saved: c.SavedOrg}
}

func (c *caller) AtActiveOrg() (authz.Scoped, error) {
	return c.rules.AtActiveOrg(c.subject, c.orgChoice())
}

func (c *caller) Require(_ context.Context, at authz.Scoped, check func(authz.Scope) error) error {
	if err := c.rules.RequireFound(c.subject, at); err != nil {
		return err
	}
	return check(at.Scope)
}

func (c *caller) AtArgs(ctx context.Context, args authz.ScopeArgs) (authz.Scoped, error) {
	var in input.Checker
	var ref authz.ScopeRef
	if args.OrgID != nil {
		ref.Org = c.orgID(ctx, &in, *args.OrgID)
	}
	if args.Resource != nil {
		ref.Resource = c.rules.CheckResource(&in, *args.Resource)
	}
	switch {
	case in.Err() != nil:
		return authz.Scoped{}, in.Err()
	case ref.IsResource():
		return c.atResource(ctx, ref)
	}
	return c.atOrg(ctx, ref.Org, args)
}

// orgID is an id that no org has, for a slug that none has.
func (c *caller) orgID(ctx context.Context, in *input.Checker, idOrSlug string) uuid.UUID {
	if !input.IsSlug(idOrSlug) {
		return in.IDOr(access.OrgArg, idOrSlug, "a slug")
	}
	found, err := c.session.find(ctx, scopeName{org: idOrSlug})
	in.Check(err)
	if found.scope == nil {
		return uuid.Max
	}
	return found.scope.Org
}

func (c *caller) atOrg(ctx context.Context, org uuid.UUID, args authz.ScopeArgs) (authz.Scoped, error) {
	scope := authz.InOrg(org)
	if org == authz.NoOrg || c.subject.MemberOf(org) {
		return c.subject.At(scope), nil
	}
	found, err := c.session.find(ctx, orgNamed(*args.OrgID))
	if found.scope == nil {
		return c.subject.Nowhere(scope), err
	}
	return c.subject.At(scope), nil
}

func (c *caller) atResource(ctx context.Context, ref authz.ScopeRef) (authz.Scoped, error) {
	found, err := c.session.find(ctx, scopeName{resource: ref.Resource})
	if err != nil {
		return authz.Scoped{}, err
	}
	scope, exists := c.rules.ResourceScope(ref, found.scope)
	if !exists {
		return c.subject.Nowhere(scope), nil
	}
	return found.subject.At(scope), nil
}

// orgNamed gives each spelling of an id one name. A slug is in lower case already.
func orgNamed(idOrSlug string) scopeName { return scopeName{org: strings.ToLower(idOrSlug)} }

// namesIn lists what must be looked up for a scope. It leaves out what nothing could be called, which is refused with no call.
func namesIn(args authz.ScopeArgs) []scopeName {
	var names []scopeName
	if org := args.OrgID; org != nil && *org != "" && input.Storable(*org) {
		names = append(names, orgNamed(*org))
	}
	if ref := args.Resource; ref != nil && ref.ID != "" && input.Storable(ref.ID) && input.Storable(ref.Kind) {
		names = append(names, scopeName{resource: *ref})
	}
	return names
}
