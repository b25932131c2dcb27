package directory

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// RoleService has the use cases about roles, and who holds which. Each write in this file needs roles.manage over the user.
type RoleService struct{ *call }

// Roles acts as the viewer.
func Roles(v *Viewer) RoleService { return RoleService{&v.call} }

// Grant is a role that someone holds, perhaps until a time.
type Grant struct {
	Role      string
	ExpiresAt *time.Time
	HeldBy    GroupRef
}

// shownGrants lists grants for a client, highest first. groups has the groups that hold any of them.
func shownGrants(grants []authz.Grant, groups *cohort[uuid.UUID]) []Grant {
	highestFirst := slices.SortedFunc(slices.Values(grants), authz.ByHeight)
	return lists.Map(highestFirst, func(g authz.Grant) Grant {
		return Grant{Role: g.Role.Key, ExpiresAt: g.ExpiresAt, HeldBy: GroupRef{g.Group, groups}}
	})
}

// RoleInput says whose role, and where. It is all that revokeRole needs.
type RoleInput struct {
	UserID string
	Role   string
	rights.ScopeArgs
	Reason *string
}

// ChangeRoleInput is the input of changeRole.
type ChangeRoleInput struct {
	RoleInput
	ExpectedRole *string
	// ExpectedStandingRoles is nil when nothing is expected, and empty when no standing role is.
	ExpectedStandingRoles []string
}

// GrantRoleInput is the input of grantRole.
type GrantRoleInput struct {
	RoleInput
	ExpiresAt *time.Time
}

// RoleChange is the outcome of a change to someone's roles.
type RoleChange struct {
	User               *Person
	PreviousRole, Role *string
}

func roleChangeOf(user *Person, c ledger.Change) *RoleChange {
	return &RoleChange{User: user, PreviousRole: null.IfZero(c.PreviousRole), Role: null.IfZero(c.Role)}
}

// Change replaces a user's standing role at a scope.
func (s RoleService) Change(ctx context.Context, args ChangeRoleInput) (*RoleChange, error) {
	return s.apply(ctx, args.RoleInput, authz.Givable, func(tx *ledger.Tx, target *authz.Subject, role *policy.Role) (ledger.Change, error) {
		c, err := tx.Rules.ChangeRole(tx.At.Subject, target, tx.At.Scope, role)
		if err != nil {
			return ledger.Change{}, err
		}
		standing := lists.Filter(c.Before, authz.Grant.Standing)
		if err := checkExpectedRole(ctx, tx, args.ExpectedRole, target); err != nil {
			return ledger.Change{}, err
		}
		if err := checkExpectedStandingRoles(ctx, tx, args.ExpectedStandingRoles, standing); err != nil {
			return ledger.Change{}, err
		}
		return ledger.Change{Change: c, Action: ledger.RoleChanged, PreviousRole: authz.HighestKey(standing), Role: role.Key}, nil
	})
}

// checkExpectedRole takes the role that a client was shown too. That can be one that expires, or a group's,
// under which the standing role may have changed.
func checkExpectedRole(ctx context.Context, tx *ledger.Tx, name *string, target *authz.Subject) error {
	if name == nil {
		return nil
	}
	expected, err := tx.NamedRoleIn(ctx, tx.At.Scope.Org, *name)
	if err != nil {
		return err
	}
	all, direct := target.AllHeldAt(tx.At.Scope), target.HeldAt(tx.At.Scope)
	shown := lists.Map([][]authz.Grant{all, direct, lists.Filter(direct, authz.Grant.Standing)}, authz.HighestKey)
	if !slices.Contains(shown, expected.Key) {
		return fault.Because(fault.Conflict, fault.RoleChanged, "Their role is no longer %s. Look again before you change it.", expected.Label)
	}
	return nil
}

func checkExpectedStandingRoles(ctx context.Context, tx *ledger.Tx, names []string, standing []authz.Grant) error {
	if names == nil {
		return nil
	}
	expected := map[string]bool{}
	for _, name := range names {
		role, err := tx.NamedRoleIn(ctx, tx.At.Scope.Org, name)
		if err != nil {
			return err
		}
		expected[role.Key] = true
	}
	if len(expected) != len(standing) || slices.ContainsFunc(standing, func(g authz.Grant) bool { return !expected[g.Role.Key] }) {
		return fault.Because(fault.Conflict, fault.RoleChanged, "Their role is no longer what you saw. Look again before you change it.")
	}
	return nil
}

// Grant adds a role at a scope, for good or until a time.
func (s RoleService) Grant(ctx context.Context, args GrantRoleInput) (*RoleChange, error) {
	var in input.Checker
	expiresAt := in.End("expiresAt", args.ExpiresAt)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return s.apply(ctx, args.RoleInput, authz.Givable, func(tx *ledger.Tx, target *authz.Subject, role *policy.Role) (ledger.Change, error) {
		c, err := tx.Rules.GrantRole(tx.At.Subject, target, tx.At.Scope, role, expiresAt)
		return ledger.Change{Change: c, Action: ledger.RoleGranted, PreviousRole: authz.HighestKey(c.Before), Role: role.Key}, err
	})
}

// Revoke takes one role away at a scope. Taking the last in an org ends the membership.
func (s RoleService) Revoke(ctx context.Context, args RoleInput) (*RoleChange, error) {
	anyRole := func(*policy.Role, authz.Scope) error { return nil }
	return s.apply(ctx, args, anyRole, func(tx *ledger.Tx, target *authz.Subject, role *policy.Role) (ledger.Change, error) {
		c, err := tx.Rules.RevokeRole(tx.At.Subject, target, tx.At.Scope, role)
		action := ledger.RoleRevoked
		if c.Leaves() {
			action = ledger.MemberRemoved
		}
		return ledger.Change{Change: c, Action: action, PreviousRole: role.Key, Role: authz.HighestKey(c.After)}, err
	})
}

// A planner decides one change to a target's roles.
type planner func(tx *ledger.Tx, target *authz.Subject, role *policy.Role) (ledger.Change, error)

// apply checks the role before it looks for the target, so that a bad role does not tell a hidden user from a missing one.
func (s RoleService) apply(ctx context.Context, args RoleInput, checkRole func(*policy.Role, authz.Scope) error, plan planner) (*RoleChange, error) {
	var in input.Checker
	userID := s.holderNamed(ctx, &in, args)
	want := rights.Wanted{Scope: s.CheckScope(ctx, &in, args.ScopeArgs), Targets: []uuid.UUID{userID}}
	reason := in.Reason(args.Reason)
	if in.Err() != nil {
		return nil, in.Err()
	}
	var change ledger.Change
	after, err := s.writeAt(ctx, policy.RolesManage, want, func(tx *ledger.Tx) error {
		role, err := tx.NamedRoleIn(ctx, tx.At.Scope.Org, args.Role)
		if err != nil {
			return err
		}
		if err := checkRole(role, tx.At.Scope); err != nil {
			return err
		}
		target, err := tx.Target(ctx, userID)
		if err != nil {
			return err
		}
		if tx.At.Scope, err = tx.Register(ctx, tx.At.Scope); err != nil {
			return err
		}
		if change, err = plan(tx, target.Subject, role); err != nil {
			return err
		}
		change.Reason = reason
		return tx.Apply(ctx, change)
	})
	if err != nil {
		return nil, err
	}
	return roleChangeOf(after[userID], change), nil
}

// holderNamed also takes an address, for a resource that is in no org and so has no invitations.
// That tells the caller whether the address has an account, so it is only for a policy with guests.
func (s RoleService) holderNamed(ctx context.Context, in *input.Checker, args RoleInput) uuid.UUID {
	address, isAddress := strings.CutPrefix(args.UserID, "email:")
	if !isAddress || !s.Rules.Guests {
		return s.namedUser(ctx, in, "userId", args.UserID)
	}
	email := in.Email("userId", address)
	at, err := s.AtArgs(ctx, args.ScopeArgs)
	in.Check(err)
	if at.Scope.Resource == nil || at.Scope.Org != authz.NoOrg {
		in.Fail("userId can be an address only at a resource that is in no org. In an org, use invite.")
	}
	if in.Err() != nil {
		return uuid.Nil
	}
	user, err := s.UserByEmail(ctx, email)
	in.Check(err)
	if user == nil {
		in.Check(fault.Because(fault.BadInput, fault.NoAccount, "Nobody has an account with that verified email. Ask them to sign up first."))
		return uuid.Nil
	}
	return user.ID
}
