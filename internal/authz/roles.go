package authz

import (
	"cmp"
	"slices"
	"time"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// ChangeRole plans the mutation of that name, if the actor may.
func (r *Rules) ChangeRole(actor, target *Subject, at Scope, role *policy.Role) (Change, error) {
	if err := r.mayAppoint(actor, target, at.Grant(role), at); err != nil {
		return Change{}, err
	}
	return r.checkMembership(actor, SetRole(target, at, role))
}

// GrantRole plans the mutation of that name, if the actor may. Adding a role that is held until a time moves that time.
func (r *Rules) GrantRole(actor, target *Subject, at Scope, role *policy.Role, expiresAt *time.Time) (Change, error) {
	grant := at.Grant(role)
	grant.ExpiresAt = expiresAt
	if err := r.mayAppoint(actor, target, grant, at); err != nil {
		return Change{}, err
	}
	before := target.HeldAt(at)
	if held := find(before, role); held != nil && held.Standing() && expiresAt != nil {
		return Change{}, fault.New(fault.Conflict, "They already hold %s with no end. Change their standing role first.", role.Label)
	}
	after := append(without(before, role), grant)
	return r.checkMembership(actor, Change{Target: target, Scope: at, Before: before, After: after})
}

// RevokeRole plans the mutation of that name, if the actor may. Someone left with no standing platform role gets the default one.
func (r *Rules) RevokeRole(actor, target *Subject, at Scope, role *policy.Role) (Change, error) {
	if err := r.MayActOn(actor, target, policy.RolesManage, at); err != nil {
		return Change{}, err
	}
	c, err := r.TakeRole(target, at, role)
	if err != nil {
		return Change{}, err
	}
	fallback := Platform.Grant(r.DefaultRole)
	if slices.ContainsFunc(c.After, fallback.Equal) && !slices.ContainsFunc(c.Before, fallback.Equal) {
		return c, r.mayGiveTo(actor, target, fallback, at)
	}
	return r.checkMembership(actor, c)
}

// TakeRole plans taking one role away, whoever asks.
func (r *Rules) TakeRole(target *Subject, at Scope, role *policy.Role) (Change, error) {
	before := target.HeldAt(at)
	if find(before, role) == nil && find(target.AllHeldAt(at), role) != nil {
		return Change{}, fault.New(fault.Conflict, "They hold %s through a group. Take it from the group, or take them out of it.", role.Label)
	}
	if find(before, role) == nil {
		return Change{}, fault.New(fault.Conflict, "They do not hold %s %s.", role.Label, at.where())
	}
	c := Change{Target: target, Scope: at, Before: before, After: without(before, role)}
	if at != Platform || slices.ContainsFunc(c.After, Grant.Standing) {
		return c, nil
	}
	if role == r.DefaultRole {
		return Change{}, fault.New(fault.Conflict, "Everyone holds a role on the platform, and %s is their only standing one.", role.Label)
	}
	c.After = append(without(c.After, r.DefaultRole), at.Grant(r.DefaultRole))
	return c, nil
}

func without(grants []Grant, role *policy.Role) []Grant {
	return lists.Filter(grants, func(g Grant) bool { return !g.Role.Is(role) })
}

// checkMembership asks for members.manage where a change of roles does what only that permission may:
// where it ends a membership sooner, or brings back someone who left while suspended.
func (r *Rules) checkMembership(actor *Subject, c Change) (Change, error) {
	if c.ShortensMembership() {
		if err := r.MayActOn(actor, c.Target, policy.MembersManage, c.Scope); err != nil {
			return Change{}, err
		}
	}
	former := c.Target.Membership(c.Scope.Org)
	if !c.Joins() && !c.BeginsGuest || !former.Suspended {
		return c, nil
	}
	org := InOrg(former.Org)
	asTheyWere := c.Target.WithMembership(Membership{Org: former.Org, Current: true, Guest: true})
	if !former.Guest || former.LastRole != nil {
		asTheyWere = c.Target.With(org.Grant(cmp.Or(former.LastRole, r.Top(policy.Org))))
	}
	if r.MayActOn(actor, asTheyWere, policy.MembersManage, org) != nil {
		return Change{}, fault.Because(fault.Forbidden, fault.Suspended,
			"This membership was suspended. Only someone who could lift the suspension can start it again.")
	}
	c.Reinstates = true
	return c, nil
}

func (r *Rules) mayAppoint(actor, target *Subject, grant Grant, at Scope) error {
	if err := Givable(grant.Role, at); err != nil {
		return err
	}
	if err := r.MayActOn(actor, target, policy.RolesManage, at); err != nil {
		return err
	}
	if err := r.mayGiveTo(actor, target, grant, at); err != nil {
		return err
	}
	return r.checkRequires(actor, target, grant.Role, at)
}

// checkRequires spares a platform admin, who could change the platform role first, and a service account, which may have none.
func (r *Rules) checkRequires(actor, target *Subject, role *policy.Role, at Scope) error {
	if at.Kind() == policy.Org && !r.IsAdmin(actor) && !target.IsService() {
		return meetsRequires(target, role)
	}
	return nil
}

// mayGiveTo is MayGive for a target who is known.
func (r *Rules) mayGiveTo(actor, target *Subject, grant Grant, at Scope) error {
	if err := r.MayGive(actor, policy.RolesManage, grant, at); err != nil || !target.IsService() {
		return err
	}
	return r.mayGiveToAccount(actor, grant, at)
}

// Givable refuses a role that nobody can give at the scope.
func Givable(role *policy.Role, at Scope) error {
	switch {
	case role.Retired:
		return fault.Because(fault.BadInput, fault.Retired, "The role %s is retired and cannot be given.", role.Key)
	case role.Claim != nil:
		return fault.New(fault.BadInput, "The role %s comes from a token claim and cannot be given.", role.Key)
	case role.IsCustom() && role.Custom.Org != at.Org:
		return fault.New(fault.BadInput, "The role %s can be held only in the org that defined it.", role.Key)
	case !role.HeldAt(at.Kind()):
		return fault.New(fault.BadInput, "The role %s cannot be held %s. Its scope is %s.", role.Key, at.where(), role.Scopes[0])
	}
	return nil
}

// GivableToAccount is Givable for the operator, who may store a claim's role for a service account, since that has no token.
func GivableToAccount(role *policy.Role, at Scope) error {
	stored := *role
	stored.Claim = nil
	return Givable(&stored, at)
}

// MayActOn is the ceiling for writes: the permission at the scope, and a rank that comes with it above the target's.
// Holders of a role that manages its peers may act on each other too.
func (r *Rules) MayActOn(actor, target *Subject, p policy.Permission, at Scope) error {
	if err := r.Require(actor, p, at); err != nil {
		return err
	}
	if actor.ID == target.ID {
		return fault.Because(fault.Forbidden, fault.Self, "You cannot do this to yourself.")
	}
	// Only a platform admin brings an outsider into an org, and only by giving them a role in it.
	// An org's own service account is no outsider there, even when it has lost its last role.
	if !target.MayHoldIn(at.Org) {
		if !target.IsServiceOf(at.Org) && !r.Ceiling(actor, NoOrg).Covers(target) {
			return Hidden("person")
		}
		if p != policy.RolesManage && p != r.KeysManage || at.Resource != nil {
			return fault.New(fault.NotFound, "That person is not a member of the org.")
		}
	}
	if err := r.checkGuests(actor, target, p, at); err != nil {
		return err
	}
	if actor.Outranks(target, p, at) || actor.managesAsPeer(target, p, at) || r.managesShareOf(actor, target, p, at) {
		return nil
	}
	if !r.Ceiling(actor, at.Org).Covers(target) && !r.IsColleagueIn(actor, target, at.Org) {
		return Hidden("person")
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "You can only act on people who rank below you %s.", at.where())
}

// MayGive is asked on every road by which a role is given. For an org's own role, rank alone is not enough.
func (r *Rules) MayGive(actor *Subject, p policy.Permission, grant Grant, at Scope) error {
	if err := ranksToGive(actor, p, grant, at); err != nil {
		return err
	}
	return r.requireAdded(actor, grant, at)
}

// ranksToGive asks for a rank that comes with the permission, strictly above the role's.
// A role that appoints peers may give itself too, for no longer than the actor holds it.
func ranksToGive(actor *Subject, p policy.Permission, grant Grant, at Scope) error {
	role := grant.Role
	if actor.ReachFor(p, at).Above(RankOf(role, at)) {
		return nil
	}
	lastsAsLong := func(own *Grant) bool { return own.Role == role && compareEnds(actor.endOf(own), grant.ExpiresAt) >= 0 }
	if role.AppointsPeers && role.Grants(p) && actor.holds(at, lastsAsLong) {
		return nil
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "You can only give roles below your own, and %s is not.", role.Label)
}

// MayGiveRoles lists the roles that MayGive allows at the scope for good, by any of the permissions.
func (r *Rules) MayGiveRoles(actor *Subject, at Scope, by ...policy.Permission) []*policy.Role {
	return lists.Filter(r.Givable(at.Kind()), func(role *policy.Role) bool {
		return slices.ContainsFunc(by, func(p policy.Permission) bool { return r.MayGive(actor, p, at.Grant(role), at) == nil })
	})
}

// meetsRequires refuses a target who has none of the platform roles that an org role requires.
func meetsRequires(target *Subject, role *policy.Role) error {
	required := func(g Grant) bool { return slices.Contains(role.Requires, g.Role) }
	if len(role.Requires) == 0 || slices.ContainsFunc(target.HeldAt(Platform), required) {
		return nil
	}
	return fault.Because(fault.Conflict, fault.RoleMismatch, "%s is only for someone who is %s on the platform.", role.Label, eitherOf(role.Requires))
}
