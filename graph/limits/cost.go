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

// Tariff prices the operations of one schema.
type Tariff struct {
	maxPage int
	// lists has the sizes of introspection's lists, which the schema fixes.
	lists map[listField]listSize
}

type listField struct{ object, field string }

type listSize struct{ owners, rows, most int }

// NewTariff makes the tariff for a schema whose pages have at most maxPage rows.
func NewTariff(schema *ast.Schema, maxPage int) *Tariff {
	t := &Tariff{maxPage: maxPage, lists: map[listField]listSize{}}
	note := func(object, field string, rows int) {
		size := t.lists[listField{object, field}]
		t.lists[listField{object, field}] = listSize{size.owners + 1, size.rows + rows, max(size.most, rows)}
	}
	note("__Schema", "types", len(schema.Types))
	note("__Schema", "directives", len(schema.Directives))
	for _, d := range schema.Directives {
		note("__Directive", "args", len(d.Arguments))
	}
	for _, def := range schema.Types {
		fields, inputs := def.Fields, 0
		if def.Kind == ast.InputObject {
			fields, inputs = nil, len(def.Fields)
		}
		note("__Type", "fields", len(fields))
		note("__Type", "inputFields", inputs)
		note("__Type", "enumValues", len(def.EnumValues))
		note("__Type", "interfaces", len(def.Interfaces))
		note("__Type", "possibleTypes", len(schema.PossibleTypes[def.Name]))
		for _, f := range fields {
			note("__Field", "args", len(f.Arguments))
		}
	}
	return t
}

// Admit refuses a validated operation that costs too much. One that it admits is then
// held to the same limit as it runs, when a list with no first turns out longer than was assumed.
func (t *Tariff) Admit(op *graphql.OperationContext) error {
	b := bill{Tariff: t, variables: op.Variables}
	cost := b.selections(op.Operation.SelectionSet, within{})
	if cost > MaxCost {
		return errTooCostly()
	}
	if b.guessed {
		m := &meter{Tariff: t, variables: op.Variables, inner: op.ResolverMiddleware}
		m.spent.Store(int64(cost))
		op.ResolverMiddleware = m.resolve
	}
	return nil
}

func errTooCostly() error {
	return refuse(Cost, "The query costs more than the limit of %d. Ask for fewer fields, or for smaller pages with first.", MaxCost)
}

type bill struct {
	*Tariff
	variables map[string]any
	// weights remembers each variable's, so that a large one is measured once.
	weights map[string]int
	guessed bool
}

// within is what a field's price depends on above it.
type within struct {
	// paged says that the parent is a connection, and rows how many it was asked for.
	paged bool
	rows  int
	// census says that every owner of an introspection list is visited once, so that the mean size is exact.
	census bool
}

// selections stops counting just past MaxCost, so that no product overflows.
func (b *bill) selections(set ast.SelectionSet, in within) (cost int) {
	for _, selection := range set {
		switch it := selection.(type) {
		case *ast.Field:
			cost += b.field(it, in)
		case *ast.InlineFragment:
			cost += b.selections(it.SelectionSet, in)
		case *ast.FragmentSpread:
			cost += b.selections(it.Definition.SelectionSet, in)
		}
		if cost > MaxCost {
			return MaxCost + 1
		}
	}
	return cost
}

func (b *bill) field(f *ast.Field, in within) int {
	cost, rows, under := 1, 1, within{}
	if first := f.Definition.Arguments.ForName(pageArg); first != nil {
		under = within{paged: true, rows: b.pageSize(f, first)}
	}
	if f.Definition.Type.Elem != nil {
		switch size, fixed := b.lists[listField{f.ObjectDefinition.Name, f.Name}]; {
		case in.paged:
			rows = in.rows
		case fixed && (in.census || size.owners == 1):
			rows, under.census = (size.rows+size.owners-1)/size.owners, true
		case fixed:
			rows = size.most
		default:
			rows, b.guessed = assumedRows, true
		}
		cost += rows
	}
	if under.paged || len(f.Arguments) > 0 && !strings.HasPrefix(f.ObjectDefinition.Name, "__") {
		cost += lookupCost
	}
	for _, a := range f.Arguments {
		cost += b.weight(a.Value)
	}
	return cost + rows*b.selections(f.SelectionSet, under)
}

// pageSize prices a first that is out of range as the nearest that is not. The resolver then names the fault.
func (b *bill) pageSize(f *ast.Field, first *ast.ArgumentDefinition) int {
	var value any
	if given := f.Arguments.ForName(pageArg); given != nil {
		value, _ = given.Value.Value(b.variables) // what cannot be read is priced as the default, and never runs
	}
	if value == nil {
		value, _ = first.DefaultValue.Value(nil)
	}
	rows, err := graphql.UnmarshalInt(value)
	if err != nil || value == nil {
		return b.maxPage
	}
	return min(max(rows, 0), b.maxPage)
}

// weight is the price of reading an argument, which is done again for each row.
func (b *bill) weight(v *ast.Value) int {
	if v.Kind == ast.Variable {
		weight, known := b.weights[v.Raw]
		if !known {
			var t tally
			t.add(b.variables[v.Raw], 0)
			if weight = t.values - 1 + t.bytes/textUnit; b.weights == nil {
				b.weights = map[string]int{}
			}
			b.weights[v.Raw] = weight
		}
		return weight
	}
	weight := len(v.Raw) / textUnit
	for _, child := range v.Children {
		weight += 1 + b.weight(child.Value)
	}
	return weight
}

// meter charges a running operation for the rows that the estimate could not know of.
type meter struct {
	*Tariff
	variables map[string]any
	inner     graphql.FieldMiddleware
	spent     atomic.Int64
}

func (m *meter) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	result, err := m.inner(ctx, next)
	list := reflect.ValueOf(result)
	if err != nil || list.Kind() != reflect.Slice || list.Len() <= assumedRows {
		return result, err
	}
	field := graphql.GetFieldContext(ctx)
	if _, fixed := m.lists[listField{field.Object, field.Field.Name}]; fixed || isPaged(field.Parent) {
		return result, nil
	}
	b := bill{Tariff: m.Tariff, variables: m.variables}
	if m.spent.Add(int64(list.Len()-assumedRows)*int64(1+b.selections(field.Field.Selections, within{}))) > MaxCost {
		return nil, errTooCostly()
	}
	return result, nil
}

func isPaged(field *graphql.FieldContext) bool {
	return field != nil && field.Field.Field != nil && field.Field.Definition.Arguments.ForName(pageArg) != nil
}
