package authz

import (
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// MayHangUnder reports whether the policy lets a kind of resource hang under a kind of scope.
func (r *Rules) MayHangUnder(kind, parentKind string) bool {
	return r.Kinds[kind] != nil && slices.Contains(r.Kinds[kind].Under, parentKind)
}

// CheckParent refuses a place in the tree that the policy does not allow a kind of resource.
// depth is that of the deepest resource that it brings along.
func (r *Rules) CheckParent(kindName string, parent Scope, depth int) error {
	kind, err := r.NamedKind(kindName)
	switch {
	case err != nil:
		return err
	case !r.MayHangUnder(kindName, parent.Kind()):
		return fault.New(fault.BadInput, "A %s can only be under: %s.", kind.Name, strings.Join(kind.Under, ", "))
	case depth > MaxDepth:
		return fault.Because(fault.BadInput, fault.TooDeep, "Resources nest at most %d deep.", MaxDepth)
	}
	return nil
}

// HasManagedKinds reports whether any kind of resource is managed.
func (r *Rules) HasManagedKinds() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(r.Kinds)), func(kind *policy.Kind) bool { return kind.Managed })
}

// CheckManaged leaves registering, moving and deleting resources of a managed kind to the platform's service accounts.
func (r *Rules) CheckManaged(actor *Subject, kinds ...string) error {
	for _, name := range kinds {
		if kind := r.Kinds[name]; kind != nil && kind.Managed && !actor.IsServiceOf(NoOrg) {
			return fault.Because(fault.Forbidden, fault.Managed, "Only the product's back end may register, move or delete a %s, or what contains one.", name)
		}
	}
	return nil
}

// Subtree is what moving and deleting need to know about a resource and all below it.
type Subtree struct {
	// HighestLevel is that of the highest share anywhere in it.
	HighestLevel int
	// PeerLevel is that of the highest share that anyone but the actor holds at the resource itself.
	PeerLevel int
	// GainedLevel is, for a move, that of the highest share that would newly cascade into it, whoever holds it.
	GainedLevel int
}

// ownersRank is the rank of the resource's owners, or of the highest share inside it if that is more.
func (r *Rules) ownersRank(at Scope, subtree Subtree) Rank {
	level := subtree.HighestLevel
	if top := r.Top(at.Kind()); top != nil {
		level = max(level, top.Level)
	}
	return Rank{resourceTier: level}
}

// someoneAt stands for whoever has a share of that level at the resource, to compare a rank with.
func someoneAt(at Scope, level int) *Subject {
	return Holder(Grant{Role: &policy.Role{Level: level}, Resource: at.Key()})
}

// mayDispose guards moving and deleting a resource, which change what everyone who shares it can reach.
func (r *Rules) mayDispose(actor *Subject, at Scope, subtree Subtree) error {
	if err := r.Require(actor, policy.RolesManage, at); err != nil {
		return err
	}
	if r.ownersRank(at, subtree).Above(actor.ReachFor(policy.RolesManage, at)) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "Only an owner of this %s, or someone above them, may move or delete it.", at.Kind())
	}
	return nil
}

// MayDelete asks that the actor manage the resource and rank with its owners, by grants that do not expire.
func (r *Rules) MayDelete(actor *Subject, at Scope, subtree Subtree) error {
	if err := r.mayDispose(actor, at, subtree); err != nil {
		return err
	}
	if r.mayDispose(actor.AfterExpiry(), at, subtree) != nil {
		return errTimedRight(at, "delete it")
	}
	return nil
}

// MayMove asks that the actor manage the resource, rank with its owners, may create resources under the new parent,
// and unseat nobody by the move. The actor must have their grants along both paths.
func (r *Rules) MayMove(actor *Subject, at, newParent Scope, subtree Subtree) error {
	if err := r.mayDispose(actor, at, subtree); err != nil {
		return err
	}
	if err := r.Require(actor, policy.ResourcesCreate, newParent); err != nil {
		return err
	}
	switch {
	case newParent.Org != at.Org:
		return fault.New(fault.BadInput, "A %s cannot move into or out of an org.", at.Kind())
	case slices.Contains(newParent.Path(), at.Key()):
		return fault.Because(fault.BadInput, fault.Cycle, "A %s cannot move into itself, or into what it contains.", at.Kind())
	}
	if err := r.mayTakeOut(actor, at, newParent); err != nil {
		return err
	}
	moved := newParent.Child(at.Key(), at.Kind(), at.Resource.ID)
	if inheritsAnother(actor, at, moved) && r.mayDispose(actor.AfterExpiry(), at, subtree) != nil {
		return fault.Because(fault.Forbidden, fault.Ceiling, "Your role at this %s expires, so you cannot move it to where you would inherit another.", at.Kind())
	}
	peer := someoneAt(at, subtree.PeerLevel)
	if subtree.GainedLevel >= subtree.PeerLevel && !actor.Outranks(peer, policy.RolesManage, at) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "This %s has another owner, so you cannot move it to where someone would outrank them.", at.Kind())
	}
	return nil
}

// mayTakeOut asks for a standing right in what the resource leaves, whose people lose it. That is its parent and,
// since a right there may be only that of its creator, the topmost of the ancestors that it leaves.
func (r *Rules) mayTakeOut(actor *Subject, at, newParent Scope) error {
	ancestors := at.Path()[:len(at.Path())-1]
	topmost := slices.IndexFunc(ancestors, func(key uuid.UUID) bool { return !slices.Contains(newParent.Path(), key) })
	if topmost < 0 {
		return nil
	}
	standing := actor.AfterExpiry()
	hasRightAt := func(depth int) bool {
		ancestor := Scope{Org: at.Org, Resource: &Resource{Key: ancestors[depth], Path: ancestors[:depth+1]}}
		return standing.Can(policy.ResourcesCreate, ancestor) || standing.Can(policy.RolesManage, ancestor)
	}
	if hasRightAt(len(ancestors)-1) && (hasRightAt(topmost) || len(r.CascadingShareRoles()) == 0) {
		return nil
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "To move this %s out, you need a standing role that can create or share in what it leaves.", at.Kind())
}

// CascadingShareRoles lists the resource roles that apply below where they are held.
func (r *Rules) CascadingShareRoles() []*policy.Role {
	return r.ExtentOf(&Subject{}, func(*policy.Role) bool { return true }, false).Cascading
}

// inheritsAnother reports whether the move makes a grant of the actor's apply at the resource that does not now.
// Any such grant counts, since one of a lower level may carry more, or reach further down.
func inheritsAnother(actor *Subject, at, moved Scope) bool {
	return actor.holds(moved, func(g *Grant) bool { return !g.appliesAt(&at) })
}

// Deleted is what is remembered of a deleted resource.
type Deleted struct {
	// Scope is where it was.
	Scope Scope
	// By is who deleted it. It is the nil UUID if that is not known.
	By uuid.UUID
}

// MayReuseID reports whether the actor may register a deleted resource's id again, under the parent. The adopter's rows
// may still name that id, so this gives them away. The actor must have their grants along the old path.
func (r *Rules) MayReuseID(actor *Subject, deleted Deleted, parent Scope) bool {
	if r.IsAdmin(actor) {
		return true
	}
	was := deleted.Scope
	owner := someoneAt(was, r.ownersRank(was, Subtree{})[resourceTier])
	return parent.Org == was.Org && (deleted.By == actor.ID || actor.AfterExpiry().Outranks(owner, policy.RolesManage, was))
}
