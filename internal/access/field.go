// Package access reads the rules in a schema, refuses a schema in which anything could be open by accident,
// and judges a field's rule. Lintel's own API and gqlauth both use it.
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

// The directives by which a service says which id is a scope's, and which an owner's.
const (
	scopeMark = "scope"
	ownerMark = "owner"
)

// checks are the directives that ask something of the caller.
var checks = []string{signedIn, hasRole, orgRole, can, canAtRow, oversees, ceiling}

// Field is a field of an object type, with what its directives ask. One with no name stands for the rule on the type itself.
type Field struct {
	Type *ast.Definition
	*ast.FieldDefinition
}

// wholeType is the Field that has the directives of the type.
func wholeType(t *ast.Definition) Field {
	return Field{t, &ast.FieldDefinition{Directives: t.Directives}}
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
func (f Field) String() string {
	if f.Name == "" {
		return f.Type.Name
	}
	return f.Type.Name + "." + f.Name
}

func (f Field) has(directive string) bool { return f.Directives.ForName(directive) != nil }

// Guarded reports whether the field can be denied.
func (f Field) Guarded() bool { return slices.ContainsFunc(checks, f.has) }

// scoped reports whether the field's rule is judged at a scope.
func (f Field) scoped() bool { return f.has(can) || f.has(orgRole) || f.has(oversees) }

// asksForRights reports whether being signed in is not enough.
func (f Field) asksForRights() bool { return f.scoped() || f.has(hasRole) }

// MinRole is the role in @hasRole, or empty.
func (f Field) MinRole() string { return strings.Join(argument(f.Directives, hasRole, "min"), "") }

// OrgRoles are the roles in @orgRole.
func (f Field) OrgRoles() []string { return argument(f.Directives, orgRole, "any") }

// Permission is the permission in @can or @canAtRow, or empty. No field has both.
func (f Field) Permission() string {
	return strings.Join(append(argument(f.Directives, can, "permission"), argument(f.Directives, canAtRow, "permission")...), "")
}

// PermissionIn resolves that permission in a policy.
func (f Field) PermissionIn(p *policy.Policy) (policy.Permission, bool) {
	if f.isAboutOptIn() {
		return p.BuiltIn(f.Permission())
	}
	return p.Permission(f.Permission())
}

func (f Field) orAdmin() bool { return slices.Contains(argument(f.Directives, can, "orAdmin"), "true") }

func (f Field) orColleague(directive string) bool {
	return slices.Contains(argument(f.Directives, directive, "orColleague"), "true")
}

// ShowsColleagues reports whether the field's @ceiling lets members.read through.
func (f Field) ShowsColleagues() bool { return f.orColleague(ceiling) }

// permissionAtResource is empty unless the field asks for another permission at a resource than elsewhere.
func (f Field) permissionAtResource() string {
	return strings.Join(append(argument(f.Directives, can, "atResource"), argument(f.Directives, canAtRow, "atResource")...), "")
}

// IsOpen reports whether the type is @open as a whole, and so has no guarded field.
func IsOpen(t *ast.Definition) bool { return t.Directives.ForName(open) != nil }

// markedKind is the kind in @scope, or empty.
func markedKind(directives ast.DirectiveList) string {
	return strings.Join(argument(directives, scopeMark, "kind"), "")
}

func argument(directives ast.DirectiveList, directive, name string) []string {
	d := directives.ForName(directive)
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
