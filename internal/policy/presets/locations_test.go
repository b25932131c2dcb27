package presets_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestLocationsStaffQuestions(t *testing.T) {
	w := start(t, "locations")
	here, elsewhere := w.Resource("location", "L", Platform), w.Resource("location", "M", Platform)
	people := []*Person{w.User("ADMIN"), w.User("STAFF"), w.Member(here, "STAFF"), w.Member(elsewhere, "STAFF"), w.Named("User"), w.User("PARTNER")}
	questions := map[string]string{
		"everywhere": "",
		"at-L":       here.Arg() + ", match: APPLIES",
		"anywhere":   "match: ANYWHERE",
		"assigned":   here.Arg() + ", match: DIRECT",
	}
	table(t, people, `
		everywhere  ✓ ✓ - - - -
		at-L        ✓ ✓ ✓ - - -
		anywhere    ✓ ✓ ✓ ✓ - -
		assigned    ✓ - ✓ - - -`, func(p *Person, question, cell string) {
		p.Do(`{ viewer { hasRole(role: STAFF, %s) } }`, questions[question]).OK().Is("viewer.hasRole", cell == "✓")
	})

	for i, want := range []struct{ reached, held []string }{
		{[]string{"L", "M"}, nil}, {[]string{"L", "M"}, nil}, {[]string{"L"}, []string{"L"}}, {[]string{"M"}, []string{"M"}}, {}, {},
	} {
		people[i].Do(`{ viewer { reached: resources(kind: "location") { nodes { id } } held: resources(kind: "location", direct: true) { nodes { id } } } }`).
			Lists("viewer.reached.nodes.#.id", want.reached...).Lists("viewer.held.nodes.#.id", want.held...)
	}
}

func TestLocationsUserHoldsSeveralRoles(t *testing.T) {
	w := start(t, "locations")
	admin, ada := w.User("ADMIN"), w.Named("Ada")
	north, south := w.Resource("location", "north", Platform), w.Resource("location", "south", Platform)

	grant(admin, ada, "PARTNER", Platform).OK()
	grant(admin, ada, "STAFF", north).OK()
	grant(admin, ada, "STAFF", south).OK()
	grant(admin, ada, "PARTNER", north).Fails("BAD_USER_INPUT")
	const held = `{ viewer { user { grants { role } } resources(kind: "location", direct: true) { nodes { id } } } }`
	ada.Do(held).Lists("viewer.user.grants.#.role", "PARTNER", "USER").Lists("viewer.resources.nodes.#.id", "north", "south")

	admin.Do(`mutation { revokeRole(input: {userId: %q, role: STAFF, %s}) { role } }`, ada, north.Arg()).OK()
	ada.Do(held).Lists("viewer.user.grants.#.role", "PARTNER", "USER").Lists("viewer.resources.nodes.#.id", "south")

	// Locations hang directly under the platform.
	admin.Do(`mutation { createResource(input: {kind: "location", id: "east"}) { id } }`).OK()
	admin.Do(`mutation { createResource(input: {kind: "location", id: "annex", parent: %s}) { id } }`, north).Fails("BAD_USER_INPUT")
}

func TestLocationsStaffPagesOpenForStaffOfAnyLocation(t *testing.T) {
	w := start(t, "locations")
	north := w.Resource("location", "north", Platform)
	admin, local := w.User("ADMIN"), w.Member(north, "STAFF")
	routes(t, []*Person{admin, w.User("STAFF"), local, w.User("PARTNER"), w.Named("User"), w.Anonymous()}, `
		/staff         ✓ ✓        ✓        /account /account /account
		/staff/visits  ✓ ✓        ✓        /account /account /account
		/admin         ✓ /account /account /account /account /account`)
	sees(local, "/account", "Account", "Staff")
	sees(admin.With("X-View-As", "USER"), "/account", "Account")

	revoke(admin, local, "STAFF", north).OK()
	routes(t, []*Person{local}, `/staff /account`)
	sees(local, "/account", "Account")
}
