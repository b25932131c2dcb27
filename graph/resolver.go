// Package graph is the GraphQL layer: gqlgen's output, the directives that enforce the schema's rules,
// and resolvers that each make one call to the directory.
package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/directory"
)

// Resolver has no state. All that a resolver needs comes with the request's viewer.
type Resolver struct{}

type viewerKey struct{}

// WithViewer returns the context in which an operation runs as the viewer.
func WithViewer(ctx context.Context, v *directory.Viewer) context.Context {
	return context.WithValue(ctx, viewerKey{}, v)
}

// viewer panics without WithViewer, so that a transport that forgot it serves nothing.
func viewer(ctx context.Context) *directory.Viewer { return ctx.Value(viewerKey{}).(*directory.Viewer) }

func newSchema() graphql.ExecutableSchema {
	return NewExecutableSchema(Config{Resolvers: &Resolver{}, Directives: directives})
}
