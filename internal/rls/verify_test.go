package rls_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/rls"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestVerifyFindsEachWayInWhichATableLosesItsGuard(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	app := w.Guard(createNotes, notes)
	full := notes
	full.Roles = []string{app.Answer(nil, "SELECT current_user::text")}
	nameOnly := rls.Table{Name: "public.notes", Roles: full.Roles}
	guard, err := full.Migration(nil)
	Must(t, err)

	const passes = "<nil>"
	for _, c := range []struct{ change, want, wantByName string }{
		{"", passes, passes},
		{"ALTER TABLE notes ADD COLUMN more text; ALTER TABLE notes DROP COLUMN body", passes, passes},
		{"CREATE POLICY other ON notes AS RESTRICTIVE USING (true)", passes, passes},
		{"CREATE POLICY other ON notes TO pg_monitor USING (true)", passes, passes},

		{"ALTER TABLE notes DISABLE ROW LEVEL SECURITY", "is off", "is off"},
		{"ALTER TABLE notes NO FORCE ROW LEVEL SECURITY", "not forced", "not forced"},
		{"DROP POLICY lintel_select ON notes", "lintel_select is missing", "lintel_select is missing"},
		{"ALTER POLICY lintel_delete ON notes USING (true)", "lintel_delete no longer asks", "lintel_delete no longer asks"},
		{"CREATE POLICY other ON notes USING (true)", `"other" adds`, `"other" adds`},
		{"CREATE POLICY other ON notes TO APP USING (true)", `"other" adds`, `"other" adds`},
		{"CREATE POLICY other ON notes TO pg_monitor USING (true); GRANT pg_monitor TO APP", `"other" adds`, `"other" adds`},
		{"ALTER ROLE APP BYPASSRLS", "has BYPASSRLS", "has BYPASSRLS"},

		// Only the flags can tell these.
		{"DROP POLICY lintel_update ON notes", "lintel_update is missing", passes},
		{"ALTER POLICY lintel_update ON notes WITH CHECK (true)", "lintel_update is not what", passes},
		{"ALTER POLICY lintel_select ON notes USING (lintel.can('quotes.read') OR true)", "lintel_select is not what", passes},
	} {
		withRole := strings.NewReplacer("APP", pgx.Identifier(full.Roles).Sanitize()).Replace
		w.Exec(withRole(c.change))
		Contains(t, fmt.Sprint(c.change, ": ", full.Verify(t.Context(), app.Conn, nil)), c.want)
		Contains(t, fmt.Sprint(c.change, ": ", nameOnly.Verify(t.Context(), app.Conn, nil)), c.wantByName)
		w.Exec(withRole("DROP POLICY IF EXISTS other ON notes; ALTER ROLE APP NOBYPASSRLS; REVOKE pg_monitor FROM APP;") + guard)
	}

	w.Exec("CREATE POLICY other ON notes TO pg_monitor USING (true)")
	for want, table := range map[string]rls.Table{
		"name it with --role":       notes,
		"no such table":             {Name: "Notes"},
		`no role "nobody"`:          {Name: "notes", Roles: []string{"nobody"}},
		"--read must name":          {Name: "notes", OrgColumn: "org"},
		`"team" does not exist`:     {Name: "notes", Read: "quotes.read", OrgColumn: "team"},
		"lintel_insert is not what": {Name: "notes", Read: "quotes.read", OrgColumn: "org", OwnerColumn: "owner"},
	} {
		Contains(t, fmt.Sprint(table.Verify(t.Context(), app.Conn, nil)), want)
	}
}
