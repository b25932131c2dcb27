package access

import (
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// RulePrefix starts the paragraph of a description that states the field's rule.
const RulePrefix = "**Access:** "

// Describe adds each field's rule to its description. Introspection does not show directives,
// so this is how the playground says who may call what.
func Describe(schema *ast.Schema) {
	for _, f := range Fields(schema) {
		f.Description = strings.TrimSpace(f.Description + "\n\n" + RulePrefix + f.rule(schema) + ".")
	}
}

func (f Field) rule(schema *ast.Schema) string {
	var parts []string
	if f.has(hasRole) {
		parts = append(parts, fmt.Sprintf("the platform role `%s` or higher (`@hasRole`)", f.MinRole()))
	}
	if f.has(orgRole) {
		parts = append(parts, fmt.Sprintf("`%s` in the org, or a platform admin (`@orgRole`)", strings.Join(f.OrgRoles(), "` or `")))
	}
	if f.orAdmin() {
		parts = append(parts, fmt.Sprintf("the permission `%s` at the scope, or a platform admin (`@can`)", f.Permission()))
	} else if f.has(can) {
		parts = append(parts, fmt.Sprintf("the permission `%s` at the scope (`@can`)", f.Permission()))
	}
	if f.has(canAtRow) {
		parts = append(parts, fmt.Sprintf("the permission `%s` where the row belongs (`@canAtRow`)", f.Permission()))
	}
	if f.has(oversees) {
		parts = append(parts, "a platform admin, or someone who manages the scope's people (`@oversees`)")
	}
	if f.has(ceiling) {
		row := f.Type.Name
		if f.Type == schema.Query {
			row = f.FieldDefinition.Type.Name()
		}
		parts = append(parts, fmt.Sprintf("the %s is under the caller's ceiling (`@ceiling`)", row))
	}
	if f.permissionAtResource() != "" {
		return strings.Join(parts, ", and ") + fmt.Sprintf(". At a resource it is `%s`", f.permissionAtResource())
	}
	if f.orColleague(orgRole) || f.ShowsColleagues() {
		return strings.Join(parts, ", and ") + ". `members.read` in their org is enough too"
	}
	switch {
	case len(parts) > 0:
		return strings.Join(parts, ", and ")
	case f.has(signedIn):
		return "the caller is signed in and not suspended (`@signedIn`)"
	case f.has(public):
		return "anyone (`@public`)"
	}
	return fmt.Sprintf("whoever has reached the %s (`@open`)", f.Type.Name)
}
