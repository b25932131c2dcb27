package operator

import (
	"context"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
)

// RoleArgs names a user, a role and a scope, as the operator typed them.
type RoleArgs struct {
	// Email is a verified address. It is read only if ClerkID is empty.
	Email, ClerkID string
	// Account is the name or the id of a platform service account, in place of those two.
	Account string
	Role    string
	// Org is an id or a slug, and Resource is kind:id. With neither, the scope is the platform.
	Org, Resource string
	Reason        string
}

// RoleOutcome is the user, and the keys of their roles at the scope before and after.
type RoleOutcome struct {
	User          *rights.User
	Before, After []string
}

// SetRole gives a user a role in place of their standing roles at a scope. It lifts no suspension.
func SetRole(ctx context.Context, l *ledger.Ledger, args RoleArgs) (RoleOutcome, error) {
	return changeRoles(ctx, l, args, func(_ *authz.Rules, user *authz.Subject, at authz.Scope, role *policy.Role) (ledger.Change, error) {
		givable := authz.Givable
		if user.IsService() {
			givable = authz.GivableToAccount
		}
		return ledger.Change{Change: authz.SetRole(user, at, role), Action: ledger.RoleChanged}, givable(role, at)
	})
}

// RevokeRole takes one role away at a scope. Taking the last in an org ends the membership,
// and someone left with no standing platform role gets the default one.
func RevokeRole(ctx context.Context, l *ledger.Ledger, args RoleArgs) (RoleOutcome, error) {
	return changeRoles(ctx, l, args, func(rules *authz.Rules, user *authz.Subject, at authz.Scope, role *policy.Role) (ledger.Change, error) {
		c, err := rules.TakeRole(user, at, role)
		action := ledger.RoleRevoked
		if c.Leaves() {
			action = ledger.MemberRemoved
		}
		return ledger.Change{Change: c, Action: action, PreviousRole: role.Key, Role: authz.HighestKey(c.After)}, err
	})
}

// A planner decides one change to a user's roles.
type planner func(*authz.Rules, *authz.Subject, authz.Scope, *policy.Role) (ledger.Change, error)

func changeRoles(ctx context.Context, l *ledger.Ledger, args RoleArgs, plan planner) (outcome RoleOutcome, err error) {
	var in input.Checker
	reason := in.Reason(&args.Reason)
	if in.Err() != nil {
		return outcome, in.Err()
	}
	err = Run(ctx, l, reason, func(o Operator) error {
		user, err := o.findHolder(ctx, args)
		if err != nil {
			return err
		}
		if user.DeletedAt != nil {
			return fmt.Errorf("the user %s is deleted", user.ClerkID)
		}
		at, err := o.findScope(ctx, args.Org, args.Resource)
		if err != nil {
			return err
		}
		role, err := o.NamedRoleIn(ctx, at.Org, args.Role)
		if err != nil {
			return err
		}
		subject, err := o.SubjectAt(ctx, at, user.Subject)
		if err != nil {
			return err
		}
		change, err := plan(o.Rules, subject, at, role)
		if err != nil {
			return err
		}
		change.Reason = o.reason
		outcome = RoleOutcome{User: user, Before: policy.Keys(authz.RolesOf(change.Before)), After: policy.Keys(authz.RolesOf(change.After))}
		return o.tx.Apply(ctx, change)
	})
	return outcome, err
}

func (o Operator) findHolder(ctx context.Context, args RoleArgs) (*rights.User, error) {
	if args.Account == "" {
		return o.findUser(ctx, args.Email, args.ClerkID)
	}
	account, err := o.accountNamed(ctx, args.Account)
	if err == nil && account == nil {
		err = fmt.Errorf("the platform has no service account %q", args.Account)
	}
	return account, err
}

func (o Operator) findScope(ctx context.Context, org, resource string) (authz.Scope, error) {
	switch {
	case resource != "":
		return o.findResource(ctx, resource)
	case org == "":
		return authz.Platform, nil
	}
	id, err := o.OrgNamed(ctx, org)
	if err == nil && id == uuid.Nil {
		err = fault.New(fault.NotFound, "No org has the id or slug %s.", fault.Quote(org))
	}
	return authz.InOrg(id), err
}

func (o Operator) findResource(ctx context.Context, text string) (authz.Scope, error) {
	var in input.Checker
	kind, id, found := strings.Cut(text, ":")
	if !found {
		return authz.Scope{}, fault.New(fault.BadInput, "A resource is written as kind:id, and %s is not.", fault.Quote(text))
	}
	ref := o.Rules.CheckResource(&in, rights.ResourceRef{Kind: kind, ID: id})
	if in.Err() != nil {
		return authz.Scope{}, in.Err()
	}
	row, err := o.Queries.ResourceGet(ctx, ref.Kind, ref.ID)
	if !store.IsNoRows(err) {
		return rights.ScopeOf(row), err
	}
	if o.Rules.IsImplicit(ref.Kind) {
		return o.tx.CreateResource(ctx, ref, authz.Platform)
	}
	return authz.Scope{}, fault.New(fault.NotFound, "There is no %s %s.", ref.Kind, fault.Quote(ref.ID))
}
