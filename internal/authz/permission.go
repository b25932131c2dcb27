package authz

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Match says how a role must be held.
type Match string

// The matches, as the schema's RoleMatch describes them.
const (
	Applies  Match = "APPLIES"
	Direct   Match = "DIRECT"
	Anywhere Match = "ANYWHERE"
	AtLeast  Match = "AT_LEAST"
)

// Can reports whether the subject has the permission at the scope.
func (s *Subject) Can(p policy.Permission, at Scope) bool {
	return s.holds(at, func(g *Grant) bool { return g.Role.Grants(p) })
}

// CanBelow reports whether the subject has the permission at the scope and at everything under it.
func (s *Subject) CanBelow(p policy.Permission, at Scope) bool {
	return s.holds(at, func(g *Grant) bool { return g.Role.Grants(p) && g.appliesBelow() })
}

// HasRole reports whether the subject holds the role in the way that match asks.
func (s *Subject) HasRole(role *policy.Role, at Scope, match Match) bool {
	switch match {
	case Applies:
		return s.holds(at, func(g *Grant) bool { return g.is(role) })
	case Direct:
		return s.holds(at, func(g *Grant) bool { return g.is(role) && (g.heldAt(at) || g.Role.Superrole) })
	case Anywhere:
		return slices.ContainsFunc(s.grants, func(g Grant) bool { return s.isInForce(&g) && g.is(role) })
	case AtLeast:
		return s.holds(at, func(g *Grant) bool { return g.atLeast(role) })
	}
	return false
}

// AccessibleRoles lists the subject's own role at the scope and all below it, lowest first.
func (r *Rules) AccessibleRoles(s *Subject, at Scope) []*policy.Role {
	var roles []*policy.Role
	for _, role := range slices.Backward(r.Roles) {
		if role.HeldAt(at.Kind()) && !role.Retired && s.HasRole(role, at, AtLeast) {
			roles = append(roles, role)
		}
	}
	return roles
}

// IsAdmin reports whether the subject is a platform admin.
func (r *Rules) IsAdmin(s *Subject) bool { return s.HasRole(r.admin, Platform, AtLeast) }

// HasOrgRole reports whether one of the roles applies in the org. Platform admins always pass.
func (r *Rules) HasOrgRole(s *Subject, org uuid.UUID, roles []*policy.Role) bool {
	return r.IsAdmin(s) || org != NoOrg && s.holds(InOrg(org), func(g *Grant) bool {
		return g.Role.Superrole || slices.ContainsFunc(roles, g.Role.PassesFor)
	})
}

// Require is Can with a refusal that says what is missing.
func (r *Rules) Require(s *Subject, p policy.Permission, at Scope) error {
	if s.Can(p, at) {
		return nil
	}
	return r.Lacks(s, p, at)
}

// RequireStanding is Require for what cannot be undone, which a right that expires is not enough for.
func (r *Rules) RequireStanding(s *Subject, p policy.Permission, at Scope) error {
	if err := r.Require(s, p, at); err != nil {
		return err
	}
	if !s.AfterExpiry().Can(p, at) {
		return errTimedRight(at, "delete it")
	}
	return nil
}

func errTimedRight(at Scope, action string) error {
	return fault.Because(fault.Forbidden, fault.Ceiling, "Your right %s expires, so you cannot %s.", at.where(), action)
}

// RequireRole refuses a subject with no platform role of least's level or higher.
func (s *Subject) RequireRole(least *policy.Role) error {
	if s.HasRole(least, Platform, AtLeast) {
		return nil
	}
	return s.refuse(Platform, "You need %s or higher on the platform.", least.Label)
}

// RequireOrgRole is HasOrgRole with a refusal that says what is missing.
func (r *Rules) RequireOrgRole(s *Subject, at Scope, roles []*policy.Role) error {
	if r.HasOrgRole(s, at.Org, roles) {
		return nil
	}
	if len(roles) == 0 {
		return s.RequireRole(r.admin)
	}
	org := Scope{Org: uuid.Max, Name: at.Name}
	return s.refuse(at, "You need %s %s.", cmp.Or(r.oneOf(roles, org), eitherOf(roles)), org.where())
}

// RequireActive refuses a suspended account, and a suspended membership of the scope's org.
func (s *Subject) RequireActive(at Scope) error {
	switch {
	case s.Suspended:
		return fault.Because(fault.Forbidden, fault.Suspended, "Your account is suspended.")
	case s.SuspendedIn(at.Org):
		return fault.Because(fault.Forbidden, fault.Suspended, "Your membership of this org is suspended.")
	}
	return nil
}

// refuse blames suspension where that is the cause. At a resource it does not look at the membership,
// because that would tell a suspended member which resources exist in the org.
func (s *Subject) refuse(at Scope, format string, args ...any) error {
	if at.Resource != nil {
		at = Platform
	}
	if err := s.RequireActive(at); err != nil {
		return err
	}
	return fault.New(fault.Forbidden, format, args...)
}
