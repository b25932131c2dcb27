package gqlauth

import (
	"context"
	"reflect"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
)

// row is one object in a field's result.
type row struct {
	value any
	// index is its place in the innermost list.
	index int
	of    *typePlan
	// refusal is set if the rule on its type was not passed.
	refusal error
}

// rowsOf leaves out nulls, and rows behind an interface whose type cannot be told from their Go type.
func (op *operation) rowsOf(plan *fieldPlan, result any) []row {
	var rows []row
	var collect func(reflect.Value, *ast.Type, int)
	collect = func(value reflect.Value, t *ast.Type, index int) {
		switch inner := access.Indirect(value); {
		case !inner.IsValid() || inner.Kind() == reflect.Map && inner.IsNil():
		case t.Elem != nil && inner.Kind() == reflect.Slice:
			for i := range inner.Len() {
				collect(inner.Index(i), t.Elem, i)
			}
		default:
			if of := op.typeOf(plan, inner.Type()); of != nil {
				rows = append(rows, row{value: value.Interface(), index: index, of: of})
			}
		}
	}
	collect(reflect.ValueOf(result), plan.FieldDefinition.Type, 0)
	return rows
}

func (op *operation) typeOf(plan *fieldPlan, goType reflect.Type) *typePlan {
	if len(plan.results) == 1 {
		return plan.results[0]
	}
	i := op.goTypes.IndexOf(goType, plan.resultTypes)
	if i < 0 {
		return nil
	}
	return plan.results[i]
}

// judgeRows looks up the resources that a field's rows name, together with those of its whole level, and judges each row by its type.
// visit is nil for a field that leads to no resources.
func (op *operation) judgeRows(ctx context.Context, plan *fieldPlan, visit *visit, result any) []row {
	rows := op.rowsOf(plan, result)
	if visit != nil {
		op.loadResources(ctx, visit, rows)
	}
	for i := range rows {
		if rule := rows[i].of.rule; rule != nil {
			_, rows[i].refusal = op.judge(ctx, rule, rows[i].value)
		}
	}
	return rows
}

// loadResources makes no call unless a rule will need it. A resolver that asks about one of the rows then has them all looked up at once.
func (op *operation) loadResources(ctx context.Context, visit *visit, rows []row) {
	session, selections := op.session.Load(), graphql.GetFieldContext(ctx).Field.Selections
	var needed []scopeName
	for of, group := range lists.GroupBy(rows, func(r row) *typePlan { return r.of }) {
		if of.resourceOf == nil {
			continue
		}
		var names []scopeName
		for _, r := range group {
			names = append(names, namesIn(authz.ScopeArgs{Resource: new(of.resourceOf(r.value))})...)
		}
		if session.want(names...) && op.judgesAtResource(of, selections) {
			needed = append(needed, names...)
		}
	}
	if needed != nil {
		visit.waitForLevel(ctx)
		_ = session.load(ctx, needed...) // each rule that needs one of them reports the failure
	}
}

func (op *operation) judgesAtResource(of *typePlan, selections ast.SelectionSet) bool {
	isAtResource := func(rule *access.Rule) bool { return rule != nil && rule.AtRowsResource() }
	return isAtResource(of.rule) || slices.ContainsFunc(graphql.CollectFields(op.graphQL, selections, of.satisfies), func(f graphql.CollectedField) bool {
		return isAtResource(op.schema.Rule(of.Name, f.Name))
	})
}

// withoutRefusedRows puts null and an error in place of each refused row. Where a row cannot be null, the whole field is refused.
func (op *operation) withoutRefusedRows(ctx context.Context, plan *fieldPlan, visit *visit, result any) (any, error) {
	rows := op.judgeRows(ctx, plan, visit, result)
	refused := lists.Filter(rows, func(r row) bool { return r.refusal != nil })
	if len(refused) == 0 {
		op.expectRows(ctx, visit, rows)
		return result, nil
	}
	list := reflect.ValueOf(result)
	if !holdsNulls(list, plan) {
		return nil, op.presentForRow(ctx, plan, refused[0].refusal)
	}

	// The resolver's own slice may be shared with other requests.
	shown := reflect.AppendSlice(reflect.MakeSlice(list.Type(), 0, list.Len()), list)
	for _, r := range refused {
		shown.Index(r.index).SetZero()
		err := op.presentForRow(ctx, plan, r.refusal)
		err.Path = append(graphql.GetPath(ctx), ast.PathIndex(r.index))
		graphql.AddError(ctx, err)
	}
	op.expectRows(ctx, visit, lists.Filter(rows, func(r row) bool { return r.refusal == nil }))
	return shown.Interface(), nil
}

// holdsNulls reports whether the value is a flat list in which both the schema and Go allow a null.
// A batch resolver would be handed the null as a row.
func holdsNulls(list reflect.Value, plan *fieldPlan) bool {
	if slices.ContainsFunc(plan.results, func(t *typePlan) bool { return t.hasBatchedField }) {
		return false
	}
	t := plan.FieldDefinition.Type
	if t.Elem == nil || t.Elem.NonNull || t.Elem.Elem != nil || list.Kind() != reflect.Slice {
		return false
	}
	return slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Interface, reflect.Map}, list.Type().Elem().Kind())
}

// expectRows tells the levels below how many fields gqlgen is about to run.
func (op *operation) expectRows(ctx context.Context, visit *visit, rows []row) {
	if visit == nil {
		return
	}
	selections := graphql.GetFieldContext(ctx).Field.Selections
	for of, group := range lists.GroupBy(rows, func(r row) *typePlan { return r.of }) {
		op.expectFields(visit.level, of, selections, len(group))
	}
}

func (op *operation) expectFields(above *level, of *typePlan, selections ast.SelectionSet, rows int) {
	for _, field := range graphql.CollectFields(op.graphQL, selections, of.satisfies) {
		if plan := op.fields[coordinate{of.Name, field.Name}]; plan != nil && plan.leadsToResources {
			above.expect(levelName(plan, field), rows)
		}
	}
}
