package analysis_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/analysis"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func model(t testing.TB, presetOrText string) *analysis.Model {
	t.Helper()
	rules, err := graph.Bind(Policy(t, presetOrText))
	Must(t, err)
	return analysis.New(graph.Schema(), rules)
}

func printed(t testing.TB, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	Must(t, write(&text))
	return text.String()
}

// small is a policy with no findings. More roles may follow it.
const small = `version: 1
default_role: USER
permissions: [x]
roles:
  ADMIN: {scope: platform, level: 9, permissions: [x]}
  USER: {scope: platform, level: 1}
`

// finds checks the names of the open findings, and returns the report.
func finds(t *testing.T, text string, names ...string) string {
	t.Helper()
	findings := model(t, text).Check()
	report := printed(t, func(w io.Writer) error { return findings.WriteText(w, false) })
	var got []string
	for _, f := range findings.Open {
		got = append(got, f.Name)
	}
	if !slices.Equal(got, names) {
		t.Errorf("found %q, want %q:\n%s", got, names, report)
	}
	return report
}

func TestEveryPresetPasses(t *testing.T) {
	for _, preset := range policy.Presets() {
		finds(t, preset)
	}
}

func TestSchoolsWithoutItsAcceptanceShowsThePlatformAdminsPath(t *testing.T) {
	bare, _, _ := strings.Cut(Policy(t, "schools").Source, "accept:")
	Contains(t, finds(t, bare, "way-up:PLATFORM_ADMIN"), "test.yaml:16: way-up:PLATFORM_ADMIN", "PLATFORM_ADMIN → gives ORGANIZATION_ADMIN, who has org.manage there")
}

func TestAnOrgRoleThatCascadesLendsNoRankToAShare(t *testing.T) {
	const text = small + `  ORG_OWNER: {scope: org, level: 1, cascades: true}
  HIGH: {scope: folder, level: 3}
  SHARER: {scope: folder, level: 2, permissions: [roles.manage]}
  LOW: {scope: folder, level: 1}
resources: {folder: {}}
`
	rules, err := graph.Bind(Policy(t, text))
	Must(t, err)
	org := authz.InOrg(uuid.UUID{1})
	folder := org.Child(uuid.UUID{2}, "folder", "plans")
	sharer := authz.Holder(org.Grant(rules.Role("ORG_OWNER")), folder.Grant(rules.Role("SHARER")))
	if given := policy.Keys(rules.MayGiveRoles(sharer, folder, policy.RolesManage)); !slices.Equal(given, []string{"LOW"}) {
		t.Errorf("a sharer may give %v", given)
	}

	finds(t, text)
	finds(t, text+"accept: [{finding: lifted-rank:ORG_OWNER, reason: The first release asked for this.}]\n")
}

func TestAnOrgOwnerWhoCannotListMembersIsFound(t *testing.T) {
	const text = small + "  WS_OWNER: {scope: org, level: 3}\n  WS_ADMIN: {scope: org, level: 2}\n"
	Contains(t, finds(t, text, "no-member-list:WS_OWNER"), "test.yaml:7:", "Give WS_OWNER `aliases: [ORG_OWNER]`")
	finds(t, text+"  MANAGER: {scope: org, level: 1}\n", "no-member-list:WS_OWNER")
	Contains(t, finds(t, text+"  ORG_OWNER: {scope: org, level: 1}\n", "no-member-list:WS_OWNER"), "`aliases: [ORG_ADMIN]`")
	finds(t, strings.Replace(text, "level: 3", "level: 3, aliases: [ORG_OWNER]", 1))
}

func TestASignInPathThatNoRouteMatchesIsFound(t *testing.T) {
	finds(t, small+"sign_in: /login\nroutes: [{path: /, signed_in: true}]\n", "dead-redirect:/login")
}

func TestWaysUp(t *testing.T) {
	org := func(key string, level int, options string) string {
		if key == "A" {
			options += ", aliases: [ORG_ADMIN]"
		}
		return fmt.Sprintf("  %s: {scope: org, level: %d, %s}\n", key, level, options)
	}
	for _, row := range []struct {
		name, roles string
		found       []string
		says        string
	}{
		{"own rows against all", org("A", 2, "permissions: [roles.manage, x:own]") + org("B", 1, "permissions: [x]"), []string{"way-up:A"}, "A → gives B, who has x there"},
		{"nothing against own rows", org("A", 2, "permissions: [invites.manage]") + org("B", 1, "permissions: [x:own]"), []string{"way-up:A"}, "A → invites B, who has x:own there"},
		{"all rows against own", org("A", 2, "permissions: [roles.manage, x]") + org("B", 1, "permissions: [x:own]"), nil, ""},
		{"a peer cannot be given", org("A", 2, "permissions: [roles.manage]") + org("B", 2, "permissions: [x]"), nil, ""},
		{"a retired role cannot be given", org("A", 2, "permissions: [roles.manage]") + org("B", 1, "retired: true, permissions: [x]"), nil, ""},
		{"a role that asks for another", org("A", 2, "permissions: [roles.manage]") + org("B", 1, "requires: [USER], permissions: [x]"), []string{"way-up:A"}, "A → gives B"},
		{"stepping down", org("ORG_OWNER", 2, "label: Owner") + org("B", 1, "permissions: [x]"), []string{"way-up:ORG_OWNER"}, "hands the org over and becomes B"},
		{
			"several steps",
			org("A", 3, "permissions: [invites.manage]") + org("B", 2, "cascades: true, permissions: [roles.manage]") +
				"  C: {scope: doc, level: 1, permissions: [x]}\nresources: {doc: {}}\n",
			[]string{"way-up:A", "way-up:B"}, "A → invites B → gives C, who has x there",
		},
		{
			"a role that cascades, given by one that does not",
			org("A", 2, "permissions: [roles.manage, x]") + org("B", 1, "cascades: true, permissions: [x]") + "resources: {doc: {}}\n",
			[]string{"way-up:A"}, "A → gives B, who has x in the scopes below",
		},
		{"cascading into nothing", org("A", 2, "permissions: [roles.manage, x]") + org("B", 1, "cascades: true, permissions: [x]"), nil, ""},
		{
			"a creator owns only what is new",
			org("A", 1, "permissions: [resources.create]") + "  C: {scope: doc, level: 1, permissions: [x]}\nresources: {doc: {creator: C}}\n", nil, "",
		},
	} {
		t.Run(row.name, func(t *testing.T) { Contains(t, finds(t, small+row.roles, row.found...), row.says) })
	}
}

func TestAnAcceptanceCoversOnlyWhatItNames(t *testing.T) {
	wider := Edited(t, "schools", "[org.manage, audit.read]", "[org.manage, org.delete, audit.read]")
	Contains(t, finds(t, wider, "way-up:PLATFORM_ADMIN"), "who has org.delete there", "1 open, 1 accepted")
	finds(t, strings.Replace(wider, "    permissions: [org.manage]\n", "", 1))

	Contains(t, finds(t, Edited(t, "schools", "    permissions: [org.manage]\n", "    permissions: [org.manage, audit.read]\n"), "stale-acceptance:way-up:PLATFORM_ADMIN"),
		"no way up to audit.read")
	finds(t, Edited(t, "schools", "[org.manage, audit.read]", "[audit.read]"), "stale-acceptance:way-up:PLATFORM_ADMIN")
	Contains(t, finds(t, Edited(t, "schools", "way-up:PLATFORM_ADMIN", "way-up:PLATFORM_ADMN"), "way-up:PLATFORM_ADMIN", "stale-acceptance:way-up:PLATFORM_ADMN"),
		"Did you mean way-up:PLATFORM_ADMIN?")
}

func TestAnAcceptanceNeedsAReason(t *testing.T) {
	for accept, says := range map[string]string{
		"[{finding: a}]":                                     "p:7: an acceptance needs the key reason",
		"[{finding: a, reason: ' '}]":                        "reason must be one line of text",
		"[{finding: a, reason: b, permissions: []}]":         "must name at least one",
		"[{finding: a, reason: b}, {finding: a, reason: c}]": "duplicate acceptance",
	} {
		_, err := policy.Parse("p", []byte(small+"accept: "+accept))
		Contains(t, fmt.Sprint(err), says)
	}
}

func TestUnusedPermissions(t *testing.T) {
	spare := strings.Replace(small, "[x]", "[x,\n  y]", 1)
	Contains(t, finds(t, spare, "unused-permission:y"), "test.yaml:4:")
	finds(t, spare+"  ORG_OWNER: {scope: org, level: 1, permissions: [y:own]}\n")
	const root, route = "  ROOT: {scope: platform, level: 10, superrole: true}\n", "routes: [{path: /y, permission: y}]\n"
	finds(t, spare+root, "unused-permission:y")
	finds(t, spare+route, "unused-permission:y")
	finds(t, spare+root+route)
	finds(t, spare+"accept: [{finding: unused-permission:y, reason: For next month.}]\n")
}

func TestNavThatLeadsToARefusal(t *testing.T) {
	const routes = small + "routes: [{path: /admin/*, min: ADMIN}]\nnav:\n"
	finds(t, routes+"  - {label: A, href: /admin, min: USER}\n")
	Contains(t, finds(t, routes+"  - {label: A, href: /admn}\n", "dead-nav:/admn"), "test.yaml:9:", "No route matches")
	Contains(t, finds(t, routes+"  - {label: A, href: /admin, any: [ADMIN, USER]}\n", "dead-nav:/admin"), "is for USER")
	Contains(t, finds(t, routes+"  - {label: G, any: [USER], children: [{label: A, href: /admin/a}]}\n", "dead-nav:/admin/a"), "refuses every role")
}

func TestAPreviewThatLeadsNowhere(t *testing.T) {
	previews := strings.Replace(small, "level: 9", "level: 9, view_as: [USER]", 1)
	finds(t, previews)
	finds(t, previews+"routes: [{path: /, public: true}]\n")
	Contains(t, finds(t, previews+"routes: [{path: /, min: ADMIN}]\n", "dead-preview:USER"), "test.yaml:5:")
}

func TestRedirectLoops(t *testing.T) {
	Contains(t, finds(t, small+"routes:\n- {path: /c, min: ADMIN, redirect: /b}\n- {path: /b, min: ADMIN, redirect: '/a/?from=b'}\n- {path: /a/*, min: ADMIN, redirect: /b}\n", "redirect-loop:/a"),
		"test.yaml:10:", "/a → /b → /a never ends for someone signed out, USER, someone suspended.")
	Contains(t, finds(t, small+"sign_in: /in\nroutes: [{path: /*, signed_in: true}]\n", "redirect-loop:/in"), "/in → /in never ends for someone signed out.")
	Contains(t, finds(t, Edited(t, "storefront", "SUPER_ADMIN, redirect: /, verify: /auth/verify", "SUPER_ADMIN, redirect: /, verify: /admin/verify"), "redirect-loop:/admin/verify"), "SUPER_ADMIN with no second factor")
	finds(t, small+"routes: [{path: /*, min: ADMIN, redirect: home}]\n")
}

// huge has 1,000 roles and 20,000 permissions. Every role appoints, and has twenty permissions of its own.
func huge(extra string) string {
	var declared []string
	var roles strings.Builder
	for i := range 1000 {
		for j := range 20 {
			declared = append(declared, fmt.Sprintf("p%d.%d", i, j))
		}
		fmt.Fprintf(&roles, "  R%d: {scope: platform, level: %d, permissions: [roles.manage, %s%s]}\n", i, i+1, extra, strings.Join(declared[i*20:], ", "))
	}
	return "version: 1\ndefault_role: R0\npermissions: [" + strings.Join(declared, ", ") + "]\nroles:\n  ADMIN: {scope: platform, level: 2000}\n" + roles.String()
}

func TestTheReportOnAHugePolicyStaysShort(t *testing.T) {
	findings := model(t, huge("")).Check()
	report := printed(t, func(w io.Writer) error { return findings.WriteText(w, false) })
	Contains(t, report, "999 open", "and 974 more")
	if lines := strings.Count(report, "\n"); lines > 250 {
		t.Errorf("the report has %d lines", lines)
	}
}

func BenchmarkHuge(b *testing.B) {
	was, is := model(b, huge("")), model(b, huge("audit.read, "))
	b.Run("check", func(b *testing.B) {
		for b.Loop() {
			was.Check()
		}
	})
	b.Run("diff", func(b *testing.B) {
		for b.Loop() {
			_, err := analysis.Compare(was, is, nil)
			Must(b, err)
		}
	})
	b.Run("matrix", func(b *testing.B) {
		for b.Loop() {
			Must(b, matrix(b, was, analysis.Selection{}).WriteMarkdown(io.Discard))
		}
	})
}
