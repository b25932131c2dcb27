package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestPagingVisitsEveryRowOnce(t *testing.T) {
	c := newCompany(t)
	c.Org("Initech")
	for _, list := range []struct{ field, args, node, path string }{
		{"users", "", "id", "id"},
		{"orgs", "", "id", "id"},
		{"orgRoles", c.acme.Arg(), "user { id }", "user.id"},
		{"auditLog", "", "id", "id"},
	} {
		query := fmt.Sprintf(`query($first: Int, $after: String) { list: %s(first: $first, after: $after, %s) {
			edges { cursor node { %s } } pageInfo { hasNextPage endCursor } } }`, list.field, list.args, list.node)
		whole := c.admin.DoWith(map[string]any{"first": 200}, query).OK().Get("list.edges.#.node." + list.path).Value().([]any)

		var paged []any
		for after, more := any(nil), true; more; {
			page := c.admin.DoWith(map[string]any{"first": 2, "after": after}, query).OK()
			page.Is("list.edges.@reverse.0.cursor", page.Text("list.pageInfo.endCursor"))
			paged = append(paged, page.Get("list.edges.#.node."+list.path).Value().([]any)...)
			after, more = page.Text("list.pageInfo.endCursor"), page.Get("list.pageInfo.hasNextPage").Bool()
		}
		if len(whole) < 3 || !slices.Equal(whole, paged) {
			t.Errorf("%s: at once %v, in pages %v", list.field, whole, paged)
		}
	}
}

func TestACursorOutlivesItsRow(t *testing.T) {
	c := newCompany(t)
	after := c.orgOwner.Do(`{ orgRoles(first: 2) { pageInfo { endCursor } } }`).Text("orgRoles.pageInfo.endCursor")
	c.orgAdmin.Do(`mutation { leaveOrg(orgId: %q) { id } }`, c.acme).OK()

	c.orgOwner.Do(`{ orgRoles(after: %q) { totalCount nodes { name } } }`, after).
		Lists("orgRoles.nodes.#.name", "Manager", "Member").Is("orgRoles.totalCount", 3)
}

func TestAPageHasFiftyRowsUnlessAskedForUpToTwoHundred(t *testing.T) {
	c := newCompany(t)
	c.Exec(`INSERT INTO lintel.users (id, clerk_id) SELECT gen_random_uuid(), 'user_' || n FROM generate_series(1, 250) n`)

	c.admin.Do(`{ a: users { nodes { id } } b: users(first: null) { nodes { id } } c: users(first: 200) { nodes { id } }
		d: users(first: 0) { totalCount nodes { id } pageInfo { hasNextPage endCursor } } }`).OK().
		Is("a.nodes.#", 50).Is("b.nodes.#", 50).Is("c.nodes.#", 200).
		Is("d", map[string]any{"totalCount": 257, "nodes": []any{}, "pageInfo": map[string]any{"hasNextPage": true, "endCursor": nil}})
	c.admin.Do(`{ users(first: 201) { totalCount } }`).Fails("BAD_USER_INPUT").Says("200")
}

func TestSearchTakesWildcardsAsPlainText(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	admin, org := w.Named("Boss").Holding(Platform, "ADMIN"), w.Org("Hundred")
	for _, name := range []string{"100% Sure", "1000 Sure", "a_b", "axb", `back\slash`, "Émile O'Hara"} {
		w.Named(name).Holding(org, "ORG_MEMBER")
		w.Org(name)
	}
	for search, want := range map[string]string{"%": "100% Sure", "0% s": "100% Sure", "A_B": "a_b", `\`: `back\slash`, "éMILE o'": "Émile O'Hara"} {
		admin.DoWith(map[string]any{"s": search, "org": org.String()}, `query($s: String, $org: ID) {
			users(search: $s) { nodes { name } } orgs(search: $s) { nodes { name } } orgRoles(orgId: $org, search: $s) { nodes { name } } }`).
			OK().Lists("users.nodes.#.name", want).Lists("orgs.nodes.#.name", want).Lists("orgRoles.nodes.#.name", want)
	}
}

// A long search goes through the index of runs, which must find it wherever it starts and however it ends.
func TestEveryPartOfANameFindsIt(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	const name = `Zoë 5%\_ÅB 李 Qu'`
	admin := w.Named("Boss").Holding(Platform, "ADMIN")
	w.Named(name).Holding(Platform, "MEMBER")
	letters := []rune(strings.ToUpper(name))
	for start := range letters {
		for end := start + 7; end <= len(letters); end++ {
			admin.DoWith(map[string]any{"s": string(letters[start:end])}, `query($s: String) { users(search: $s) { totalCount nodes { name } } }`).
				OK().Lists("users.nodes.#.name", name).Is("users.totalCount", 1)
		}
	}
}

func TestFiltersNarrowRowsAndCountAlike(t *testing.T) {
	c := newCompany(t)
	c.admin.SetStatus(c.outsider, "SUSPENDED", Platform).OK()

	c.owner.Do(`{ a: users(status: SUSPENDED) { totalCount nodes { name } } b: users(role: "admin") { totalCount nodes { name } }
		c: users(role: MEMBER, status: ACTIVE, search: "org") { totalCount nodes { name } } }`).OK().
		Lists("a.nodes.#.name", "Outsider").Is("a.totalCount", 1).Lists("b.nodes.#.name", "Admin").Is("b.totalCount", 1).
		Lists("c.nodes.#.name", "Org Owner", "Org Admin").Is("c.totalCount", 2)
}

func TestTheNumberOfStatementsDoesNotGrowWithTheRows(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.Resource("folder", "inner", c.folder()), "FOLDER_VIEW")
	queries := []struct {
		text       string
		statements int64
	}{
		{`{ viewer { effectiveRole role nav { label href } permissions } }`, 1},
		{`{ users { nodes { email role orgRoles { role org { name } } } } }`, 4},
		{`{ users { nodes { viewerCanManage(` + c.acme.Arg() + `) assignableRoles(` + c.acme.Arg() + `) } } }`, 6},
		{`{ orgs(first: 14) { nodes { members(first: 40) { totalCount nodes { user { email orgRoles { org { members(first: 1) { nodes { name } } } } } } } } } }`, 8},
		{`{ auditLog { nodes { org { name } actor { email } target { orgRoles { org { name } } } } } }`, 5},
		{`{ viewer { resources(kind: "folder") { nodes { permissions parent { id } shares { nodes { user { email } } } } } } }`, 7},
	}
	check := func() {
		for _, q := range queries {
			before := c.Statements.Load()
			c.owner.DoWith(nil, q.text).OK()
			if got := c.Statements.Load() - before; got != q.statements {
				t.Errorf("%d statements, want %d: %s", got, q.statements, q.text)
			}
		}
	}
	check()
	for i := range 12 {
		org := c.Org(fmt.Sprint("Org ", i))
		folder := c.Resource("folder", fmt.Sprint("inner", i), c.Resource("folder", fmt.Sprint("outer", i), org))
		for range 3 {
			c.Member(org, "MANAGER").Holding(c.acme, "ORG_MEMBER").Holding(folder, "FOLDER_EDIT")
		}
	}
	check()
}
