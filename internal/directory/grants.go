package directory

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Grant is a role that someone holds, perhaps until a time.
type Grant struct {
	Role      string     `json:"role"`
	ExpiresAt *time.Time `json:"expiresAt"`
}

// shownGrants lists grants for a client or the audit log, highest first.
func shownGrants(grants []authz.Grant) []Grant {
	grants = slices.Clone(grants)
	slices.SortFunc(grants, authz.ByHeight)
	return each(grants, func(g authz.Grant) Grant { return Grant{g.Role.Key, g.ExpiresAt} })
}

// highestKey is the key of the highest role among the grants, or empty for none.
func highestKey(grants []authz.Grant) string {
	if g := authz.Highest(grants); g != nil {
		return g.Role.Key
	}
	return ""
}

// change holds a change to the policy's invariants, and writes it.
func (t *tx) change(ctx context.Context, c authz.Change, e event) error {
	if c.Idle() {
		return nil
	}
	if c.Joins() && t.rules.MaxOrgsPerUser > 0 {
		// The org's lock does not stop another org from taking the user's last free place at the same moment.
		if err := t.q.LockUser(ctx, c.Target.ID); err != nil {
			return err
		}
		fresh, err := t.person(ctx, c.Target.ID)
		if err != nil {
			return err
		}
		c.Target = fresh.subject
	}
	holders, err := t.holders(ctx, c.Scope, c.Target.ID)
	if err != nil {
		return err
	}
	if err := t.rules.Sound(c, holders[c.Target.ID]); err != nil {
		return err
	}
	if c.Leaves() {
		if err := t.beforeLeaving(ctx, c.Target.ID, c.Scope.Org); err != nil {
			return err
		}
	}
	if err := t.writeGrants(ctx, c, e); err != nil {
		return err
	}
	return t.revokeSessions(ctx, c.Target.ID)
}

// writeGrants is the one function that changes a user's grants, at any scope. Only an import does the same in bulk.
// Its event has all their grants at the scope, before and after, so that the log can be replayed.
func (t *tx) writeGrants(ctx context.Context, c authz.Change, e event) error {
	user := c.Target.ID
	var err error
	if c.Joins() || c.Leaves() {
		// On joining, this clears what an expired membership left, so that its old shares do not come back.
		err = t.q.MembershipDelete(ctx, c.Scope.Org, user)
	} else {
		err = t.q.GrantsDeleteAt(ctx, user, c.Scope.Key())
	}
	if err == nil && c.Joins() {
		err = t.q.MembershipInsert(ctx, c.Scope.Org, user)
	}
	if err != nil {
		return err
	}
	for _, g := range c.After {
		row := db.GrantInsertParams{UserID: user, Role: g.Role.Key, OrgID: nullable(g.Org), ResourceKey: nullable(g.Resource), ExpiresAt: g.ExpiresAt}
		if err := t.q.GrantInsert(ctx, row); err != nil {
			return err
		}
	}
	e.target = user
	return t.record(ctx, grantsEvent(c, e))
}

// grantsEvent fills in what an event says of a change.
func grantsEvent(c authz.Change, e event) event {
	e.scope = c.Scope
	e.before, e.after = values{"grants": shownGrants(c.Before)}, values{"grants": shownGrants(c.After)}
	if e.previousRole == "" && e.role == "" {
		e.previousRole, e.role = highestKey(c.Before), highestKey(c.After)
	}
	return e
}

// holders reads, for each of the users, what Sound needs to know about the other people at the scope.
func (r reader) holders(ctx context.Context, at authz.Scope, users ...uuid.UUID) (map[uuid.UUID]authz.Holders, error) {
	last, err := r.q.GrantsLastKept(ctx, users, new(at.Key()), nil)
	if err != nil {
		return nil, err
	}
	var taken []db.GrantHoldersRow
	if single := slices.DeleteFunc(r.rules.Givable(at.Kind()), func(role *policy.Role) bool { return !role.OnlyOne }); len(single) > 0 {
		if taken, err = r.q.GrantHolders(ctx, at.Key(), policy.Keys(single)); err != nil {
			return nil, err
		}
	}
	all := make(map[uuid.UUID]authz.Holders, len(users))
	for _, user := range users {
		var h authz.Holders
		for _, row := range last {
			if role := r.rules.Role(row.Role); row.UserID == user && role != nil {
				h.Last = append(h.Last, role)
			}
		}
		for _, row := range taken {
			if row.UserID != user {
				h.Taken = append(h.Taken, r.rules.Role(row.Role))
			}
		}
		all[user] = h
	}
	return all, nil
}

// requireOtherKeepers refuses to take all rights from a user who is the last holder of a keep_one role,
// within the org, or anywhere when org is nil.
func (t *tx) requireOtherKeepers(ctx context.Context, user, org uuid.UUID) error {
	last, err := t.q.GrantsLastKept(ctx, []uuid.UUID{user}, nil, nullable(org))
	if err != nil || len(last) == 0 {
		return err
	}
	where := "in one " + last[0].Kind
	switch {
	case last[0].Kind == policy.Platform:
		where = "on the platform"
	case last[0].Kind == policy.Org && (org != uuid.Nil || t.rules.IsAdmin(t.actor.subject)):
		where = fmt.Sprintf("in the org %q", valueOf(last[0].OrgName))
	}
	return authz.LastHolder(t.rules.Role(last[0].Role), where)
}
