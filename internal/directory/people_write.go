package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// UpdateUserInput is the input of updateUser.
type UpdateUserInput struct {
	UserID string
	Name   string
	OrgID  *string
	Reason *string
}

// Rename renames an account or, in an org, only the membership. The caller needs members.manage over the user.
func (s PeopleService) Rename(ctx context.Context, args UpdateUserInput) (*Person, error) {
	var in input.Checker
	name := in.Name("name", args.Name)
	reason := in.Reason(args.Reason)
	return s.manage(ctx, &in, args.UserID, args.OrgID, func(tx *ledger.Tx, target *rights.User) error {
		return tx.Rename(ctx, target, tx.At.Scope.Org, name, reason)
	})
}

// SetUserStatusInput is the input of setUserStatus.
type SetUserStatusInput struct {
	UserID string
	Status Status
	OrgID  *string
	Reason *string
}

// SetStatus suspends or reinstates an account or, in an org, only the membership. The caller needs members.manage over the user.
func (s PeopleService) SetStatus(ctx context.Context, args SetUserStatusInput) (*Person, error) {
	var in input.Checker
	reason := in.Reason(args.Reason)
	suspend := args.Status != Active
	return s.manage(ctx, &in, args.UserID, args.OrgID, func(tx *ledger.Tx, target *rights.User) error {
		org := tx.At.Scope.Org
		if org == authz.NoOrg && target.Banned && !suspend {
			return fault.Because(fault.Conflict, fault.Suspended, "They are banned in Clerk, or deprovisioned there. Undo that first.")
		}
		return tx.SetSuspended(ctx, target, org, suspend, reason)
	})
}

// manage runs a write that needs members.manage over a user, and returns them as it left them.
func (c *call) manage(ctx context.Context, in *input.Checker, userID string, orgID *string, work func(*ledger.Tx, *rights.User) error) (*Person, error) {
	id := c.namedUser(ctx, in, "userId", userID)
	org := c.OptionalOrgID(ctx, in, "orgId", orgID)
	if in.Err() != nil {
		return nil, in.Err()
	}
	after, err := c.writeAt(ctx, policy.MembersManage, inOrg(org, id), func(tx *ledger.Tx) error {
		target, err := tx.Target(ctx, id)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayActOn(tx.At.Subject, target.Subject, policy.MembersManage, tx.At.Scope); err != nil {
			return err
		}
		return work(tx, target)
	})
	return after[id], err
}
