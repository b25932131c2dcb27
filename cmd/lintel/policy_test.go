package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func saved(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "file.yaml")
	Must(t, os.WriteFile(file, []byte(text), 0o600))
	return file
}

func TestThePolicyToolsNeedNoDatabaseAndSayHowItWentInTheirExitCode(t *testing.T) {
	wider := saved(t, Edited(t, "helpdesk", "inherits: [CUSTOMER]", "permissions: [settings.manage]"))
	Contains(t, run(t, 0, nil, "policy", "check", "schools", "--all"), "Accepted: A platform admin")
	Contains(t, run(t, 1, nil, "policy", "check", saved(t, Edited(t, "helpdesk", "href: /dashboard", "href: /dash"))), "dead-nav:/dash")
	Contains(t, run(t, 0, nil, "policy", "diff", "helpdesk", wider), "access widens")
	Contains(t, run(t, 1, nil, "policy", "diff", "helpdesk", wider, "--fail-on-widening", "--format", "markdown"), "### `SOLVER`")
	run(t, 0, nil, "policy", "diff", wider, "helpdesk", "--fail-on-widening")

	passing := saved(t, "cases: [{route: /, expect: allow}]")
	run(t, 0, nil, "policy", "test", "helpdesk", passing)
	run(t, 1, nil, "policy", "test", "helpdesk", passing, "--fail-on-uncovered")
	Contains(t, run(t, 1, nil, "policy", "test", "academy", passing), "0 passed, 1 failed")

	Contains(t, run(t, 0, nil, "policy", "matrix", "helpdesk", "--format", "csv", "--table", "routes"), "route,/admin/*,yes,yes,,,")
	Contains(t, run(t, 0, nil, "policy", "types", "helpdesk"), `| "SOLVER"`)
}

func TestApplyShowsWhomItTouchesAndADryRunChangesNothing(t *testing.T) {
	url := Database(t)
	w, env := NewOn(t, url, "default"), []string{"DATABASE_URL=" + url}
	acme, globex := w.Org("Acme"), w.Org("Globex")
	manager := w.Member(acme, "MANAGER").Holding(globex, "MANAGER")
	w.Member(acme, "ORG_MEMBER")
	wider := saved(t, Edited(t, "default", "invites.manage, reports.read]", "invites.manage, reports.read, audit.read]"))
	renamed := saved(t, strings.ReplaceAll(Policy(t, "default").Source, "ORG_MEMBER", "COLLEAGUE"))

	w.Unchanged(func() {
		diff := gjson.Parse(run(t, 0, env, "policy", "diff", "default", wider, "--format", "json"))
		if got := diff.Get(`[widens,entries.#.holders,people.total,people.listed.#.id]`).Get("@ugly").Raw; got != `[true,[1],1,["`+manager.String()+`"]]` {
			t.Errorf("got %s from %s", got, diff.Raw)
		}
		Contains(t, run(t, 0, env, "policy", "apply", wider, "--dry-run"), "MANAGER: 1 person", manager.Email, "fits the data")
		Contains(t, run(t, 1, env, "policy", "apply", wider, "--fail-on-widening"), "+ permissions (org): audit.read")
		Contains(t, run(t, 1, env, "policy", "apply", renamed, "--dry-run"), "ORG_MEMBER, dropped: 1 person", "does not fit the data")
		Contains(t, run(t, 0, env, "policy", "apply", renamed, "--dry-run", "--move", "ORG_MEMBER=COLLEAGUE"),
			"nobody's access changes", "Would move from ORG_MEMBER to COLLEAGUE: 1.")
	})
	Contains(t, run(t, 0, env, "policy", "apply", wider), "From revision 1", "This touches 1 person", "is in force, as revision 2")

	w.Exec(`UPDATE lintel.policies SET source = 'version: 2'`)
	Contains(t, run(t, 1, env, "policy", "apply", "default", "--fail-on-widening"), "access may widen")
	Contains(t, run(t, 0, env, "policy", "apply", "default"), "cannot run the stored policy", "is in force")

	Contains(t, run(t, 1, []string{"DATABASE_URL=" + EmptyDatabase(t)}, "policy", "apply", "default", "--dry-run"), "Run `lintel migrate` first")
}

func TestTheMatrixSaysOfAFieldWhatTheServerDoes(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(run(t, 0, nil, "policy", "matrix", "default", "--format", "csv", "--table", "fields"))).ReadAll()
	Must(t, err)
	w := New(t, "default")
	acme := w.Org("Acme")
	inAcme := `(orgId: "` + acme.String() + `")`
	people := map[string]*Person{"OWNER": w.User("OWNER"), "ADMIN": w.User("ADMIN"), "MEMBER": w.User("MEMBER"), "signed out": w.Anonymous()}
	for _, role := range []string{"ORG_OWNER", "ORG_ADMIN", "MANAGER", "ORG_MEMBER"} {
		people[role] = w.Member(acme, role)
	}
	for field, args := range map[string]string{"roles": "", "users": "", "orgs": "", "orgRoles": inAcme, "invitations": inAcme, "auditLog": inAcme} {
		row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[1] == "Query."+field })]
		for column, person := range people {
			switch result := person.Do(`{ %s%s { __typename } }`, field, args); {
			case row[slices.Index(rows[0], column)] == "yes":
				result.OK()
			case column == "signed out":
				result.Fails("UNAUTHENTICATED")
			default:
				result.Fails("FORBIDDEN")
			}
		}
	}
}
