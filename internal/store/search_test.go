package store_test

import (
	"crypto/rand"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestSearchIsIndexedWhereverPgTrgmCanBeHad(t *testing.T) {
	const mayCreate = `GRANT CREATE ON DATABASE {database} TO {user};`
	for _, row := range []struct{ story, setUp, want string }{
		{"Lintel may create it", mayCreate, "public 2"},
		{"the adopter keeps it elsewhere", mayCreate + `CREATE SCHEMA "Add ons"; GRANT USAGE ON SCHEMA "Add ons" TO {user};
			CREATE EXTENSION pg_trgm SCHEMA "Add ons"`, `"Add ons" 2`},
		{"it is in a closed schema", mayCreate + `CREATE SCHEMA closed; CREATE EXTENSION pg_trgm SCHEMA closed`, "closed 0"},
		{"there is no schema public", mayCreate + `DROP SCHEMA public`, "0"},
		{"Lintel has only its own schema", `CREATE SCHEMA lintel AUTHORIZATION {user}`, "0"},
	} {
		t.Run(row.story, func(t *testing.T) {
			database, err := url.Parse(EmptyDatabase(t))
			Must(t, err)
			admin, err := pgx.Connect(t.Context(), database.String())
			Must(t, err)
			defer admin.Close(t.Context())
			user := "user_" + strings.ToLower(rand.Text())
			names := strings.NewReplacer("{user}", user, "{database}", database.Path[1:])
			_, err = admin.Exec(t.Context(), names.Replace(`CREATE ROLE {user} LOGIN PASSWORD 'test';`+row.setUp))
			Must(t, err)

			database.User = url.UserPassword(user, "test")
			got := NewOn(t, database.String(), "default").Value(`SELECT concat_ws(' ',
				(SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm'),
				(SELECT count(*) FROM pg_indexes WHERE indexdef LIKE '%gin_trgm_ops%'))`)
			if got != row.want {
				t.Errorf("the extension's schema and the number of indexes are %s, want %s", got, row.want)
			}
		})
	}
}
