package access

import (
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Check is a field's rule with its names resolved in one policy. It is the only evaluator of a rule:
// a request, viewer.operations and the policy tools all ask it.
type Check struct {
	// Permission is nil if the rule asks for none.
	Permission *policy.Permission

	// atResource takes its place at a resource. It may be nil.
	atResource *policy.Permission

	rules       *authz.Rules
	minRole     *policy.Role
	orgRoles    []*policy.Role
	inOrg       bool
	orAdmin     bool
	orColleague bool
	isOverseer  bool
	// isStale is set if the rule names a role or a permission that the policy lacks. Nobody passes then.
	isStale bool
}

// CheckUnder resolves the field's rule in a policy.
func (f Field) CheckUnder(rules *authz.Rules) *Check {
	c := &Check{
		rules:       rules,
		orgRoles:    authz.Known(rules.Policy, f.OrgRoles()),
		inOrg:       f.has(orgRole),
		orAdmin:     f.orAdmin(),
		orColleague: f.orColleague(orgRole),
		isOverseer:  f.has(oversees),
	}
	if f.has(hasRole) {
		c.minRole = rules.Role(f.MinRole())
		c.isStale = c.minRole == nil || !c.minRole.HeldAt(policy.Platform)
	}
	if f.has(can) || f.has(canAtRow) {
		permission, known := f.PermissionIn(rules.Policy)
		c.Permission = &permission
		c.isStale = c.isStale || !known
	}
	if name := f.permissionAtResource(); name != "" {
		permission, known := rules.Permission(name)
		c.atResource = &permission
		c.isStale = c.isStale || !known
	}
	return c
}

// ByRole reports whether roles decide the field, so that a policy can change who may call it.
func (c *Check) ByRole() bool {
	return c.minRole != nil || c.inOrg || c.isOverseer || c.Permission != nil
}

// Passes reports whether a signed-in caller passes the rule at a scope.
func (c *Check) Passes(caller *authz.Subject, at authz.Scoped) bool {
	return !c.isStale && c.firstUnmet(caller, at, false) == ""
}

// firstUnmet names the first directive that the caller does not pass, or is empty. isOwner says that the row is theirs.
func (c *Check) firstUnmet(caller *authz.Subject, at authz.Scoped, isOwner bool) string {
	switch {
	case c.minRole != nil && !caller.HasRole(c.minRole, authz.Platform, authz.AtLeast):
		return hasRole
	case c.inOrg && !c.hasOrgRole(at):
		return orgRole
	case c.isOverseer && c.rules.RequireOverseer(at.Subject, at.Scope) != nil:
		return oversees
	case c.Permission == nil || c.orAdmin && c.rules.IsAdmin(at.Subject):
		return ""
	case !at.Subject.Can(c.permissionFor(at.Scope, isOwner), at.Scope):
		return can
	}
	return ""
}

func (c *Check) hasOrgRole(at authz.Scoped) bool {
	return c.rules.HasOrgRole(at.Subject, at.Scope.Org, c.orgRoles) || c.orColleague && c.rules.ReadsMembers(at.Subject, at.Scope.Org)
}

func (c *Check) permissionFor(at authz.Scope, isOwner bool) policy.Permission {
	permission := *c.Permission
	if at.Resource != nil && c.atResource != nil {
		permission = *c.atResource
	}
	permission.Own = isOwner
	return permission
}

// refusal says what a caller lacks who did not pass the directive.
func (c *Check) refusal(unmet string, caller *authz.Subject, at authz.Scoped, isOwner bool) error {
	switch unmet {
	case hasRole:
		return caller.RequireRole(c.minRole)
	case orgRole:
		return c.rules.RequireOrgRole(at.Subject, at.Scope, c.orgRoles)
	case oversees:
		return c.rules.RequireOverseer(at.Subject, at.Scope)
	}
	return c.rules.Lacks(at.Subject, c.permissionFor(at.Scope, isOwner), at.Scope)
}
