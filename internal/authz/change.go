package authz

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Change is a user's grants at one scope, as they are and as they are to be.
type Change struct {
	Target        *Subject
	Scope         Scope
	Before, After []Grant
}

// Replacing gives the target the role in place of their standing roles. Grants that expire stay on top.
func Replacing(target *Subject, at Scope, role *policy.Role) Change {
	before := target.HeldAt(at)
	kept := Where(before, func(g Grant) bool { return !g.Standing() && g.Role != role })
	return Change{target, at, before, append(kept, at.Grant(role))}
}

// Clearing takes all the target's roles at the scope.
func Clearing(target *Subject, at Scope) Change {
	return Change{target, at, target.HeldAt(at), nil}
}

// Joins reports whether the change makes the target a member of an org.
func (c Change) Joins() bool {
	return c.Scope.Kind() == policy.Org && len(c.Before) == 0 && len(c.After) > 0
}

// Leaves reports whether the change ends a membership.
func (c Change) Leaves() bool {
	return c.Scope.Kind() == policy.Org && len(c.Before) > 0 && len(c.After) == 0
}

// Idle reports whether the change changes nothing.
func (c Change) Idle() bool {
	return len(c.Before) == len(c.After) && !slices.ContainsFunc(c.After, func(g Grant) bool {
		old := find(c.Before, g.Role)
		return old == nil || old.Standing() != g.Standing() || !g.Standing() && !g.ExpiresAt.Equal(*old.ExpiresAt)
	})
}

// Replace plans changeRole.
func (r *Rules) Replace(actor, target *Subject, at Scope, role *policy.Role) (Change, error) {
	return Replacing(target, at, role), r.mayAppoint(actor, target, at, role, nil)
}

// Add plans grantRole. Adding a role that is held until a time moves that time.
func (r *Rules) Add(actor, target *Subject, at Scope, role *policy.Role, expiresAt *time.Time) (Change, error) {
	if err := r.mayAppoint(actor, target, at, role, expiresAt); err != nil {
		return Change{}, err
	}
	before := target.HeldAt(at)
	others := Where(before, func(g Grant) bool { return g.Role != role })
	if held := find(before, role); held != nil && held.Standing() && expiresAt != nil {
		return Change{}, fault.New(fault.Conflict, "They already hold %s with no end. Change their standing role first.", role.Label)
	}
	if expiresAt == nil && !r.MultipleRoles && slices.ContainsFunc(others, Grant.Standing) {
		return Change{}, fault.Because(fault.Conflict, fault.SingleRole,
			"A person holds one standing role %s. Change their role, or give this one an end.", at.where())
	}
	grant := at.Grant(role)
	grant.ExpiresAt = expiresAt
	return Change{target, at, before, append(others, grant)}, nil
}

// Revoke plans revokeRole. Someone left with no standing platform role gets the default one.
func (r *Rules) Revoke(actor, target *Subject, at Scope, role *policy.Role) (Change, error) {
	if err := r.MayActOn(actor, target, policy.RolesManage, at); err != nil {
		return Change{}, err
	}
	c := Change{Target: target, Scope: at, Before: target.HeldAt(at)}
	if find(c.Before, role) == nil {
		return Change{}, fault.New(fault.Conflict, "They do not hold %s %s.", role.Label, at.where())
	}
	c.After = Where(c.Before, func(g Grant) bool { return g.Role != role })
	switch {
	case slices.ContainsFunc(c.After, Grant.Standing):
		return c, nil
	case c.Leaves() || at.Kind() == policy.Org && find(c.Before, role).Standing():
		// The membership ends now, or when the roles that are left expire.
		return c, r.Require(actor, policy.MembersManage, at)
	case at != Platform:
		return c, nil
	case role == r.DefaultRole:
		return Change{}, fault.New(fault.Conflict, "Everyone holds a role on the platform, and %s is their only standing one.", role.Label)
	}
	c.After = append(Where(c.After, func(g Grant) bool { return g.Role != r.DefaultRole }), at.Grant(r.DefaultRole))
	return c, r.MayGive(actor, r.DefaultRole, at, nil)
}

func (r *Rules) mayAppoint(actor, target *Subject, at Scope, role *policy.Role, expiresAt *time.Time) error {
	if err := Givable(role, at); err != nil {
		return err
	}
	if err := r.MayActOn(actor, target, policy.RolesManage, at); err != nil {
		return err
	}
	if err := r.MayGive(actor, role, at, expiresAt); err != nil {
		return err
	}
	// A platform admin could change the platform role first, so holding them to this would guard nothing.
	if at.Kind() == policy.Org && !r.IsAdmin(actor) {
		return fits(target, role)
	}
	return nil
}

// Givable refuses a role that nobody can give at the scope.
func Givable(role *policy.Role, at Scope) error {
	switch {
	case role.Retired:
		return fault.Because(fault.BadInput, fault.Retired, "The role %s is retired and cannot be given.", role.Key)
	case role.Claim != nil:
		return fault.New(fault.BadInput, "The role %s comes from a token claim and cannot be given.", role.Key)
	case !role.HeldAt(at.Kind()):
		return fault.New(fault.BadInput, "The role %s cannot be held %s. Its scope is %s.", role.Key, at.where(), role.Scopes[0])
	}
	return nil
}

// MayActOn is the ceiling for writes: the permission at the scope, and a rank strictly above the target's.
func (r *Rules) MayActOn(actor, target *Subject, p policy.Permission, at Scope) error {
	if err := r.Require(actor, p, at); err != nil {
		return err
	}
	if actor.ID == target.ID {
		return fault.Because(fault.Forbidden, fault.Self, "You cannot do this to yourself.")
	}
	// Only a platform admin brings an outsider into an org, and only by giving them a role in it.
	if at.Org != uuid.Nil && !target.MemberOf(at.Org) {
		if !r.Ceiling(actor, uuid.Nil).Covers(target) {
			return Hidden("person")
		}
		if p != policy.RolesManage || at.Resource != nil {
			return fault.New(fault.NotFound, "That person is not a member of the org.")
		}
	}
	if actor.Reach(at).Above(target.Rank(at)) {
		return nil
	}
	if !r.Ceiling(actor, at.Org).Covers(target) {
		return Hidden("person")
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "You can only act on people who rank below you %s.", at.where())
}

// MayGive asks for a rank strictly above the role's. A role that appoints peers may give itself too,
// for no longer than the actor holds it.
func (r *Rules) MayGive(actor *Subject, role *policy.Role, at Scope, until *time.Time) error {
	if actor.Reach(at).Above(RankOf(role, at)) {
		return nil
	}
	if role.AppointsPeers && actor.holds(at, func(g *Grant) bool {
		return g.Role == role && (g.Standing() || until != nil && !until.After(*g.ExpiresAt))
	}) {
		return nil
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "You can only give roles below your own, and %s is not.", role.Label)
}

// MayGiveRoles lists the roles that MayGive allows at the scope, for good.
func (r *Rules) MayGiveRoles(actor *Subject, at Scope) []*policy.Role {
	return slices.DeleteFunc(r.Givable(at.Kind()), func(role *policy.Role) bool { return r.MayGive(actor, role, at, nil) != nil })
}

// fits refuses a target who has none of the platform roles that an org role requires.
func fits(target *Subject, role *policy.Role) error {
	if len(role.Requires) == 0 || slices.ContainsFunc(target.HeldAt(Platform), func(g Grant) bool { return slices.Contains(role.Requires, g.Role) }) {
		return nil
	}
	return fault.Because(fault.Conflict, fault.RoleMismatch, "%s is only for someone who is %s on the platform.", role.Label, eitherOf(role.Requires))
}
