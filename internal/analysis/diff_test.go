package analysis_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/analysis"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func compare(t *testing.T, was, is string, moves ...analysis.Move) (*analysis.Diff, string) {
	t.Helper()
	diff, err := analysis.Compare(model(t, was), model(t, is), moves)
	Must(t, err)
	return diff, printed(t, func(w io.Writer) error { return diff.WriteText(w, true) })
}

func TestAPolicyDoesNotDifferFromItself(t *testing.T) {
	for _, preset := range policy.Presets() {
		_, text := compare(t, preset, "# a comment\n"+Policy(t, preset).Source)
		Contains(t, text, "nobody's access changes")
	}
}

func TestWhatWidensOneWayNarrowsTheOther(t *testing.T) {
	for _, row := range []struct {
		preset, old, new string
		says             []string
	}{
		{"helpdesk", "inherits: [CUSTOMER]", "inherits: [CUSTOMER]\n    permissions: [settings.manage]",
			[]string{"ADMIN\n  + permissions (platform): settings.manage", "SOLVER\n  + permissions (platform): settings.manage"}},
		{"helpdesk", "keep_one: true", "keep_one: true\n    appoints_peers: true", []string{"+ may give (platform): OWNER"}},
		{"helpdesk", "default_role: CUSTOMER", "default_role: SOLVER", []string{"anyone who signs up (default_role CUSTOMER → SOLVER)\n  + routes: /dashboard/*"}},
		{"helpdesk", "  - {path: /admin/settings/*, min: OWNER, redirect: /admin}\n", "", []string{"ADMIN\n  + routes: /admin/settings/*"}},
		{"helpdesk", "routes:\n", "routes:\n  - {path: /admin, public: true}\n", []string{"anyone signed out\n  + routes: /admin\n"}},
		{"helpdesk", "keep_one: true", "keep_one: true\n    manages_peers: true", []string{"+ may give (platform): OWNER", "+ may act on (platform): OWNER"}},
		{"storefront", `"quotes.update:own"`, "quotes.update", []string{"SALES_REP (org)\n  + permissions (org): quotes.update\n"}},
		{"default", "inherits: [ORG_MEMBER]", "inherits: [ORG_MEMBER]\n    cascades: true", []string{"MANAGER\n  + applies at: folder", "+ may give (folder): FOLDER_OWNER", "Resource.shares"}},
		{"default", "permissions: [resources.create]", "permissions: [resources.create, audit.read]", []string{"+ fields (org): Query.auditLog"}},
		{"locations", "level: 3\n    cascades: true", "level: 3\n    cascades: true\n    superrole: true", []string{"roles.STAFF.superrole: false → true (widens)"}},
		{"locations", "scope: platform\n    level: 2", "scope: [platform, location]\n    level: 2", []string{"PARTNER (location), new", "+ may give (location): PARTNER"}},
		{"schools", "es: Asesor}\n    scope: org\n    level: 1", "es: Asesor}\n    scope: org\n    level: 1\n    aliases: [X]\n    permissions: [org.manage]", []string{"Mutation.updateOrg"}},
		{"academy", "max_orgs_per_user: 1\n", "", []string{"max_orgs_per_user: 1 → no limit (widens)"}},
		{"academy", "    requires: [CREATOR]\n", "", []string{"roles.AGENCY_CREATOR.requires: [CREATOR] → [] (widens)"}},
		{"academy", "  ineligible: [LEARNER]\n", "", []string{"invitations.ineligible"}},
		{"storefront", "second_factor: true", "second_factor: false", []string{"roles.SUPER_ADMIN.claim"}},
	} {
		edited := Edited(t, row.preset, row.old, row.new)
		wider, text := compare(t, row.preset, edited)
		Contains(t, text, row.says...)
		if narrower, back := compare(t, edited, row.preset); !wider.Widens || narrower.Widens {
			t.Errorf("%s with %q should widen, and the reverse should not:\n%s\n%s", row.preset, row.new, text, back)
		}
	}
}

func TestChangesThatShowInNoPermissionList(t *testing.T) {
	_, text := compare(t, Edited(t, "default", "creator: FOLDER_OWNER", "creator: FOLDER_VIEW"), "default")
	Contains(t, text, "+ as a creator becomes (org): FOLDER_OWNER")
	_, text = compare(t, "schools", Edited(t, "schools", "level: 2", "level: 4"))
	Contains(t, text, "+ may give (org): ORGANIZATION_ADMIN", "+ may act on (org): ORGANIZATION_ADMIN", "- may see (org): MANAGER")

	_, text = compare(t, Edited(t, "locations", "implicit: true", "under: [platform]"), "locations")
	Contains(t, text, "resources.location.implicit: false → true (widens)")

	// No one role passes this rule, and two together do.
	two := small + "  A: {scope: org, level: 1}\n"
	_, text = compare(t, two, two+"routes: [{path: /both, min: ADMIN, any: [A]}]\n")
	Contains(t, text, "access widens", "route /both")
}

func TestWhatWidensThoughNoRoleGainsAPermission(t *testing.T) {
	folders := small + "  EDIT: {scope: folder, level: 1, permissions: [roles.manage]}\n"
	const kinds = "resources: {folder: {}}\n"
	_, text := compare(t, folders+"  OWN: {scope: folder, level: 2}\n"+kinds, folders+kinds)
	Contains(t, text, "who may move or delete a folder: [] → [EDIT] (widens)")

	_, text = compare(t, small+"  A: {scope: platform, level: 2, cascades: true}\n", small+"  A: {scope: platform, level: 2}\n")
	Contains(t, text, "roles.A.cascades: true → false (widens)")

	two := small + "  A: {scope: platform, level: 2, exclusive: true}\n  B: {scope: platform, level: 2}\n"
	_, text = compare(t, two, two, analysis.Move{From: "A", To: "B"})
	Contains(t, text, "roles.A → B.exclusive: true → false (widens)")
	_, err := analysis.Compare(model(t, two), model(t, two), []analysis.Move{{From: "A", To: "B"}, {From: "B", To: "USER"}})
	Contains(t, fmt.Sprint(err), "both moved to and moved from")
}

func TestAMoveComparesWhatItsPeopleHadWithWhatTheyGet(t *testing.T) {
	renamed := strings.ReplaceAll(Policy(t, "helpdesk").Source, "SOLVER", "AGENT")
	_, text := compare(t, "helpdesk", renamed, analysis.Move{From: "solver", To: "agent"})
	Contains(t, text, "nobody's access changes")
	_, text = compare(t, "helpdesk", renamed)
	Contains(t, text, "SOLVER, dropped", "AGENT, new")

	diff, text := compare(t, "academy", "academy", analysis.Move{From: "AGENCY_ADMIN", To: "AGENCY_CREATOR"})
	Contains(t, text, "access widens", "AGENCY_ADMIN → AGENCY_CREATOR", "+ permissions (org): resources.create")
	if e := diff.Entries; len(e) != 1 || e[0].Role != "AGENCY_ADMIN" || e[0].Scope != "org" {
		t.Errorf("the entries are %+v", e)
	}
	_, err := analysis.Compare(model(t, "helpdesk"), model(t, renamed), []analysis.Move{{From: "SOLVER", To: "AGNT"}})
	Contains(t, fmt.Sprint(err), "Did you mean AGENT?")
}

func TestTextStaysTextInADiff(t *testing.T) {
	diff, _ := compare(t, small, strings.ReplaceAll(small, "[x]", "[x, '`<img>`@all']"))
	diff.People = &analysis.People{Total: 3, Listed: []analysis.Person{{Name: "[a](b)\n# \x1b[2J", Email: "a@example.com", Holds: []string{"ADMIN@platform"}}}}
	Contains(t, printed(t, func(w io.Writer) error { return diff.WriteMarkdown(w, false) }),
		"- **gains** permissions (platform): `` `<img>`@all ``\n", "- `[a](b) #  [2J <a@example.com>`: `ADMIN@platform`\n", "This touches 3 people", "and 2 more")
}

func TestFreeingAReservedSlugWidens(t *testing.T) {
	_, text := compare(t, small+"reserved_slugs: [new, api]\n", small+"reserved_slugs: [new]\n")
	Contains(t, text, "reserved_slugs: [api new] → [new] (widens)")
}

func TestRoutesThatLookBeyondTheActiveOrg(t *testing.T) {
	const roles = small + "  A: {scope: org, level: 1, aliases: [ORG_OWNER]}\n"
	const inPath = roles + "routes: [{path: /w/:org/*, min: A}, {path: /w/*, min: A}]\nnav: [{label: W, href: /w/:org}]\n"
	finds(t, inPath)
	_, text := compare(t, inPath, roles+"routes: [{path: /w/*, min: A}]\n")
	Contains(t, text, "route /w/:org/* counts roles: in the path's org → in the active org (widens)")

	_, text = compare(t, Edited(t, "locations", "anywhere: true, ", ""), "locations")
	Contains(t, text, "STAFF (location)\n  + routes: /staff/*\n", "in the active org → anywhere (widens)")
}
