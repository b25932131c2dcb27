package limits

import (
	"context"
	"reflect"
	"strings"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

const (
	pageArg = "first"
	// assumedRows is the guess for a list with no first. The rows beyond it are paid for as they are met.
	assumedRows = 5
	// lookupCost is added for a field that is paged or given arguments, since it may run a statement.
	lookupCost = 20
)

// CostLimiter holds the operations of one schema to MaxCost.
type CostLimiter struct {
	maxPage int
	// lists has the sizes of introspection's lists, which the schema fixes.
	lists map[listField]listSize
}

type listField struct{ object, field string }

// listSize sums up one list over all the objects that have it: how many those are, their rows, and the longest list.
type listSize struct{ parents, rows, longest int }

// NewCostLimiter makes the limiter for a schema whose pages have at most maxPage rows.
func NewCostLimiter(schema *ast.Schema, maxPage int) *CostLimiter {
	l := &CostLimiter{maxPage: maxPage, lists: map[listField]listSize{}}
	addList := func(object, field string, rows int) {
		size := l.lists[listField{object, field}]
		l.lists[listField{object, field}] = listSize{size.parents + 1, size.rows + rows, max(size.longest, rows)}
	}
	addList("__Schema", "types", len(schema.Types))
	addList("__Schema", "directives", len(schema.Directives))
	for _, d := range schema.Directives {
		addList("__Directive", "args", len(d.Arguments))
	}
	for _, def := range schema.Types {
		fields, inputs := def.Fields, 0
		if def.Kind == ast.InputObject {
			fields, inputs = nil, len(def.Fields)
		}
		addList("__Type", "fields", len(fields))
		addList("__Type", "inputFields", inputs)
		addList("__Type", "enumValues", len(def.EnumValues))
		addList("__Type", "interfaces", len(def.Interfaces))
		addList("__Type", "possibleTypes", len(schema.PossibleTypes[def.Name]))
		for _, f := range fields {
			addList("__Field", "args", len(f.Arguments))
		}
	}
	return l
}

// Check refuses a validated operation that costs too much. One that passes is then
// held to the same limit as it runs, when a list with no first turns out longer than was assumed.
func (l *CostLimiter) Check(op *graphql.OperationContext) error {
	e := estimator{CostLimiter: l, variables: op.Variables}
	cost := e.selections(op.Operation.SelectionSet, parentField{})
	if cost > MaxCost {
		return errTooCostly()
	}
	if e.guessed {
		r := &runningCost{CostLimiter: l, variables: op.Variables, inner: op.ResolverMiddleware}
		r.spent.Store(int64(cost))
		op.ResolverMiddleware = r.resolve
	}
	return nil
}

func errTooCostly() error {
	return refuse(Cost, "The query costs more than the limit of %d. Ask for fewer fields, or for smaller pages with first.", MaxCost)
}

// estimator adds up the cost of a selection before it runs.
type estimator struct {
	*CostLimiter
	variables map[string]any
	// weights remembers each variable's, so that a large one is measured once.
	weights map[string]int
	// guessed says that some list was priced at assumedRows.
	guessed bool
}

// parentField is what a field's cost depends on above it.
type parentField struct {
	// paged says that the parent is a connection, and rows how many it was asked for.
	paged bool
	rows  int
	// visitsAll says that every parent of an introspection list is visited once, so that the mean size is exact.
	visitsAll bool
}

// selections stops counting just past MaxCost, so that no product overflows.
func (e *estimator) selections(set ast.SelectionSet, parent parentField) (cost int) {
	for _, selection := range set {
		switch it := selection.(type) {
		case *ast.Field:
			cost += e.field(it, parent)
		case *ast.InlineFragment:
			cost += e.selections(it.SelectionSet, parent)
		case *ast.FragmentSpread:
			cost += e.selections(it.Definition.SelectionSet, parent)
		}
		if cost > MaxCost {
			return MaxCost + 1
		}
	}
	return cost
}

func (e *estimator) field(f *ast.Field, parent parentField) int {
	cost, rows, under := 1, 1, parentField{}
	if first := f.Definition.Arguments.ForName(pageArg); first != nil {
		under = parentField{paged: true, rows: e.pageSize(f, first)}
	}
	if f.Definition.Type.Elem != nil {
		switch size, fixed := e.lists[listField{f.ObjectDefinition.Name, f.Name}]; {
		case parent.paged:
			rows = parent.rows
		case fixed && (parent.visitsAll || size.parents == 1):
			rows, under.visitsAll = (size.rows+size.parents-1)/size.parents, true
		case fixed:
			rows = size.longest
		default:
			rows, e.guessed = assumedRows, true
		}
		cost += rows
	}
	if under.paged || len(f.Arguments) > 0 && !strings.HasPrefix(f.ObjectDefinition.Name, "__") {
		cost += lookupCost
	}
	for _, a := range f.Arguments {
		cost += e.weight(a.Value)
	}
	return cost + rows*e.selections(f.SelectionSet, under)
}

// pageSize prices a first that is out of range as the nearest that is not. The resolver then names the fault.
func (e *estimator) pageSize(f *ast.Field, first *ast.ArgumentDefinition) int {
	var value any
	if given := f.Arguments.ForName(pageArg); given != nil {
		value, _ = given.Value.Value(e.variables) // what cannot be read is priced as the default, and never runs
	}
	if value == nil {
		value, _ = first.DefaultValue.Value(nil)
	}
	rows, err := graphql.UnmarshalInt(value)
	if err != nil || value == nil {
		return e.maxPage
	}
	return min(max(rows, 0), e.maxPage)
}

// weight is the price of reading an argument, which is done again for each row.
func (e *estimator) weight(v *ast.Value) int {
	if v.Kind == ast.Variable {
		weight, known := e.weights[v.Raw]
		if !known {
			var size jsonSize
			size.add(e.variables[v.Raw], 0)
			weight = size.values - 1 + size.bytes/bytesPerField
			if e.weights == nil {
				e.weights = map[string]int{}
			}
			e.weights[v.Raw] = weight
		}
		return weight
	}
	weight := len(v.Raw) / bytesPerField
	for _, child := range v.Children {
		weight += 1 + e.weight(child.Value)
	}
	return weight
}

// runningCost charges a running operation for the rows that the estimate could not know of.
type runningCost struct {
	*CostLimiter
	variables map[string]any
	inner     graphql.FieldMiddleware
	spent     atomic.Int64
}

func (r *runningCost) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	result, err := r.inner(ctx, next)
	list := reflect.ValueOf(result)
	if err != nil || list.Kind() != reflect.Slice || list.Len() <= assumedRows {
		return result, err
	}
	field := graphql.GetFieldContext(ctx)
	if _, fixed := r.lists[listField{field.Object, field.Field.Name}]; fixed || isPaged(field.Parent) {
		return result, nil
	}
	e := estimator{CostLimiter: r.CostLimiter, variables: r.variables}
	extraRows := list.Len() - assumedRows
	rowCost := 1 + e.selections(field.Field.Selections, parentField{})
	if r.spent.Add(int64(extraRows)*int64(rowCost)) > MaxCost {
		return nil, errTooCostly()
	}
	return result, nil
}

func isPaged(field *graphql.FieldContext) bool {
	return field != nil && field.Field.Field != nil && field.Field.Definition.Arguments.ForName(pageArg) != nil
}
