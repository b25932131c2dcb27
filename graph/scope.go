package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
)

// placeOf finds the scope that a field's rule is judged at: the one in its arguments, else its parent row's.
// With neither it returns the platform, and named is false.
func placeOf(ctx context.Context, v *directory.Viewer, parent any) (at directory.Place, named bool, err error) {
	where, err := whereOf(graphql.GetFieldContext(ctx).Field.ArgumentMap(graphql.GetOperationContext(ctx).Variables))
	if err != nil {
		return at, false, err
	}
	named = where != directory.Where{}
	if row, ok := parent.(directory.Placed); ok && !named {
		return row.PlaceFor(v), true, nil
	}
	if t := Schema().Types[graphql.GetFieldContext(ctx).Object]; !named && access.InOrg(t) {
		org, err := access.OrgOf(t, parent)
		return v.RowPlace(org), true, err
	}
	at, err = v.Place(ctx, where)
	return at, named, err
}

// whereOf reads the arguments as the caller sent them, so that it works on any field with no Go code of its own.
// Start-up has made sure that the names stand in one place only, and have no defaults.
func whereOf(args map[string]any) (where directory.Where, err error) {
	input, _ := args[access.InputArg].(map[string]any)
	arg := func(name string) any {
		if value := args[name]; value != nil {
			return value
		}
		return input[name]
	}
	text := func(value any) string {
		id, bad := graphql.UnmarshalID(value)
		if bad != nil {
			err = fault.New(fault.BadInput, "An id must be text or a whole number.")
		}
		return id
	}
	if org := arg(access.OrgArg); org != nil {
		where.OrgID = new(text(org))
	}
	for _, name := range []string{access.ParentArg, access.ResourceArg} { // resource wins
		if ref, ok := arg(name).(map[string]any); ok {
			where.Resource = &directory.ResourceRef{Kind: text(ref["kind"]), ID: text(ref["id"])}
		}
	}
	return where, err
}
