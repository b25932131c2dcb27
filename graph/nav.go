package graph

import (
	"bytes"
	"context"
	"io"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
)

// navBudget is how many fields of a nav one operation may write in one pass, and so without the meter on its cost.
const navBudget = 1000

// writeNavInOnePass spares the query that apps make on every page a goroutine for each item of its nav, and a context for each field.
// Whatever this does not know, such as an adopter's own field, it leaves to gqlgen. It runs no rule, so NavItem must have none.
func writeNavInOnePass(op *graphql.OperationContext) {
	inner, left := op.ResolverMiddleware, new(atomic.Int64)
	left.Store(navBudget)
	op.ResolverMiddleware = func(ctx context.Context, next graphql.Resolver) (any, error) {
		result, err := inner(ctx, next)
		if items, isNav := result.([]authz.NavItem); isNav && err == nil {
			if w := (navWriter{op: op, left: left}); w.items(items, graphql.GetFieldContext(ctx).Field.Selections) {
				return &w, nil
			}
		}
		return result, err
	}
}

type navWriter struct {
	op   *graphql.OperationContext
	left *atomic.Int64
	text bytes.Buffer
}

func (w *navWriter) MarshalGQL(to io.Writer) { _, _ = to.Write(w.text.Bytes()) } // gqlgen writes to memory

// items reports whether it could write them all.
func (w *navWriter) items(items []authz.NavItem, selections ast.SelectionSet) bool {
	fields := graphql.CollectFields(w.op, selections, navItemImplementors)
	if w.left.Add(-int64(len(items)*(1+len(fields)))) < 0 {
		return false
	}
	w.text.WriteByte('[')
	for i := range items {
		if i > 0 {
			w.text.WriteByte(',')
		}
		w.text.WriteByte('{')
		for j := range fields {
			if j > 0 {
				w.text.WriteByte(',')
			}
			if !w.field(&items[i], &fields[j]) {
				return false
			}
		}
		w.text.WriteByte('}')
	}
	w.text.WriteByte(']')
	return true
}

func (w *navWriter) field(item *authz.NavItem, f *graphql.CollectedField) bool {
	w.text.WriteString(`"` + f.Alias + `":`) // a GraphQL name needs no escaping
	var value *string
	switch f.Name {
	case "label":
		value = &item.Label
	case "href":
		value = &item.Href
	case "icon":
		value = item.Icon
	case "__typename":
		value = new("NavItem")
	case "children":
		return w.items(item.Children, f.Selections)
	default:
		return false
	}
	if value == nil {
		w.text.WriteString("null")
	} else {
		graphql.MarshalString(*value).MarshalGQL(&w.text)
	}
	return true
}
