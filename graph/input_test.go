package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/formatter"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/lintel-authz/lintel/internal/access"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestBadInputIsNamedAndChangesNothing(t *testing.T) {
	c := newCompany(t)
	userCursor := c.owner.Do(`{ users(first: 1) { pageInfo { endCursor } } }`).Text("users.pageInfo.endCursor")
	change := func(input string) string {
		return fmt.Sprintf(`mutation { changeRole(input: {userId: %q, %s}) { role } }`, c.outsider, input)
	}
	grant := func(at string) string {
		return fmt.Sprintf(`mutation { grantRole(input: {userId: %q, role: ADMIN, expiresAt: %s}) { role } }`, c.outsider, at)
	}
	org := func(input string) string { return fmt.Sprintf(`mutation { createOrg(input: {%s}) { id } }`, input) }

	for operation, cause := range map[string]string{
		`{ user(id: "42") { id } }`:                                            `id must be a UUID or a Clerk user id, and "42"`,
		`{ user(id: 42) { id } }`:                                              "UUID",
		`{ org(id: "") { id } }`:                                               "UUID",
		`{ orgRoles(orgId: "'; --") { totalCount } }`:                          "orgId must be a UUID",
		`{ auditLog(userId: "x") { nodes { id } } }`:                           "userId must be a UUID",
		`{ users(after: "nonsense") { totalCount } }`:                          "not a cursor",
		`{ users(after: "") { totalCount } }`:                                  "not a cursor",
		`{ orgs(after: "` + userCursor + `") { totalCount } }`:                 "not a cursor",
		`{ users(first: -1) { totalCount } }`:                                  "first must be",
		`{ users(role: ADMNI) { totalCount } }`:                                "Did you mean ADMIN?",
		`{ users(role: 3) { totalCount } }`:                                    "role: A role must be a name",
		`{ users(search: "a\u0000") { totalCount } }`:                          "NUL",
		`{ users(search: "` + strings.Repeat("x", 201) + `") { totalCount } }`: "too long",
		`{ resource(kind: "foldr", id: "1") { id } }`:                          "Did you mean folder?",
		`{ resource(kind: "folder", id: "") { id } }`:                          "must not be empty",
		`{ viewer { hasRole(role: NOPE) } }`:                                   `no role "NOPE"`,
		`{ viewer { nope } }`:                                                  `Cannot query field "nope"`,
		`{ viewer {`:                                                           "Expected Name",
		`mutation { viewAs(role: KING) { id } }`:                               `no role "KING"`,
		change(`role: KING`):                                                   `no role "KING"`,
		change(`role: MANAGER`):                                                "cannot be held on the platform",
		change(`role: ADMIN, expectedRole: KING`):                              `no role "KING"`,
		change(`role: ADMIN, reason: "` + strings.Repeat("x", 1001) + `"`):     "reason is too long",
		grant(`"tomorrow"`):                                                    "input.expiresAt: A time must be in RFC 3339",
		grant(`""`):                                                            "RFC 3339",
		grant(`"2999-01-01 00:00:00"`):                                         "with a zone",
		grant(`"2001-01-01T00:00:00Z"`):                                        "in the future",
		grant(`"9999-12-31T23:59:59-23:00"`):                                   "before the year 10000",
		org(`name: ""`):                                                        "name must not be empty",
		org(`name: " \t\u200b "`):                                              "name must not be empty",
		org(`name: "a\nb"`):                                                    "control characters",
		org(`name: "` + strings.Repeat("é", 201) + `"`):                        "the most is 200",
		org(`name: "A", slug: "Not A Slug"`):                                   "slug must be",
		org(`name: "A", slug: "` + Nobody + `"`):                               "not a UUID",
		fmt.Sprintf(`mutation { invite(input: {orgId: %q, role: MANAGER, email: "Bo <b@example.com>"}) { id } }`, c.acme): "email address",
	} {
		c.Unchanged(func() { c.owner.DoWith(nil, operation).HTTP(200).Fails("BAD_USER_INPUT").Says(cause) })
	}
}

func TestVariablesOfTheWrongKindAreBadInput(t *testing.T) {
	c := newCompany(t)
	for _, value := range []any{1.5, true, []any{nil}, map[string]any{"a": 1}, 1e40, "x y"} {
		for _, operation := range []string{
			`query($v: Int) { users(first: $v) { totalCount } }`,
			`query($v: ID) { orgRoles(orgId: $v) { totalCount } }`,
			`query($v: Status) { users(status: $v) { totalCount } }`,
			`query($v: RoleKey) { users(role: $v) { totalCount } }`,
			`query($v: ResourceRef) { viewer { permissions(resource: $v) } }`,
			`mutation($v: ChangeRoleInput!) { changeRole(input: $v) { role } }`,
		} {
			c.owner.DoWith(map[string]any{"v": value}, operation).Fails("BAD_USER_INPUT")
		}
	}
	c.owner.DoWith(map[string]any{"v": "suspended"}, `query($v: Status) { users(status: $v) { totalCount } }`).Fails("BAD_USER_INPUT")
}

// Each text argument of each trial is spoiled in turn.
func TestNoTextArgumentTakesANULByteOrAMegabyte(t *testing.T) {
	eachField(t, func(t *testing.T, field access.Field, build func(*company) trial) {
		if field.Type.Name != "Query" && field.Type.Name != "Mutation" || len(field.Arguments) == 0 {
			return
		}
		c := newCompany(t)
		trial := build(c)
		document, err := parser.ParseQuery(&ast.Source{Input: trial.operation})
		Must(t, err)
		var values []*ast.Value
		for _, argument := range document.Operations[0].SelectionSet[0].(*ast.Field).Arguments {
			values = append(values, argument.Value)
		}
		c.Unchanged(func() {
			for i := 0; i < len(values); i++ {
				value, was := values[i], *values[i]
				for _, child := range value.Children {
					values = append(values, child.Value)
				}
				for _, bad := range []string{was.Raw + "☠", strings.Repeat("x", 900_000)} {
					if value.Kind == ast.StringValue || value.Kind == ast.EnumValue {
						var spoiled strings.Builder
						*value = ast.Value{Kind: ast.StringValue, Raw: bad}
						formatter.NewFormatter(&spoiled).FormatQueryDocument(document)
						answer := trial.allowed.DoWith(nil, strings.ReplaceAll(spoiled.String(), "☠", `\u0000`)).Fails("BAD_USER_INPUT")
						if len(answer.Body) > 2000 {
							t.Errorf("the error echoes the input: %d bytes", len(answer.Body))
						}
					}
				}
				*value = was
			}
		})
	})
}
