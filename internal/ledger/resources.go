package ledger

import (
	"context"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateResource registers a resource with no shares, and returns its scope.
func (t *Tx) CreateResource(ctx context.Context, ref rights.ResourceRef, parent authz.Scope) (authz.Scope, error) {
	if t.Actor != nil {
		if err := t.Rules.CheckManaged(t.Actor.Subject, ref.Kind); err != nil {
			return authz.Scope{}, err
		}
	}
	parent, err := t.Register(ctx, parent)
	if err != nil {
		return authz.Scope{}, err
	}
	at := parent.Child(NewID(), ref.Kind, ref.ID)
	if err := t.Rules.CheckParent(ref.Kind, parent, len(at.Path())); err != nil {
		return authz.Scope{}, err
	}
	created, err := t.now.ResourceInsert(ctx, resourceRow(at))
	if err != nil {
		return authz.Scope{}, err
	}
	// This is asked after the insert, which has waited for any deletion of the id under another org's lock.
	free := created > 0
	if free {
		if free, err = t.mayUseID(ctx, ref, parent); err != nil {
			return authz.Scope{}, err
		}
	}
	if !free {
		return authz.Scope{}, fault.Because(fault.Conflict, fault.Taken, "A %s with the id %s already exists, or once did.", ref.Kind, fault.Quote(ref.ID))
	}
	return at, t.record(ctx, resourceCreatedEvent(at, parent.Resource))
}

// Register gives a resource of an implicit kind its row, if it has none, so that a grant or a child can refer to it.
// It returns the scope to use from then on.
func (t *Tx) Register(ctx context.Context, at authz.Scope) (authz.Scope, error) {
	if !at.IsUnregistered() {
		return at, nil
	}
	return t.CreateResource(ctx, rights.ResourceRef{Kind: at.Resource.Kind, ID: at.Resource.ID}, authz.Platform)
}

// mayUseID is false for the id of a deleted resource that the actor may not register again.
func (t *Tx) mayUseID(ctx context.Context, ref rights.ResourceRef, parent authz.Scope) (bool, error) {
	// Registering one of an implicit kind gives nobody a right that they lacked.
	if t.Actor == nil || t.Rules.IsImplicit(ref.Kind) {
		return true, nil
	}
	row, err := t.Queries.DeletedResource(ctx, ref.Kind, ref.ID)
	if store.IsNoRows(err) {
		return true, nil
	} else if err != nil {
		return false, err
	}
	was := rights.ScopeOf(read.Resource{Key: row.Path[len(row.Path)-1], Kind: row.Kind, ID: row.ID, OrgID: row.OrgID, Path: row.Path})
	actor, err := t.SubjectAt(ctx, was, t.Actor.Subject)
	if err != nil {
		return false, err
	}
	return t.Rules.MayReuseID(actor, authz.Deleted{Scope: was, By: null.OrZero(row.DeletedBy)}, parent), nil
}

// MoveResource hangs a resource under a parent in the same org. depth is that of the deepest resource in it, before the move.
func (t *Tx) MoveResource(ctx context.Context, at, parent authz.Scope, depth int, reason string) error {
	if err := t.checkManagedWithin(ctx, at); err != nil {
		return err
	}
	parent, err := t.Register(ctx, parent)
	if err != nil {
		return err
	}
	from, to := at.Path()[:len(at.Path())-1], parent.Path()
	if slices.Equal(from, to) {
		return nil
	}
	if err := t.Rules.CheckParent(at.Kind(), parent, depth-len(from)+len(to)); err != nil {
		return err
	}
	oldParents, err := t.Queries.ResourcesByKey(ctx, from[max(0, len(from)-1):])
	if err != nil {
		return err
	}
	e := event{action: ResourceMoved, scope: at, reason: reason, before: parentValues(nil), after: parentValues(parent.Resource)}
	for _, row := range oldParents {
		e.before = parentValues(rights.ScopeOf(row).Resource)
	}
	if err := t.queued.ResourceMove(ctx, to, at.Key()); err != nil {
		return err
	}
	return t.record(ctx, e)
}

// DeleteResource deletes a resource, all below it and their grants, as the actor. It returns how many resources that was.
func (t *Tx) DeleteResource(ctx context.Context, at authz.Scope, reason string) (int, error) {
	if at.IsUnregistered() {
		return 0, nil
	}
	if err := t.checkManagedWithin(ctx, at); err != nil {
		return 0, err
	}
	if err := t.expireIn(ctx, at.Org); err != nil {
		return 0, err
	}
	deleted, err := t.now.ResourceDelete(ctx, at.Key())
	if err != nil {
		return 0, err
	}
	kinds := lists.Map(deleted, func(row write.ResourceDeleteRow) string { return row.Kind })
	ids := lists.Map(deleted, func(row write.ResourceDeleteRow) string { return row.ID })
	if err := t.queued.DeletedResourcesSetDeleter(ctx, t.Actor.User.ID, kinds, ids); err != nil {
		return 0, err
	}
	all := lists.Map(deleted, func(row write.ResourceDeleteRow) values { return values{"kind": row.Kind, "id": row.ID} })
	if err := t.record(ctx, event{action: ResourceDeleted, scope: at, reason: reason, before: values{"resources": all}}); err != nil {
		return 0, err
	}
	return len(deleted), t.queued.GuestsRecordEnded(ctx, at.Org, nil, t.write.RequestID)
}

// checkManagedWithin looks below the resource too, since all that is there is moved or deleted with it.
func (t *Tx) checkManagedWithin(ctx context.Context, at authz.Scope) error {
	if !t.Rules.HasManagedKinds() {
		return nil
	}
	kinds, err := t.Queries.KindsInSubtree(ctx, at.Key())
	if err != nil {
		return err
	}
	return t.Rules.CheckManaged(t.Actor.Subject, kinds...)
}

func resourceRow(at authz.Scope) write.ResourceInsertParams {
	r := at.Resource
	return write.ResourceInsertParams{Key: r.Key, Kind: r.Kind, ID: r.ID, OrgID: null.IfZero(at.Org), Path: r.Path}
}

func resourceCreatedEvent(at authz.Scope, parent *authz.Resource) event {
	return event{action: ResourceCreated, scope: at, after: parentValues(parent)}
}

func parentValues(parent *authz.Resource) values {
	if parent == nil {
		return values{"parent": nil}
	}
	return values{"parent": values{"kind": parent.Kind, "id": parent.ID}}
}
