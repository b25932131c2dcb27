package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// tx is one write: it holds its scope's lock, and reads under the policy in force.
type tx struct {
	reader
	jobs      store.Jobs
	requestID string
	// actor is the viewer as read again under the lock. It is nil when the operator or Clerk acts.
	actor *Viewer
}

// A lock is taken before a write reads anything that it will decide on.
//
// Rights in an org come from the platform and from that org, so a write there shares the platform's lock and
// holds the org's. A write to the platform holds the platform's lock alone, and so waits for every other.
// No write takes two orgs' locks, so they cannot deadlock.
type lock func(context.Context, *db.Queries) error

func lockPlatform(ctx context.Context, q *db.Queries) error { return q.LockPlatform(ctx) }

// lockNothing only keeps the policy and the platform's grants still.
func lockNothing(ctx context.Context, q *db.Queries) error { return q.LockPlatformShared(ctx) }

// lockOrg covers an org and its resources. The nil org stands for the resources that are in none.
func lockOrg(org uuid.UUID) lock {
	return func(ctx context.Context, q *db.Queries) error {
		if err := q.LockPlatformShared(ctx); err != nil {
			return err
		}
		return q.LockOrg(ctx, org)
	}
}

// transact runs a write that has no viewer.
func (d *Directory) transact(ctx context.Context, take lock, requestID string, work func(*tx) error) error {
	return d.Store.InTx(ctx, func(q *db.Queries, jobs store.Jobs) error {
		if err := take(ctx, q); err != nil {
			return err
		}
		rules, err := d.rulesInForce(ctx, q)
		if err != nil {
			return err
		}
		return work(&tx{reader: reader{q, rules}, jobs: jobs, requestID: requestID})
	})
}

// write runs work as the viewer, whose rights it reads again once it has the lock: a write that had to wait
// cannot use a role that its actor lost meanwhile. Afterwards the viewer has the rights that the write left.
func write[T any](ctx context.Context, v *Viewer, take lock, work func(*tx) (T, error)) (T, error) {
	var result, none T
	var after *Viewer
	if err := v.RequireSignedIn(); err != nil {
		return none, err
	}
	err := v.dir.Store.InTx(ctx, func(q *db.Queries, jobs store.Jobs) error {
		if err := take(ctx, q); err != nil {
			return err
		}
		actor, err := v.reread(ctx, q)
		if err != nil {
			return err
		}
		v.adopt(actor)
		if err := actor.RequireSignedIn(); err != nil {
			return err
		}
		if result, err = work(&tx{reader: actor.reader, jobs: jobs, requestID: v.request.ID, actor: actor}); err != nil {
			return err
		}
		after, err = v.reread(ctx, q)
		return err
	})
	if err != nil {
		return none, err
	}
	v.adopt(after)
	return result, nil
}

func (v *Viewer) reread(ctx context.Context, q *db.Queries) (*Viewer, error) {
	who := callerOf(v.request)
	found, err := readCallers(ctx, q, []caller{who})
	if err != nil {
		return nil, err
	}
	fresh := &Viewer{reader: reader{q: q}, dir: v.dir, request: v.request}
	return fresh, fresh.become(ctx, found[who])
}

func (v *Viewer) adopt(fresh *Viewer) {
	v.rules, v.self, v.subject, v.unverified = fresh.rules, fresh.self, fresh.subject, fresh.unverified
}

// writeAt is write for a scope that a caller named. It refuses an actor without the permission there.
func writeAt[T any](ctx context.Context, v *Viewer, a address, p policy.Permission, work func(*tx, Place) (T, error)) (T, error) {
	var none T
	take, org := lock(lockPlatform), a.org
	if a.resource != (ResourceRef{}) {
		row, err := v.q.ResourceGet(ctx, a.resource.Kind, a.resource.ID)
		if err != nil && !store.IsNoRows(err) {
			return none, err
		}
		org = valueOf(row.OrgID)
	}
	// Making a resource changes nobody's rights on the platform, so it need not wait for every other write.
	if a != (address{}) || p == policy.ResourcesCreate {
		take = lockOrg(org)
	}
	return write(ctx, v, take, func(t *tx) (T, error) {
		at, err := t.actor.place(ctx, a)
		if err != nil {
			return none, err
		}
		// A resource never changes org. This one was deleted and made again in another, which is not locked.
		if !at.missing && at.scope.Org != org {
			at = t.actor.nowhere(at.scope)
		}
		if err := t.actor.require(ctx, p, at); err != nil {
			return none, err
		}
		return work(t, at)
	})
}

// target loads the user that a write acts on, with their grants at the scope.
func (t *tx) target(ctx context.Context, id uuid.UUID, at authz.Scope) (*Person, error) {
	p, err := t.actor.livingPerson(ctx, id)
	if err != nil {
		return nil, err
	}
	p.subject, err = t.subjectAt(ctx, p.subject, at)
	return p, err
}
