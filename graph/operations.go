package graph

import (
	"context"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/rights"
)

// operations names the queries and mutations whose rule the viewer passes at a scope.
// It asks the evaluator that the directives ask, so a client needs no copy of any rule.
func operations(ctx context.Context, c *rights.Caller, args rights.ScopeArgs) ([]string, error) {
	at, err := c.AtArgs(ctx, args)
	if err != nil {
		return nil, err
	}
	var names []string
	isSignedIn := c.RequireSignedIn() == nil
	for _, f := range rootFields {
		if !c.Rules.Groups && f.FieldDefinition.Type.Name() == "Group" {
			continue
		}
		if !f.Guarded() || isSignedIn && f.CheckUnder(c.Rules).Passes(c.Subject, at) {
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
