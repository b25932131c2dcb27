package analysis_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/analysis"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func matrix(t testing.TB, m *analysis.Model, s analysis.Selection) *analysis.Matrix {
	t.Helper()
	x, err := m.Matrix(s)
	Must(t, err)
	return x
}

func TestTheMatrixHasPermissionsRoutesAndFields(t *testing.T) {
	Contains(t, printed(t, matrix(t, model(t, "schools"), analysis.Selection{}).WriteCSV),
		"kind,name,OWNER,PLATFORM_ADMIN,USER,ORGANIZATION_ADMIN,MANAGER,COACH,TEACHER,signed out\n",
		"permission,org.manage,yes,,,yes,,,,\n", "route,/,yes,yes,yes,yes,yes,yes,yes,yes\n", "route,/admin/*,,,,,yes,,,\n",
		"field,Query.orgs,yes,yes,,,,,,\n", "field,Query.orgRoles,yes,yes,,yes,yes,,,\n", "field,Mutation.updateOrg,yes,,,yes,,,,\n",
		"field,Query.viewer,yes,yes,yes,yes,yes,yes,yes,yes\n", "field,User.email,ceiling,")
}

func TestASelectionNarrowsTheMatrix(t *testing.T) {
	m := model(t, "storefront")
	got := printed(t, matrix(t, m, analysis.Selection{Tables: []string{"permissions"}, Roles: []string{"sales-rep"}, Match: "quotes.r"}).WriteCSV)
	if want := "kind,name,SALES_REP (platform),SALES_REP (org),signed out\npermission,quotes.read,own,own,\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	_, err := m.Matrix(analysis.Selection{Roles: []string{"DESIGNR"}})
	Contains(t, fmt.Sprint(err), "Did you mean DESIGNER?")
}

func TestTheGraphLeavesOutWhatFollowsFromTheRest(t *testing.T) {
	got := printed(t, matrix(t, model(t, Edited(t, "helpdesk", "keep_one: true", "appoints_peers: true")), analysis.Selection{}).WriteMermaid)
	_, arrows, _ := strings.Cut(got, "r3[\"CUSTOMER\"]\n")
	if want := "  r0 --> r0\n  r0 --> r1\n  r1 --> r2\n  r1 --> r3\n"; arrows != want {
		t.Errorf("got:\n%s", got)
	}
	Contains(t, printed(t, matrix(t, model(t, "storefront"), analysis.Selection{}).WriteMermaid), "-. invites .->")
}

func TestANameStaysTextInEveryFormat(t *testing.T) {
	text := strings.Replace(small, "[x]", `[x, "=1+1", "@a", "a;-b", "a|<b>", 'q"\', yes]`, 1)
	x := matrix(t, model(t, text), analysis.Selection{})
	Contains(t, printed(t, x.WriteCSV), "permission,'=1+1,", "permission,'@a,", "permission,a;'-b,")
	Contains(t, printed(t, x.WriteMarkdown), "| `a`&#124;`<b>` |", "| `x` | ✓ |  |", "| `yes` |")
	Contains(t, printed(t, func(w io.Writer) error { return analysis.WriteTypeScript(w, Policy(t, text)) }), `| "a|\u003cb\u003e"`, `| "q\"\\"`)
}

func TestTypes(t *testing.T) {
	Contains(t, printed(t, func(w io.Writer) error { return analysis.WriteTypeScript(w, Policy(t, "storefront")) }),
		"type Role =\n  | \"SUPER_ADMIN\"\n", "type OrgRole =\n  | \"OWNER\"\n", "type ResourceKind = never;", "  | \"settings.manage\";\n",
		"type OwnPermission =\n  | \"quotes.create:own\"\n  | \"quotes.read:own\"\n  | \"quotes.update:own\";\n")
}

// packages/react/check compiles both outputs.
func TestOnlyTheTypesForReactNeedThePackage(t *testing.T) {
	p := Policy(t, "default")
	plain := printed(t, func(w io.Writer) error { return analysis.WriteTypeScript(w, p) })
	if strings.Contains(plain, "@lintel/react") {
		t.Errorf("the plain types name the package:\n%s", plain)
	}
	forReact := printed(t, func(w io.Writer) error { return analysis.WriteTypeScriptForReact(w, p) })
	Contains(t, forReact, plain, `declare module "@lintel/react"`)
}
