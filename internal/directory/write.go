package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
)

// write runs work as the caller, whose rights are read again under the lock. Afterwards the caller has the rights
// that the write left. It returns the wanted targets as the write left them.
func (c *call) write(ctx context.Context, lock ledger.Lock, want rights.Wanted, work func(*ledger.Tx) error) (map[uuid.UUID]*Person, error) {
	if err := c.RequireSignedIn(); err != nil {
		return nil, err
	}
	source := c.dir.Ledger.Rights
	want.Caller = c.Caller
	var after rights.Loaded
	err := c.dir.Ledger.Run(ctx, ledger.Write{Lock: lock, RequestID: c.request.ID, Wanted: want}, func(tx *ledger.Tx) (err error) {
		c.Caller = source.Outside(tx.Actor)
		if err := tx.Actor.RequireSignedIn(); err != nil {
			return err
		}
		if err := work(tx); err != nil {
			return err
		}
		after, err = tx.Load(ctx, rights.Wanted{Caller: tx.Actor, Targets: want.Targets})
		return err
	})
	if err != nil {
		return nil, err
	}
	c.Caller = source.Outside(after.Caller)
	return peopleOf(c.Rules, after.Targets), nil
}

// writeAt is write for a scope that the caller named. It refuses a caller without the permission there.
func (c *call) writeAt(ctx context.Context, p policy.Permission, want rights.Wanted, work func(*ledger.Tx) error) (map[uuid.UUID]*Person, error) {
	org, err := c.orgOf(ctx, want.Scope)
	if err != nil {
		return nil, err
	}
	lock := ledger.LockOrg(org)
	// Making a resource changes nobody's rights on the platform, so it need not wait for every other write.
	if want.Scope == (rights.ScopeRef{}) && p != policy.ResourcesCreate {
		lock = ledger.LockPlatform()
	}
	return c.write(ctx, lock, want, func(tx *ledger.Tx) error {
		// A resource never changes org. This one was deleted and made again in another, which is not locked.
		if !tx.At.Missing && tx.At.Scope.Org != org {
			tx.At = tx.Actor.Subject.Nowhere(tx.At.Scope)
		}
		if err := tx.Actor.RequirePermission(ctx, p, tx.At); err != nil {
			return err
		}
		return work(tx)
	})
}

// orgOf is the org whose lock covers the scope.
func (c *call) orgOf(ctx context.Context, ref rights.ScopeRef) (uuid.UUID, error) {
	if !ref.IsResource() {
		return ref.Org, nil
	}
	row, err := c.Queries.ResourceGet(ctx, ref.Resource.Kind, ref.Resource.ID)
	if store.IsNoRows(err) {
		err = nil
	}
	return null.OrZero(row.OrgID), err
}

// inOrg wants an org, or the platform for NoOrg, and the targets.
func inOrg(org uuid.UUID, targets ...uuid.UUID) rights.Wanted {
	return rights.Wanted{Scope: rights.ScopeRef{Org: org}, Targets: targets}
}
