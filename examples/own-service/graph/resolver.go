// Package graph is the service's GraphQL API. Who may do what is in schema.graphqls.
package graph

import (
	"context"

	"example.com/own-service/notes"
	"github.com/lintel-authz/lintel/gqlauth"
)

// Store is a notes.Store, or a stand-in for one in a unit test.
type Store interface {
	Get(ctx context.Context, id string) (*notes.Note, error)
	List(ctx context.Context, at gqlauth.Scope) ([]*notes.Note, error)
	Search(ctx context.Context, text string, orgs, folders gqlauth.Filter) ([]*notes.Note, error)
	Add(ctx context.Context, at gqlauth.Scope, authorID, text string) (*notes.Note, error)
	Edit(ctx context.Context, id, text string) (*notes.Note, error)
}

// Resolver holds what the resolvers need.
type Resolver struct {
	Store Store
}
