package ledger

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has the two writes that the policy's roles and an org's own have in common.

// storeRoles writes what SQL needs to know of some roles.
func (t *Tx) storeRoles(ctx context.Context, roles []*policy.Role) error {
	beyondOwn := t.Rules.WithCustomRoles(lists.Filter(roles, (*policy.Role).IsCustom)).BeyondOwn()
	rows, err := json.Marshal(lists.Map(roles, func(r *policy.Role) values {
		row := values{"key": r.StoredKey(), "level": r.Weight(), "cascades": r.Cascades, "exclusive": r.Exclusive, "keep_one": r.KeepOne}
		row["every_row"], row["own_rows"] = r.Bitmaps()
		row["beyond_own"] = beyondOwn[r]
		if r.Claim != nil && !r.Retired {
			row["claims"], row["second_factor"] = r.Claim.Patterns(), r.Claim.SecondFactor
		}
		return row
	}))
	if err != nil {
		return err
	}
	return t.queued.RolesUpsert(ctx, rows)
}

// moveHolders gives every user and group that holds one role another in its place, and returns how many grants that was.
// Both roles are named by their stored keys.
func (t *Tx) moveHolders(ctx context.Context, from, to, reason string) (int64, error) {
	if err := t.queued.UseUTC(ctx); err != nil {
		return 0, err
	}
	move := write.GrantsMoveParams{
		OldRole: from, NewRole: to, Action: string(RoleMoved), Reason: null.IfZero(reason), RequestID: t.write.RequestID,
		ActorID: t.actorID(), Impersonator: t.impersonator(),
	}
	users, err := t.now.GrantsMove(ctx, move)
	if err != nil {
		return 0, fmt.Errorf("moving the holders of %s: %w", from, err)
	}
	groups, err := t.now.GroupGrantsMove(ctx, write.GroupGrantsMoveParams{
		OldRole: from, NewRole: to, Action: move.Action, Reason: move.Reason, RequestID: move.RequestID,
		ActorID: move.ActorID, Impersonator: move.Impersonator,
	})
	if err != nil {
		return 0, fmt.Errorf("moving the groups that hold %s: %w", from, err)
	}
	return int64(len(users)) + groups, t.queueSignOuts(ctx, users)
}
