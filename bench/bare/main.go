// Command bare is gqlgen with nothing behind it: no sign-in, no database and no log. It reads no token, so the path says
// which role's answer to give.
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

type resolver struct{ viewer *Viewer }

func (r resolver) Query() QueryResolver { return r }

func (r resolver) Viewer(context.Context) (*Viewer, error) { return r.viewer, nil }

func main() {
	nav := []*NavItem{{Label: "Home", Href: "/home"}, {Label: "Team", Href: "/team"}, {Label: "Reports", Href: "/reports"}}
	servers := map[string]*handler.Server{}
	for role, items := range map[string]int{"ORG_MEMBER": 1, "MANAGER": 3, "ORG_ADMIN": 3, "ORG_OWNER": 3} {
		server := handler.New(NewExecutableSchema(Config{Resolvers: resolver{&Viewer{EffectiveRole: role, Nav: nav[:items]}}}))
		server.AddTransport(transport.POST{})
		server.SetQueryCache(lru.New[*ast.QueryDocument](1000))
		servers["/"+role] = server
	}
	byPath := func(w http.ResponseWriter, r *http.Request) { servers[r.URL.Path].ServeHTTP(w, r) }
	log.Fatal(http.ListenAndServe(os.Args[1], http.HandlerFunc(byPath))) //nolint:gosec // on loopback, and timeouts would slow the baseline
}
