package analysis

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// field is a root field or a guarded one, with its rule resolved in the policy.
type field struct {
	name                string
	guarded, byRow      bool
	least               *policy.Role
	inOrg, forOverseers bool
	orgRoles            []*policy.Role
	orgRoleNames        []string
	permission          *policy.Permission
	orAdmin             bool
	// The scopes where a caller can have the rule judged.
	onPlatform, atOrg, atResource bool
}

func fieldsOf(schema *ast.Schema, rules *authz.Rules) []field {
	var fields []field
	for _, f := range access.Fields(schema) {
		if !f.Guarded() && !slices.Contains([]*ast.Definition{schema.Query, schema.Mutation, schema.Subscription}, f.Type) {
			continue
		}
		resolved := field{
			name: f.String(), guarded: f.Guarded(), byRow: f.ByRow(), least: rules.Role(f.MinRole()),
			inOrg: f.ByOrgRole(), forOverseers: f.ForOverseers(), orgRoles: authz.Known(rules.Policy, f.OrgRoles()),
			orgRoleNames: f.OrgRoles(), orAdmin: f.OrAdmin(),
		}
		if p, asked := f.PermissionIn(rules.Policy); asked {
			resolved.permission = &p
		}
		resolved.onPlatform, resolved.atOrg, resolved.atResource = f.Scopes(schema)
		fields = append(fields, resolved)
	}
	return fields
}

// byRole reports whether roles decide the field, so that a policy can change who may call it.
func (f field) byRole() bool {
	return f.least != nil || f.inOrg || f.forOverseers || f.permission != nil
}

// calls reports whether the subject passes the field's rule, judged at the scope.
func (m *Model) calls(s *authz.Subject, f field, at authz.Scope) bool {
	judged := f.atResource
	switch at.Kind() {
	case policy.Platform:
		judged = f.onPlatform
	case policy.Org:
		judged = f.atOrg
	}
	return judged &&
		(f.least == nil || s.RequireRole(f.least) == nil) &&
		(!f.inOrg || m.rules.HasOrgRole(s, at.Org, f.orgRoles)) &&
		(!f.forOverseers || m.rules.RequireOverseer(s, at) == nil) &&
		(f.permission == nil || s.Can(*f.permission, at) || f.orAdmin && m.rules.IsAdmin(s))
}
