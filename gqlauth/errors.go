package gqlauth

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/internal/fault"
)

// present gives an error the shape that Lintel's own API gives it, and logs the cause of one that is the service's fault.
// The result is always new, because gqlgen writes the path into it.
func (g *Guard) present(ctx context.Context, err error) *gqlerror.Error {
	f := fault.From(err)
	if f.Code == fault.Internal {
		g.log.ErrorContext(ctx, "gqlauth could not judge a field", "path", graphql.GetPath(ctx).String(), "error", f.Cause)
	}
	shown := &gqlerror.Error{Message: f.Message, Extensions: map[string]any{"code": string(f.Code), "status": f.Code.Status()}}
	if f.Reason != "" {
		shown.Extensions["reason"] = string(f.Reason)
	}
	return shown
}

// presentForRow keeps a mutation whose result was refused from looking like one that never ran, and so from being sent again.
func (g *Guard) presentForRow(ctx context.Context, plan *fieldPlan, err error) *gqlerror.Error {
	shown := g.present(ctx, err)
	if plan.Type == g.schema.Mutation {
		shown.Message = "The mutation ran, but its result cannot be shown to you."
		shown.Extensions["mutationRan"] = true
	}
	return shown
}
