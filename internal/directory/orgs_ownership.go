package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
)

// TransferOwnership makes a member the org's owner, and the owner steps down. The caller is that owner, or outranks them.
func (s OrgService) TransferOwnership(ctx context.Context, args MemberInput) (*RoleChange, error) {
	var in input.Checker
	org := s.OrgID(ctx, &in, "orgId", args.OrgID)
	heirID := s.namedUser(ctx, &in, "userId", args.UserID)
	reason := in.Reason(args.Reason)
	if in.Err() != nil {
		return nil, in.Err()
	}
	var received ledger.Change
	after, err := s.write(ctx, ledger.LockOrg(org), inOrg(org, heirID), func(tx *ledger.Tx) error {
		owner, err := outgoingOwner(ctx, tx)
		if err != nil {
			return err
		}
		heir, err := tx.Target(ctx, heirID)
		if err != nil {
			return err
		}
		up, down, err := tx.Rules.HandOver(tx.At.Subject, owner, heir.Subject, org)
		if err != nil {
			return err
		}
		received = ledger.Change{
			Change: up, Action: ledger.OwnershipReceived, PreviousRole: authz.HighestKey(up.Before), Role: ownerRoleKey(tx.Rules), Reason: reason,
		}
		return tx.Apply(ctx, ledger.Change{Change: down, Action: ledger.OwnershipHandedOver, Reason: reason}, received)
	})
	if err != nil {
		return nil, err
	}
	return roleChangeOf(after[heirID], received), nil
}

// outgoingOwner is the actor if they own the org. For someone above the owners it is the only owner, or nil for none.
func outgoingOwner(ctx context.Context, tx *ledger.Tx) (*authz.Subject, error) {
	at, top := tx.At, tx.Rules.Top(policy.Org)
	if top == nil || tx.Rules.Owns(at.Subject, at.Scope.Org) {
		return at.Subject, nil
	}
	if err := tx.Actor.RequirePermission(ctx, policy.RolesManage, at); err != nil {
		return nil, err
	}
	if err := tx.Rules.MayGive(at.Subject, policy.RolesManage, at.Scope.Grant(top), at.Scope); err != nil {
		return nil, err
	}
	owners, err := tx.Queries.StandingHolders(ctx, at.Scope.Key(), top.Key)
	if err != nil || len(owners) == 0 {
		return nil, err
	}
	if len(owners) > 1 {
		return nil, fault.New(fault.Conflict, "This org has several owners. Change their roles one by one.")
	}
	owner, err := tx.UserByID(ctx, owners[0])
	if err != nil {
		return nil, err
	}
	return owner.Subject, nil
}
