package gqlauth_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
)

// The service here is one that gqlgen generated. Its schema has:
//
//	type Note @can(permission: "notes.read") { id: ID!  orgId: ID!  text: String! }
func Example() {
	lintel := gqlauthtest.New("testdata/policy.yaml")
	acme := lintel.AddOrg("acme")
	ann := lintel.AddUser("user_ann")
	lintel.SetRoles(ann, acme, "ORG_MEMBER")

	service := &notes.Service{Notes: []*notes.Note{{ID: "1", OrgID: acme.OrgID, Text: "Buy milk"}}}
	schema := service.Schema()
	// In production, the config is gqlauth.Config{URL: …, Key: …}.
	rules, err := gqlauth.New(context.Background(), schema, lintel.Config())
	if err != nil {
		log.Fatal(err)
	}
	server := handler.New(schema)
	server.AddTransport(transport.POST{})
	server.Use(rules)

	post(server, ann.Token, `{ notes { text } }`)
	lintel.SetRoles(ann, acme)
	post(server, ann.Token, `{ notes { text } }`)
	// Output:
	// {"notes":[{"text":"Buy milk"}]}
	// {"notes":[null]} FORBIDDEN
}

// A member has notes.edit:own, so the resolver of a mutation names the author of the note that it has read.
func ExampleRequire() {
	lintel := gqlauthtest.New("testdata/policy.yaml")
	acme := lintel.AddOrg("acme")
	ann, bob := lintel.AddUser("user_ann"), lintel.AddUser("user_bob")
	lintel.SetRoles(ann, acme, "ORG_MEMBER")
	lintel.SetRoles(bob, acme, "ORG_MEMBER")

	server := serverWith(lintel, func(ctx context.Context) (string, error) {
		if err := gqlauth.Require(ctx, "notes.edit", gqlauth.Scope{OrgID: acme.OrgID, OwnerID: ann.ID}); err != nil {
			return "", err
		}
		return "edited", nil
	})
	post(server, ann.Token, `{ try }`)
	post(server, bob.Token, `{ try }`)
	// Output:
	// {"try":"edited"}
	// {"try":null} FORBIDDEN
}

func ExampleResources() {
	lintel := gqlauthtest.New("testdata/policy.yaml")
	acme := lintel.AddOrg("acme")
	plans := lintel.AddResource("folder", "plans", acme)
	lintel.AddResource("folder", "drafts", plans)
	lintel.AddResource("folder", "payroll", acme)
	ann := lintel.AddUser("user_ann")
	lintel.SetRoles(ann, acme, "ORG_MEMBER")
	lintel.SetRoles(ann, plans, "FOLDER_VIEW")

	server := serverWith(lintel, func(ctx context.Context) (string, error) {
		where, err := gqlauth.Resources(ctx, "folder", "files.read")
		// SELECT * FROM files WHERE $1 OR org_id = ANY ($2) OR folder_id = ANY ($3)
		return fmt.Sprint(where.All, where.OrgIDs, where.ResourceIDs), err
	})
	post(server, ann.Token, `{ try }`)
	// Output:
	// {"try":"false [] [drafts plans]"}
}

// The schema has:
//
//	type Query { tryInOrg(orgId: ID!): String @can(permission: "notes.write") }
func ExampleScopeOf() {
	lintel := gqlauthtest.New("testdata/policy.yaml")
	acme := lintel.AddOrg("acme")
	ann := lintel.AddUser("user_ann")
	lintel.SetRoles(ann, acme, "ORG_MEMBER")

	server := serverWith(lintel, func(ctx context.Context) (string, error) {
		caller, err := gqlauth.CallerOf(ctx)
		if err != nil {
			return "", err
		}
		// The caller sent a slug, and this is the org's id.
		return fmt.Sprint(caller.ClerkID, " ", gqlauth.ScopeOf(ctx).OrgID == acme.OrgID), nil
	})
	post(server, ann.Token, `{ tryInOrg(orgId: "acme") }`)
	// Output:
	// {"tryInOrg":"user_ann true"}
}

// serverWith serves the function as the resolver of the fields try and tryInOrg.
func serverWith(lintel *gqlauthtest.Lintel, resolve func(context.Context) (string, error)) http.Handler {
	schema := (&notes.Service{Resolve: resolve}).Schema()
	rules, err := gqlauth.New(context.Background(), schema, lintel.Config())
	if err != nil {
		log.Fatal(err)
	}
	server := handler.New(schema)
	server.AddTransport(transport.POST{})
	server.Use(rules)
	return server
}

// post prints the answer's data, and the codes of its errors.
func post(server http.Handler, token, query string) {
	body := strings.NewReader(fmt.Sprintf(`{"query": %q}`, query))
	request := httptest.NewRequestWithContext(context.Background(), http.MethodPost, "/", body)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	recorder := httptest.NewRecorder()
	server.ServeHTTP(recorder, request)

	var answer struct {
		Data   json.RawMessage
		Errors []struct{ Extensions struct{ Code string } }
	}
	if err := json.NewDecoder(recorder.Body).Decode(&answer); err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(answer.Data))
	for _, e := range answer.Errors {
		fmt.Print(" ", e.Extensions.Code)
	}
	fmt.Println()
}
