package graph

import (
	"context"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/directory"
)

// operations names the queries and mutations whose rule the viewer passes at a scope.
// It makes the checks that the directives make, so a client needs no copy of any rule.
func operations(ctx context.Context, v *directory.Viewer, where directory.Where) ([]string, error) {
	at, err := v.Place(ctx, where)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, f := range rootFields {
		if !f.Guarded() || v.Passes(f.MinRole(), f.OrgRoles(), f.Permission(), at) {
			names = append(names, f.Name)
		}
	}
	return names, nil
}

var rootFields = func() (fields []access.Field) {
	for _, f := range access.Fields(Schema()) {
		if f.Type == Schema().Query || f.Type == Schema().Mutation {
			fields = append(fields, f)
		}
	}
	return fields
}()
