package access

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// AdminRole is the platform role from which up one is a platform admin.
const AdminRole = "ADMIN"

// Bind checks that Lintel's own schema is sound, and that the policy has every role and permission that it needs.
// Whoever passes the rule on Query.orgRoles oversees an org, so that the ceiling follows the schema.
func Bind(schema *ast.Schema, p *policy.Policy) (*authz.Rules, error) {
	s := OfLintel(schema)
	if err := s.CheckShape(); err != nil {
		return nil, err
	}
	problems := s.namesLackedBy(p)
	for _, name := range p.Sessions.Reverify {
		if s.Rule(schema.Mutation.Name, name) == nil {
			problems.add("Mutation."+name, "is under sessions.reverify in the policy %s, but the schema has no such guarded mutation.", p.Name)
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	var overseers []string
	if rule := s.Rule(schema.Query.Name, "orgRoles"); rule != nil {
		overseers = rule.OrgRoles()
	}
	return authz.Bind(p, AdminRole, overseers)
}

// CheckPolicy refuses a policy that lacks a role, a permission or a kind of resource that the schema names.
func (s *Schema) CheckPolicy(p *policy.Policy) error { return s.namesLackedBy(p).orNil() }

func (s *Schema) namesLackedBy(p *policy.Policy) Problems {
	var problems Problems
	for _, f := range s.guarded() {
		if f.has(hasRole) && !isUsable(p.Role(f.MinRole()), policy.Platform) {
			problems.add(f, "asks for the platform role %s, which the policy %s lacks. %s",
				f.MinRole(), p.Name, authz.HowToAddPlatformRole(p, f.MinRole()))
		}
		if f.has(can) || f.has(canAtRow) {
			s.checkPermission(&problems, f, p)
		}
		if _, known := p.Permission(f.permissionAtResource()); !known && f.permissionAtResource() != "" {
			problems.add(f, "asks for the permission %s at a resource, which the policy %s lacks.", f.permissionAtResource(), p.Name)
		}
		// Lintel's own schema serves every policy, so it names org roles that some of them lack.
		if s.isService {
			s.checkOrgRolesAndKinds(&problems, f, p)
		}
	}
	return problems
}

func isUsable(role *policy.Role, kind string) bool {
	return role != nil && !role.Retired && role.HeldAt(kind)
}

func (s *Schema) checkPermission(problems *Problems, f Field, p *policy.Policy) {
	permission, known := f.PermissionIn(p)
	switch {
	case s.isService && permission.IsOff():
		problems.add(f, "asks for the permission %s, which the policy %s gives to no role.", f.Permission(), p.Name)
	case !known:
		problems.add(f, "asks for the permission %s, which the policy %s lacks.%s", f.Permission(), p.Name, p.SuggestPermission(f.Permission()))
	case !permission.Own || s.rowFieldsOf(f.Type).owner != nil:
	case s.isService:
		problems.add(f, "asks for %s, but no field of its row is marked @owner. Mark one, or decide it in the resolver, with gqlauth.Require.", f.Permission())
	default:
		problems.add(f, "asks for %s, but @can knows no owner, so it would open every row. Decide it in the resolver, with viewer(ctx).Can.", f.Permission())
	}
}

func (s *Schema) checkOrgRolesAndKinds(problems *Problems, f Field, p *policy.Policy) {
	for _, name := range f.OrgRoles() {
		if !isUsable(p.Role(name), policy.Org) {
			problems.add(f, "asks for the org role %s, which the policy %s lacks.%s", name, p.Name, policy.Suggest(name, policy.Keys(p.Givable(policy.Org))))
		}
	}
	if !f.scoped() {
		return
	}
	rule := s.Rule(f.Type.Name, f.Name)
	kinds := []string{rule.row.kind}
	for _, arg := range rule.args {
		kinds = append(kinds, arg.kind)
	}
	for _, kind := range kinds {
		if !slices.Contains([]string{"", policy.Org}, kind) && p.Kinds[kind] == nil {
			problems.add(f, "is judged at the kind of resource %s, which the policy %s lacks.%s", kind, p.Name, p.SuggestKind(kind))
		}
	}
}
