package graph_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// BenchmarkMembersPage reads 50 members of an org of 100 and of an org of 100,000, in one database, from the start and from the middle.
func BenchmarkMembersPage(b *testing.B) {
	w := New(b, "default")
	sizes, owners := []int{100, 100_000}, map[int]*Person{}
	for _, size := range sizes {
		owners[size] = w.Member(w.Org(fmt.Sprint("Org ", size)), "ORG_OWNER")
		var csv strings.Builder
		csv.WriteString("clerk_id,name,org,role\n")
		for n := range size {
			fmt.Fprintf(&csv, "user_%d_%d,Person %d,org-%[1]d,ORG_MEMBER\n", size, n, n*7919%size)
		}
		w.Import(csv.String())
	}
	// Most orgs are small, and Postgres plans for the usual one.
	w.Exec(`WITH orgs AS (INSERT INTO lintel.orgs (id, name, slug) SELECT id, id, 'small-' || id FROM lintel.users LIMIT 20000 RETURNING id)
		INSERT INTO lintel.memberships (org_id, user_id) SELECT id, id FROM orgs`)
	w.Exec(`INSERT INTO lintel.grants (user_id, org_id, role) SELECT user_id, org_id, 'ORG_MEMBER' FROM lintel.memberships WHERE org_id = user_id`)
	w.AwaitFeed()
	w.Exec(`VACUUM ANALYZE`)

	const page = `{ orgRoles(orgId: "org-%d", orderBy: %s, first: %d, %s) { nodes { id name role joinedAt user { email } } pageInfo { endCursor } } }`
	for _, order := range []string{"NAME", "JOINED", "NAME, role: ORG_MEMBER"} {
		for _, size := range sizes {
			owner, middle := owners[size], ""
			for left := size / 2; left > 0; left -= 200 {
				middle = afterPage(owner.Do(page, size, order, min(left, 200), middle).OK())
			}
			for _, start := range [][2]string{{"start", ""}, {"middle", middle}} {
				b.Run(fmt.Sprint(order, "/", size, "/", start[0]), func(b *testing.B) {
					for b.Loop() {
						owner.Do(page, size, order, 50, start[1]).Is("orgRoles.nodes.#", 50)
					}
				})
			}
		}
	}
}
