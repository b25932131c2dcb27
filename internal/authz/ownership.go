package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Owns reports whether the subject is a person with a standing grant of the highest org role in the org.
func (r *Rules) Owns(s *Subject, org uuid.UUID) bool {
	held := find(s.HeldAt(InOrg(org)), r.Top(policy.Org))
	return held != nil && held.Standing() && !s.IsService()
}

// MayOwnNewOrg decides whether the actor may make an org for the owner, who may be the actor.
func (r *Rules) MayOwnNewOrg(actor, owner *Subject) error {
	if err := r.MayNameCreator(actor, owner); err != nil {
		return err
	}
	if top := r.Top(policy.Org); top != nil && !r.IsAdmin(actor) {
		return meetsRequires(owner, top)
	}
	return nil
}

// MayNameCreator decides whether the actor may make an org or a resource in the name of the owner, who may be the actor.
func (r *Rules) MayNameCreator(actor, owner *Subject) error {
	switch {
	case owner.ID != actor.ID && (!r.ActsForPlatform(actor) || owner.Rank(Platform).Above(actor.Reach(Platform))):
		return Hidden("person")
	case owner.IsService():
		return errAccountCannotOwn()
	case owner.Suspended:
		return errSuspendedOwner()
	}
	return nil
}

// HandOver plans transferOwnership: heir becomes the org's owner, and owner steps down.
// The actor is that owner, or someone who outranks them. Owner is nil for an org that has none, and down is then empty.
func (r *Rules) HandOver(actor, owner, heir *Subject, org uuid.UUID) (up, down Change, err error) {
	at, roles := InOrg(org), slices.DeleteFunc(r.Givable(policy.Org), (*policy.Role).IsCustom)
	if len(roles) < 2 {
		return up, down, fault.New(fault.BadInput, "Handing over needs two org roles, and the policy has %d.", len(roles))
	}
	if err := r.mayHandOver(actor, owner, heir, at); err != nil {
		return up, down, err
	}
	if heir.IsService() {
		return up, down, errAccountCannotOwn()
	}
	if r.Owns(heir, org) {
		return up, down, fault.New(fault.Conflict, "They already own this org.")
	}
	if heir.Suspended || heir.Membership(org).Suspended {
		return up, down, errSuspendedOwner()
	}
	up = SetRole(heir, at, roles[0])
	if owner == nil {
		return up, down, nil
	}
	role, err := r.stepDownRole(actor, owner, roles[1:])
	if err != nil {
		return up, down, err
	}
	return up, SetRole(owner, at, role), nil
}

func (r *Rules) mayHandOver(actor, owner, heir *Subject, at Scope) error {
	if owner != nil && owner.ID == actor.ID {
		return r.mayNameHeir(actor, heir, at)
	}
	if err := r.mayAppoint(actor, heir, at.Grant(r.Top(policy.Org)), at); err != nil || owner == nil {
		return err
	}
	return r.MayActOn(actor, owner, policy.RolesManage, at)
}

func (r *Rules) mayNameHeir(owner, heir *Subject, at Scope) error {
	if err := owner.RequireActive(at); err != nil {
		return err
	}
	if heir.ID == owner.ID {
		return fault.Because(fault.Forbidden, fault.Self, "You already own this org.")
	}
	if !heir.MemberOf(at.Org) || heir.Rank(at).Above(owner.Reach(at)) {
		return Hidden("person")
	}
	return meetsRequires(heir, r.Top(policy.Org))
}

// stepDownRole is the highest of the roles whose requires the owner meets.
// Where there is none, a platform admin, who is not held to requires, gives the lowest.
func (r *Rules) stepDownRole(actor, owner *Subject, roles []*policy.Role) (*policy.Role, error) {
	if i := slices.IndexFunc(roles, func(role *policy.Role) bool { return meetsRequires(owner, role) == nil }); i >= 0 {
		return roles[i], nil
	}
	if r.IsAdmin(actor) {
		return roles[len(roles)-1], nil
	}
	return nil, fault.Because(fault.Conflict, fault.RoleMismatch,
		"The owner's platform role fits no other role in this org, so they cannot step down. Ask a platform admin.")
}

func errSuspendedOwner() error {
	return fault.Because(fault.Conflict, fault.Suspended, "Ownership cannot go to someone who is suspended.")
}
