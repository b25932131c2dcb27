package rls_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/rls"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const createNotes = `CREATE TABLE notes (body text, org uuid, owner uuid);`

var notes = rls.Table{Name: "notes", Read: "quotes.read", Update: "quotes.update", OrgColumn: "org", OwnerColumn: "owner"}

func TestTheAppGetsThePublicFunctionsAndNothingElse(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	app := w.Guard(createNotes, notes)
	const functions = `SELECT proname FROM pg_proc WHERE pronamespace = 'lintel'::regnamespace AND %s ORDER BY 1`
	const definers = "caller_keys caller_scopes can clerk_id identify permitted_everywhere permitted_orgs permitted_resources user_id"
	for condition, want := range map[string]string{
		"has_function_privilege(oid, 'EXECUTE') AND prosecdef": definers, "has_function_privilege(oid, 'EXECUTE') AND NOT prosecdef": "row_keys test_each_row",
		"has_function_privilege('public', oid, 'EXECUTE')": "row_keys",
		"prosecdef": definers, "'search_path=pg_catalog, pg_temp' = ANY (proconfig)": definers,
	} {
		equal(t, condition, app.Answer(nil, fmt.Sprintf(functions, condition)), want)
	}
	equal(t, "tables", app.Answer(nil, `SELECT relname FROM pg_class WHERE relnamespace = 'lintel'::regnamespace AND relkind IN ('r', 'v', 'S')
		AND has_table_privilege(oid, 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE, REFERENCES, TRIGGER')`), "")
	Contains(t, app.Answer(w.User("OWNER"), "SELECT role FROM lintel.grants"), "permission denied")
}

func TestIdentifySetsNobodyUnlessItCanSetTheUser(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	app := w.Guard(createNotes, notes)
	root := w.Named("Root").WithClaims(Claims{"app_metadata": Claims{"role": "super-admin"}, "fva": []int{1, 1}})
	ann, gone := w.Named("Ann"), w.Named("Gone")
	w.Exec(`UPDATE lintel.users SET suspended = true WHERE id = $1`, gone.ID)
	w.Exec(`INSERT INTO lintel.ended_sessions (id) VALUES ('sess_ended')`)
	const nobody = "false"
	for _, c := range []struct {
		user, claims any
		want         string
	}{
		{ann.ClerkID, nil, ann.ID.String() + ann.ClerkID + "false"}, {ann.ClerkID, "null", ann.ID.String()},
		{ann.ClerkID, `{"app_metadata": {"role": "super-admin"}, "fva": "11"}`, ann.ClerkID + "false"},
		{nil, nil, nobody}, {"", nil, nobody}, {"user_unknown", nil, nobody}, {Nobody, nil, nobody}, {gone.ClerkID, nil, nobody},
		{"user_unknown", `{"app_metadata": {"role": "super-admin"}, "fva": [1, 1]}`, nobody},
		{ann.ClerkID, `{"sts": "pending"}`, nobody}, {ann.ClerkID, `{"sid": "sess_ended"}`, nobody},
		{ann.ClerkID, string(root.TokenClaims()), "those of another user"}, {ann.ClerkID, `"text"`, "must be a JSON object"},
	} {
		app.As(root, func(tx pgx.Tx) {
			got := Outcome(t.Context(), tx, "SELECT lintel.identify($1, $2::text::jsonb)::text", c.user, c.claims)
			if !strings.HasPrefix(got, "ERROR") {
				got = Outcome(t.Context(), tx, "SELECT concat(lintel.user_id(), lintel.clerk_id(), lintel.can('quotes.read')::text)")
			}
			if Contains(t, got, c.want); c.want == nobody {
				equal(t, fmt.Sprint(c), got, nobody)
			}
		})
	}
}

func TestCanDeniesWhatItCannotPlace(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	app := w.Guard(createNotes, notes)
	acme, owner := w.Org("Acme"), w.User("OWNER")
	w.Resource("folder", "plans", acme)
	for args, want := range map[string]string{
		`'files.read', kind => 'folder', resource_id => 'plans'`: "true", fmt.Sprintf(`'files.read', '%s', 'folder', 'plans'`, acme): "true",
		fmt.Sprintf(`'files.read', '%s', 'folder', 'plans'`, w.Org("Globex")): "false", fmt.Sprintf(`'files.read', '%s'`, uuid.Nil): "false",
		`'files.read', kind => 'folder'`: "false", `'files.read', resource_id => 'plans'`: "false", `NULL`: "false", `':own'`: "false",
		`'files.read:own'`: "true", `'files.read:own:own'`: "false", `'files.read:own:own', owner_id => 'x'`: "false",
	} {
		equal(t, args, app.Answer(owner, "SELECT lintel.can("+args+")"), want)
	}
}

func TestAnOrgColumnThatNamesNoOrgIsNotThePlatform(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	app := w.Guard(fmt.Sprintf(`CREATE TABLE a (org uuid); INSERT INTO a VALUES (NULL), ('%s');
		CREATE TABLE b (org varchar(40)); INSERT INTO b VALUES (NULL), ('%[1]s'), (''), ('org_2abc')`, uuid.Nil),
		rls.Table{Name: "a", Read: "quotes.read", OrgColumn: "org"}, rls.Table{Name: "b", Read: "quotes.read", OrgColumn: "org", OrgIsText: true})
	equal(t, "orgs", app.Answer(w.User("ADMIN"), "SELECT org::text FROM a UNION ALL SELECT org FROM b"), "<nil> <nil>")
}

func TestEachCommandHasItsOwnPermissionAndChangesNeedReadToo(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	acme := w.Org("Acme")
	rep, admin := w.Member(acme, "SALES_REP"), w.Member(acme, "ADMIN")
	table := notes
	table.Insert, table.Update, table.Delete = "billing.manage", "quotes.manage", "quotes.manage"
	app := w.Guard(createNotes+fmt.Sprintf(`INSERT INTO notes VALUES ('a', '%s', '%s'), ('b', '%[1]s', NULL)`, acme, rep), table)
	equal(t, "a bare delete", app.Answer(rep, "DELETE FROM notes"), "DELETE 1")
	equal(t, "a bare update", app.Answer(rep, "UPDATE notes SET body = ''"), "UPDATE 1")
	Contains(t, app.Answer(rep, "UPDATE notes SET owner = NULL"), "row-level security")
	Contains(t, app.Answer(rep, "INSERT INTO notes SELECT * FROM notes"), "row-level security")
	equal(t, "an insert", app.Answer(admin, "INSERT INTO notes SELECT * FROM notes"), "INSERT 0 2")

	sql, err := rls.Table{Name: "notes", Read: "quotes.read", OrgColumn: "org"}.Migration(nil)
	Must(t, err)
	w.Exec(sql)
	equal(t, "once it is read-only", app.Answer(admin, "DELETE FROM notes"), "DELETE 0")
	equal(t, "with no owner column", app.Answer(rep, "SELECT body FROM notes"), "")
}

func TestOddNamesStayNames(t *testing.T) {
	t.Parallel()
	const permission = `it's\a"%s";--`
	w := New(t, Edited(t, "default", "permissions: [reports.read,", fmt.Sprintf("permissions: [%q, reports.read,", permission),
		"permissions: [files.read]", fmt.Sprintf("permissions: [%q]", permission)))
	long, column := strings.Repeat("é", 31), "Folder \"id\";\n-- %s"
	var tables []rls.Table
	create := `CREATE SCHEMA "My.App";`
	for _, name := range []string{long + "a", long + "b", "select"} {
		create += fmt.Sprintf(`CREATE TABLE "My.App"."%s" AS SELECT generate_series(1, 3)::bigint AS %s;`, name, pgx.Identifier{column}.Sanitize())
		tables = append(tables, rls.Table{Name: `"My.App".` + name, Read: permission, ResourceColumn: column, ResourceKind: "folder"})
	}
	app := w.Guard(create, tables...)
	viewer := w.Member(w.Resource("folder", "2", Platform), "FOLDER_VIEW")
	equal(t, "rows", app.Answer(viewer, fmt.Sprintf(`TABLE "My.App"."%sb" UNION ALL TABLE "My.App"."select"`, long)), "2 2")
	equal(t, "indexes", w.Value(`SELECT count(*) FROM pg_indexes WHERE schemaname = 'My.App'`), "3")
}

func TestBadFlagsAreRefusedByName(t *testing.T) {
	for want, spoil := range map[string]func(*rls.Table){
		"must be TABLE or SCHEMA.TABLE": func(t *rls.Table) { t.Name = "a.b.c" },
		`--table "" must`:               func(t *rls.Table) { t.Name = "" },
		"1 to 63 bytes":                 func(t *rls.Table) { t.Name = strings.Repeat("é", 32) },
		`--owner-column "a\x00"`:        func(t *rls.Table) { t.OwnerColumn = "a\x00" },
		"--read must name":              func(t *rls.Table) { t.Read = "" },
		"leave off :own":                func(t *rls.Table) { t.Update = "quotes.update:own" },
		`--insert "a b" is not`:         func(t *rls.Table) { t.Insert = "a b" },
		"Did you mean quotes.manage?":   func(t *rls.Table) { t.Delete = "quote.manage" },
		"must be two columns":           func(t *rls.Table) { t.ResourceColumn, t.ResourceKind = "org", "folder" },
		"go together":                   func(t *rls.Table) { t.OrgColumn, t.ResourceColumn = "", "folder_id" },
		`has no kind "folder"`:          func(t *rls.Table) { t.OrgColumn, t.ResourceColumn, t.ResourceKind = "", "folder_id", "folder" },
		"--org-type needs":              func(t *rls.Table) { t.OrgColumn, t.OrgIsText = "", true },
		"--owner-id needs":              func(t *rls.Table) { t.OwnerColumn, t.OwnerIsClerkID = "", true },
		"every database role":           func(t *rls.Table) { t.Roles = []string{"public"} },
	} {
		table := notes
		spoil(&table)
		sql, err := table.Migration(Policy(t, "storefront"))
		Contains(t, fmt.Sprint(err), want)
		equal(t, want, sql, "")
	}
}

// BenchmarkApply puts 1,000 roles in force, each with all of 20,000 permissions.
func BenchmarkApply(b *testing.B) {
	var text strings.Builder
	text.WriteString("version: 1\ndefault_role: R0\npermissions: &all [")
	for i := range 20_000 {
		fmt.Fprintf(&text, "p%d, ", i)
	}
	text.WriteString("]\nroles:\n  ADMIN: {scope: platform, level: 2}\n")
	for i := range 999 {
		fmt.Fprintf(&text, "  R%d: {scope: platform, level: 1, permissions: *all}\n", i)
	}
	w := New(b, text.String())
	for b.Loop() {
		text.WriteString("# changed\n")
		Must(b, w.Apply(text.String()))
	}
}
