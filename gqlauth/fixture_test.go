package gqlauth_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

const policyFile = "testdata/policy.yaml"

var platform gqlauth.Scope

// service is the notes service, guarded.
type service struct {
	*notes.Service
	t        testing.TB
	executor *executor.Executor
	logs     *Buffer
}

func serve(t testing.TB, config gqlauth.Config) *service { return serveSchema(t, config, nil) }

// serveSchema runs the resolvers under another schema, unless that is nil.
func serveSchema(t testing.TB, config gqlauth.Config, other *ast.Schema) *service {
	t.Helper()
	s := &service{t: t, logs: &Buffer{}, Service: &notes.Service{
		Resolve:    func(context.Context) (string, error) { return "ok", nil },
		NoteEvents: make(chan *notes.Note, 10), FolderEvents: make(chan []*notes.Folder, 10),
	}}
	schema := notes.NewExecutableSchema(notes.Config{Resolvers: s.Service, Schema: other})
	config.Logger = slog.New(slog.NewTextHandler(s.logs, nil))
	rules, err := gqlauth.New(t.Context(), schema, config)
	Must(t, err)
	s.executor = executor.New(schema)
	s.executor.SetRecoverFunc(func(_ context.Context, cause any) error { return fmt.Errorf("panic: %v", cause) })
	s.executor.Use(extension.Introspection{})
	s.executor.Use(rules)
	return s
}

func schemaOf(text string) *ast.Schema {
	return gqlparser.MustLoadSchema(&ast.Source{Input: gqlauth.Directives + text})
}

// start gives the function that returns each response of an operation, and then nil.
func (s *service) start(token, query string, headers ...string) func() *response {
	s.t.Helper()
	params := &graphql.RawParams{Query: query, Headers: http.Header{}}
	if token != "" {
		params.Headers.Set("Authorization", "Bearer "+token)
	}
	for pair := range slices.Chunk(headers, 2) {
		params.Headers.Set(pair[0], pair[1])
	}
	ctx := graphql.StartOperationTrace(s.t.Context())
	operation, invalid := s.executor.CreateOperationContext(ctx, params)
	if invalid != nil {
		s.t.Fatalf("%s: %v", query, invalid)
	}
	respond, ctx := s.executor.DispatchOperation(ctx, operation)
	return func() *response {
		if got := respond(ctx); got != nil {
			return &response{got, s.t, query}
		}
		return nil
	}
}

func (s *service) do(user gqlauthtest.User, format string, args ...any) *response {
	s.t.Helper()
	return s.start(user.Token, fmt.Sprintf(format, args...))()
}

// try runs a function as the resolver of a public field, and returns what it printed or its error's code.
func (s *service) try(token string, resolve func(context.Context) (any, error)) string {
	s.t.Helper()
	s.Resolve = func(ctx context.Context) (string, error) {
		value, err := resolve(ctx)
		return fmt.Sprint(value), err
	}
	got := s.start(token, `{ try }`)()
	if len(got.Errors) > 0 {
		return fmt.Sprint(got.Errors[0].Extensions["code"])
	}
	var data struct{ Try string }
	Must(s.t, json.Unmarshal(got.Data, &data))
	return data.Try
}

type response struct {
	*graphql.Response
	t     testing.TB
	query string
}

// failures has "path CODE REASON" for each error, in order of the paths.
func (r *response) failures() []string {
	var all []string
	for _, e := range r.Errors {
		reason, _ := e.Extensions["reason"].(string)
		all = append(all, strings.TrimSpace(fmt.Sprint(e.Path, " ", e.Extensions["code"], " ", reason)))
	}
	slices.Sort(all)
	return all
}

// is checks all of the data, and all of the errors.
func (r *response) is(data string, failures ...string) *response {
	r.t.Helper()
	if string(r.Data) != data || !slices.Equal(r.failures(), failures) {
		r.t.Errorf("%s\n  got:  %.600s %q\n  want: %s %q\n  %.600v", r.query, r.Data, r.failures(), data, failures, r.Errors)
	}
	return r
}

func (r *response) ok() {
	r.t.Helper()
	r.is(string(r.Data))
}

// office is two orgs in the in-memory Lintel, with a note, an invoice and a folder in each.
type office struct {
	*service
	lintel                                       *gqlauthtest.Lintel
	acme, globex, plans                          gqlauth.Scope
	admin, boss, manager, ann, bob, gina, nobody gqlauthtest.User
}

func newOffice(t testing.TB, edits ...func(*gqlauth.Config)) *office {
	t.Helper()
	l := gqlauthtest.New(policyFile)
	config := l.Config()
	for _, edit := range edits {
		edit(&config)
	}
	o := &office{service: serve(t, config), lintel: l, acme: l.AddOrg("acme"), globex: l.AddOrg("globex")}
	holder := func(name string, at gqlauth.Scope, role string) gqlauthtest.User {
		user := l.AddUser("user_" + name)
		l.SetRoles(user, at, role)
		return user
	}
	o.admin, o.boss, o.manager = holder("admin", platform, "ADMIN"), holder("boss", o.acme, "ORG_ADMIN"), holder("manager", o.acme, "MANAGER")
	o.ann, o.bob, o.gina = holder("ann", o.acme, "ORG_MEMBER"), holder("bob", o.acme, "ORG_MEMBER"), holder("gina", o.globex, "ORG_ADMIN")
	o.plans = l.AddResource("folder", "plans", o.acme)
	l.AddResource("folder", "theirs", o.globex)
	l.SetRoles(o.ann, o.plans, "FOLDER_VIEW")

	o.Notes = []*notes.Note{
		{ID: "n1", OrgID: o.acme.OrgID, AuthorID: &o.ann.ID, Text: "ours", Draft: "soon"},
		{ID: "n2", OrgID: o.globex.OrgID, Text: "theirs"},
	}
	o.Bills = []notes.Bill{{ID: "b1", WorkspaceID: uuid.MustParse(o.acme.OrgID), Total: 5}}
	o.Folders = []*notes.Folder{{ID: "plans", Name: "Plans", Secret: "key"}, {ID: "theirs", Name: "Theirs"}}
	return o
}

// calls counts those to Lintel while do runs.
func (o *office) calls(want int, do func()) {
	o.t.Helper()
	before := o.lintel.Calls()
	do()
	if got := o.lintel.Calls() - before; got != want {
		o.t.Errorf("it made %d calls to Lintel, and should make %d", got, want)
	}
}

func expect(t testing.TB, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s\n  got:  %v\n  want: %v", what, got, want)
	}
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }
