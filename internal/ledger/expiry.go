package ledger

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// The clock alone ends a grant. Its row stays until its expiry is recorded, by RecordExpiries or by the first write
// that is about its holder or would delete it. So role.expired is written once, and before whatever came after it.
//
// A grant can expire between a write's read and its statements. The write's own event then lists that grant as held,
// so each write names the grants that it read, and those are spared.
//
// An expiry is not the doing of the request that notices it, so it has no actor, and a request id of its own.

const (
	// expiryBatch is about how many expiries one transaction records, and so how long it holds an org's lock.
	expiryBatch = 200
	// expiryTimeout frees a batch from a connection that has gone silent.
	expiryTimeout = time.Minute
)

// RecordExpiries writes role.expired for every grant that has expired. Any number of replicas may call it at once.
func (l *Ledger) RecordExpiries(ctx context.Context) error {
	if err := l.recordGroupExpiries(ctx); err != nil {
		return fmt.Errorf("recording the expiries of groups' grants: %w", err)
	}
	for {
		found, err := l.recordOldestExpiries(ctx)
		if err != nil || found < expiryBatch {
			return err
		}
	}
}

func (l *Ledger) recordGroupExpiries(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, expiryTimeout)
	defer cancel()
	orgs, err := l.Rights.Lists.OrgsWithExpiredGroupGrants(ctx)
	if err != nil {
		return err
	}
	for _, org := range orgs {
		expire := func(t *Tx) error { return t.expireGroupGrants(ctx, org) }
		if err := l.Run(ctx, Write{Lock: LockOrg(org), WithoutRules: true}, expire); err != nil {
			return err
		}
	}
	return nil
}

func (l *Ledger) recordOldestExpiries(ctx context.Context) (found int, _ error) {
	ctx, cancel := context.WithTimeout(ctx, expiryTimeout)
	defer cancel()
	due, err := l.Rights.Lists.OldestExpiredGrants(ctx, expiryBatch)
	if err != nil {
		return 0, fmt.Errorf("finding expired grants: %w", err)
	}
	byOrg := lists.GroupBy(due, func(g read.OldestExpiredGrantsRow) uuid.UUID { return null.OrZero(g.OrgID) })
	for org, grants := range byOrg {
		users := lists.Map(grants, func(g read.OldestExpiredGrantsRow) uuid.UUID { return g.UserID })
		if err := l.recordExpiriesIn(ctx, org, users); err != nil {
			return 0, fmt.Errorf("recording expiries: %w", err)
		}
	}
	return len(due), nil
}

// recordExpiriesIn takes the platform's grants as part of NoOrg. Sharing the platform's lock is enough to keep them still.
func (l *Ledger) recordExpiriesIn(ctx context.Context, org uuid.UUID, users []uuid.UUID) error {
	return l.Run(ctx, Write{Lock: LockOrg(org), WithoutRules: true}, func(t *Tx) error {
		return t.queued.ExpireUsersInOrg(ctx, t.write.RequestID, null.IfZero(org), users)
	})
}

// expireAt records the user's expiries at a scope and, in an org, at its resources. held is what the write read at the scope.
func (t *Tx) expireAt(ctx context.Context, user uuid.UUID, at authz.Scope, held []authz.Grant) error {
	return t.queued.ExpireAtScope(ctx, write.ExpireAtScopeParams{
		RequestID: NewRequestID(), UserID: user, ScopeKey: at.Key(), HeldRoles: policy.StoredKeys(authz.RolesOf(held)),
	})
}

// expiringUsers is users whose expiries are to be recorded at every scope, with the grants that the write read for them.
type expiringUsers write.ExpireForUsersParams

func (e *expiringUsers) add(user uuid.UUID, held []authz.Grant) {
	e.UserIds = append(e.UserIds, user)
	for _, g := range held {
		if g.IsDirect() && !g.Standing() {
			e.HeldUsers = append(e.HeldUsers, user)
			e.HeldScopes = append(e.HeldScopes, g.ScopeKey())
			e.HeldRoles = append(e.HeldRoles, g.Role.StoredKey())
		}
	}
}

// expireFor needs the platform's lock.
func (t *Tx) expireFor(ctx context.Context, users expiringUsers) error {
	if len(users.UserIds) == 0 {
		return nil
	}
	users.RequestID = NewRequestID()
	return t.queued.ExpireForUsers(ctx, write.ExpireForUsersParams(users))
}

// expireIn records every expiry that the org's lock covers.
func (t *Tx) expireIn(ctx context.Context, org uuid.UUID) error {
	if err := t.queued.ExpireInOrg(ctx, NewRequestID(), null.IfZero(org)); err != nil || org == authz.NoOrg {
		return err
	}
	return t.expireGroupGrants(ctx, org)
}

func (t *Tx) expireGroupGrants(ctx context.Context, org uuid.UUID) error {
	return t.queued.ExpireGroupGrants(ctx, &org, NewRequestID())
}

// expireEverywhere needs the platform's lock.
func (t *Tx) expireEverywhere(ctx context.Context) error {
	if err := t.queued.ExpireEverywhere(ctx, NewRequestID()); err != nil {
		return err
	}
	return t.queued.ExpireGroupGrants(ctx, nil, NewRequestID())
}
