package ledger

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Move sends the holders of one role to another, each named by its key.
type Move struct {
	From, To string
	// Grants is how many were moved. SetPolicy fills it in.
	Grants int64
}

// PolicyChange is a policy to put in force.
type PolicyChange struct {
	Rules *authz.Rules
	// Old is the stored policy. Its Revision is 0 if there is none.
	Old    read.Policy
	Moves  []Move
	Reason string
}

// SetPolicy puts a policy in force if the data fits it, and returns its revision. It needs the platform's lock.
// The rest of the transaction runs under the new policy.
func (t *Tx) SetPolicy(ctx context.Context, c PolicyChange) (revision int64, _ error) {
	// old is nil if there was no policy, or this build cannot run it.
	old, cannotRun := t.ledger.Rights.Compile(c.Old)
	if cannotRun == nil {
		t.Rules = old
		if err := t.revokeEveryUnbacked(ctx); err != nil {
			return 0, err
		}
	}
	t.Rules = c.Rules
	fit, err := t.beginFitCheck(ctx, old)
	if err != nil {
		return 0, err
	}
	if err := t.expireEverywhere(ctx); err != nil {
		return 0, err
	}
	if err := t.queued.GrantsDeleteStrandedShares(ctx); err != nil {
		return 0, err
	}
	// From here until the end, the roles table has both the old policy's roles and the new one's.
	if err := t.storeRoles(ctx); err != nil {
		return 0, err
	}
	for i, move := range c.Moves {
		if c.Moves[i].Grants, err = t.moveHolders(ctx, move, c.Reason); err != nil {
			return 0, err
		}
	}
	if err := fit.finish(ctx); err != nil {
		return 0, err
	}
	if err := t.revokeStrandedInvitations(ctx); err != nil {
		return 0, err
	}
	if err := t.revokeEveryUnbacked(ctx); err != nil {
		return 0, err
	}
	// A dry run stops here, so that it does not use up a revision number.
	if err := t.queued.RolesDeleteOthers(ctx, policy.Keys(t.Rules.Roles)); err != nil || t.write.DryRun {
		return 0, err
	}
	if revision, err = t.now.PolicyInsert(ctx, t.Rules.Name, t.Rules.Source); err != nil {
		return 0, err
	}
	if err := t.queued.ImplicitKindsInsert(ctx, revision, lists.Filter(t.Rules.ScopeKinds(), t.Rules.IsImplicit)); err != nil {
		return 0, err
	}
	e := event{action: PolicyApplied, reason: c.Reason, after: policyValues(revision, t.Rules.Source)}
	if c.Old.Revision > 0 {
		e.before = policyValues(c.Old.Revision, c.Old.Source)
	}
	return revision, t.record(ctx, e)
}

func policyValues(revision int64, source string) values {
	return values{"revision": revision, "sha256": fmt.Sprintf("%x", sha256.Sum256([]byte(source)))}
}

// storeRoles writes what SQL needs to know of the policy.
func (t *Tx) storeRoles(ctx context.Context) error {
	beyondOwn := t.Rules.BeyondOwn()
	roles, err := json.Marshal(lists.Map(t.Rules.Roles, func(r *policy.Role) values {
		row := values{"key": r.Key, "level": r.Weight(), "cascades": r.Cascades, "exclusive": r.Exclusive, "keep_one": r.KeepOne}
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
	if err := t.queued.RolesUpsert(ctx, roles); err != nil {
		return err
	}
	if err := t.queued.PermissionsDelete(ctx); err != nil {
		return err
	}
	return t.queued.PermissionsInsert(ctx, t.Rules.PermissionNames())
}

func (t *Tx) moveHolders(ctx context.Context, move Move, reason string) (int64, error) {
	if err := t.queued.UseUTC(ctx); err != nil {
		return 0, err
	}
	users, err := t.now.GrantsMove(ctx, write.GrantsMoveParams{
		OldRole: move.From, NewRole: move.To, Action: string(RoleMoved), Reason: null.IfZero(reason), RequestID: t.write.RequestID,
	})
	if err != nil {
		return 0, fmt.Errorf("moving the holders of %s: %w", move.From, err)
	}
	if err := t.queueSignOuts(ctx, users); err != nil {
		return 0, err
	}
	return int64(len(users)), t.queued.InvitationsMove(ctx, move.To, move.From)
}

// revokeStrandedInvitations revokes the invitations to roles that the policy cannot give in an org.
// Their org could no longer list them, yet an alias or a later policy would let them be accepted.
func (t *Tx) revokeStrandedInvitations(ctx context.Context) error {
	rows, err := t.now.InvitationsRevokeOtherRoles(ctx, policy.Keys(t.Rules.Givable(policy.Org)))
	if err != nil {
		return err
	}
	return t.recordRevoked(ctx, rows)
}
