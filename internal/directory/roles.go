package directory

import (
	"context"
	"time"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// RoleInput says whose role, and where. It is all that revokeRole needs.
type RoleInput struct {
	UserID string
	Role   string
	Where
	Reason *string
}

// ChangeRoleInput is the input of ChangeRole.
type ChangeRoleInput struct {
	RoleInput
	ExpectedRole *string
}

// GrantRoleInput is the input of GrantRole.
type GrantRoleInput struct {
	RoleInput
	ExpiresAt *time.Time
}

// RoleChange is the outcome of a change to someone's roles.
type RoleChange struct {
	User               *Person
	PreviousRole, Role *string
}

// A planner decides one change to a target's roles, and says how the event is to name it.
type planner func(t *tx, at Place, target *authz.Subject, role *policy.Role) (authz.Change, event, error)

// ChangeRole replaces a user's standing role at a scope.
func (v *Viewer) ChangeRole(ctx context.Context, input ChangeRoleInput) (*RoleChange, error) {
	return v.changeRoles(ctx, input.RoleInput, authz.Givable, func(t *tx, at Place, target *authz.Subject, role *policy.Role) (authz.Change, event, error) {
		c, err := t.rules.Replace(at.subject, target, at.scope, role)
		standing := highestKey(authz.Where(c.Before, authz.Grant.Standing))
		if err == nil && input.ExpectedRole != nil {
			var expected *policy.Role
			// A client may send back the role that it was shown, which can be one that expires.
			if expected, err = t.rules.NamedRole(*input.ExpectedRole); err == nil && expected.Key != standing && expected.Key != highestKey(c.Before) {
				err = fault.Because(fault.Conflict, fault.RoleChanged, "Their role is no longer %s. Look again before you change it.", expected.Label)
			}
		}
		return c, event{action: "role.changed", previousRole: standing, role: role.Key}, err
	})
}

// GrantRole adds a role at a scope, for good or until a time.
func (v *Viewer) GrantRole(ctx context.Context, input GrantRoleInput) (*RoleChange, error) {
	expiresAt := input.ExpiresAt
	if expiresAt != nil {
		// Postgres keeps microseconds, and the same request twice should be the same grant.
		expiresAt = new(expiresAt.UTC().Truncate(time.Microsecond))
		if !expiresAt.After(time.Now()) || expiresAt.Year() > 9999 {
			return nil, fault.New(fault.BadInput, "expiresAt must be in the future, and before the year 10000.")
		}
	}
	return v.changeRoles(ctx, input.RoleInput, authz.Givable, func(t *tx, at Place, target *authz.Subject, role *policy.Role) (authz.Change, event, error) {
		c, err := t.rules.Add(at.subject, target, at.scope, role, expiresAt)
		return c, event{action: "role.granted", previousRole: highestKey(c.Before), role: role.Key}, err
	})
}

// RevokeRole takes one role away at a scope. Taking the last in an org ends the membership.
func (v *Viewer) RevokeRole(ctx context.Context, input RoleInput) (*RoleChange, error) {
	anyRole := func(*policy.Role, authz.Scope) error { return nil }
	return v.changeRoles(ctx, input, anyRole, func(t *tx, at Place, target *authz.Subject, role *policy.Role) (authz.Change, event, error) {
		c, err := t.rules.Revoke(at.subject, target, at.scope, role)
		e := event{action: "role.revoked", previousRole: role.Key, role: highestKey(c.After)}
		if c.Leaves() {
			e.action = memberRemoved
		}
		return c, e, err
	})
}

// changeRoles vets the role before it looks for the target, so that a bad role does not tell a hidden user from a missing one.
func (v *Viewer) changeRoles(ctx context.Context, args RoleInput, vet func(*policy.Role, authz.Scope) error, plan planner) (*RoleChange, error) {
	var in input
	userID, a, reason := in.id("userId", args.UserID), v.address(&in, args.Where), in.reason(args.Reason)
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, a, policy.RolesManage, func(t *tx, at Place) (*RoleChange, error) {
		role, err := t.rules.NamedRole(args.Role)
		if err == nil {
			err = vet(role, at.scope)
		}
		if err != nil {
			return nil, err
		}
		target, err := t.target(ctx, userID, at.scope)
		if err != nil {
			return nil, err
		}
		c, e, err := plan(t, at, target.subject, role)
		if err != nil {
			return nil, err
		}
		e.reason = reason
		return t.changeAndReport(ctx, c, e)
	})
}

func (t *tx) changeAndReport(ctx context.Context, c authz.Change, e event) (*RoleChange, error) {
	if err := t.change(ctx, c, e); err != nil {
		return nil, err
	}
	user, err := t.person(ctx, c.Target.ID)
	return &RoleChange{User: user, PreviousRole: nullable(e.previousRole), Role: nullable(e.role)}, err
}
