package authz

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Every change to a group gives or takes roles, and is judged as that. In each function here,
// the actor and any target must have their shares along the path of each grant's scope.

// GrantAt is a group's grant, with its scope looked up.
type GrantAt struct {
	Grant
	At Scope
}

// Recipients is what a decision needs to know of all who are in a group or in one below it. There can be too many to read.
type Recipients struct {
	HasActor, HasAccounts bool
	// People has someone for each set of platform roles among them. It is needed only for a role with requires.
	People []*Subject
}

// MayManageGroup asks for groups.manage, with a rank above each of the org roles that some groups hold.
// Without it, someone could rename a powerful group, or move it under one that they may delete.
func (r *Rules) MayManageGroup(actor *Subject, orgID uuid.UUID, held []Grant) error {
	org := InOrg(orgID)
	if err := r.RequireGroups(); err != nil {
		return err
	}
	if err := r.Require(actor, r.GroupsManage, org); err != nil {
		return err
	}
	reach := actor.ReachFor(r.GroupsManage, org)
	isTooHigh := func(g Grant) bool { return !reach.Above(RankOf(g.Role, org)) }
	if slices.ContainsFunc(held, isTooHigh) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "You can only change groups whose roles are below your own.")
	}
	return nil
}

// MayAddToGroup decides whether the actor may put the target, who may be the actor, in a group that brings the grants.
func (r *Rules) MayAddToGroup(actor, target *Subject, g Group, brings []GrantAt) error {
	if err := r.mayNameInGroup(actor, target, g); err != nil {
		return err
	}
	one := Recipients{HasActor: actor.ID == target.ID, HasAccounts: target.IsService(), People: []*Subject{target}}
	for _, grant := range brings {
		if err := r.mayGiveToMany(actor, grant, one); err != nil {
			return err
		}
	}
	return r.mayActOnAtEach(actor, target, brings)
}

// MayRemoveFromGroup decides whether the actor may take the target out of a group that brings the grants. They may take themself out.
func (r *Rules) MayRemoveFromGroup(actor, target *Subject, g Group, brings []GrantAt) error {
	if err := r.mayNameInGroup(actor, target, g); err != nil {
		return err
	}
	return r.mayActOnAtEach(actor, target, brings)
}

// mayNameInGroup is all that a group with no roles asks: groups.manage, and a target whom the actor may know of.
func (r *Rules) mayNameInGroup(actor, target *Subject, g Group) error {
	org := InOrg(g.Org)
	if err := r.MayManageGroup(actor, g.Org, nil); err != nil {
		return err
	}
	isKnown := r.Ceiling(actor, g.Org).Covers(target) || r.IsColleagueIn(actor, target, g.Org) ||
		target.MemberOf(g.Org) && actor.Outranks(target, r.GroupsManage, org)
	if !isKnown {
		return Hidden("person")
	}
	return CheckGroupMember(target, g.Org)
}

func (r *Rules) mayActOnAtEach(actor, target *Subject, grants []GrantAt) error {
	if actor.ID == target.ID {
		return nil
	}
	for _, grant := range grants {
		if err := r.requireRolesManage(actor, grant.At); err != nil {
			return err
		}
		if err := r.MayActOn(actor, target, policy.RolesManage, grant.At); err != nil {
			return err
		}
	}
	return nil
}

// requireRolesManage does not say which resource it is, since the actor may not know of it.
func (r *Rules) requireRolesManage(actor *Subject, at Scope) error {
	if at.Resource != nil && !actor.Can(policy.RolesManage, at) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "This would give or take a role at a %s whose shares you do not manage.", at.Kind())
	}
	return r.Require(actor, policy.RolesManage, at)
}

// mayGiveToMany is all that giving a role needs, but for outranking each who gets it: Everyone has the org's owners in it.
func (r *Rules) mayGiveToMany(actor *Subject, g GrantAt, to Recipients) error {
	if err := r.requireRolesManage(actor, g.At); err != nil {
		return err
	}
	if err := r.MayGive(actor, policy.RolesManage, g.Grant, g.At); err != nil {
		return err
	}
	if to.HasActor {
		if err := r.requireNoGain(actor, g); err != nil {
			return err
		}
	}
	if to.HasAccounts {
		if err := r.mayGiveToAccount(actor, g.Grant, g.At); err != nil {
			return err
		}
	}
	for _, person := range to.People {
		if err := r.checkRequires(actor, person, g.Role, g.At); err != nil {
			return err
		}
	}
	return nil
}

// requireNoGain refuses an actor who would get from the grant a rank, a permission or a time that they do not have.
// The end of their membership is left out: it ends both sides alike, and can be put off afterwards.
func (r *Rules) requireNoGain(actor *Subject, g GrantAt) error {
	lasting := actor.keeping(func(own Grant) bool {
		return compareEnds(own.ExpiresAt, g.ExpiresAt) >= 0 && (own.appliesBelow() || !g.appliesBelow())
	})
	lacked := r.lackedOf(lasting, g.Grant, g.At)
	if lacked == "" && RankOf(g.Role, g.At).Above(lasting.Reach(g.At)) {
		lacked = "its rank"
	}
	if lacked != "" {
		return fault.Because(fault.Forbidden, fault.Self,
			"You would get %s through the group, and so could do more than now, or for longer: you lack %s.", g.Role.Label, lacked)
	}
	return nil
}

// mayTakeFromMany asks that the actor could act on someone who held only this grant.
func (r *Rules) mayTakeFromMany(actor *Subject, g Grant, at Scope) error {
	if err := r.requireRolesManage(actor, at); err != nil {
		return err
	}
	holder := NewSubject(g.Group, false, []Grant{g}, []Membership{{Org: g.Org, Current: true}})
	if actor.Outranks(holder, policy.RolesManage, at) || actor.managesAsPeer(holder, policy.RolesManage, at) {
		return nil
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "You can only take roles below your own, and %s is not.", g.Role.Label)
}

// MayRegroup decides a move or a deletion, by which the recipients gain some grants and lose others.
func (r *Rules) MayRegroup(actor *Subject, gained, lost []GrantAt, to Recipients) error {
	for _, g := range lost {
		if err := r.mayTakeFromMany(actor, g.Grant, g.At); err != nil {
			return err
		}
	}
	for _, g := range gained {
		if err := r.mayGiveToMany(actor, g, to); err != nil {
			return err
		}
	}
	return nil
}

// GroupChange is a group's grants at one scope, as they are and as they are to be.
type GroupChange struct {
	Group         Group
	Scope         Scope
	Before, After []Grant
}

// GrantGroupRole plans the mutation of that name, if the actor may. held is what the group holds at the scope.
// A group may hold several roles there, since its members can through several groups anyway.
func (r *Rules) GrantGroupRole(actor *Subject, g Group, held []Grant, at Scope, role *policy.Role, expiresAt *time.Time, to Recipients) (GroupChange, error) {
	if err := Givable(role, at); err != nil {
		return GroupChange{}, err
	}
	if err := r.CheckGroupRole(role); err != nil {
		return GroupChange{}, err
	}
	grant := at.Grant(role)
	grant.Group, grant.ExpiresAt = g.ID, expiresAt
	if err := r.mayGiveToMany(actor, GrantAt{grant, at}, to); err != nil {
		return GroupChange{}, err
	}
	if was := find(held, role); was != nil && compareEnds(expiresAt, was.ExpiresAt) < 0 {
		if was.Standing() {
			return GroupChange{}, fault.New(fault.Conflict, "The group already holds %s with no end. Take that from it first.", role.Label)
		}
		if err := r.mayTakeFromMany(actor, *was, at); err != nil {
			return GroupChange{}, err
		}
	}
	return GroupChange{Group: g, Scope: at, Before: held, After: append(without(held, role), grant)}, nil
}

// RevokeGroupRole plans the mutation of that name, if the actor may. held is what the group holds at the scope.
func (r *Rules) RevokeGroupRole(actor *Subject, g Group, held []Grant, at Scope, role *policy.Role) (GroupChange, error) {
	grant := find(held, role)
	if grant == nil {
		return GroupChange{}, fault.New(fault.Conflict, "The group does not hold %s %s.", role.Label, at.where())
	}
	if err := r.mayTakeFromMany(actor, *grant, at); err != nil {
		return GroupChange{}, err
	}
	return GroupChange{Group: g, Scope: at, Before: held, After: without(held, role)}, nil
}
