package policy_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/policy"
)

// small is a sound policy of 8 lines. It ends inside roles, so that line 9 may be another role or another key.
const small = `version: 1
default_role: MEMBER
permissions: [reports.read]
resources: {folder: {creator: EDITOR}}
roles:
  ADMIN: {scope: platform, level: 10, permissions: [reports.read]}
  MEMBER: {scope: platform, level: 1}
  EDITOR: {scope: folder, level: 1}
`

func parse(t testing.TB, text string) *policy.Policy {
	t.Helper()
	p, err := policy.Parse("p.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func problemsOf(t *testing.T, text string) (problems policy.Problems) {
	t.Helper()
	if p, err := policy.Parse("p.yaml", []byte(text)); p != nil || !errors.As(err, &problems) {
		t.Errorf("want a refusal, got %v, for:\n%.500s", err, text)
	}
	return problems
}

// refused checks that a line of the report starts with want.
func refused(t *testing.T, text, want string) {
	t.Helper()
	if report := problemsOf(t, text).Error(); !strings.Contains("\n"+report, "\n"+want) {
		t.Errorf("want %s\n got %s", want, report)
	}
}

func TestABadRoleIsRefusedOnItsLine(t *testing.T) {
	for options, cause := range map[string]string{
		`scope: org, level: 1, cascade: true`:                 `unknown key "cascade" in role X. Did you mean cascades?`,
		`scope: org, level: 1, zzz: 1`:                        `unknown key "zzz" in role X. The keys are label, scope,`,
		`scope: org, level: 1, level: 2`:                      `duplicate key "level" in role X; it is first given on line 9.`,
		`scope: org`:                                          `role X needs the key level.`,
		`level: 1`:                                            `role X needs the key scope.`,
		`scope: [], level: 1`:                                 `scope must name at least one scope.`,
		`scope: ~, level: 1`:                                  `scope must name at least one scope.`,
		`scope: foldr, level: 1`:                              `unknown scope "foldr"; use platform, org or a kind under resources. Did you mean folder?`,
		`scope: org, level: 1, inherits: [ADMN]`:              `unknown role "ADMN" in inherits. Did you mean ADMIN?`,
		`scope: org, level: 1, inherits: [[ADMIN]]`:           `each of inherits must be one line of text.`,
		`scope: org, level: 1, inherits: &self [*self]`:       `each of inherits must be one line of text.`,
		`scope: org, level: 1, inherits: [X]`:                 `inherits makes a cycle: X → X.`,
		`scope: org, level: 1, permissions: [report.red]`:     `unknown permission "report.red"; declare it under permissions. Did you mean reports.read?`,
		`scope: org, level: 1, permissions: [a, a]`:           `duplicate "a" in permissions.`,
		`scope: org, level: 1, permissions: [null]`:           `each of permissions must be one line of text.`,
		`scope: org, level: 1, permissions: [a: own]`:         `each of permissions must be one line of text.`,
		`scope: org, level: 1, permissions: "audit.read:own"`: `audit.read is built in and has no :own form.`,
		`scope: platform, level: 2, view_as: [ADMIN]`:         `view_as points upward: X does not outrank ADMIN.`,
		`scope: org, level: 99, view_as: [MEMBER]`:            `view_as points upward: X does not outrank MEMBER.`,
		`scope: platform, level: 2, view_as: [EDITOR]`:        `view_as takes a platform or org role, and EDITOR is held only at a resource.`,
		`scope: org, level: 1, aliases: [ad-min]`:             `duplicate role name: "ad-min" already means ADMIN`,
		`scope: org, level: 1, aliases: [9LIVES]`:             `role name "9LIVES" must start with a letter`,
		`scope: org, level: 1, cascades: maybe`:               `cascades must be true or false.`,
		`scope: org, level: 1, retired: `:                     `retired must be true or false.`,
		`scope: org, level: 1, exclusive: true`:               `X is exclusive, so its scope must be platform alone.`,
		`scope: org, level: 1, keep_one: [platform]`:          `keep_one names platform, which is not a scope of X.`,
		`scope: platform, level: 1, requires: [ADMIN]`:        `requires is for org roles, and X is not one.`,
		`scope: org, level: 1, requires: [EDITOR]`:            `requires takes a platform role, and EDITOR is not one.`,
		`scope: org, level: 1, label: {english: A}`:           `"english" is not a language tag`,
		`scope: org, level: 1, label: {}`:                     `label must be one line of text.`,
		`scope: org, level: 1, label: "a\nb"`:                 `label must be one line of text.`,
		`scope: org, level: 1, home: dashboard`:               `home must be a path that starts with one /, not "dashboard".`,
		`scope: org, level: 1, <<: {retired: true}`:           `a policy has no merge keys (<<).`,

		`scope: org, level: 1, claim: {path: a, value: b}`:                         `X comes from a claim, so its scope must be platform alone`,
		`scope: platform, level: 1, claim: ~`:                                      `claim needs the key path.`,
		`scope: platform, level: 1, claim: {path: a}`:                              `claim needs the key value.`,
		`scope: platform, level: 1, claim: {path: .a, value: b}`:                   `a claim's path is names with one dot between them`,
		`scope: platform, level: 1, claim: {path: unsafe_metadata.role, value: b}`: `users can write their own unsafe_metadata`,
	} {
		refused(t, small+"  X: {"+options+"}\n", "p.yaml:9: "+cause)
	}
	for _, level := range []string{"0", "-1", "010", "+010", "0x10", "1.5", `"3"`, "1000001", "99999999999999999999", "~", "[1]"} {
		refused(t, small+"  X: {scope: org, level: "+level+"}\n", "p.yaml:9: level must be a whole number from 1 to 1000000")
	}
}

func TestABadSectionIsRefusedOnItsLine(t *testing.T) {
	for line, cause := range map[string]string{
		`rotues: []`:                               `unknown key "rotues" in the policy. Did you mean routes?`,
		`version: 1`:                               `duplicate key "version" in the policy; it is first given on line 1.`,
		`  ADMIN: {scope: org, level: 1}`:          `duplicate key "ADMIN" in roles; it is first given on line 6.`,
		`  Admin: {scope: org, level: 1}`:          `duplicate role name: "Admin" already means ADMIN`,
		`  X: [org]`:                               `role X must be a mapping of key: value.`,
		`  [X]: {scope: org, level: 1}`:            `role name "" must start with a letter`,
		`max_orgs_per_user: 0`:                     `max_orgs_per_user must be a whole number`,
		`invitations: {link: "/join/{id}"}`:        `link must be an http or https URL with {id}`,
		`invitations: {link: "https://a.test/"}`:   `link must be an http or https URL with {id}`,
		`invitations: {link: "https://{id}.test"}`: `link must be an http or https URL with {id}`,
		`invitations: {link: "ftp://a.test/{id}"}`: `link must be an http or https URL with {id}`,
		`invitations: {link: "http://a/{id}{x}"}`:  `link must be an http or https URL with {id}`,
		`invitations: {days: 366}`:                 `days must be a whole number from 1 to 365`,
		`invitations: {ineligible: EDITOR}`:        `ineligible takes a platform role, and EDITOR is not one.`,
		`sign_in: //example.com`:                   `sign_in must be a path that starts with one /`,
		`home: /\example.com`:                      `home must be a path that starts with one /`,
		`home: *nowhere`:                           `not valid YAML or JSON: unknown anchor 'nowhere' referenced.`,
		`home: /a: b`:                              `not valid YAML or JSON: mapping values are not allowed`,
		"home: /caf\xe9":                           `this line is neither UTF-8 nor UTF-16 text.`,
		"home: /\x1b":                              `this line is neither UTF-8 nor UTF-16 text.`,
		`routes: [{public: true}]`:                 `a route needs the key path.`,
		`routes: [~]`:                              `a route needs the key path.`,
		`routes: [[{path: /}]]`:                    `a route must be a mapping`,
		`routes: [{path: /a}]`:                     `route /a needs either public: true, or`,
		`routes: [{path: /a, min: }]`:              `min must be one line of text.`,
		`routes: [{path: /a, any: }]`:              `any must name at least one role.`,
		`routes: [{path: /a, permission: }]`:       `a permission must be one line of text.`,
		`routes: [{path: /a, min: AMDIN}]`:         `unknown role "AMDIN" in min. Did you mean ADMIN?`,
		`routes: [{path: /a, min: !not ADMIN}]`:    `a policy has no YAML tags, such as !not.`,
		`nav: [{href: /a}]`:                        `a nav item needs the key label.`,
		`nav: [{label: A}]`:                        `a nav item needs an href, or children.`,
		`nav: &n [{label: A, children: *n}]`:       `nav may have 2000 items, nested 5 deep.`,

		`routes: [{path: /a, signed_in: true, anywhere: true}]`:           `anywhere goes with min, any or permission`,
		`routes: [{path: /:org, min: ADMIN, anywhere: true}]`:             `anywhere goes with min, any or permission, on a route with no :org.`,
		`routes: [{path: /a, public: true, min: ADMIN}]`:                  `route /a needs either public: true, or`,
		`routes: [{path: /a, public: true}, {path: /A/, min: ADMIN}]`:     `duplicate route: /a already has a rule.`,
		`routes: [{path: /a, min: ADMIN, redirect: "https://a.example"}]`: `redirect must be a path that starts with one /`,
	} {
		refused(t, small+line+"\n", "p.yaml:9: "+cause)
	}
	for _, pattern := range []string{"/a*", "/a/*/b", "/a/**", "/a/:id", "/:org/:org", "/:orgs", "/a/[id]", "/a/{id}", "/a?b=1"} {
		refused(t, small+`routes: [{path: "`+pattern+`", min: ADMIN}]`, "p.yaml:9: route "+pattern+" must be a plain path, or end in /*.")
	}
}

func TestABadEditIsRefusedOnItsLine(t *testing.T) {
	for _, edit := range [][3]string{
		{"version: 1", "version: 2", `1: this Lintel reads policy version 1, not "2".`},
		{"creator: EDITOR", "creator: EDITOR, implicit: true", `4: folder is implicit, so it has no creator`},
		{"creator: EDITOR", "managed: true, implicit: true", `4: folder is implicit, so it cannot be managed`},
		{"permissions: [reports.read]}", "permissions: [keys.manage:own]}", `6: keys.manage is built in and has no :own form.`},
		{"creator: EDITOR", "under: org, implicit: true", `4: folder is implicit, so it hangs under the platform alone.`},
		{"version: 1", "home: /", `1: the policy needs the key version.`},
		{"roles:", "role:", `5: unknown key "role" in the policy. Did you mean roles?`},
		{"role: MEMBER", "role: MEMBR", `2: unknown role "MEMBR" in default_role. Did you mean MEMBER?`},
		{"role: MEMBER", "role: EDITOR", `2: default_role takes a platform role`},
		{"level: 1}", "level: 1, cascades: true}", `2: default_role MEMBER cannot cascade`},
		{"level: 1}", "level: 1, superrole: true}", `2: everyone who signs up gets default_role, so MEMBER cannot be`},
		{"[reports.read]", "[reports.read files.read]", `3: permission "reports.read files.read" must be at most 200 bytes, with no spaces.`},
		{"[reports.read]", `["reports.read:own"]`, `3: declare "reports.read:own" without :own`},
		{"{folder:", "{org:", `4: resource kind "org" must be`},
		{"creator: EDITOR", "creator: ADMIN", `4: creator ADMIN is not a role that can be given at a folder.`},
		{"roles:", "routes: [{path: /, min: OLD}]\nroles:\n  OLD: {scope: org, level: 1, retired: true}", `5: min cannot be OLD, which is retired.`},
		{"roles:", "roles:\n  A: {scope: org, level: 1, inherits: B}\n  B: {scope: org, level: 1, inherits: A}", `7: inherits makes a cycle: A → B → A.`},
	} {
		refused(t, strings.Replace(small, edit[0], edit[1], 1), "p.yaml:"+edit[2])
	}
}

func TestASyntaxErrorNamesTheSlipBehindIt(t *testing.T) {
	for text, want := range map[string]string{
		strings.Replace(small, "  ADMIN", "\tADMIN", 1): "Line 6 is indented with a tab",
		strings.Replace(small, ": 1", ":\u00a01", 1):    "Line 1 has a no-break space",
		"```yaml\n" + small + "```\n":                   "Line 1 is a Markdown fence",
		"// Our roles\n" + small:                        "Line 1 looks like a comment",
	} {
		if got := problemsOf(t, text).Error(); !strings.Contains(got, want) {
			t.Errorf("want %q in %s", want, got)
		}
	}
}

func TestAFileThatIsNotOnePolicyIsRefused(t *testing.T) {
	for _, empty := range []string{"", "\n", "# only a comment\n", "---\n", "null"} {
		refused(t, empty, "p.yaml: the file is empty.")
	}
	refused(t, "- a list\n", "p.yaml:1: the policy must be a mapping")
	refused(t, small+"---\nhome: /\n", "p.yaml:9: a second YAML document starts here")
	refused(t, small+"---\n---\nhome: /\n", "p.yaml:10: a second YAML document starts here")
	refused(t, strings.Repeat("#", 16<<20+1), "p.yaml: the file is larger than the limit of 16 MiB.")
}

func TestAReportHasUpToTwentyProblemsInTheOrderOfTheFile(t *testing.T) {
	const want = "p.yaml:2: unknown role \"NOBODY\" in default_role.\np.yaml:9: role X needs the key level."
	if got := problemsOf(t, strings.Replace(small, "MEMBER", "NOBODY", 1)+"  X: {scope: org}\n").Error(); got != want {
		t.Errorf("got %s", got)
	}
	if got := len(problemsOf(t, small+"routes:\n"+strings.Repeat("- {}\n", 50))); got != 20 {
		t.Errorf("got %d problems", got)
	}
}
