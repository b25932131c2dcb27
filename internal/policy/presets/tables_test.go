// Package presets_test holds each preset to its role system, through the API.
// Every expected value is written out here, and none is read back from the policy.
package presets_test

import (
	"slices"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

func start(t *testing.T, presetOrText string) *World {
	t.Helper()
	t.Parallel()
	return New(t, presetOrText)
}

// table visits each cell. A row is its subject and then a cell for each column, with spaces between.
func table(t *testing.T, columns []*Person, rows string, check func(p *Person, subject, cell string)) {
	t.Helper()
	for row := range strings.Lines(strings.TrimSpace(rows)) {
		cells := strings.Fields(row)
		if len(cells) != 1+len(columns) {
			t.Fatalf("the row %q needs %d cells", row, len(columns))
		}
		for i, p := range columns {
			check(p, cells[0], cells[1+i])
		}
	}
}

// routes checks a table of paths. A cell is ✓, the path that a refusal leads to, or - for a refusal that leads nowhere.
func routes(t *testing.T, columns []*Person, rows string) {
	t.Helper()
	table(t, columns, rows, func(p *Person, path, cell string) {
		want := map[string]any{"allowed": cell == "✓", "redirect": nil}
		if strings.HasPrefix(cell, "/") {
			want["redirect"] = cell
		}
		p.Do(`{ route(path: %q) { allowed redirect } }`, path).OK().Is("route", want)
	})
}

// permissions checks a table of permissions at a place. A cell is ✓, own or -.
func permissions(t *testing.T, at Place, columns []*Person, rows string) {
	t.Helper()
	table(t, columns, rows, func(p *Person, permission, cell string) {
		r := p.Do(`{ viewer {
			all: can(permission: %[1]q %[2]s) { allowed }
			own: can(permission: %[1]q %[2]s ownerId: %[3]q) { allowed }
			others: can(permission: %[1]q %[2]s ownerId: %[4]q) { allowed }
		} }`, permission, at.Arg(), p, Nobody)
		r.OK().Is("viewer.all.allowed", cell == "✓").Is("viewer.others.allowed", cell == "✓").Is("viewer.own.allowed", cell != "-")
	})
}

// permitted checks that a call went through if the cell is ✓, and was otherwise forbidden.
func permitted(r *Result, cell string) {
	if cell == "✓" {
		r.OK()
	} else {
		r.Fails("FORBIDDEN")
	}
}

// previews checks that of all the roles, the person may view as those wanted and no other. Their own is not in all.
func previews(p *Person, all []string, want ...string) {
	p.Do(`{ viewer { availableRoles } }`).Lists("viewer.availableRoles", want...)
	for _, role := range all {
		r := p.Do(`mutation { viewAs(role: %s) { effectiveRole isViewingAs } }`, role)
		if slices.Contains(want, role) {
			r.OK().Is("viewAs.effectiveRole", role).Is("viewAs.isViewingAs", true)
		} else {
			r.Fails("FORBIDDEN", "CEILING")
		}
	}
}

// sees checks the person's home, and the labels at the top of their nav.
func sees(p *Person, home string, labels ...string) *Result {
	return p.Do(`{ viewer { home nav { label href children { label href } } } }`).OK().Is("viewer.home", home).Lists("viewer.nav.#.label", labels...)
}

func grant(actor, target *Person, role string, at Place) *Result {
	return actor.Do(`mutation { grantRole(input: {userId: %q, role: %s, %s}) { role } }`, target, role, at.Arg())
}
