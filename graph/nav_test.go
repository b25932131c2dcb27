package graph_test

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestANavIsTheSameInOnePassAsFieldByField(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "  - {label: Team, href: /team}",
		`  - {label: "<Té\"am\\>", icon: users, children: [{label: A, href: /team/a}, {label: B, children: [{label: C, href: /team/c}]}]}`))
	const fields = `__typename a: label ...item href @skip(if: true) ... on NavItem { icon children { label } children { href children { ...item } } }`
	// The copies spend the budget for one pass, so that gqlgen writes the last.
	answer := w.User("ADMIN").Do(`{ viewer { first: nav { %s } %s last: nav { %[1]s } } } fragment item on NavItem { label icon }`,
		fields, times(200, `n#: nav { label }`)).OK()
	first, last := answer.Get("viewer.first").Raw, answer.Get("viewer.last").Raw
	if first != last || !strings.Contains(first, `"children":[{"label":"C","icon":null}]`) {
		t.Errorf("first: %s\nlast:  %s", first, last)
	}
	answer.Is("viewer.first.1.a", `<Té"am\>`)
}
