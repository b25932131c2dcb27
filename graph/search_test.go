package graph_test

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const searchEveryList = `query($s: String, $org: ID) {
	users(search: $s) { totalCount nodes { name } } orgs(search: $s) { totalCount nodes { name } }
	orgRoles(orgId: $org, search: $s) { totalCount nodes { name } } }`

func TestSearchIgnoresCaseAccentsSpacingAndWordOrderInAnyLocale(t *testing.T) {
	t.Parallel()
	searches := map[string][]string{
		"Inés Peña":         {"Ines", "PENA ines", "Ine\u0301s", "pe\u200bña", "ｉｎｅｓ"},
		"Mary Ann Wells":    {"Mary Wells", "wells  mary", "Wells, Mary", "mary\u00a0ann", "MaryAnn", "ann we ma lls", "Máry"},
		"Ольга Ёлкина":      {"ольга", "ЕЛКИНА ОЛЬГА", "ол", "льг"},
		"Jörg Großmann":     {"grossmann", "GROẞMANN jorg"},
		"Οδυσσέας Ελύτης":   {"ΟΔΥΣ", "ελυτησ οδυσσεας"},
		"Łukasz Søndergård": {"lukasz sondergard"},
		"İpek Işık":         {"ipek isik", "IŞIK"},
		"Nguyễn Đức":        {"duc nguyen"},
		"Sean O’Hara":       {"o'hara"},
		"山田 太郎":             {"山田太郎", "太郎\u3000山田", "山"},
		"김민준":               {"민준"},
		"مُحَمَّد أحمد":     {"احمد محمد"},
	}
	for name, database := range map[string]string{"default": Database(t), "C": EmptyDatabaseWith(t, "LOCALE 'C'")} {
		t.Run(name, func(t *testing.T) {
			w := NewOn(t, database, "default")
			admin, org := w.Named("Boss").Holding(Platform, "ADMIN"), w.Org("Hundred")
			for name := range searches {
				w.Named(name).Holding(org, "ORG_MEMBER")
				w.Org(name)
			}
			// Only the names are left to find.
			w.Exec(`UPDATE lintel.users SET email = NULL; UPDATE lintel.orgs SET slug = translate(id::text, 'abcdef', '012345') || '0'`)
			finds := func(search string, names ...string) {
				t.Helper()
				found := admin.DoWith(map[string]any{"s": search, "org": org.String()}, searchEveryList).OK()
				for _, list := range []string{"users", "orgs", "orgRoles"} {
					found.Lists(list+".nodes.#.name", names...).Is(list+".totalCount", len(names))
				}
			}
			for name, spellings := range searches {
				for _, search := range spellings {
					finds(search, name)
				}
			}
			for _, search := range []string{"Mary Peña", "wells mary ann smith", "％", "미"} {
				finds(search)
			}
		})
	}
}

func TestSearchLooksInTheNameThatAnOrgGaveAMember(t *testing.T) {
	t.Parallel()
	w := NewOn(t, EmptyDatabaseWith(t, "LOCALE 'C'"), "default")
	org := w.Org("Acme")
	owner, bo := w.Member(org, "ORG_OWNER"), w.Named("Bo Lind").Holding(org, "ORG_MEMBER")
	w.Exec(`UPDATE lintel.memberships SET name = 'Отдел Réception' WHERE user_id = $1`, bo.ID)
	for search, want := range map[string]int{"reception отдел": 1, "lind reception": 1, "bo.lind@": 1, "reception owner": 0} {
		owner.Do(`{ orgRoles(orgId: %q, search: %q) { totalCount } }`, org, search).OK().Is("orgRoles.totalCount", want)
	}
}

func TestSearchIgnoresASCIICaseAndWordOrderInAnotherEncoding(t *testing.T) {
	t.Parallel()
	w := NewOn(t, EmptyDatabaseWith(t, "LOCALE 'C' ENCODING 'SQL_ASCII'"), "default")
	admin := w.Named("Inés Ann Wells").Holding(Platform, "ADMIN")
	admin.Do(`{ users(search: "WELLS Inés") { totalCount } }`).OK().Is("users.totalCount", 1)
}

// A page that has to be sorted reads every row. With sorting discouraged, Postgres sorts only if it has no other way.
func TestAPageOfPeopleCanComeInOrderFromAnIndex(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Exec(`SET enable_sort = off`)
	for _, page := range []string{
		`SELECT id FROM lintel.listed_users('` + Nobody + `', 15, '%an%', NULL, NULL) ORDER BY id LIMIT 50`,
		`SELECT user_id FROM lintel.listed_members('` + Nobody + `', '` + Nobody + `', 15, 0, 4, '%an%', NULL, NULL) ORDER BY user_id LIMIT 50`,
	} {
		if plan := w.Value(`EXPLAIN (FORMAT YAML) ` + page); strings.Contains(plan, `Node Type: "Sort"`) {
			t.Errorf("%s is sorted:\n%s", page, plan)
		}
	}
}
