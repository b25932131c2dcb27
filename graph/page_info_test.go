package graph_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestPageInfoSaysWhereAPageStarts(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	admin, ann := w.User("ADMIN"), w.Named("Ann")
	ann.Holding(w.Org("Acme"), "MANAGER").Holding(w.Org("Globex"), "MANAGER")
	w.Org("Initech")
	w.Named("Bob")
	// Each has three rows.
	for _, list := range []string{"users(", "orgs(", fmt.Sprintf("access(userId: %q, ", ann)} {
		page := func(args string) *Result {
			return admin.Do(`{ page: %s%s) { edges { cursor } pageInfo { hasPreviousPage startCursor } } }`, list, args).OK()
		}
		all := page("first: 3").Is("page.pageInfo.hasPreviousPage", false)
		all.Is("page.pageInfo.startCursor", all.Text("page.edges.0.cursor"))
		page(fmt.Sprintf("after: %q", all.Text("page.edges.0.cursor"))).
			Is("page.pageInfo.hasPreviousPage", true).Is("page.pageInfo.startCursor", all.Text("page.edges.1.cursor"))
		page(fmt.Sprintf("after: %q", all.Text("page.edges.2.cursor"))).
			Is("page.pageInfo.hasPreviousPage", true).Is("page.pageInfo.startCursor", nil)
		page("first: 0, after: null").Is("page.pageInfo.hasPreviousPage", false).Is("page.pageInfo.startCursor", nil)
	}
}
