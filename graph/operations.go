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
	passes := func(f access.Field) bool {
		return (!f.Guarded() || v.RequireSignedIn() == nil) &&
			(f.MinRole() == "" || v.RequireRole(f.MinRole()) == nil) &&
			(f.OrgRoles() == nil || v.RequireOrgRole(ctx, f.OrgRoles(), at) == nil) &&
			(f.Permission() == "" || v.RequirePermission(ctx, f.Permission(), at) == nil)
	}
	var names []string
	for _, f := range rootFields {
		if passes(f) {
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
