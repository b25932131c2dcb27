package access

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
)

// Schema is a GraphQL schema with its rules read. Lintel's own has more directives than a service's, and a service's more shapes.
type Schema struct {
	*ast.Schema
	isService bool
	// unguarded has the types and fields that a service has not given a rule yet.
	unguarded []string
	rules     map[coordinate]*Rule
}

type coordinate struct{ typeName, fieldName string }

// OfLintel reads Lintel's own schema, with whatever an adopter has added to it in their clone.
func OfLintel(schema *ast.Schema) *Schema { return (&Schema{Schema: schema}).readRules() }

// OfService reads the schema of a service that uses gqlauth.
func OfService(schema *ast.Schema, unguarded []string) *Schema {
	return (&Schema{Schema: schema, isService: true, unguarded: unguarded}).readRules()
}

func (s *Schema) readRules() *Schema {
	s.rules = map[coordinate]*Rule{}
	for _, f := range s.guarded() {
		rule := &Rule{Field: f, isScoped: f.scoped(), row: s.rowFieldsOf(f.Type)}
		if rule.isScoped {
			rule.args = slices.DeleteFunc(s.scopeArgsOf(f), func(a scopeArg) bool { return a.isMisplaced })
			rule.inActiveOrg = f.has(orgRole) && f.Type == s.Query
		}
		s.rules[coordinate{f.Type.Name, f.Name}] = rule
	}
	return s
}

// guarded lists the fields and the whole types that can be denied.
func (s *Schema) guarded() []Field {
	all := Fields(s.Schema)
	for _, t := range types(s.Schema) {
		if t.Kind == ast.Object {
			all = append(all, wholeType(t))
		}
	}
	return slices.DeleteFunc(all, func(f Field) bool { return !f.Guarded() })
}

// Rule is the rule on a field, or nil if the field cannot be denied.
func (s *Schema) Rule(typeName, fieldName string) *Rule {
	return s.rules[coordinate{typeName, fieldName}]
}

// TypeRule is the rule on every row of a type, or nil.
func (s *Schema) TypeRule(typeName string) *Rule { return s.Rule(typeName, "") }

// IsRoot reports whether the type is that of queries, mutations or subscriptions.
func (s *Schema) IsRoot(t *ast.Definition) bool {
	return t == s.Query || t == s.Mutation || t == s.Subscription
}

// ObjectsOf lists the object types that a value of the named type can have.
func (s *Schema) ObjectsOf(typeName string) []*ast.Definition {
	t := s.Types[typeName]
	if t.Kind == ast.Object {
		return []*ast.Definition{t}
	}
	if !t.IsAbstractType() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(s.GetPossibleTypes(t)), func(t *ast.Definition) bool { return t.Kind != ast.Object })
}
