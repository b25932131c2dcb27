package gqlauth

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
)

// fieldPlan is what must be done around one field of the schema. A field that needs nothing has none.
type fieldPlan struct {
	access.Field
	// rule is the field's own, and parentRule that of its type. Either may be nil.
	rule, parentRule *access.Rule
	// results are the object types that the field's rows can have.
	results     []*typePlan
	resultTypes []*ast.Definition
	// returnsGuardedRows is set if one of those types has a rule.
	returnsGuardedRows bool
	// leadsToResources is set if its rows, or any below them, can name a resource.
	leadsToResources bool
	// isConcurrent is set if gqlgen runs it beside the other resolvers of its row.
	isConcurrent bool
	// isBatched is set if its resolver is handed all the rows of a list at once.
	isBatched bool
}

type typePlan struct {
	*ast.Definition
	rule *access.Rule
	// resourceOf is nil unless a row names a resource.
	resourceOf func(row any) authz.ResourceRef
	// satisfies has the names by which a fragment can pick the type.
	satisfies       []string
	hasBatchedField bool
}

type coordinate struct{ typeName, fieldName string }

func planFields(schema *access.Schema, goTypes *access.GoTypes) map[coordinate]*fieldPlan {
	types := map[*ast.Definition]*typePlan{}
	for _, t := range schema.Types {
		types[t] = planType(schema, t)
	}
	leading := typesLeadingToResources(schema, types)

	plans := map[coordinate]*fieldPlan{}
	for _, f := range access.Fields(schema.Schema) {
		results := schema.ObjectsOf(f.FieldDefinition.Type.Name())
		plan := &fieldPlan{
			Field: f, rule: schema.Rule(f.Type.Name, f.Name), parentRule: schema.TypeRule(f.Type.Name),
			results:            lists.Map(results, func(t *ast.Definition) *typePlan { return types[t] }),
			resultTypes:        results,
			isBatched:          goTypes.IsBatched(f.Type, f.Name),
			returnsGuardedRows: slices.ContainsFunc(results, func(t *ast.Definition) bool { return types[t].rule != nil }),
			leadsToResources:   slices.ContainsFunc(results, func(t *ast.Definition) bool { return leading[t] }),
			isConcurrent:       f.Type == schema.Query || !schema.IsRoot(f.Type) && goTypes.HasResolver(f.Type, f.Name),
		}
		if plan.isBatched {
			types[f.Type].hasBatchedField = true
		}
		readsRightsAgain := f.Type == schema.Mutation || f.Type == schema.Subscription
		if plan.rule != nil || plan.parentRule != nil || plan.returnsGuardedRows || plan.leadsToResources || readsRightsAgain {
			plans[coordinate{f.Type.Name, f.Name}] = plan
		}
	}
	return plans
}

func planType(schema *access.Schema, t *ast.Definition) *typePlan {
	plan := &typePlan{Definition: t, rule: schema.TypeRule(t.Name), satisfies: []string{t.Name}}
	if t.Kind == ast.Object {
		plan.resourceOf = schema.ResourceReader(t)
	}
	for _, abstract := range schema.GetImplements(t) {
		plan.satisfies = append(plan.satisfies, abstract.Name)
	}
	return plan
}

// typesLeadingToResources leaves the roots out, since gqlgen runs no middleware for a field that returns one.
func typesLeadingToResources(schema *access.Schema, types map[*ast.Definition]*typePlan) map[*ast.Definition]bool {
	leading := map[*ast.Definition]bool{}
	for t, plan := range types {
		leading[t] = plan.resourceOf != nil
	}
	fields := access.Fields(schema.Schema)
	for grew := true; grew; {
		grew = false
		for _, f := range fields {
			results := schema.ObjectsOf(f.FieldDefinition.Type.Name())
			if !leading[f.Type] && !schema.IsRoot(f.Type) && slices.ContainsFunc(results, func(t *ast.Definition) bool { return leading[t] }) {
				leading[f.Type], grew = true, true
			}
		}
	}
	return leading
}
