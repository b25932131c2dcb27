package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// This file has the roles that an org defines for itself. Each use case needs roles.define there.

// CreateRoleInput is the input of createRole.
type CreateRoleInput struct {
	OrgID, Label, Base string
	Permissions        []string
}

// Create defines a role. authz.MayCreateRole says who may.
func (s RoleService) Create(ctx context.Context, args CreateRoleInput) (*Role, error) {
	var in input.Checker
	definition := policy.CustomRole{Label: in.Name("label", args.Label), Base: args.Base, Permissions: args.Permissions}
	var role *policy.Role
	err := s.define(ctx, &in, args.OrgID, func(tx *ledger.Tx) (err error) {
		definition.Org = tx.At.Scope.Org
		if role, err = tx.Rules.NewCustomRole(definition); err != nil {
			return err
		}
		if err := tx.Rules.MayCreateRole(tx.At.Subject, role); err != nil {
			return err
		}
		role, err = tx.CreateRole(ctx, role, "")
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.shownRole(role), nil
}

// UpdateRoleInput is the input of updateRole. What is nil stays as it is.
type UpdateRoleInput struct {
	OrgID, Role   string
	Label, Reason *string
	Permissions   []string
}

// Update changes a role's label or added permissions. authz.MayEditRole says who may.
func (s RoleService) Update(ctx context.Context, args UpdateRoleInput) (*Role, error) {
	var in input.Checker
	reason := in.Reason(args.Reason)
	if args.Label != nil {
		args.Label = new(in.Name("label", *args.Label))
	}
	var after *policy.Role
	err := s.define(ctx, &in, args.OrgID, func(tx *ledger.Tx) error {
		before, actor, err := roleToEdit(ctx, tx, args.Role)
		if err != nil {
			return err
		}
		definition := *before.Custom
		if args.Label != nil {
			definition.Label = *args.Label
		}
		if args.Permissions != nil {
			definition.Permissions = args.Permissions
		}
		if after, err = tx.Rules.NewCustomRole(definition); err != nil {
			return err
		}
		if err := tx.Rules.MayEditRole(actor, before, after); err != nil {
			return err
		}
		return tx.UpdateRole(ctx, before, after, reason)
	})
	if err != nil {
		return nil, err
	}
	return s.shownRole(after), nil
}

// DeleteRoleInput is the input of deleteRole.
type DeleteRoleInput struct {
	OrgID, Role    string
	MoveTo, Reason *string
}

// Delete deletes a role that the caller could edit. For one that is in use, authz.MayMoveHolders says who may.
func (s RoleService) Delete(ctx context.Context, args DeleteRoleInput) (key *string, _ error) {
	var in input.Checker
	reason := in.Reason(args.Reason)
	err := s.define(ctx, &in, args.OrgID, func(tx *ledger.Tx) error {
		role, actor, err := roleToEdit(ctx, tx, args.Role)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayEditRole(actor, role, role); err != nil {
			return err
		}
		uses, err := tx.UsesOf(ctx, role)
		if err != nil {
			return err
		}
		var moveTo *policy.Role
		if args.MoveTo != nil {
			if moveTo, err = tx.NamedRoleIn(ctx, role.Custom.Org, *args.MoveTo); err != nil {
				return err
			}
			if err := tx.Rules.MayMoveHolders(actor, role, moveTo, uses); err != nil {
				return err
			}
		}
		key = &role.Key
		return tx.DeleteRole(ctx, role, moveTo, uses, reason)
	})
	if err != nil {
		return nil, err
	}
	return key, nil
}

// define runs a write that needs roles.define in an org.
func (s RoleService) define(ctx context.Context, in *input.Checker, orgID string, work func(*ledger.Tx) error) error {
	org := s.OrgID(ctx, in, "orgId", orgID)
	if in.Err() != nil {
		return in.Err()
	}
	_, err := s.write(ctx, ledger.LockOrg(org), inOrg(org), func(tx *ledger.Tx) error {
		if err := tx.Actor.RequirePermission(ctx, tx.Rules.RolesDefine, tx.At); err != nil {
			return err
		}
		return work(tx)
	})
	return err
}

// roleToEdit also returns the actor with enough of their shares to say whether they hold it.
func roleToEdit(ctx context.Context, tx *ledger.Tx, name string) (*policy.Role, *authz.Subject, error) {
	role, err := tx.NamedRoleIn(ctx, tx.At.Scope.Org, name)
	if err != nil {
		return nil, nil, err
	}
	if !role.IsCustom() {
		return nil, nil, fault.New(fault.BadInput, "%s is a role of the policy, and an org cannot change it.", role.Key)
	}
	actor, err := tx.WithShareOfEachRole(ctx, tx.At.Subject)
	return role, actor, err
}

// RoleOptions is what a role editor may offer. Each refusal is nil where there is none.
type RoleOptions struct {
	Refusal     *string
	Permissions []PermissionOption
}

// PermissionOption is a permission that the policy lets an org add.
type PermissionOption struct {
	Name    string
	Refusal *string
}

// Options says what Create would answer for a role of the policy as the base, or Update for one of the org's, with each permission added.
func (s RoleService) Options(ctx context.Context, orgID, name string) (*RoleOptions, error) {
	at, err := s.AtArgs(ctx, rights.ScopeArgs{OrgID: &orgID})
	if err != nil {
		return nil, err
	}
	role, err := s.NamedRoleIn(ctx, at.Scope.Org, name)
	if err != nil {
		return nil, err
	}
	actor, err := s.WithShareOfEachRole(ctx, at.Subject)
	if err != nil {
		return nil, err
	}
	refusalOf := func(added ...string) *string {
		if err := s.mayAdd(actor, at.Scope, role, added); err != nil {
			return &fault.From(err).Message
		}
		return nil
	}
	options := &RoleOptions{Refusal: refusalOf()}
	if s.Rules.CustomRoles != nil {
		options.Permissions = lists.Map(s.Rules.CustomRoles.Permissions, func(p policy.Permission) PermissionOption {
			return PermissionOption{Name: p.String(), Refusal: refusalOf(p.String())}
		})
	}
	return options, nil
}

func (s RoleService) mayAdd(actor *authz.Subject, org authz.Scope, role *policy.Role, added []string) error {
	definition := policy.CustomRole{Org: org.Org, Label: "the role", Base: role.Key}
	if role.IsCustom() {
		definition = *role.Custom
	}
	definition.Permissions = append(added, definition.Permissions...)
	after, err := s.Rules.NewCustomRole(definition)
	switch {
	case err != nil:
		return err
	case role.IsCustom():
		return s.Rules.MayEditRole(actor, role, after)
	}
	return s.Rules.MayCreateRole(actor, after)
}
