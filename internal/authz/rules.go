// Package authz makes every access decision: permissions, rank, the ceiling, invariants, routes and nav.
// It does no I/O and reads no clock. Callers hand it the grants that are live now.
package authz

import (
	"fmt"
	"strings"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Rules is a policy together with the two facts that the ceiling takes from the schema:
// who is a platform admin, and who oversees an org's members.
type Rules struct {
	*policy.Policy
	// These are off unless the policy has opted into them.
	KeysManage, MembersRead, GroupsManage, RolesDefine policy.Permission

	admin     *policy.Role
	overseers []*policy.Role
}

// Bind resolves the schema's role names in a policy. The policy may lack any of the overseers.
func Bind(p *policy.Policy, admin string, overseers []string) (*Rules, error) {
	r := &Rules{Policy: p, admin: p.Role(admin), overseers: Known(p, overseers)}
	r.KeysManage, _ = p.BuiltIn(policy.KeysManage)
	r.MembersRead, _ = p.BuiltIn(policy.MembersRead)
	r.GroupsManage, _ = p.BuiltIn(policy.GroupsManage)
	r.RolesDefine, _ = p.BuiltIn(policy.RolesDefine)
	if r.admin == nil || !r.admin.HeldAt(policy.Platform) || r.admin.Retired {
		return nil, fmt.Errorf("%s: no platform role is named %s, as that of your platform admins must be. %s", p.Name, admin, HowToAddPlatformRole(p, admin))
	}
	if r.IsAdmin(Holder(Grant{Role: p.DefaultRole})) {
		return nil, fmt.Errorf("%s: default_role %s would make everyone who signs up a platform admin", p.Name, p.DefaultRole.Key)
	}
	return r, nil
}

// HowToAddPlatformRole says what to do about a platform role that the schema names and the policy lacks.
func HowToAddPlatformRole(p *policy.Policy, name string) string {
	alias := fmt.Sprintf("give the platform role that is meant `aliases: [%s]`.", name)
	holder := p.Role(name)
	switch {
	case holder == nil:
		usable := lists.Filter(p.Roles, func(role *policy.Role) bool { return role.HeldAt(policy.Platform) && !role.Retired })
		return "Add it, or " + alias + policy.Suggest(name, policy.Keys(usable))
	case holder.HeldAt(policy.Platform):
		return fmt.Sprintf("The role %s has that name, but is retired. Take `retired` off it, or free the name and %s", holder.Key, alias)
	case policy.SameKey(holder.Key, name):
		return fmt.Sprintf("Its %s has the scope %s. Rename that role, such as to %s_%s, and %s",
			holder.Key, holder.Scopes[0], strings.ToUpper(holder.Scopes[0]), holder.Key, alias)
	}
	return fmt.Sprintf("That is an alias of %s, whose scope is %s. Take the alias off it, and %s", holder.Key, holder.Scopes[0], alias)
}

// WithCustomRoles returns the rules as one org has them, with the roles that it defined.
func (r *Rules) WithCustomRoles(roles []*policy.Role) *Rules {
	inOrg := *r
	inOrg.Policy = r.Policy.WithCustomRoles(roles)
	return &inOrg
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
