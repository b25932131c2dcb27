package graph

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/internal/fault"
)

const introspectionOff fault.Reason = "INTROSPECTION_OFF"

// HideSchema turns off introspection, and the hints by which a mistyped name finds a real one.
// Call it before the first operation.
func (e *Executor) HideSchema() { e.hidden = true }

// read gives a valid document, or its faults.
func (e *Executor) read(query string) (*ast.QueryDocument, gqlerror.List) {
	doc, invalid := e.queries.read(query)
	if !e.hidden {
		return doc, invalid
	}
	for _, found := range invalid {
		found.Message, _, _ = strings.Cut(found.Message, " Did you mean")
	}
	if invalid == nil && introspects(doc) {
		return nil, gqlerror.List{gqlerror.Wrap(fault.Because(fault.BadInput, introspectionOff, "Introspection is turned off on this server."))}
	}
	return doc, invalid
}

// introspects looks at every fragment where it is defined, so it need not follow spreads. __typename stays, for clients' caches.
func introspects(doc *ast.QueryDocument) bool {
	return slices.ContainsFunc(doc.Operations, func(o *ast.OperationDefinition) bool { return asksSchema(o.SelectionSet) }) ||
		slices.ContainsFunc(doc.Fragments, func(f *ast.FragmentDefinition) bool { return asksSchema(f.SelectionSet) })
}

func asksSchema(set ast.SelectionSet) bool {
	return slices.ContainsFunc(set, func(selection ast.Selection) bool {
		switch s := selection.(type) {
		case *ast.Field:
			return s.Name == "__schema" || s.Name == "__type" || asksSchema(s.SelectionSet)
		case *ast.InlineFragment:
			return asksSchema(s.SelectionSet)
		}
		return false
	})
}
