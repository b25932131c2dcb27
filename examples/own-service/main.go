// Own-service is a GraphQL service for notes, with a table of its own, guarded by Lintel.
package main

import (
	"cmp"
	"context"
	"log"
	"log/slog"
	"net/http"
	"os"
	"time"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/jackc/pgx/v5/pgxpool"

	"example.com/own-service/graph"
	"example.com/own-service/notes"
	"github.com/lintel-authz/lintel/gqlauth"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := pgxpool.New(ctx, os.Getenv("NOTES_DATABASE_URL"))
	if err != nil {
		return err
	}
	defer db.Close()

	store, err := notes.NewStore(ctx, db)
	if err != nil {
		return err
	}
	api, err := newAPI(ctx, store, gqlauth.Config{URL: os.Getenv("LINTEL_URL"), Key: os.Getenv("LINTEL_KEY")})
	if err != nil {
		return err
	}

	server := &http.Server{
		Addr:        cmp.Or(os.Getenv("NOTES_ADDR"), "127.0.0.1:4000"),
		Handler:     api,
		ReadTimeout: 10 * time.Second,
	}
	slog.Info("serving", "address", server.Addr)
	return server.ListenAndServe()
}

// newAPI fails if a field has no rule, or if a rule names something that Lintel's policy lacks.
func newAPI(ctx context.Context, store graph.Store, lintel gqlauth.Config) (http.Handler, error) {
	schema := graph.NewExecutableSchema(graph.Config{Resolvers: &graph.Resolver{Store: store}})
	rules, err := gqlauth.New(ctx, schema, lintel)
	if err != nil {
		return nil, err
	}
	api := handler.New(schema)
	api.AddTransport(transport.POST{})
	api.Use(rules)
	return http.MaxBytesHandler(api, 1<<20), nil
}
