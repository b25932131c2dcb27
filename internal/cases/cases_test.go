package cases_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/cases"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// report runs cases against a preset, and returns what is printed or else the error.
func report(t *testing.T, preset, text string) string {
	t.Helper()
	rules, err := graph.Bind(Policy(t, preset))
	Must(t, err)
	suite := cases.New(rules)
	if err := suite.Run("c.yaml", []byte(text)); err != nil {
		return err.Error()
	}
	var out strings.Builder
	Must(t, suite.WriteText(&out, false))
	return out.String()
}

func example(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../examples/cases.yaml")
	Must(t, err)
	return string(text)
}

func TestTheExamplePassesHoweverItWasSaved(t *testing.T) {
	for _, text := range []string{example(t), "\ufeff" + strings.ReplaceAll(example(t), "\n", "\r\n")} {
		Contains(t, report(t, "default", text), "21 passed, 0 failed.\nEvery role is covered.\nEvery permission is covered.\n")
	}
}

func TestEachKindOfCaseCanFail(t *testing.T) {
	for _, row := range [][3]string{
		{"org.delete, at: acme, expect: allow", "org.delete, at: acme, expect: deny", "c.yaml:21: as olga, can org.delete, at acme\n  expected: deny\n  got:      allow"},
		{"can: files.read", "can: files.write", "a share holds for the folders inside\n  expected: allow\n  got:      deny FORBIDDEN (You need"},
		{"{route: /, expect: allow}", "{route: /, expect: deny}", "got:      allow"},
		{"redirect: /home", "redirect: /team", "got:      deny, redirect /home"},
		{"[Home, Team, Reports]", "[Home, Reports, Team]", `got:      ["Home" "Team" "Reports"]`},
		{"home: /home", "home: /", "home /home"},
		{"view_as: ORG_MEMBER", "view_as: OWNER", "may not view as OWNER"},
		{"reason: CEILING", "reason: SELF", "deny CEILING"},
		{"arne: {roles: {acme: ORG_ADMIN}}", "arne: {roles: {acme: ORG_OWNER}}", "expected: deny LAST_OWNER\n  got:      allow"},
		{"invite: zoë", "invite: max", "ALREADY_MEMBER"},
	} {
		Contains(t, report(t, "default", strings.Replace(example(t), row[0], row[1], 1)), row[2], "20 passed, 1 failed.")
	}
}

func TestOwnRowsClaimsAndCoverage(t *testing.T) {
	Contains(t, report(t, "storefront", `
people:
  rep: {roles: {platform: sales-rep}}
  root: {roles: {platform: SUPER_ADMIN}}
  half: {roles: {platform: SUPER_ADMIN}, second_factor: false}
  dee: {roles: {platform: DESIGNER}}
cases:
  - {as: rep, can: quotes.read, owner: rep, expect: allow}
  - {as: rep, can: quotes.read, owner: root, expect: deny}
  - {as: half, route: /admin, expect: deny, redirect: /auth/verify}
  - {as: root, change_role: rep, role: OWNER, expect: allow}
  - {as: rep, nav: [Quotes, Settings]}
  - {as: dee, nav: [Home, Products, Designs, Assets, Assets > Colors, Assets > Palettes, Assets > Fonts, Assets > Graphics]}
`), "6 passed, 0 failed.", "these roles: ADMIN.", "these permissions: members.manage,", "quotes.manage, quotes.create, quotes.update")
}

func TestAFaultyFileIsRefusedWithItsLine(t *testing.T) {
	const file = "orgs: [acme]\nresources: {f: {kind: folder, under: acme}}\npeople:\n  ann: {roles: {%s}}\ncases:\n  - {%s}\n"
	const fine = "route: /, expect: allow"
	for _, row := range [][3]string{
		{"acme: MANGER", fine, `c.yaml:4: There is no role "MANGER". Did you mean MANAGER?`},
		{"acmee: MANAGER", fine, "Did you mean acme?"},
		{"platform: MANAGER", fine, "cannot be held at platform"},
		{"platform: ADMIN, acme: MANAGER", fine, "Platform staff belong to no org"},
		{"acme: MANAGER, platform: ADMIN", fine, "belongs to no org"},
		{"acme: [MANAGER, ORG_MEMBER]", fine, "multiple_roles"},
		{"f: FOLDER_VIEW", fine, "shared only with that org's members"},
		{"", "as: anne, can: files.read, expect: allow", `c.yaml:6: unknown person "anne"`},
		{"", "as: ann, can: file.read, expect: deny", "Did you mean files.read?"},
		{"", "as: ann, can: files.read", "needs the key expect"},
		{"", "as: ann, can: files.read, expect: yes", "allow or deny"},
		{"", "as: ann, can: files.read, org: acme, expect: deny", `unknown key "org"`},
		{"", "as: ann, can: files.read, route: /, expect: deny", "exactly one of"},
		{"", "route: home, expect: deny", "starts with /"},
		{"", "route: /, expect: allow, redirect: /x", "goes with expect: deny"},
		{"", "route: /, org: f, expect: allow", "takes an org"},
		{"", "nav: ", "Write [] for none"},
		{"", "as: ann, invite: ann, role: MANAGER, at: platform, expect: deny", "is to an org"},
		{"", "as: ann, change_role: ann, role: MANAGER, expect: deny", "Name a scope with at"},
		{"", "route: !x /, expect: allow", "a file of cases has no YAML tags"},
	} {
		Contains(t, report(t, "default", fmt.Sprintf(file, row[0], row[1])), row[2])
	}
	Contains(t, report(t, "default", "people: {}"), "at least one case")
}

func TestRoutesThatLookBeyondTheActiveOrg(t *testing.T) {
	text := Edited(t, "default", "nav:", `nav:
  - {label: Settings, href: "/w/:org/settings"}`, "routes:", `routes:
  - {path: /w/:org/settings, min: ORG_ADMIN, redirect: "/w/:org"}
  - {path: /shared, any: [FOLDER_VIEW], anywhere: true}`)
	Contains(t, report(t, text, `
orgs: [acme, globex]
resources: {plans: {kind: folder, under: globex}}
people:
  ann: {roles: {acme: ORG_ADMIN, globex: ORG_MEMBER, plans: FOLDER_VIEW}}
cases:
  - {as: ann, org: globex, route: /w/acme/settings, expect: allow}
  - {as: ann, org: acme, route: /w/globex/settings, expect: deny, redirect: /w/globex}
  - {as: ann, org: acme, route: /shared, expect: allow}
  - {as: ann, org: acme, nav: [Settings, Home, Team, Reports], home: /w/acme/settings}
`), "4 passed, 0 failed.")
}
