package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Change is a change to one user's grants at one scope, with what its event is to say.
type Change struct {
	authz.Change
	Action Action
	// If both are empty, the event has the highest role before and after.
	PreviousRole, Role string
	Reason             string
}

// Apply holds the changes, which are to different users, to the policy's invariants as one, and writes them.
// It is the one way to change a user's own grants. Only Import does the same in bulk.
func (t *Tx) Apply(ctx context.Context, changes ...Change) error {
	changes = lists.Filter(changes, func(c Change) bool { return !c.IsNoop() })
	transitions := make([]authz.Transition, len(changes))
	for i, c := range changes {
		var err error
		if c.Target, err = t.targetToCheck(ctx, c.Change); err != nil {
			return err
		}
		transitions[i] = c.Transition()
	}
	if err := t.check(ctx, transitions...); err != nil {
		return err
	}
	for _, c := range changes {
		if err := t.writeChange(ctx, c); err != nil {
			return err
		}
	}
	if err := t.revokeUnbacked(ctx, transitions...); err != nil {
		return err
	}
	return t.queueSignOuts(ctx, lists.Map(changes, func(c Change) uuid.UUID { return c.Target.ID }))
}

// targetToCheck adds to the target what the invariants need to know, and the decision did not.
func (t *Tx) targetToCheck(ctx context.Context, c authz.Change) (*authz.Subject, error) {
	target := c.Target
	if c.Joins() && t.Rules.MaxOrgsPerUser > 0 {
		// The org's lock does not stop another org from taking the user's last free place at the same moment.
		if err := t.queued.LockUser(ctx, c.Target.ID); err != nil {
			return nil, err
		}
		fresh, err := t.UserByID(ctx, c.Target.ID)
		if err != nil {
			return nil, err
		}
		target = fresh.Subject.WithMembership(c.Target.Membership(c.Scope.Org))
	}
	if c.ShortensMembership() {
		return t.withKeptShares(ctx, target, c.Scope.Org)
	}
	return target, nil
}

// writeChange checks nothing.
func (t *Tx) writeChange(ctx context.Context, c Change) error {
	if err := t.expireAt(ctx, c.Target.ID, c.Scope, c.Before); err != nil {
		return err
	}
	if c.Leaves() {
		return t.leave(ctx, c)
	}
	if c.Joins() || c.BeginsGuest {
		if err := t.join(ctx, c); err != nil {
			return err
		}
	}
	// The new grants go in first, so that a membership does not end for an instant in between.
	for _, g := range c.After {
		if err := t.queued.GrantUpsert(ctx, grantRow(c.Target.ID, g)); err != nil {
			return err
		}
	}
	if err := t.queued.GrantsDeleteOthers(ctx, c.Target.ID, c.Scope.Key(), policy.StoredKeys(authz.RolesOf(c.After))); err != nil {
		return err
	}
	if err := t.record(ctx, c.event(c.Target.ID)); err != nil {
		return err
	}
	return t.afterShareChange(ctx, c)
}

func grantRow(user uuid.UUID, g authz.Grant) write.GrantUpsertParams {
	return write.GrantUpsertParams{UserID: user, Role: g.Role.StoredKey(), OrgID: null.IfZero(g.Org), ResourceKey: null.IfZero(g.Resource), ExpiresAt: g.ExpiresAt}
}

// event has all the user's grants at the scope, before and after, so that the log can be replayed.
func (c Change) event(user uuid.UUID) event {
	e := event{
		action: c.Action, target: user, scope: c.Scope, previousRole: c.PreviousRole, role: c.Role, reason: c.Reason,
		before: grantValues(c.Before), after: grantValues(c.After),
	}
	if e.previousRole == "" && e.role == "" {
		e.previousRole, e.role = authz.HighestKey(c.Before), authz.HighestKey(c.After)
	}
	return e
}

func grantValues(grants []authz.Grant) values {
	type grant struct {
		Role      string  `json:"role"`
		ExpiresAt *string `json:"expiresAt"`
	}
	highestFirst := slices.SortedFunc(slices.Values(grants), authz.ByHeight)
	return values{"grants": lists.Map(highestFirst, func(g authz.Grant) grant { return grant{g.Role.Key, timeText(g.ExpiresAt)} })}
}
