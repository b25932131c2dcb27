package access_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/graph/access"
)

type (
	rowOf[T any] struct{ OrgID T }
	bareRow      struct{ Tenant uuid.UUID }
	// A query gives a page, which holds the rows.
	page[Row any]      struct{ Nodes []*Row }
	queries[Row any]   interface{ Quotes() (*page[Row], error) }
	resolvers[Row any] interface{ Query() queries[Row] }
)

func quotes(fields string) *ast.Schema {
	return gqlparser.MustLoadSchema(&ast.Source{Input: `directive @can(permission: String!) on FIELD_DEFINITION
		type Query { quotes: Page }  type Page { nodes: [Quote!] }  type Quote { cost: Int @can(permission: "a") ` + fields + ` }`})
}

func TestTheSchemaAndTheGoRowMustAgreeOnHavingAnOrg(t *testing.T) {
	for _, test := range []struct {
		fields    string
		resolvers reflect.Type
		want      string
	}{
		{"orgId: ID!", reflect.TypeFor[resolvers[rowOf[uuid.UUID]]](), ""},
		{"orgId: ID", reflect.TypeFor[resolvers[rowOf[*string]]](), ""},
		{"", reflect.TypeFor[resolvers[bareRow]](), ""},
		{"orgId: ID!", reflect.TypeFor[resolvers[bareRow]](), "Quote.cost is judged at its row's org, but no Go struct"},
		{"orgId: ID!", reflect.TypeFor[resolvers[rowOf[int]]](), "Quote.cost is judged at its row's org, but no Go struct"},
		{"orgId: ID!", reflect.TypeFor[resolvers[map[string]any]](), "Quote.cost is judged at its row's org, but no Go struct"},
		{"", reflect.TypeFor[resolvers[rowOf[uuid.UUID]]](), "Quote.cost would not be judged at its row's org"},
	} {
		err := access.CheckRows(quotes(test.fields), test.resolvers)
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q on %s\n  got:  %v\n  want: %s", test.fields, test.resolvers, err, test.want)
		}
	}
}

func TestARowWhoseOrgWasNotFilledInIsNotOnThePlatform(t *testing.T) {
	org, required, optional := uuid.New(), quotes("orgId: ID!").Types["Quote"], quotes("orgId: ID").Types["Quote"]
	for _, row := range []any{&rowOf[uuid.UUID]{org}, rowOf[*uuid.UUID]{&org}, &rowOf[string]{org.String()}, &rowOf[*string]{new(org.String())}} {
		if got, err := access.OrgOf(required, row); got != org || err != nil {
			t.Errorf("%T is in %s: %v", row, got, err)
		}
	}
	for _, row := range []any{nil, (*rowOf[string])(nil), &bareRow{org}, &rowOf[uuid.UUID]{}, &rowOf[*uuid.UUID]{}, &rowOf[string]{"acme"}} {
		if _, err := access.OrgOf(required, row); err == nil {
			t.Errorf("%#v has a scope", row)
		}
	}
	if got, err := access.OrgOf(optional, &rowOf[*uuid.UUID]{}); got != uuid.Nil || err != nil {
		t.Errorf("a null org is %s: %v", got, err)
	}
}
