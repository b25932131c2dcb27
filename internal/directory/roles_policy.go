package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// PolicyOutline is what a client needs to know of the policy, beside its roles.
type PolicyOutline struct {
	MultipleRoles, Guests, Groups, CustomRoles bool
	ResourceKinds                              []*policy.Kind

	policy   *policy.Policy
	language string
}

// Outline describes the policy in force.
func (s RoleService) Outline() *PolicyOutline {
	p := s.Rules.Policy
	return &PolicyOutline{
		MultipleRoles: p.MultipleRoles, Guests: p.Guests, Groups: p.Groups, CustomRoles: p.CustomRoles != nil,
		ResourceKinds: lists.Map(p.ScopeKinds()[2:], func(name string) *policy.Kind { return p.Kinds[name] }),
		policy:        p, language: s.request.Language,
	}
}

// Permission is a permission as people read it.
type Permission struct {
	Name, Label string
	Description *string
}

// Permissions lists the policy's permissions, in the caller's language.
func (o *PolicyOutline) Permissions() []Permission {
	return lists.Map(o.policy.Permissions(), func(p policy.Permission) Permission {
		text := o.policy.TextOf(p)
		shown := Permission{Name: p.Name, Label: text.Label.In(o.language)}
		if text.Description != nil {
			shown.Description = new(text.Description.In(o.language))
		}
		return shown
	})
}

// Role is a role of the policy or of an org, as the caller is shown it.
type Role struct {
	*policy.Role
	policy   *policy.Policy
	language string
}

func (c *call) shownRole(role *policy.Role) *Role {
	return &Role{Role: role, policy: c.Rules.Policy, language: c.request.Language}
}

// Label is the role's label in the caller's language.
func (r Role) Label() string { return r.Role.Label.In(r.language) }

// Permissions lists what the role grants, with what it inherits.
func (r Role) Permissions() []string { return r.policy.PermissionsOf(r.Role) }

// Inherits lists the keys of the roles whose permissions the role has too.
func (r Role) Inherits() []string { return policy.Keys(r.Role.Inherits) }

// Base is nil for a role of the policy.
func (r Role) Base() *string {
	if !r.IsCustom() {
		return nil
	}
	return &r.Custom.Base
}

// OrgID is nil for a role of the policy.
func (r Role) OrgID() *uuid.UUID {
	if !r.IsCustom() {
		return nil
	}
	return &r.Custom.Org
}

// AddedPermissions is empty for a role of the policy.
func (r Role) AddedPermissions() []string {
	if !r.IsCustom() {
		return nil
	}
	return r.Custom.Permissions
}

// List lists the policy's roles and, for an org that the caller is in, that org's, highest first. A guest sees only those for resources.
func (s RoleService) List(ctx context.Context, orgID *string) ([]*Role, error) {
	if orgID == nil {
		return lists.Map(s.Rules.Roles, s.shownRole), nil
	}
	at, err := s.AtArgs(ctx, rights.ScopeArgs{OrgID: orgID})
	if err != nil {
		return nil, err
	}
	if at.Missing {
		return nil, s.Rules.Missing(s.Subject, "org")
	}
	org := at.Scope.Org
	if err := s.requireRolesInSight(org); err != nil {
		return nil, err
	}
	rules, err := s.RulesIn(ctx, org)
	isShown := func(role *policy.Role) bool {
		return !role.IsCustom() || !s.Subject.GuestOf(org) || !role.HeldAt(policy.Org)
	}
	return lists.Map(lists.Filter(rules.Roles, isShown), s.shownRole), err
}

// requireRolesInSight refuses a caller who may not know which roles the org has defined.
func (c *call) requireRolesInSight(org uuid.UUID) error {
	if c.Subject.GuestOf(org) {
		return c.Subject.RequireActive(authz.InOrg(org))
	}
	return c.Rules.RequireOrgInSight(c.Subject, org)
}
