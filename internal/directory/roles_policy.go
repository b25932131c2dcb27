package directory

import (
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// PolicyOutline is what a client needs to know of the policy, beside its roles.
type PolicyOutline struct {
	MultipleRoles, Guests bool
	ResourceKinds         []*policy.Kind
}

// Outline describes the policy in force.
func (s RoleService) Outline() *PolicyOutline {
	kinds := lists.Map(s.Rules.ScopeKinds()[2:], func(name string) *policy.Kind { return s.Rules.Kinds[name] })
	return &PolicyOutline{MultipleRoles: s.Rules.MultipleRoles, Guests: s.Rules.Guests, ResourceKinds: kinds}
}

// Role is a role of the policy, as the caller is shown it.
type Role struct {
	*policy.Role
	policy   *policy.Policy
	language string
}

// Label is the role's label in the caller's language.
func (r Role) Label() string { return r.Role.Label.In(r.language) }

// Permissions lists what the role grants, with what it inherits.
func (r Role) Permissions() []string { return r.policy.PermissionsOf(r.Role) }

// Inherits lists the keys of the roles whose permissions the role has too.
func (r Role) Inherits() []string { return policy.Keys(r.Role.Inherits) }

// List lists the policy's roles, highest first.
func (s RoleService) List() []*Role {
	return lists.Map(s.Rules.Roles, func(role *policy.Role) *Role {
		return &Role{Role: role, policy: s.Rules.Policy, language: s.request.Language}
	})
}
