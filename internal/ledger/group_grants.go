package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
)

// HeldByGroup lists what a group itself holds at a scope. It first records what has expired, so that this comes before the write's own event.
func (t *Tx) HeldByGroup(ctx context.Context, group authz.Group, at authz.Scope) ([]authz.Grant, error) {
	if err := t.expireGroupGrants(ctx, group.Org); err != nil {
		return nil, err
	}
	rows, err := t.Queries.GrantsOfGroupsAt(ctx, []uuid.UUID{group.ID}, at.Key())
	if err != nil {
		return nil, err
	}
	return rights.GroupGrants(t.Reader, rows)
}

// ApplyToGroup is Apply for a group. It writes one row for each grant that changes, however many are in the group, and so signs nobody out.
func (t *Tx) ApplyToGroup(ctx context.Context, c authz.GroupChange, reason string) error {
	return t.changingRights(ctx, c.Group.Org, func() error {
		for _, g := range c.After {
			if slices.ContainsFunc(c.Before, g.Equal) {
				continue
			}
			if err := t.giveToGroup(ctx, c, g, reason); err != nil {
				return err
			}
		}
		for _, g := range c.Before {
			if slices.ContainsFunc(c.After, func(kept authz.Grant) bool { return kept.Role.Is(g.Role) }) {
				continue
			}
			if err := t.takeFromGroup(ctx, c, g, reason); err != nil {
				return err
			}
		}
		return nil
	})
}

func (t *Tx) giveToGroup(ctx context.Context, c authz.GroupChange, g authz.Grant, reason string) error {
	if err := t.Rules.CheckGroupRole(g.Role); err != nil {
		return err
	}
	if err := t.queued.GroupGrantUpsert(ctx, groupGrantRow(g)); err != nil {
		return err
	}
	e := groupGrantEvent(GroupRoleGranted, c, reason)
	e.role = g.Role.Key
	return t.record(ctx, e)
}

func (t *Tx) takeFromGroup(ctx context.Context, c authz.GroupChange, g authz.Grant, reason string) error {
	if err := t.queued.GroupGrantDelete(ctx, c.Group.ID, c.Scope.Key(), g.Role.StoredKey()); err != nil {
		return err
	}
	e := groupGrantEvent(GroupRoleRevoked, c, reason)
	e.previousRole = g.Role.Key
	return t.record(ctx, e)
}

func groupGrantRow(g authz.Grant) write.GroupGrantUpsertParams {
	return write.GroupGrantUpsertParams{
		GroupID: g.Group, Role: g.Role.StoredKey(), OrgID: g.Org, ResourceKey: null.IfZero(g.Resource), ExpiresAt: g.ExpiresAt,
	}
}

// groupGrantEvent has the highest role before and after, as a user's event has.
func groupGrantEvent(action Action, c authz.GroupChange, reason string) event {
	return event{
		action: action, group: c.Group.ID, scope: c.Scope, reason: reason,
		previousRole: authz.HighestKey(c.Before), role: authz.HighestKey(c.After), before: grantValues(c.Before), after: grantValues(c.After),
	}
}
