package directory

import (
	"cmp"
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
	if match == nil {
		match = new(authz.Applies)
	}
	if policy.IsCustomKey(role) {
		return v.hasCustomRole(ctx, role, orgID, resource, *match)
	}
	wanted, err := c.Rules.NamedRole(role)
	if err != nil {
		return false, err
	}
	return v.hasRole(ctx, wanted, orgID, resource, *match)
}

func (v *Viewer) hasRole(ctx context.Context, role *policy.Role, orgID *string, resource *ResourceRef, match authz.Match) (bool, error) {
	if match != authz.Anywhere {
		at, err := v.at(ctx, orgID, resource)
		return err == nil && at.Subject.HasRole(role, at.Scope, match), err
	}
	subject, err := v.call.WithShareOfEachRole(ctx, v.call.Subject)
	return err == nil && subject.HasRole(role, authz.Platform, match), err
}

// hasCustomRole looks for the role in the scope's org, or else in the active one. Nobody holds one that the org lacks,
// so the answer tells an outsider nothing of its roles.
func (v *Viewer) hasCustomRole(ctx context.Context, name string, orgID *string, resource *ResourceRef, match authz.Match) (bool, error) {
	at, err := v.at(ctx, orgID, resource)
	if err != nil {
		return false, err
	}
	rules, err := v.call.RulesIn(ctx, cmp.Or(at.Scope.Org, v.activeOrgOrNone()))
	role := rules.Role(name)
	if err != nil || role == nil || v.call.requireRolesInSight(role.Custom.Org) != nil {
		return false, err
	}
	return v.hasRole(ctx, role, orgID, resource, match)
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
	rules, err := v.call.RulesIn(ctx, at.Scope.Org)
	return policy.Keys(rules.MayGiveRoles(at.Subject, at.Scope, by...)), err
}
