package cases_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func workspaceCases(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../policy/presets/cases/workspace.yaml")
	Must(t, err)
	return string(text)
}

func TestTheWorkspacePresetPassesItsCases(t *testing.T) {
	text := workspaceCases(t)
	Contains(t, report(t, "workspace", text), fmt.Sprintf("%d passed, 0 failed.", strings.Count(text, "\n  - {")))
}

func TestCasesFollowTheGroupsRolesAndEndsOfTheirFile(t *testing.T) {
	for _, row := range [][3]string{
		{"backend: {under: engineering", "backend: {under: acme", "a group has the roles of the one above it\n  expected: allow"},
		{"everyone@acme: {roles: {handbook: PROJECT_VIEWER}}", "", "Everyone is every member\n  expected: allow"},
		{"[ivan], roles: {acme: WORKSPACE_ADMIN}", "[ivan]", "as adam, rename_group it\n  expected: deny CEILING\n  got:      allow"},
		{"permissions: [billing.manage]}\n", "permissions: []}\n", "as adam, add_to_group mo, group finance\n  expected: deny CEILING\n  got:      allow"},
		{"WORKSPACE_ADMIN, until: 2030-06-01", "WORKSPACE_ADMIN, until: 2030-06-02", "as tess, can org.manage, at acme, when 2030-06-01\n  expected: deny"},
		{"WORKSPACE_MEMBER, until: 2030-06-01", "WORKSPACE_MEMBER, until: 2031-01-01", "shares and groups end with the membership\n  expected: deny"},
	} {
		Contains(t, report(t, "workspace", strings.Replace(workspaceCases(t), row[0], row[1], 1)), row[2])
	}
}

func TestTheClockGoesBothWaysAndEndsEveryKindOfGrant(t *testing.T) {
	Contains(t, report(t, "workspace", studio+`
  gus: {roles: {apollo: {role: PROJECT_VIEWER, until: "2030-01-01T12:00:00+02:00"}}, guest_of: [acme]}
  temp: {roles: {platform: {role: ADMIN, until: 2030-01-01}}}
cases:
  - {as: gus, can: projects.read, at: apollo, when: "2030-01-01T10:00:00Z", expect: deny}
  - {as: gus, can: projects.read, at: apollo, when: "2030-01-01T09:59:59Z", expect: allow}
  - {as: lena, change_role: gus, role: PROJECT_EDITOR, at: apollo, when: 2031-01-01, expect: deny}
  - {as: lena, change_role: gus, role: PROJECT_EDITOR, at: apollo, expect: allow}
  - {as: temp, route: /admin, when: 2030-01-01, expect: deny, redirect: /projects}
  - {as: temp, route: /projects, when: 2030-01-01, expect: allow}
  - {as: temp, route: /admin, expect: allow}
`), "7 passed, 0 failed.")
}

func TestAGroupAboveTheCeilingIsHidden(t *testing.T) {
	Contains(t, report(t, WithGroups(t), `
orgs: [acme]
people:
  mia: {roles: {acme: MANAGER}}
groups:
  admins: {under: acme, roles: {acme: ORG_ADMIN}}
cases:
  - {as: mia, rename_group: admins, expect: allow}
`), "That group does not exist, or is beyond your reach.")
}

func TestGroupsRolesAndEndsThatCouldNotBeAreRefused(t *testing.T) {
	const fine = "\ncases: [{route: /, expect: allow}]"
	deep := "groups:\n  g0: {under: acme}"
	for i := range 8 {
		deep += fmt.Sprintf("\n  g%d: {under: g%d}", i+1, i)
	}
	for text, want := range map[string]string{
		deep + fine:              "c.yaml:21: Groups nest at most 8 deep.",
		"groups: {a: {}}" + fine: "needs the key under",
		"groups: {a: {under: b}, b: {under: a}}" + fine:     `unknown group "b"`,
		"groups: {a: {under: apollo}}" + fine:               "takes an org",
		"groups: {a: {under: everyone@acme}}" + fine:        "cannot be under Everyone",
		"groups: {apollo: {under: acme}}" + fine:            "already names a scope",
		"groups: {everyone@acme: {members: [mo]}}" + fine:   `unknown key "members"`,
		"groups: {everyone@acm: {}}" + fine:                 "Did you mean everyone@acme?",
		"groups: {a: {under: acme, members: rita}}" + fine:  "only its members can be in a group",
		"groups: {a: {under: acme, members: ritta}}" + fine: `unknown person "ritta"`,

		"groups: {a: {under: acme, roles: {acme: WORKSPACE_OWNER}}}" + fine:    "cannot go to a group",
		"groups: {a: {under: acme, roles: {globex: WORKSPACE_MEMBER}}}" + fine: "only in its own org",

		"custom_roles: {acme: {x: {base: WORKSPACE_MEMBER}}}" + fine:                                   "custom: and a slug",
		"custom_roles: {acme: {custom:x: {}}}" + fine:                                                  "needs the key base",
		"custom_roles: {acme: {custom:x: {base: WORKSPACE_OWNER}}}" + fine:                             "cannot be a base",
		"custom_roles: {acme: {custom:x: {base: WORKSPACE_MEMBER, permissions: [org.delete]}}}" + fine: "does not let an org add",

		"  x: {roles: {globex: custom:x}}\ncustom_roles: {acme: {custom:x: {base: WORKSPACE_MEMBER}}}" + fine: `There is no role "custom:x"`,

		"  x: {roles: {acme: {role: WORKSPACE_MEMBER, until: June}}}" + fine: "until must be a day",
		"  x: {roles: {acme: {role: WORKSPACE_MEMBER}}}" + fine:              "needs the key until",
		"  x: {roles: {acme: [WORKSPACE_MEMBER, workspace-member]}}" + fine:  "duplicate",
		"cases: [{route: /, when: soon, expect: allow}]":                     "when must be a day",

		"cases: [{as: olga, grant_role: mo, role: WORKSPACE_ADMIN, at: acme, until: 2030-01-01, when: 2030-01-01, expect: deny}]": "later than when",
		"cases: [{as: olga, delete_role: WORKSPACE_ADMIN, at: acme, expect: deny}]":                                               "a role of the policy",
		"cases: [{as: olga, create_role: custom:x, at: acme, base: WORKSPACE_MEMBER, permissions: [biling], expect: deny}]":       "There is no permission",
		"cases: [{as: olga, delete_group: nope, expect: deny}]":                                                                   `unknown group "nope"`,
	} {
		Contains(t, report(t, "workspace", studio+text), want)
	}
	Contains(t, report(t, "default", "orgs: [acme]\ngroups: {a: {under: acme}}"+fine), "c.yaml:2: The policy has no groups")
	Contains(t, report(t, "default", "orgs: [acme]\ncustom_roles: {acme: {custom:x: {base: MANAGER}}}"+fine), "The policy has no custom_roles")
}
