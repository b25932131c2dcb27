package analysis

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// field is a root field or a guarded one, with its rule resolved in the policy.
type field struct {
	access.Field
	check *access.Check
	name  string
	// The scopes where a caller can have the rule judged.
	onPlatform, atOrg, atResource bool
	// isOff is set for a field of a feature that the policy lacks.
	isOff bool
}

// groupFields ask only for roles.manage, which a policy with no groups gives too.
var groupFields = []string{"Mutation.grantGroupRole", "Mutation.revokeGroupRole", "Resource.groupShares"}

func (f field) isOffUnder(rules *authz.Rules) bool {
	asksFor := func(p policy.Permission) bool { return f.check.Permission != nil && *f.check.Permission == p }
	if asksFor(rules.RolesDefine) {
		return rules.CustomRoles == nil
	}
	return !rules.Groups && (asksFor(rules.GroupsManage) || slices.Contains(groupFields, f.name))
}

func fieldsOf(schema *ast.Schema, rules *authz.Rules) []field {
	var fields []field
	for _, f := range access.Fields(schema) {
		if !f.Guarded() && !slices.Contains([]*ast.Definition{schema.Query, schema.Mutation, schema.Subscription}, f.Type) {
			continue
		}
		resolved := field{Field: f, check: f.CheckUnder(rules), name: f.String()}
		resolved.onPlatform, resolved.atOrg, resolved.atResource = f.Scopes(schema)
		resolved.isOff = resolved.isOffUnder(rules)
		fields = append(fields, resolved)
	}
	return fields
}

// allows reports whether the subject passes the field's rule, judged at the scope.
func (f field) allows(s *authz.Subject, at authz.Scope) bool {
	judged := f.atResource
	switch at.Kind() {
	case policy.Platform:
		judged = f.onPlatform
	case policy.Org:
		judged = f.atOrg
	}
	return judged && !f.isOff && f.check.Passes(s, s.At(at))
}
