package presets_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/rls"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const unregistered = `resource: {kind: "location", id: "new"}`

// withVisits is the locations preset, in which staff read the visits to their locations, and partners their own.
func withVisits(t *testing.T, oldNew ...string) string {
	return Edited(t, "locations", append([]string{
		"multiple_roles: true", "multiple_roles: true\npermissions: [visits.read]",
		"level: 3", "level: 3\n    permissions: [visits.read]",
		"level: 2", "level: 2\n    cascades: true\n    permissions: [\"visits.read:own\"]",
	}, oldNew...)...)
}

func TestALocationNeedsNoRegistering(t *testing.T) {
	w := start(t, withVisits(t))
	admin, global, ada := w.User("ADMIN"), w.User("STAFF"), w.Named("Ada")
	elsewhere := w.Member(w.Resource("location", "north", Platform), "STAFF")
	table(t, []*Person{admin, global, elsewhere, ada}, `
		APPLIES  ✓ ✓ - -
		DIRECT   ✓ - - -`, func(p *Person, match, cell string) {
		p.Do(`{ viewer { hasRole(role: STAFF, %s, match: %s) } }`, unregistered, match).OK().Is("viewer.hasRole", cell == "✓")
	})
	admin.Do(`{ viewer { hasRole(role: STAFF, %s, orgId: %q) } }`, unregistered, Nobody).Is("viewer.hasRole", false)
	admin.Do(`{ explain(userId: %[2]q, permission: "visits.read", %[1]s) { allowed } whoCan(permission: "visits.read", %[1]s) { nodes { id } } }`, unregistered, global).
		OK().Is("explain.allowed", true).Lists("whoCan.nodes.#.id", admin.String(), global.String())

	// Neither a question nor a refused write registers it.
	const give = `mutation { %s(input: {userId: %q, role: STAFF, ` + unregistered + `}) { role } }`
	const listed = `{ viewer { resources(kind: "location") { nodes { id } } } }`
	const remove = `mutation { deleteResource(` + unregistered + `) }`
	global.Do(give, "grantRole", ada).Fails("FORBIDDEN")
	admin.Do(give, "revokeRole", ada).Fails("CONFLICT")
	admin.Do(remove).OK().Is("deleteResource", 0)
	admin.Do(listed).Lists("viewer.resources.nodes.#.id", "north")

	admin.Do(give, "grantRole", ada).OK()
	ada.Do(listed).Lists("viewer.resources.nodes.#.id", "new")
	admin.Do(remove).OK().Is("deleteResource", 1)
	const isStaff = `{ viewer { hasRole(role: STAFF, ` + unregistered + `) } }`
	ada.Do(isStaff).Is("viewer.hasRole", false)
	global.Do(isStaff).Is("viewer.hasRole", true)
}

func TestAResourceHangsUnderAnUnregisteredOne(t *testing.T) {
	w := start(t, Edited(t, "locations", "resources:", "resources:\n  room: {under: [location]}"))
	admin := w.User("ADMIN")
	admin.Do(`mutation { createResource(input: {kind: "room", id: "1", parent: {kind: "location", id: "east"}}) { parent { id } } }`).
		OK().Is("createResource.parent.id", "east")
	admin.Do(`mutation { moveResource(input: {resource: {kind: "room", id: "1"}, parent: {kind: "location", id: "west"}}) { parent { id } } }`).
		OK().Is("moveResource.parent.id", "west")
}

func TestRowSecurityReachesUnregisteredLocations(t *testing.T) {
	w := start(t, withVisits(t))
	global, partner := w.User("STAFF"), w.User("PARTNER")
	local := w.Member(w.Resource("location", "north", Platform), "STAFF")
	visits := rls.Table{Name: "visits", Read: "visits.read", ResourceColumn: "location", ResourceKind: "location", OwnerColumn: "guest"}
	app := w.Guard(`CREATE TABLE visits (location text, guest uuid)`, visits)
	sql, err := visits.Migration(Policy(t, withVisits(t)))
	Must(t, err)
	w.Exec(sql)
	w.Exec(`INSERT INTO visits VALUES ('north', NULL), ('new', NULL), ('other', $1)`, partner.ID)

	const can = `SELECT lintel.can('visits.read', NULL, 'location', 'new')`
	gets := func(p *Person, query, want string) {
		t.Helper()
		if got := app.Answer(p, query); got != want {
			t.Errorf("%s, as %s: got %q, want %q", query, p.Name, got, want)
		}
	}
	for p, want := range map[*Person]struct{ rows, can string }{
		global: {"new north other", "true"}, local: {"north", "false"}, partner: {"other", "false"}, w.Named("Ada"): {"", "false"},
	} {
		gets(p, `SELECT location FROM visits ORDER BY 1`, want.rows)
		gets(p, can, want.can)
	}
	gets(global, `SELECT lintel.can('visits.read', NULL, 'room', 'new')`, "false")

	Must(t, w.Apply(withVisits(t, "implicit: true", "under: [platform]")))
	gets(global, can, "false")
	global.Do(`{ viewer { hasRole(role: STAFF, %s) } }`, unregistered).Is("viewer.hasRole", false)
}
