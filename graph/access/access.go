// Package access reads the rules in Lintel's own schema, and refuses a schema in which anything could be open by accident.
//
// Deprecated: it remains for the programs that import it. To guard a schema of your own, use gqlauth.
package access

import (
	"reflect"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// The arguments, or fields of the argument input, that name a rule's scope.
const (
	InputArg    = access.InputArg
	OrgArg      = access.OrgArg
	ResourceArg = access.ResourceArg
	ParentArg   = access.ParentArg
)

// RulePrefix starts the paragraph of a description that states the field's rule.
const RulePrefix = access.RulePrefix

type (
	// Field is a field of an object type, with what its directives ask.
	Field = access.Field
	// Problems lists what is wrong with a schema, a field on each line.
	Problems = access.Problems
)

// Fields lists the fields of the schema's own object types.
func Fields(schema *ast.Schema) []Field { return access.Fields(schema) }

// Bind checks that the schema is sound, and that the policy has every role and permission that it needs.
func Bind(schema *ast.Schema, p *policy.Policy) (*authz.Rules, error) { return access.Bind(schema, p) }

// CheckShape refuses a field with no rule, and every shape in which gqlgen would not run a rule that is written.
func CheckShape(schema *ast.Schema) error { return access.OfLintel(schema).CheckShape() }

// CheckRows refuses a rule that needs its row's org, if the schema and the Go type behind it disagree on having one.
func CheckRows(schema *ast.Schema, resolvers reflect.Type) error {
	return access.OfLintel(schema).GoTypes(resolvers).Check()
}

// Describe adds each field's rule to its description.
func Describe(schema *ast.Schema) { access.Describe(schema) }

// IsOpen reports whether the type is @open as a whole.
func IsOpen(t *ast.Definition) bool { return access.IsOpen(t) }

// InOrg reports whether the type's rows name their org.
func InOrg(t *ast.Definition) bool { return access.InOrg(t) }

// OrgOf reads the org of a row of a type that is InOrg.
func OrgOf(t *ast.Definition, row any) (uuid.UUID, error) { return access.OrgOf(t, row) }
