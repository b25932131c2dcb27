package main

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// applies runs `lintel policy apply` on a policy's text, and checks the exit code. A refusal must change nothing.
func applies(t *testing.T, w *World, code int, text string, flags ...string) (output string) {
	t.Helper()
	apply := func() {
		output = run(t, code, []string{"DATABASE_URL=" + w.DatabaseURL}, append([]string{"policy", "apply", saved(t, text)}, flags...)...)
	}
	if code == 0 {
		apply()
	} else {
		w.Unchanged(apply)
	}
	return output
}

// misfits is the part of a refusal that says how the data does not fit. The diff before it has counts too.
func misfits(output string) string {
	_, refusal, _ := strings.Cut(output, "does not fit the data")
	return refusal
}

func TestAPolicyCannotLeaveThePlatformOrAnOrgWithNoOwner(t *testing.T) {
	t.Parallel()
	w, same := New(t, "default"), Edited(t, "default")
	w.User("OWNER")
	w.User("ADMIN")
	for _, name := range []string{"Acme", "Globex", "Initech"} {
		w.Member(w.Org(name), "ORG_OWNER")
	}

	Contains(t, misfits(applies(t, w, 1, same, "--move", "OWNER=MEMBER")), "OWNER", "1")
	Contains(t, misfits(applies(t, w, 1, same, "--move", "ORG_OWNER=MANAGER")), "ORG_OWNER", "3")
	Contains(t, misfits(applies(t, w, 1, same, "--move", "ORG_OWNER=MANAGER", "--dry-run")), "ORG_OWNER", "3")

	applies(t, w, 0, same, "--move", "ADMIN=MEMBER")
	renamed := strings.NewReplacer("  ORG_OWNER:\n", "  BOSS:\n    aliases: [ORG_OWNER]\n").Replace(same)
	applies(t, w, 0, renamed, "--move", "ORG_OWNER=BOSS")
}

func TestAPolicyCannotRetireTheRoleThatKeepsAnOrg(t *testing.T) {
	t.Parallel()
	const head = `version: 1
default_role: USER
roles:
  ADMIN: {scope: platform, level: 9}
  USER: {scope: platform, level: 1}
`
	w := New(t, head+"  FOUNDER: {scope: org, level: 2, keep_one: true}\n")
	w.Member(w.Org("Acme"), "FOUNDER")
	next := head + "  FOUNDER: {scope: org, level: 2, retired: true}\n  CHAIR: {scope: org, level: 3, keep_one: true}\n"

	Contains(t, misfits(applies(t, w, 1, next)), "1")
	applies(t, w, 0, next, "--move", "FOUNDER=CHAIR")
}

func TestAPolicyCannotSetALimitThatTheDataIsPast(t *testing.T) {
	t.Parallel()
	for option, row := range map[string]struct{ loose, strict string }{
		"max_orgs_per_user": {"max_orgs_per_user: 2", "max_orgs_per_user: 1"},
		"multiple_roles":    {"multiple_roles: true", "multiple_roles: false"},
		"under":             {"creator: FOLDER_OWNER, under: [org, folder]", "creator: FOLDER_OWNER, under: [org]"},
	} {
		t.Run(option, func(t *testing.T) {
			t.Parallel()
			loose := Edited(t, "default", "multiple_roles: false", "multiple_roles: true\nmax_orgs_per_user: 2",
				"creator: FOLDER_OWNER", "creator: FOLDER_OWNER, under: [org, folder]")
			strict := strings.Replace(loose, row.loose, row.strict, 1)
			w := New(t, loose)
			imports(w, "id,role,org\nann,MANAGER,Acme\n")
			applies(t, w, 0, strict)
			applies(t, w, 0, loose)

			imports(w, `id,role,org,resource,parent
ann,ORG_MEMBER,Acme,,
ann,MANAGER,Globex,,
bob,MANAGER,Acme,,
bob,ORG_MEMBER,Acme,,
bob,MANAGER,Globex,,
,,Acme,folder:top,
,,Acme,folder:a,folder:top
,,Acme,folder:b,folder:top
`)
			Contains(t, misfits(applies(t, w, 1, strict)), option, "2")
		})
	}
}

func TestADatabaseThatAlreadyBreaksItsPolicyStartsAndTakesOtherChanges(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Member(w.Org("Acme"), "ORG_MEMBER").Holding(w.Org("Globex"), "ORG_MEMBER")
	// This is what a build that accepted the limit has left. Neither org has an owner.
	stored := Edited(t, "default", "multiple_roles: false", "max_orgs_per_user: 1")
	w.Exec(`UPDATE lintel.policies SET source = $1, id = gen_random_uuid()`, stored)

	_, base := serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_POLICY="+saved(t, stored)))
	Contains(t, ask(t, base, ann.Token, `{ viewer { orgRoles { org { name } } } }`), "Acme", "Globex")
	applies(t, w, 0, strings.Replace(stored, "label: Home", "label: Start", 1))
}

func TestPolicyTestCountsOnlyTheRankThatCarriesThePermission(t *testing.T) {
	t.Parallel()
	text := Edited(t, "default", "roles:\n", "roles:\n  AUDITOR: {scope: platform, level: 2, cascades: true, permissions: [reports.read]}\n")
	run(t, 0, nil, "policy", "test", saved(t, text), saved(t, `orgs: [acme]
people:
  mia: {roles: {platform: AUDITOR, acme: MANAGER}}
  ada: {roles: {acme: ORG_ADMIN}}
  max: {roles: {acme: ORG_MEMBER}}
cases:
  - {as: mia, change_role: ada, role: ORG_MEMBER, at: acme, expect: deny, reason: CEILING}
  - {as: mia, revoke_role: max, role: ORG_MEMBER, at: acme, expect: allow}
`))
}
