// Package authz makes every access decision: permissions, rank, the ceiling, invariants, routes and nav.
// It does no I/O and reads no clock. Callers hand it the grants that are live now.
package authz

import (
	"fmt"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Rules is a policy together with the two facts that the ceiling takes from the schema:
// who is a platform admin, and who oversees an org's members.
type Rules struct {
	*policy.Policy
	admin     *policy.Role
	overseers []*policy.Role
}

// Bind resolves the schema's role names in a policy. The policy may lack any of the overseers.
func Bind(p *policy.Policy, admin string, overseers []string) (*Rules, error) {
	r := &Rules{Policy: p, admin: p.Role(admin), overseers: Known(p, overseers)}
	if r.admin == nil || !r.admin.HeldAt(policy.Platform) || r.admin.Retired {
		return nil, fmt.Errorf("%s: no platform role is named %s. Give the role of your platform admins `aliases: [%s]`", p.Name, admin, admin)
	}
	if r.IsAdmin(Holder(Grant{Role: p.DefaultRole})) {
		return nil, fmt.Errorf("%s: default_role %s would make everyone who signs up a platform admin", p.Name, p.DefaultRole.Key)
	}
	return r, nil
}

// Admin is the lowest role of a platform admin.
func (r *Rules) Admin() *policy.Role { return r.admin }

// Known resolves the names that the policy has, and drops the rest.
func Known(p *policy.Policy, names []string) []*policy.Role {
	var roles []*policy.Role
	for _, name := range names {
		if role := p.Role(name); role != nil {
			roles = append(roles, role)
		}
	}
	return roles
}

// NamedRole resolves a role that a caller typed.
func (r *Rules) NamedRole(name string) (*policy.Role, error) {
	if role := r.Role(name); role != nil {
		return role, nil
	}
	return nil, fault.New(fault.BadInput, "There is no role %s.%s", fault.Quote(name), r.SuggestRole(name))
}

// NamedPermission resolves a permission that a caller typed.
func (r *Rules) NamedPermission(name string) (policy.Permission, error) {
	p, known := r.Permission(name)
	if !known {
		return p, fault.New(fault.BadInput, "There is no permission %s.%s", fault.Quote(name), r.SuggestPermission(name))
	}
	return p, nil
}

// NamedKind resolves a kind of resource that a caller typed.
func (r *Rules) NamedKind(name string) (*policy.Kind, error) {
	if kind := r.Kinds[name]; kind != nil {
		return kind, nil
	}
	return nil, fault.New(fault.BadInput, "There is no kind of resource %s.%s", fault.Quote(name), r.SuggestKind(name))
}
