package directory

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// CreateResourceInput is the input of CreateResource.
type CreateResourceInput struct {
	Kind, ID string
	OrgID    *string
	Parent   *ResourceRef
}

// CreateResource registers a resource under a parent, an org or the platform, and gives its creator their role.
func (v *Viewer) CreateResource(ctx context.Context, args CreateResourceInput) (*Resource, error) {
	var in input
	ref, parent := v.resourceRef(&in, ResourceRef{args.Kind, args.ID}), v.address(&in, Where{args.OrgID, args.Parent})
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, parent, policy.ResourcesCreate, func(t *tx, under Place) (*Resource, error) {
		at, err := t.addResource(ctx, ref, under.scope)
		if err != nil {
			return nil, err
		}
		// Platform staff are members of no org, so they hold no role at what they make in one.
		if role := t.rules.Kinds[ref.Kind].Creator; role != nil && (at.Org == uuid.Nil || under.subject.MemberOf(at.Org)) {
			if err := t.change(ctx, authz.Replacing(under.subject, at, role), event{action: "ownership.received"}); err != nil {
				return nil, err
			}
		}
		return t.actor.FindResource(ctx, ref)
	})
}

func (t *tx) addResource(ctx context.Context, ref ResourceRef, under authz.Scope) (authz.Scope, error) {
	row := db.Resource{Key: newID(), Kind: ref.Kind, ID: ref.ID, OrgID: nullable(under.Org)}
	row.Path = append(slices.Clone(valueOf(under.Resource).Path), row.Key)
	if err := t.mayHang(ref.Kind, under, len(row.Path)); err != nil {
		return authz.Scope{}, err
	}
	if created, err := t.q.ResourceInsert(ctx, db.ResourceInsertParams(row)); err != nil {
		return authz.Scope{}, err
	} else if created == 0 {
		return authz.Scope{}, fault.Because(fault.Conflict, fault.Taken, "A %s with the id %s already exists.", ref.Kind, fault.Quote(ref.ID))
	}
	return scopeOf(row), t.record(ctx, event{action: "resource.created", scope: scopeOf(row), after: parentValues(under.Resource)})
}

// mayHang checks a resource's place in the tree. depth is that of the deepest resource that it brings along.
func (t *tx) mayHang(kindName string, under authz.Scope, depth int) error {
	kind, err := t.rules.NamedKind(kindName)
	switch {
	case err != nil:
		return err
	case !slices.Contains(kind.Under, under.Kind()):
		return fault.New(fault.BadInput, "A %s can only be under: %s.", kind.Name, strings.Join(kind.Under, ", "))
	case depth > authz.MaxDepth:
		return fault.Because(fault.BadInput, fault.TooDeep, "Resources nest at most %d deep.", authz.MaxDepth)
	}
	return nil
}

func parentValues(parent *authz.Resource) values {
	if parent == nil {
		return values{"parent": nil}
	}
	return values{"parent": values{"kind": parent.Kind, "id": parent.ID}}
}

// MoveResourceInput is the input of MoveResource.
type MoveResourceInput struct {
	Resource ResourceRef
	Parent   *ResourceRef
	Reason   *string
}

// MoveResource hangs a resource under another, or at the top of its org. It never changes org.
func (v *Viewer) MoveResource(ctx context.Context, args MoveResourceInput) (*Resource, error) {
	var in input
	a, to, reason := v.address(&in, Where{Resource: &args.Resource}), v.address(&in, Where{Resource: args.Parent}), in.reason(args.Reason)
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, a, policy.RolesManage, func(t *tx, at Place) (*Resource, error) {
		subtree, err := t.mayDispose(ctx, at)
		if err != nil {
			return nil, err
		}
		if args.Parent == nil {
			to.org = at.scope.Org
		}
		under, err := t.actor.place(ctx, to)
		if err != nil {
			return nil, err
		}
		if err := t.actor.require(ctx, policy.ResourcesCreate, under); err != nil {
			return nil, err
		}
		if err := t.rules.MayMove(at.subject, at.scope, subtree.HighestLevel, under.subject.InForce(under.scope)); err != nil {
			return nil, err
		}
		if err := t.move(ctx, at.scope, under.scope, subtree.Depth, reason); err != nil {
			return nil, err
		}
		return t.actor.FindResource(ctx, a.resource)
	})
}

func (t *tx) move(ctx context.Context, at, under authz.Scope, depth int, reason string) error {
	from, to := at.Resource.Path[:len(at.Resource.Path)-1], valueOf(under.Resource).Path
	switch {
	case under.Org != at.Org:
		return fault.New(fault.BadInput, "A %s cannot move into or out of an org.", at.Kind())
	case slices.Contains(to, at.Key()):
		return fault.Because(fault.BadInput, fault.Cycle, "A %s cannot move into itself, or into what it contains.", at.Kind())
	case slices.Equal(from, to):
		return nil
	}
	if err := t.mayHang(at.Kind(), under, depth-len(from)+len(to)); err != nil {
		return err
	}
	oldParents, err := t.q.ResourcesByKey(ctx, from[max(0, len(from)-1):])
	if err != nil {
		return err
	}
	e := event{action: "resource.moved", scope: at, reason: reason, before: parentValues(nil), after: parentValues(under.Resource)}
	for _, row := range oldParents {
		e.before = parentValues(scopeOf(row).Resource)
	}
	if err := t.q.ResourceMove(ctx, to, at.Key()); err != nil {
		return err
	}
	return t.record(ctx, e)
}

// DeleteResource deletes a resource, all below it and their grants. It returns how many resources that was.
func (v *Viewer) DeleteResource(ctx context.Context, ref ResourceRef, why *string) (*int, error) {
	var in input
	a, reason := v.address(&in, Where{Resource: &ref}), in.reason(why)
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, a, policy.RolesManage, func(t *tx, at Place) (*int, error) {
		if _, err := t.mayDispose(ctx, at); err != nil {
			return nil, err
		}
		deleted, err := t.q.ResourceDelete(ctx, at.scope.Key())
		if err != nil {
			return nil, err
		}
		all := each(deleted, func(row db.ResourceDeleteRow) values { return values{"kind": row.Kind, "id": row.ID} })
		return new(len(all)), t.record(ctx, event{action: "resource.deleted", scope: at.scope, reason: reason, before: values{"resources": all}})
	})
}

// mayDispose also returns what it read of the subtree.
func (t *tx) mayDispose(ctx context.Context, at Place) (db.ResourceSubtreeRow, error) {
	subtree, err := t.q.ResourceSubtree(ctx, at.scope.Key())
	if err != nil {
		return subtree, err
	}
	return subtree, t.rules.MayDispose(at.subject, at.scope, subtree.HighestLevel)
}
