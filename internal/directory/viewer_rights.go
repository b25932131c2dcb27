package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

type (
	// ResourceRef names a resource by its kind and the adopter's id.
	ResourceRef = rights.ResourceRef
	// Decision is the answer to "may I?", with a reason fit to show the person.
	Decision = rights.Decision
)

func (v *Viewer) at(ctx context.Context, orgID *string, resource *ResourceRef) (rights.Scoped, error) {
	return v.call.AtArgs(ctx, rights.ScopeArgs{OrgID: orgID, Resource: resource})
}

// Permissions lists the viewer's permissions at a scope.
func (v *Viewer) Permissions(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.at(ctx, orgID, resource)
	if err != nil {
		return nil, err
	}
	return v.call.Permissions(at), nil
}

// Can decides a permission at a scope. ownerID is the owner of the row in question, by Lintel id or Clerk id.
func (v *Viewer) Can(ctx context.Context, permission string, orgID *string, resource *ResourceRef, ownerID *string) (Decision, error) {
	c := &v.call
	at, err := v.at(ctx, orgID, resource)
	if err != nil {
		return Decision{}, err
	}
	p, unknown := c.Rules.NamedPermission(permission)
	if unknown != nil {
		return rights.Refusal(unknown), nil
	}
	if ownerID != nil {
		p.Own = c.IsNamed(*ownerID)
	}
	if at.Missing || at.Subject.Can(p, at.Scope) {
		return c.Decide(p, at), nil
	}
	// This refusal can call the org by its name.
	refusal := c.RequirePermission(ctx, p, at)
	if !fault.Is(refusal, fault.Forbidden) {
		return Decision{}, refusal
	}
	return rights.Refusal(refusal), nil
}

// HasRole reports whether the viewer holds a role in the way that match asks.
func (v *Viewer) HasRole(ctx context.Context, role string, orgID *string, resource *ResourceRef, match *authz.Match) (bool, error) {
	c := &v.call
	wanted, err := c.Rules.NamedRole(role)
	if err != nil {
		return false, err
	}
	if match == nil {
		match = new(authz.Applies)
	}
	if *match != authz.Anywhere {
		at, err := v.at(ctx, orgID, resource)
		return err == nil && at.Subject.HasRole(wanted, at.Scope, *match), err
	}
	subject, err := v.withShareOfEachRole(ctx)
	return err == nil && subject.HasRole(wanted, authz.Platform, *match), err
}

// withShareOfEachRole is the viewer with enough of their shares to say which roles they hold anywhere.
func (v *Viewer) withShareOfEachRole(ctx context.Context) (*authz.Subject, error) {
	rows, err := v.call.Queries.SharesOfEachRole(ctx, v.ID())
	if err != nil {
		return nil, err
	}
	shares, err := rights.GrantsByUser(v.call.Reader, rows)
	return v.call.Subject.With(shares[v.ID()]...), err
}

// AccessibleRoles lists the keys of the viewer's own role at a scope and of all below it, lowest first.
func (v *Viewer) AccessibleRoles(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.at(ctx, orgID, resource)
	if err != nil {
		return nil, err
	}
	return policy.Keys(v.call.Rules.AccessibleRoles(at.Subject, at.Scope)), nil
}

// GivableRoles lists the keys of the roles that the viewer may give or offer at a scope.
// It is for when there is no target yet to ask about, as in an invitation.
func (v *Viewer) GivableRoles(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.at(ctx, orgID, resource)
	if err != nil {
		return nil, err
	}
	by := []policy.Permission{policy.RolesManage}
	if at.Scope.Kind() == policy.Org {
		by = append(by, policy.InvitesManage)
	}
	return policy.Keys(v.call.Rules.MayGiveRoles(at.Subject, at.Scope, by...)), nil
}
