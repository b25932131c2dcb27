// Command bare is gqlgen with nothing behind it: no sign-in, no database and no log. It gives everyone a member's answer.
package main

import (
	"context"
	"log"
	"net/http"
	"os"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2/ast"
)

var member = &Viewer{EffectiveRole: "ORG_MEMBER", Nav: []*NavItem{{Label: "Home", Href: "/home"}}}

type resolver struct{}

func (r resolver) Query() QueryResolver { return r }

func (resolver) Viewer(context.Context) (*Viewer, error) { return member, nil }

func main() {
	server := handler.New(NewExecutableSchema(Config{Resolvers: resolver{}}))
	server.AddTransport(transport.POST{})
	server.SetQueryCache(lru.New[*ast.QueryDocument](1000))
	log.Fatal(http.ListenAndServe(os.Args[1], server)) //nolint:gosec // on loopback, and timeouts would slow the baseline
}
