// Package gqlauth guards a gqlgen service with Lintel's directives.
//
// Add [Directives] to your schema, give each the setting skip_runtime in gqlgen.yml, and put a rule on every field or type:
//
//	type Query {
//	  notes(orgId: ID!): [Note!] @can(permission: "notes.read")
//	}
//
//	type Note @can(permission: "notes.read") {
//	  orgId: ID!
//	  authorId: ID! @owner
//	  text: String!
//	  views: Int @orgRole(any: ["ORG_ADMIN"])
//	}
//
// Then hand your server what [New] returns. It forwards each caller's token or key to Lintel, and judges the rules on the answer.
// It keeps no rights between requests, and reads them again after each mutation and for each event of a subscription.
//
// A refused field is null, with an error whose extensions.code is UNAUTHENTICATED, FORBIDDEN, NOT_FOUND or BAD_USER_INPUT.
// While Lintel cannot be asked, the code is SERVICE_UNAVAILABLE.
//
// Resolvers use [ScopeOf], [CallerOf], [Can], [Require], [Orgs] and [Resources]. Package gqlauthtest stands in for Lintel in unit tests.
// The manual is docs/own-service.md.
package gqlauth

import (
	"context"
	_ "embed" // for Directives
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// Directives declares the directives, for your schema. It is the file directives.graphqls in this package.
//
//go:embed directives.graphqls
var Directives string

// Config says how to reach Lintel. Only URL and Key are needed.
type Config struct {
	// URL is Lintel's address, such as http://lintel:8080.
	URL string
	// Key is the service's own, from `lintel key create` or LINTEL_API_KEYS. It lets the service ask, and gives its callers nothing.
	Key string

	// Unguarded lists the types ("Note") and fields ("Query.notes") that have no rule yet, and so stay open to anyone.
	// The rules that they do have still run.
	Unguarded []string

	// Token finds the caller's session token or key, or is empty for someone signed out. By default it is the Bearer token
	// in the Authorization header, or in a WebSocket's first message. A subscription calls it again for each event.
	Token func(context.Context) string
	// Timeout is how long to wait for Lintel before fields fail as unavailable. By default it is 3 seconds.
	Timeout time.Duration
	// Transport carries the calls to Lintel. Set it for tracing, or for your own TLS settings.
	Transport http.RoundTripper
	// Logger gets the causes that callers are not shown. By default it is slog.Default().
	Logger *slog.Logger
}

// New checks a schema, and returns the extension that enforces its rules. Pass that to your server's Use.
//
// The error names each field that has no rule, that gqlgen would let past its rule, or that asks for something which
// Lintel's policy lacks. New asks Lintel for the policy, so it also fails while Lintel cannot be reached.
func New(ctx context.Context, schema graphql.ExecutableSchema, config Config) (*Guard, error) {
	g, err := newGuard(ctx, schema, config)
	if err != nil {
		return nil, fmt.Errorf("gqlauth: %w", err)
	}
	return g, nil
}

func newGuard(ctx context.Context, executable graphql.ExecutableSchema, config Config) (*Guard, error) {
	resolvers, directives := generatedParts(executable)
	schema := access.OfService(executable.Schema(), slices.Clone(config.Unguarded))
	goTypes := schema.GoTypes(resolvers)
	if err := errors.Join(schema.CheckShape(), goTypes.Check(), checkSkipped(directives)); err != nil {
		return nil, err
	}

	lintel, err := newClient(config)
	if err != nil {
		return nil, err
	}
	answer, err := lintel.ask(ctx, rightsapi.Request{})
	if err != nil {
		return nil, fmt.Errorf("reading the policy: %w", err)
	}
	if err := schema.CheckPolicy(answer.rules.Policy); err != nil {
		return nil, err
	}

	g := &Guard{schema: schema, goTypes: goTypes, lintel: lintel, token: config.Token, log: config.Logger}
	if g.token == nil {
		g.token = bearerToken
	}
	if g.log == nil {
		g.log = slog.Default()
	}
	g.fields = planFields(schema, goTypes)
	return g, nil
}

// generatedParts finds the type of gqlgen's ResolverRoot, and its DirectiveRoot. They are missing if the schema has been wrapped.
func generatedParts(executable graphql.ExecutableSchema) (resolvers reflect.Type, directives reflect.Value) {
	generated := access.Indirect(reflect.ValueOf(executable))
	if generated.Kind() != reflect.Struct {
		return nil, reflect.Value{}
	}
	if field, found := generated.Type().FieldByName("Resolvers"); found {
		resolvers = field.Type
	}
	return resolvers, generated.FieldByName("Directives")
}

// checkSkipped refuses a directive that gqlgen expects Go code for. Each field that has it would fail.
func checkSkipped(directives reflect.Value) error {
	if directives.Kind() != reflect.Struct {
		return nil
	}
	var settings []string
	for _, name := range access.ServiceDirectives() {
		code := directives.FieldByNameFunc(func(goName string) bool { return strings.EqualFold(goName, name) })
		if code.Kind() == reflect.Func && code.IsNil() {
			settings = append(settings, fmt.Sprintf("  %s: {skip_runtime: true}", name))
		}
	}
	if settings == nil {
		return nil
	}
	return fmt.Errorf("add this to gqlgen.yml, and generate again:\ndirectives:\n%s", strings.Join(settings, "\n"))
}
