// Package access reads the rules in a schema, and refuses a schema in which anything could be open by accident.
package access

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The directives that make up a rule.
const (
	public   = "public"
	open     = "open"
	signedIn = "signedIn"
	hasRole  = "hasRole"
	orgRole  = "orgRole"
	can      = "can"
	canAtRow = "canAtRow"
	oversees = "oversees"
	ceiling  = "ceiling"
)

// checks are the directives that ask something of the caller.
var checks = []string{signedIn, hasRole, orgRole, can, canAtRow, oversees, ceiling}

// Field is a field of an object type, with what its directives ask.
type Field struct {
	Type *ast.Definition
	*ast.FieldDefinition
}

// Fields lists the fields of the schema's own object types, by type name and then as written.
func Fields(schema *ast.Schema) []Field {
	var fields []Field
	for _, t := range types(schema) {
		for _, f := range t.Fields {
			if t.Kind == ast.Object && !strings.HasPrefix(f.Name, "__") {
				fields = append(fields, Field{t, f})
			}
		}
	}
	return fields
}

func types(schema *ast.Schema) []*ast.Definition {
	var own []*ast.Definition
	for _, name := range slices.Sorted(maps.Keys(schema.Types)) {
		if !strings.HasPrefix(name, "__") {
			own = append(own, schema.Types[name])
		}
	}
	return own
}

// String is the field's coordinate, such as Query.users.
func (f Field) String() string { return f.Type.Name + "." + f.Name }

func (f Field) has(directive string) bool { return f.Directives.ForName(directive) != nil }

// Guarded reports whether the field can be denied.
func (f Field) Guarded() bool { return slices.ContainsFunc(checks, f.has) }

// scoped reports whether the field's rule is judged at a scope.
func (f Field) scoped() bool { return f.has(can) || f.has(orgRole) || f.has(oversees) }

// MinRole is the role in @hasRole, or empty.
func (f Field) MinRole() string { return strings.Join(f.argument(hasRole, "min"), "") }

// OrgRoles are the roles in @orgRole.
func (f Field) OrgRoles() []string { return f.argument(orgRole, "any") }

// Permission is the permission in @can or @canAtRow, or empty. No field has both.
func (f Field) Permission() string {
	return strings.Join(append(f.argument(can, "permission"), f.argument(canAtRow, "permission")...), "")
}

// PermissionIn resolves that permission in a policy.
func (f Field) PermissionIn(p *policy.Policy) (policy.Permission, bool) {
	return PermissionOf(f.Type.Name, f.Name, f.Permission(), p)
}

// accountFields ask for the built-in keys.manage, which may be off. Any other field asks for whatever the policy means by a name.
var accountFields = map[[2]string]bool{
	{"Query", "serviceAccounts"}:         true,
	{"Mutation", "createServiceAccount"}: true,
	{"Mutation", "deleteServiceAccount"}: true,
	{"Mutation", "issueApiKey"}:          true,
	{"Mutation", "revokeApiKey"}:         true,
}

// PermissionOf is PermissionIn for a directive that is running, and has the names at hand.
func PermissionOf(typeName, fieldName, permission string, p *policy.Policy) (policy.Permission, bool) {
	if accountFields[[2]string{typeName, fieldName}] {
		return p.BuiltIn(permission)
	}
	return p.Permission(permission)
}

// OrAdmin reports whether a platform admin passes the field's @can without the permission.
func (f Field) OrAdmin() bool { return slices.Contains(f.argument(can, "orAdmin"), "true") }

// ForOverseers reports whether the field has @oversees.
func (f Field) ForOverseers() bool { return f.has(oversees) }

func (f Field) argument(directive, name string) []string {
	d := f.Directives.ForName(directive)
	if d == nil || d.Arguments.ForName(name) == nil {
		return nil
	}
	value := d.Arguments.ForName(name).Value
	if value.Kind != ast.ListValue {
		return []string{value.Raw}
	}
	var values []string
	for _, child := range value.Children {
		values = append(values, child.Value.Raw)
	}
	return values
}
