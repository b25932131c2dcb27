package access

import (
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// adminRole is the platform role from which up one is a platform admin.
const adminRole = "ADMIN"

// Bind checks that the schema is sound, and that the policy has every role and permission that it needs.
// Whoever passes the rule on Query.orgRoles oversees an org, so that the ceiling follows the schema.
func Bind(schema *ast.Schema, p *policy.Policy) (*authz.Rules, error) {
	if err := CheckShape(schema); err != nil {
		return nil, err
	}
	var problems Problems
	var overseers []string
	for _, f := range Fields(schema) {
		if f.has(hasRole) {
			if role := p.Role(f.MinRole()); role == nil || role.Retired || !role.HeldAt(policy.Platform) {
				problems.add(f, "asks for the platform role %s, which the policy %s lacks. %s",
					f.MinRole(), p.Name, authz.HowToAddPlatformRole(p, f.MinRole()))
			}
		}
		permission, known := f.PermissionIn(p)
		if (f.has(can) || f.has(canAtRow)) && !known {
			problems.add(f, "asks for the permission %s, which the policy %s lacks.%s", f.Permission(), p.Name, p.SuggestPermission(f.Permission()))
		}
		if permission.Own {
			problems.add(f, "asks for %s, but @can knows no owner, so it would open every row. Decide it in the resolver, with viewer(ctx).Can.", f.Permission())
		}
		if f.Type == schema.Query && f.Name == "orgRoles" {
			overseers = f.OrgRoles()
		}
	}
	for _, name := range p.Sessions.Reverify {
		if schema.Mutation.Fields.ForName(name) == nil || !(Field{schema.Mutation, schema.Mutation.Fields.ForName(name)}).Guarded() {
			problems.add("Mutation."+name, "is under sessions.reverify in the policy %s, but the schema has no such guarded mutation.", p.Name)
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	return authz.Bind(p, adminRole, overseers)
}
