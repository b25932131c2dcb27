package ledger

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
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
	if err := t.storePolicyRoles(ctx); err != nil {
		return 0, err
	}
	for i, move := range c.Moves {
		if c.Moves[i].Grants, err = t.movePolicyRole(ctx, move, c.Reason); err != nil {
			return 0, err
		}
	}
	if err := t.recompileCustomRoles(ctx, c.Reason); err != nil {
		return 0, err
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

// storePolicyRoles writes what SQL needs to know of the policy.
func (t *Tx) storePolicyRoles(ctx context.Context) error {
	if err := t.storeRoles(ctx, t.Rules.Roles); err != nil {
		return err
	}
	if err := t.queued.PermissionsDelete(ctx); err != nil {
		return err
	}
	return t.queued.PermissionsInsert(ctx, t.Rules.PermissionNames())
}

// movePolicyRole moves a role's holders and invitations, and the roles that orgs have built on it.
func (t *Tx) movePolicyRole(ctx context.Context, move Move, reason string) (int64, error) {
	moved, err := t.moveHolders(ctx, move.From, move.To, reason)
	if err != nil {
		return 0, err
	}
	if err := t.queued.CustomRolesMove(ctx, move.To, move.From); err != nil {
		return 0, err
	}
	return moved, t.queued.InvitationsMove(ctx, move.To, move.From)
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
