package directory

import (
	"github.com/lintel-authz/lintel/internal/policy"
)

// PolicyOutline is what a client needs to know of the policy, beside its roles.
type PolicyOutline struct {
	MultipleRoles bool
	ResourceKinds []*policy.Kind
}

// PolicyOutline describes the policy in force.
func (v *Viewer) PolicyOutline() *PolicyOutline {
	return &PolicyOutline{v.rules.MultipleRoles, each(v.rules.ScopeKinds()[2:], func(name string) *policy.Kind { return v.rules.Kinds[name] })}
}

// Role is a role of the policy, as the viewer is shown it.
type Role struct {
	*policy.Role
	viewer *Viewer
}

// Label is the role's label in the viewer's language.
func (r Role) Label() string { return r.Role.Label.In(r.viewer.request.Language) }

// Permissions lists what the role grants, with what it inherits.
func (r Role) Permissions() []string { return r.viewer.rules.PermissionsOf(r.Role) }

// Inherits lists the keys of the roles whose permissions the role has too.
func (r Role) Inherits() []string { return policy.Keys(r.Role.Inherits) }

// Roles lists the policy's roles, highest first.
func (v *Viewer) Roles() []*Role {
	return each(v.rules.Roles, func(role *policy.Role) *Role { return &Role{role, v} })
}
