package gqlauth_test

import (
	"context"
	"os/exec"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// startUp is the text of New's error, for a schema with no Go code behind it.
func startUp(t *testing.T, schema *ast.Schema, unguarded ...string) string {
	t.Helper()
	config := gqlauthtest.New(policyFile).Config()
	config.Unguarded = unguarded
	_, err := gqlauth.New(t.Context(), &graphql.ExecutableSchemaMock{SchemaFunc: func() *ast.Schema { return schema }}, config)
	if err == nil {
		return ""
	}
	return err.Error()
}

const (
	aQuery   = ` type Query { version: String @public } `
	withNode = ` interface Node { id: ID! } extend type Query { node(id: ID!): Node @signedIn } `
	canRead  = ` @can(permission: "notes.read") `
)

func TestStartUpRefusesAndNamesTheField(t *testing.T) {
	for added, want := range map[string]string{
		`extend type Query { a: Int }`:             "Query.a has no access rule",
		`type Mutation { a: Int }`:                 "Mutation.a has no access rule",
		`type Subscription { a: Int }`:             "Subscription.a has no access rule",
		`type Doc { a: Int }`:                      "Doc.a has no access rule",
		`extend type Query { a: Int @open }`:       "Query.a is a root field",
		`extend type Query @signedIn`:              "Query has @signedIn on the type",
		`type Doc @open @signedIn { a: Int }`:      "Doc is both guarded and open",
		`type Doc @public { a: Int @signedIn }`:    "Doc.a is guarded, so the type Doc cannot be @public",
		`type Doc @signedIn { a: Int @public }`:    "Doc.a is @public, but the rule on the type",
		`interface Priced { a: Int @signedIn }`:    "Priced.a has a rule, but only",
		`type Doc { query: Query @signedIn }`:      "Doc.query returns the root type Query",
		`type Mutation { more: Mutation @public }`: "Mutation.more returns the root type Mutation",
		`directive @ceiling on FIELD_DEFINITION`:   "@ceiling works only in Lintel's own schema",

		`extend type Query { a: Int @hasRole(min: "ADMNI") }`:                        "Query.a asks for the platform role ADMNI",
		`extend type Query { a: Int @hasRole(min: "MANAGER") }`:                      "Query.a asks for the platform role MANAGER",
		`extend type Query { a: Int @orgRole(any: ["MANAGER", "MANGER"]) }`:          "Query.a asks for the org role MANGER, which the policy testdata/policy.yaml lacks. Did you mean MANAGER?",
		`extend type Query { a: Int @orgRole(any: ["FOLDER_VIEW"]) }`:                "Query.a asks for the org role FOLDER_VIEW",
		`type Doc @can(permission: "note.read") { a: Int }`:                          "Doc asks for the permission note.read, which the policy testdata/policy.yaml lacks. Did you mean notes.read?",
		`type Mutation { revokeApiKey: Int @can(permission: "keys.manage") }`:        "Mutation.revokeApiKey asks for the permission keys.manage",
		`extend type Query { a: Int @can(permission: "notes.edit:own") }`:            "Query.a asks for notes.edit:own, but no field of its row is marked @owner",
		`extend type Query { a(id: ID! @scope(kind: "fodler")): Int` + canRead + `}`: "Query.a is judged at the kind of resource fodler",
		`extend type Query { a(id: ID! @scope(kind: "")): Int` + canRead + `}`:       "Query.a has @scope with no kind",

		`extend type Query { a(id: ID! @scope(kind: "folder")): Int @signedIn }`:                                 "Query.a marks id with @scope, but has no @can",
		`extend type Query { a(ids: [ID!] @scope(kind: "folder")): Int` + canRead + `}`:                          "Query.a takes its scope from ids",
		`extend type Query { a(id: ID = 1 @scope(kind: "folder")): Int` + canRead + `}`:                          "Query.a takes its scope from id",
		`extend type Query { a(x: ID @scope(kind: "folder"), y: ID @scope(kind: "folder")): Int` + canRead + `}`: "Query.a takes its scope from y",
		`input In { id: ID @scope(kind: "folder") } extend type Query { a(all: [In!]): Int` + canRead + `}`:      "Query.a takes its scope from id",
		`input In { id: ID @scope(kind: "folder") or: In } extend type Query { a(in: In): Int` + canRead + `}`:   "Query.a takes its scope from in.or.id and from another argument",
		`input In { orgId: ID } input Out { in: In } extend type Query { a(input: Out): Int` + canRead + `}`:     "Query.a has orgId inside the argument input",
		`extend type Query { a(organizationId: ID!): Int` + canRead + `}`:                                        "Query.a would not be judged at its argument organizationId",
		`type Doc` + canRead + `{ organizationId: ID! }`:                                                         "Doc would not be judged at its row's org",
		`type Doc { id: ID! @open @scope(kind: "folder") a(orgId: ID!): Int` + canRead + `}`:                     "Doc.a is judged at its row's scope",
		`type Doc @orgRole(any: ["MANAGER"]) { a: Int }`:                                                         "Doc has @orgRole but no org",
		`type Mutation { a: Int @orgRole(any: ["MANAGER"]) }`:                                                    "Mutation.a has @orgRole but no org",
		`type Doc @signedIn { a: ID @owner b: ID @owner }`:                                                       "Doc.b is marked as its row's owner, which must be one field",
		`type Doc @signedIn { a: [ID!] @scope(kind: "org") }`:                                                    "Doc.a is marked as its row's org",
		`interface Has { a(id: ID! @scope(kind: "folder")): Int }`:                                               "Has.a marks an argument with @scope, but only",
		`interface Owned { a: ID @owner }`:                                                                       "Owned.a is marked as its row's owner, but only",

		withNode + `type Doc implements Node @open { id: ID! } extend type Query { docs: [Doc!] @hasRole(min: "ADMIN") }`: "Query.node returns Node, and so would show the open fields of Doc to anyone who is signed in",
		withNode + `type Doc implements Node { id: ID! @open orgId: ID! @open a: Int` + canRead + `}`:                     "Query.node returns Node, and so would show the open fields of Doc",
		withNode + `type Doc implements Node @open { id: ID! orgId: ID! } extend type Query { mine: [Doc!] @signedIn }`:   "Query.node returns Node, and so would show the open fields of Doc",
		`union Hit = Doc type Doc @open { a: Int } extend type Query { docs: [Doc!] @signedIn find: Hit @public }`:        "Query.find returns Hit, and so would show the open fields of Doc to anyone.",
	} {
		if got := startUp(t, schemaOf(aQuery+added)); !strings.Contains(got, want) {
			t.Errorf("%s\n  got:  %s\n  want: %s", added, got, want)
		}
	}
}

func TestStartUpAcceptsWhatCanBeGuarded(t *testing.T) {
	for _, added := range []string{
		withNode + `type Doc implements Node` + canRead + `{ id: ID! orgId: ID! }`,
		withNode + `type Doc implements Node { id: ID! @public orgId: ID!` + canRead + `}`,
		`union Hit = Doc type Doc @open { orgId: ID! } extend type Query { find(orgId: ID!): [Hit!]` + canRead + `}`,
		`union Result = Doc | Problem type Problem @open { message: String } type Doc` + canRead + `{ orgId: ID! } type Mutation { a: Result @signedIn }`,
		`type Payload @open { query: Query } type Mutation { a: Payload @signedIn }`,
		`scalar UUID extend type Query { a(orgId: UUID!, parent: ID, resource: String): Int` + canRead + `}`,
		`input In { team: ID! @scope(kind: "org") } input Out { in: In! } type Mutation { a(data: Out!): Int @orgRole(any: ["manager"]) }`,
		`input ResourceRef { kind: String! id: ID! } extend type Query { a(resource: ResourceRef!): Int` + canRead + `}`,
		`type Doc @can(permission: "notes.edit:own") { orgId: ID! by: ID! @owner }`,
		`type Person` + canRead + `{ organization: String @scope(kind: "platform") }`,
		`extend type Query { a(orgId: ID @scope(kind: "platform")): Int` + canRead + `}`,
		`input Where { orgId: ID } type Doc { orgId: ID! @public tasks(where: Where): Int` + canRead + `}`,
		// These are names of Lintel's own types.
		`type User @open { email: String } type Org` + canRead + `{ id: ID! @scope(kind: "org") }`,
	} {
		expect(t, added, startUp(t, schemaOf(aQuery+added)), "")
	}
}

func TestADirectiveOfTheServicesOwnCannotPassForOneOfOurs(t *testing.T) {
	for _, declared := range []string{
		`directive @hasRole(role: String!) on FIELD_DEFINITION`,
		`directive @can(permission: String! = "notes.read") on FIELD_DEFINITION`,
		`directive @can(permission: String!) repeatable on FIELD_DEFINITION`,
		`directive @signedIn on FIELD_DEFINITION | INTERFACE`,
	} {
		schema := gqlparser.MustLoadSchema(&ast.Source{Input: declared + ` directive @public on FIELD_DEFINITION` + aQuery})
		Contains(t, startUp(t, schema), "is not declared as in gqlauth.Directives")
	}
}

func TestAServiceCanAdoptItTypeByType(t *testing.T) {
	schema := schemaOf(`type Query { version: String hello: String @signedIn notes: [Note] @public } type Note { orgId: ID! text: String! draft: String` + canRead + `}`)
	Contains(t, startUp(t, schema, "Note"), "Query.version has no access rule")
	Contains(t, startUp(t, schema, "Notes", "Query"), "Notes is listed as unguarded, but is no object type or field of one. Did you mean Note?")
	Contains(t, startUp(t, schema, "Note", "Query", "Query.hello"), "Query.hello is listed as unguarded, but has its rules")

	o := newOffice(t)
	config := o.lintel.Config()
	config.Unguarded = []string{"Note", "Query.version"}
	s := serveSchema(t, config, schema)
	s.Notes = o.Notes[:1]
	s.do(o.nobody, `{ version hello notes { text draft } }`).
		is(`{"version":"ok","hello":null,"notes":[{"text":"ours","draft":null}]}`, "hello UNAUTHENTICATED", "notes[0].draft UNAUTHENTICATED")
}

func TestStartUpComparesTheSchemaWithTheGoRows(t *testing.T) {
	for note, want := range map[string]string{
		`type Note` + canRead + `{ text: String }`:                    "Note would not be judged at its row's org",
		`type Note` + canRead + `{ teamId: ID! @scope(kind: "org") }`: "Note is judged at its row's org, but no Go struct with the field teamId",
		`type Note` + canRead + `{ orgId: ID! editorId: ID! @owner }`: "Note is judged by Note.editorId, but the Go struct notes.Note has no such field",
	} {
		schema := notes.NewExecutableSchema(notes.Config{Schema: schemaOf(`type Query { notes: [Note] @public }` + note)})
		_, err := gqlauth.New(t.Context(), schema, gqlauthtest.New(policyFile).Config())
		if err == nil {
			t.Fatalf("%s started", note)
		}
		Contains(t, err.Error(), want)
	}
}

// withDirectiveCode is as gqlgen generates a schema when skip_runtime has been forgotten.
type withDirectiveCode struct {
	graphql.ExecutableSchema
	Directives struct {
		HasRole, Trimmed func(context.Context, any, graphql.Resolver) (any, error)
	}
}

func TestStartUpSaysWhatToSet(t *testing.T) {
	lintel, schema := gqlauthtest.New(policyFile), new(notes.Service).Schema()
	refusal := func(schema graphql.ExecutableSchema, config gqlauth.Config) string {
		rules, err := gqlauth.New(t.Context(), schema, config)
		if rules != nil || err == nil {
			t.Fatalf("it started with %+v", config)
		}
		return err.Error()
	}
	Contains(t, refusal(&withDirectiveCode{ExecutableSchema: schema}, lintel.Config()), "gqlgen.yml", "hasRole: {skip_runtime: true}")
	Contains(t, refusal(schema, gqlauth.Config{URL: "lintel:8080", Key: "key"}), "Config.URL")
	Contains(t, refusal(schema, gqlauth.Config{URL: lintel.Config().URL, Transport: lintel.Config().Transport}), "Config.Key")
	lintel.SetDown(true)
	Contains(t, refusal(schema, lintel.Config()), "reading the policy")
}

func TestTheExtensionGuardsOnlyTheSchemaThatItChecked(t *testing.T) {
	rules, err := gqlauth.New(t.Context(), new(notes.Service).Schema(), gqlauthtest.New(policyFile).Config())
	Must(t, err)
	if rules.Validate(notes.NewExecutableSchema(notes.Config{Schema: schemaOf(aQuery)})) == nil {
		t.Error("it accepted another schema")
	}
}

func TestImportingItCompilesNoServer(t *testing.T) {
	imported, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".", "./gqlauthtest").Output()
	Must(t, err)
	Contains(t, string(imported), "internal/authz")
	for _, heavy := range []string{"jackc", "riverqueue", "clerk", "prometheus", "opentelemetry", "internal/store"} {
		if strings.Contains(string(imported), heavy) {
			t.Errorf("it imports %s", heavy)
		}
	}
}
