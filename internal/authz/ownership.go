package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Owns reports whether the subject has a standing grant of the highest org role in the org.
func (r *Rules) Owns(s *Subject, org uuid.UUID) bool {
	held := find(s.HeldAt(InOrg(org)), r.Top(policy.Org))
	return held != nil && held.Standing()
}

// HandOver plans transferOwnership: heir becomes the org's owner, and owner takes the next role down.
// The actor is that owner, or someone who outranks them. Owner is nil for an org that has none.
func (r *Rules) HandOver(actor, owner, heir *Subject, org uuid.UUID) (up, down Change, err error) {
	at, roles := InOrg(org), r.Givable(policy.Org)
	if len(roles) < 2 {
		return up, down, fault.New(fault.BadInput, "Handing over needs two org roles, and the policy has %d.", len(roles))
	}
	if owner != nil && owner.ID == actor.ID {
		err = r.mayNameHeir(actor, heir, at)
	} else if err = r.mayAppoint(actor, heir, at, roles[0], nil); err == nil && owner != nil {
		err = r.MayActOn(actor, owner, policy.RolesManage, at)
	}
	switch {
	case err != nil:
		return up, down, err
	case r.Owns(heir, org):
		return up, down, fault.New(fault.Conflict, "They already own this org.")
	case heir.RequireActive(at) != nil:
		return up, down, fault.Because(fault.Conflict, fault.Suspended, "Ownership cannot go to someone who is suspended.")
	}
	if owner != nil {
		down = Replacing(owner, at, roles[1])
	}
	return Replacing(heir, at, roles[0]), down, nil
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
	return fits(heir, r.Top(policy.Org))
}

// MayDispose guards moving and deleting a resource, which change what everyone who shares it can reach.
// The actor must manage it, and rank with its owners and with the highest grant inside it.
func (r *Rules) MayDispose(actor *Subject, at Scope, highestInside int) error {
	if err := r.Require(actor, policy.RolesManage, at); err != nil {
		return err
	}
	owners := Rank{resourceTier: highestInside}
	if top := r.Top(at.Kind()); top != nil {
		owners[resourceTier] = max(highestInside, top.Level)
	}
	if owners.Above(actor.Reach(at)) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "Only an owner of this %s, or someone above them, may move or delete it.", at.Kind())
	}
	return nil
}

// MayMove keeps a right that expires from being turned into one that lasts. Whoever may dispose of a resource
// only for a time cannot move it to where they would inherit more than their standing roles give them at it.
// inherited is the actor's grants in force at the new parent.
func (r *Rules) MayMove(actor *Subject, at Scope, highestInside int, inherited []Grant) error {
	standing := &Subject{ID: actor.ID, Suspended: actor.Suspended, Grants: Where(actor.Grants, Grant.Standing)}
	gains := slices.ContainsFunc(inherited, func(g Grant) bool {
		return g.Role.Cascades && !g.appliesAt(&at) && g.Role.Weight() > standing.Reach(at)[resourceTier]
	})
	if gains && r.MayDispose(standing, at, highestInside) != nil {
		return fault.Because(fault.Forbidden, fault.Ceiling, "Your role at this %s expires, so you cannot move it to where you would inherit another.", at.Kind())
	}
	return nil
}
