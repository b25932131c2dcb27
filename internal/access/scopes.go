package access

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
)

// ByRow reports whether the field has @ceiling, so that the answer depends on the row.
func (f Field) ByRow() bool { return f.has(ceiling) }

// AtNamedRow reports whether the field has @canAtRow.
func (f Field) AtNamedRow() bool { return f.has(canAtRow) }

// ByOrgRole reports whether the field has @orgRole, even with an empty list.
func (f Field) ByOrgRole() bool { return f.has(orgRole) }

// Scopes says where the field's rule can be judged, going by its arguments and its parent row.
func (f Field) Scopes(schema *ast.Schema) (platform, org, resource bool) {
	switch {
	case f.has(orgRole):
		return false, true, false
	case f.has(canAtRow): // an invitation is in an org, and a service account may be the platform's
		return !namesInvitation(f), true, false
	case !f.scoped():
		return true, false, false
	}
	args := map[string]*ast.Type{}
	for _, a := range f.Arguments {
		args[a.Name] = a.Type
		if a.Name == InputArg {
			for _, in := range schema.Types[a.Type.Name()].Fields {
				args[in.Name] = in.Type
			}
		}
	}
	required := func(name string) bool { return args[name] != nil && args[name].NonNull }
	org, resource = args[OrgArg] != nil, args[ResourceArg] != nil || args[ParentArg] != nil
	switch {
	case required(ResourceArg) || required(ParentArg):
		return false, false, true
	case required(OrgArg):
		return false, true, resource
	case f.Type.Name == "Resource":
		return false, org, true
	case slices.Contains(placed, f.Type.Name):
		return false, true, resource
	}
	return true, org, resource
}
