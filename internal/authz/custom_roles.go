package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// MaxCustomRoles is how many roles one org may define.
const MaxCustomRoles = 200

// NewCustomRole checks a definition against the policy, whoever asks. The role has each added permission once, in order.
func (r *Rules) NewCustomRole(definition policy.CustomRole) (*policy.Role, error) {
	if r.CustomRoles == nil {
		return nil, fault.New(fault.Forbidden, "The policy has no custom_roles, so orgs cannot define roles.")
	}
	base, err := r.NamedRole(definition.Base)
	if err != nil {
		return nil, err
	}
	if err := r.CheckBase(base); err != nil {
		return nil, err
	}
	for _, name := range definition.Permissions {
		if err := r.CheckAddable(name); err != nil {
			return nil, err
		}
	}
	definition.Base = base.Key
	definition.Permissions = slices.Compact(slices.Sorted(slices.Values(definition.Permissions)))
	return r.CompileCustomRole(definition), nil
}

// CheckBase refuses a role that no org may build on. A retired one is left to Givable, so that roles built on it can still be deleted.
func (r *Rules) CheckBase(base *policy.Role) error {
	switch {
	case base.IsCustom() || !heldAtTier(base, orgTier) && !heldAtTier(base, resourceTier):
		return fault.New(fault.BadInput, "A base is an org or resource role of the policy, and %s is not one.", base.Key)
	case base == r.Top(policy.Org) || base.OnlyOne || base.Superrole:
		return fault.New(fault.BadInput, "%s cannot be a base: it is the top org role, only_one or a superrole.", base.Label)
	}
	return nil
}

// CheckAddable refuses a permission that the policy does not let an org add.
func (r *Rules) CheckAddable(name string) error {
	p, err := r.NamedPermission(name)
	if err == nil && (!r.CustomRoles.Allows(p) || p.Own && r.LineOf(p) == 0) {
		return fault.New(fault.BadInput, "The policy does not let an org add the permission %s to a role.", p)
	}
	return err
}

// requireAdded refuses an actor who lacks a permission that an org's own role adds to its base.
func (r *Rules) requireAdded(actor *Subject, g Grant, at Scope) error {
	if !g.Role.IsCustom() {
		return nil
	}
	g.Role = r.AddedPart(g.Role)
	if lacked := r.lackedOf(actor, g, at); lacked != "" {
		return fault.Because(fault.Forbidden, fault.Ceiling, "You must hold all that %s adds to its base, and you lack %s.", g.Role.Label, lacked)
	}
	return nil
}

// anyScopeIn stands for every scope of a kind in an org. At a resource it counts only the grants that reach all of them.
func anyScopeIn(org uuid.UUID, kind string) Scope {
	if kind == policy.Org {
		return InOrg(org)
	}
	return InOrg(org).Child(uuid.Max, kind, "")
}

// MayDefineRole asks that the actor outrank the role's base and hold each permission that it adds, wherever it could be held.
func (r *Rules) MayDefineRole(actor *Subject, role *policy.Role) error {
	org := InOrg(role.Custom.Org)
	if err := r.Require(actor, r.RolesDefine, org); err != nil {
		return err
	}
	for _, kind := range role.Scopes {
		at := anyScopeIn(org.Org, kind)
		if !actor.ReachFor(r.RolesDefine, at).Above(RankOf(role, at)) {
			return fault.Because(fault.Forbidden, fault.Ceiling, "You can only build on roles below your own, and %s is not.", role.Base.Label)
		}
		if err := r.requireAdded(actor, at.Grant(role), at); err != nil {
			return err
		}
	}
	return nil
}

// MayCreateRole is MayDefineRole for a role that is new.
func (r *Rules) MayCreateRole(actor *Subject, role *policy.Role) error {
	if role.Retired {
		return Givable(role.Base, InOrg(role.Custom.Org))
	}
	return r.MayDefineRole(actor, role)
}

// MayEditRole decides whether the actor may make one definition into another. The actor must have a share of each role that they hold.
// A new permission goes to every holder for good, so the actor must hold it for good.
func (r *Rules) MayEditRole(actor *Subject, before, after *policy.Role) error {
	if find(actor.grants, before) != nil {
		return fault.Because(fault.Forbidden, fault.Self, "You cannot change or delete a role that you hold.")
	}
	if err := r.MayDefineRole(actor, before); err != nil {
		return err
	}
	if err := r.MayDefineRole(actor, after); err != nil {
		return err
	}
	if len(r.SetOf(before).Lacks(after)) > 0 && r.MayDefineRole(actor.AfterExpiry(), after) != nil {
		return errTimedRight(InOrg(after.Custom.Org), "add a permission to a role")
	}
	return nil
}

// RoleUse is who holds a role, or is offered it, at one kind of scope.
type RoleUse struct {
	Kind                                  string
	People, Accounts, Groups, Invitations int
}

// MayMoveHolders decides whether the actor may take a role that is being deleted from all who use it, and give them another.
func (r *Rules) MayMoveHolders(actor *Subject, from, to *policy.Role, uses []RoleUse) error {
	if from.Is(to) {
		return fault.New(fault.BadInput, "moveTo must be another role than the one that is deleted.")
	}
	for _, use := range uses {
		if err := r.mayMoveUse(actor, from, to, use); err != nil {
			return err
		}
	}
	return nil
}

func (r *Rules) mayMoveUse(actor *Subject, from, to *policy.Role, use RoleUse) error {
	at := anyScopeIn(from.Custom.Org, use.Kind)
	if err := Givable(to, at); err != nil {
		return err
	}
	if err := r.mayTakeFromMany(actor, at.Grant(from), at); err != nil {
		return err
	}
	if err := r.MayGive(actor, policy.RolesManage, at.Grant(to), at); err != nil {
		return err
	}
	if to.OnlyOne {
		return fault.Because(fault.Conflict, fault.OnlyOne, "There is only one %s, so a role's holders cannot be moved to it.", to.Label)
	}
	if use.Groups > 0 {
		if err := r.CheckGroupRole(to); err != nil {
			return err
		}
	}
	if at.Resource == nil && !r.IsAdmin(actor) && requiresMore(to, from) {
		return fault.Because(fault.Conflict, fault.RoleMismatch, "%s is only for someone who is %s on the platform. Change the holders' roles one by one.",
			to.Label, eitherOf(to.Requires))
	}
	// A group can have service accounts in it.
	if use.Accounts > 0 || use.Groups > 0 {
		return r.mayGiveToAccount(actor, at.Grant(to), at)
	}
	return nil
}

// requiresMore reports whether someone who meets the other role's requires could fail this one's.
func requiresMore(role, other *policy.Role) bool {
	isNotEnough := func(required *policy.Role) bool { return !slices.Contains(role.Requires, required) }
	return len(role.Requires) > 0 && (len(other.Requires) == 0 || slices.ContainsFunc(other.Requires, isNotEnough))
}
