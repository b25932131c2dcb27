package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"example.com/own-service/graph"
	"example.com/own-service/notes"
	"github.com/lintel-authz/lintel/gqlauth"
)

func BenchmarkOrgRows(b *testing.B) {
	s := startStack(b)
	acme := s.addOrgWith200Notes(b)
	compare(b, s, acme, fmt.Sprintf(listRows, acme.id))
}

func BenchmarkResourceRows(b *testing.B) {
	s := startStack(b)
	acme := s.addOrgWith200Folders(b)
	compare(b, s, acme, searchRows)
}

// compare runs a query with gqlauth and without it in turns, so that other work on the machine slows both alike.
func compare(b *testing.B, s stack, o org, query string) {
	guarded, err := newAPI(b.Context(), s.store, s.config)
	check(b, err)
	plain := handler.New(graph.NewExecutableSchema(graph.Config{Resolvers: unguarded{store: s.store, orgID: o.id}}))
	plain.AddTransport(transport.POST{})

	var guardedTime, plainTime time.Duration
	for b.Loop() {
		guardedTime += timeQuery(b, guarded, o.member.token, query)
		plainTime += timeQuery(b, plain, o.member.token, query)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(guardedTime.Seconds()*1000/float64(b.N), "guarded-ms")
	b.ReportMetric(plainTime.Seconds()*1000/float64(b.N), "plain-ms")
	b.ReportMetric(float64(guardedTime)/float64(plainTime), "ratio")
}

func timeQuery(b *testing.B, api http.Handler, token, query string) time.Duration {
	request := newRequest(b, "/", token, map[string]string{"query": query})
	response := httptest.NewRecorder()

	start := time.Now()
	api.ServeHTTP(response, request)
	elapsed := time.Since(start)

	got := answer{t: b}
	check(b, json.NewDecoder(response.Body).Decode(&got))
	got.hasRows(200)
	return elapsed
}

// unguarded runs the service's statements for one org, and never asks Lintel.
type unguarded struct {
	graph.ResolverRoot
	graph.QueryResolver
	store *notes.Store
	orgID string
}

func (u unguarded) Query() graph.QueryResolver {
	return u
}

func (u unguarded) Notes(ctx context.Context, _ string, _ *string) ([]*notes.Note, error) {
	return u.store.List(ctx, gqlauth.Scope{OrgID: u.orgID})
}

func (u unguarded) Search(ctx context.Context, text string) ([]*notes.Note, error) {
	inOrg := gqlauth.Filter{OrgIDs: []string{u.orgID}}
	return u.store.Search(ctx, text, inOrg, inOrg)
}
