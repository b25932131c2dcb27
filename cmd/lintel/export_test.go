package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/bulk"
	"github.com/lintel-authz/lintel/internal/clerk"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func exported(w *World) string {
	w.T.Helper()
	var out strings.Builder
	Must(w.T, bulk.Export(w.T.Context(), w.Ledger.Store, &out))
	return out.String()
}

func TestAnExportReadsBackToTheSameState(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "roles:\n", "roles:\n  INTERN: {scope: org, level: 1}\n"))
	imports(w, team)
	org := w.Org("=Empty; \"Ltd\"")
	w.Resource("folder", "a:b ", w.Resource("folder", "z", org))
	w.Resource("folder", "loose", Place{})
	imports(w, "id,role,org\nold,INTERN,acme-inc\n")
	w.Exec(`UPDATE lintel.users SET name = '=cmd()', suspended = true, banned = true, verified_emails = '{x@example.com,y@example.com}' WHERE clerk_id = 'bo'`)
	w.Exec(`UPDATE lintel.users SET verified_emails = '{}' WHERE clerk_id = 'cy'`)
	w.Exec(`UPDATE lintel.memberships SET name = '''@home', suspended = true WHERE user_id = (SELECT id FROM lintel.users WHERE clerk_id = 'old')`)
	w.Exec(`INSERT INTO lintel.users (id, clerk_id, deleted_at) VALUES (gen_random_uuid(), 'gone', now())`)
	w.Newcomer(clerk.Profile{ID: "user_odd", Name: "Two\nlines " + strings.Repeat("é", 300)}).Do(`{ viewer { user { name } } }`).
		Is("viewer.user.name", "Two lines "+strings.Repeat("é", 190))
	retiring := Edited(t, "default", "roles:\n", "roles:\n  INTERN: {scope: org, level: 1, retired: true}\n")
	Must(t, w.Apply(retiring))
	refuses(w, "id,role,org\nold,INTERN,acme-inc\nnew,INTERN,acme-inc # is retired")

	file, fresh := exported(w), New(t, retiring)
	Contains(t, file, ",'=cmd(),", `"'=Empty; ""Ltd"""`)
	imports(fresh, file)
	for _, sql := range []string{
		grantsSQL,
		`SELECT string_agg((clerk_id, email, verified_emails, name, suspended, banned, deleted_at IS NULL)::text, '' ORDER BY clerk_id) FROM lintel.users`,
		`SELECT string_agg((slug, name)::text, '' ORDER BY slug) FROM lintel.orgs`,
		`SELECT string_agg((clerk_id, m.name, m.suspended)::text, '' ORDER BY clerk_id) FROM lintel.memberships m JOIN lintel.users u ON u.id = user_id`,
		`SELECT string_agg((r.id, o.slug, top.id, cardinality(r.path))::text, '' ORDER BY r.id)
		 FROM lintel.resources r JOIN lintel.resources top ON top.key = r.path[1] LEFT JOIN lintel.orgs o ON o.id = r.org_id`,
	} {
		has(fresh, sql, w.Value(sql))
	}
	replays(fresh)
	w.Unchanged(func() { imports(w, file) })
}

// meddler calls do before its first write.
type meddler struct {
	strings.Builder
	do func()
}

func (m *meddler) Write(p []byte) (int, error) {
	if m.Len() == 0 {
		m.do()
	}
	return m.Builder.Write(p)
}

func TestAnExportIsOfOneMoment(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Exec(`INSERT INTO lintel.orgs (id, name, slug) SELECT gen_random_uuid(), 'Org', 'org-' || n FROM generate_series(1, 1000) n`)
	before, out := exported(w), &meddler{do: func() { imports(w, team) }}
	if Must(t, bulk.Export(t.Context(), w.Ledger.Store, out)); out.String() != before || exported(w) == before {
		t.Error("the export has part of a write that came after its start")
	}
}

func TestImportAndExportNeedOnlyADatabase(t *testing.T) {
	t.Parallel()
	env, dir := []string{"DATABASE_URL=" + EmptyDatabase(t)}, t.TempDir()
	saved := func(name, text string) string {
		Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return filepath.Join(dir, name)
	}
	clerks := saved("clerk.csv", "id,first_name,primary_email_address,verified_email_addresses,password_digest\nuser_1,Ann,ann@example.com,ann@example.com,SECRET\n")
	Contains(t, run(t, 0, env, "import", clerks, "--dry-run", "--policy", "academy"), "New users: 1,", "dry run")
	Contains(t, run(t, 1, env, "import", saved("bad.csv", "id,role\na,BOSS\nb,\nc,CHIEF\n")), "line 2: There is no role", "line 4: ", "Bad rows: 2")
	if log := run(t, 0, env, "export", "--audit"); strings.Count(log, "\n") != 1 {
		t.Errorf("a dry run or a refused one left something:\n%s", log)
	}

	Contains(t, run(t, 0, env, "import", clerks, "--reason", "=move"), "Writing people: 1 of 1", "New users: 1,")
	Contains(t, run(t, 0, env, "import", clerks, "--policy", "academy"), "The stored policy was used", "New users: 0,")
	Contains(t, run(t, 0, env, "seed-owner", "--email", "ann@example.com"), "is OWNER")
	Contains(t, run(t, 0, env, "export", "--audit"), "policy.applied", "user.created,,,user_1", ",'=move,")

	out := saved("out.csv", "an older export")
	run(t, 0, env, "export", out)
	text, err := os.ReadFile(out)
	Must(t, err)
	Contains(t, string(text), "\uFEFFclerk_id,", "user_1,ann@example.com,Ann,OWNER,")
}
