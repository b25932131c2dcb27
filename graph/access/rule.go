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

// PermissionIn resolves that permission in a policy. Lintel's own fields ask for the built-in one of that name,
// and an adopter's for whatever the policy means by it.
func (f Field) PermissionIn(p *policy.Policy) (policy.Permission, bool) {
	return PermissionOf(f.FieldDefinition, f.Permission(), p)
}

// PermissionOf is PermissionIn for a directive that is running, and has the name at hand.
func PermissionOf(field *ast.FieldDefinition, name string, p *policy.Policy) (policy.Permission, bool) {
	if isLintels(field) {
		return p.BuiltIn(name)
	}
	return p.Permission(name)
}

// isLintels reports whether the field is written in schema.graphqls, which gqlgen names from graph/.
func isLintels(field *ast.FieldDefinition) bool {
	return field.Position != nil && field.Position.Src.Name == "../schema.graphqls"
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
