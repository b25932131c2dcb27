package rls_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/rls"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

var files = rls.Table{Name: "files", Read: "files.read", Update: "files.write", OrgColumn: "org", ResourceColumn: "folder", ResourceKind: "folder"}

func TestARowIsJudgedAtItsResourceOrElseAtItsOrg(t *testing.T) {
	t.Parallel()
	for _, orgType := range []string{"uuid", "text"} {
		t.Run(orgType, func(t *testing.T) {
			t.Parallel()
			// A manager's role does not cascade, so it reaches the org's own rows and no folder's.
			w := New(t, Edited(t, "default", "invites.manage, reports.read]", "invites.manage, reports.read, files.read, files.write]"))
			acme, globex := w.Org("Acme"), w.Org("Globex")
			plans := w.Resource("folder", "plans", acme)
			w.Resource("folder", "pay", acme)
			table := files
			table.OrgIsText = orgType == "text"
			app := w.Guard(fmt.Sprintf(`CREATE TABLE files (name text, org %s, folder text); INSERT INTO files VALUES
				('acme', '%s', NULL), ('plans', '%[2]s', 'plans'), ('pay', '%[2]s', 'pay'), ('lost', '%[2]s', 'missing'),
				('globex', '%s', NULL), ('platform', NULL, NULL)`, orgType, acme, globex), table)
			manager, editor := w.Member(acme, "MANAGER"), w.Member(acme, "ORG_MEMBER").Holding(plans, "FOLDER_EDIT")

			for who, want := range map[*Person]string{
				manager: "acme", editor: "plans", w.Member(acme, "ORG_ADMIN"): "acme pay plans", w.Member(globex, "ORG_ADMIN"): "globex",
				w.User("ADMIN"): "acme globex pay plans platform", w.User("MEMBER"): "", nil: "",
			} {
				equal(t, "by index", app.Answer(who, "SELECT name FROM files ORDER BY 1"), want)
				equal(t, "row by row", app.Answer(who, "SELECT name FROM files /* org = $1 */ ORDER BY 1"), want)
			}

			const insert, refused = "INSERT INTO files VALUES ('new', $1, $2)", "violates row-level security"
			equal(t, "in the org", app.Answer(manager, insert, acme.String(), nil), "INSERT 0 1")
			equal(t, "in the folder", app.Answer(editor, insert, acme.String(), "plans"), "INSERT 0 1")
			equal(t, "in the folder alone", app.Answer(editor, insert, nil, "plans"), "INSERT 0 1")
			equal(t, "a bare update", app.Answer(editor, "UPDATE files SET name = ''"), "UPDATE 1")
			equal(t, "a bare delete", app.Answer(manager, "DELETE FROM files"), "DELETE 1")
			Contains(t, app.Answer(manager, "UPDATE files SET folder = 'pay'"), refused)
			Contains(t, app.Answer(editor, "UPDATE files SET folder = NULL"), refused)
			Contains(t, app.Answer(editor, "UPDATE files SET org = $1", globex.String()), refused)
			Contains(t, app.Answer(editor, insert, globex.String(), "plans"), refused)
			if table.OrgIsText {
				Contains(t, app.Answer(editor, insert, "acme", "plans"), refused)
			}
		})
	}
}

func TestIndexesServeATableWithBothScopes(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	table := files
	table.OwnerColumn = "owner"
	app := w.Guard(`CREATE TABLE files AS SELECT gen_random_uuid() AS org, gen_random_uuid() AS owner,
		CASE WHEN n % 2 = 0 THEN n END AS folder FROM generate_series(1, 5000) n`, table)
	app.As(w.User("MEMBER"), func(tx pgx.Tx) {
		plan := Outcome(t.Context(), tx, "EXPLAIN SELECT * FROM files")
		if strings.Count(plan, "Bitmap Index Scan on files_lintel_") < 3 || strings.Contains(plan, "Seq Scan") {
			t.Errorf("want the rows found by org, by resource and by owner: %s", plan)
		}
	})
}
