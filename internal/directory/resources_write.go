package directory

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// MoveResourceInput is the input of moveResource.
type MoveResourceInput struct {
	Resource ResourceRef
	Parent   *ResourceRef
	Reason   *string
}

// Move hangs a resource under another, or at the top of its org. authz.MayMove says who may.
func (s ResourceService) Move(ctx context.Context, args MoveResourceInput) (moved *Resource, err error) {
	var in input.Checker
	ref := s.CheckScope(ctx, &in, rights.ScopeArgs{Resource: &args.Resource})
	to := s.CheckScope(ctx, &in, rights.ScopeArgs{Resource: args.Parent})
	reason := in.Reason(args.Reason)
	if in.Err() != nil {
		return nil, in.Err()
	}
	_, err = s.writeAt(ctx, policy.RolesManage, rights.Wanted{Scope: ref}, func(tx *ledger.Tx) error {
		at := tx.At.Scope
		if args.Parent == nil {
			to.Org = at.Org
		}
		parent, err := tx.Actor.At(ctx, to)
		if err != nil {
			return err
		}
		if err := tx.Actor.RequirePermission(ctx, policy.ResourcesCreate, parent); err != nil {
			return err
		}
		subtree, depth, err := readSubtree(ctx, tx)
		if err != nil {
			return err
		}
		if subtree.GainedLevel, err = readGainedLevel(ctx, tx, parent.Scope); err != nil {
			return err
		}
		onBothPaths, err := tx.WithShares(ctx, slices.Concat(at.Path(), parent.Scope.Path()), tx.Actor.Subject)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayMove(onBothPaths[tx.Actor.User.ID], at, parent.Scope, subtree); err != nil {
			return err
		}
		if err := tx.MoveResource(ctx, at, parent.Scope, depth, reason); err != nil {
			return err
		}
		moved, err = findResource(ctx, tx.Actor, ref.Resource)
		return err
	})
	if err != nil {
		return nil, err
	}
	return moved, nil
}

// Delete deletes a resource, all below it and their grants, and returns how many resources that was. authz.MayDelete says who may.
func (s ResourceService) Delete(ctx context.Context, resource ResourceRef, why *string) (*int, error) {
	var in input.Checker
	ref := s.CheckScope(ctx, &in, rights.ScopeArgs{Resource: &resource})
	reason := in.Reason(why)
	if in.Err() != nil {
		return nil, in.Err()
	}
	var deleted int
	_, err := s.writeAt(ctx, policy.RolesManage, rights.Wanted{Scope: ref}, func(tx *ledger.Tx) error {
		subtree, _, err := readSubtree(ctx, tx)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayDelete(tx.At.Subject, tx.At.Scope, subtree); err != nil {
			return err
		}
		deleted, err = tx.DeleteResource(ctx, tx.At.Scope, reason)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &deleted, nil
}

// readSubtree also returns the depth of the deepest resource in it.
func readSubtree(ctx context.Context, tx *ledger.Tx) (_ authz.Subtree, depth int, _ error) {
	if tx.At.Scope.IsUnregistered() {
		return authz.Subtree{}, 1, nil
	}
	row, err := tx.Queries.ResourceSubtree(ctx, tx.At.Scope.Key(), tx.Actor.User.ID)
	return authz.Subtree{HighestLevel: row.HighestLevel, PeerLevel: row.PeerLevel}, row.Depth, err
}

// readGainedLevel is the level of the highest share that would newly cascade into the resource, under the parent.
func readGainedLevel(ctx context.Context, tx *ledger.Tx, parent authz.Scope) (int, error) {
	at := tx.At.Scope
	rules, err := tx.RulesIn(ctx, at.Org)
	if err != nil {
		return 0, err
	}
	gained := lists.Filter(parent.Path(), func(key uuid.UUID) bool { return !slices.Contains(at.Path(), key) })
	return tx.Queries.HighestShareLevel(ctx, gained, policy.StoredKeys(rules.CascadingShareRoles()))
}
