package authzen_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/lintel-authz/lintel/internal/decide"
)

// BenchmarkQuestions has 100,000 users in 1,000 orgs, and leaves out HTTP.
func BenchmarkQuestions(b *testing.B) {
	const users, orgs = 100_000, 1000
	w := newBackEnd(b, "default")
	w.crowd(users)
	w.Exec(`INSERT INTO lintel.orgs (id, name, slug) SELECT gen_random_uuid(), 'Org', 'org-' || n FROM generate_series(0, $1::int - 1) n`, orgs)
	w.Exec(`INSERT INTO lintel.memberships (org_id, user_id)
		SELECT o.id, u.id FROM lintel.users u JOIN lintel.orgs o ON o.slug = 'org-' || substr(u.clerk_id, 6)::int % $1`, orgs)
	w.Exec(`INSERT INTO lintel.grants (user_id, role, org_id) SELECT user_id, 'MANAGER', org_id FROM lintel.memberships; ANALYZE`)

	ask := func(b *testing.B) {
		n := 1 + rand.IntN(users)
		q := decide.Question{User: fmt.Sprint("user_", n), Permission: "reports.read", Entity: decide.Entity{Type: "org", ID: fmt.Sprint("org-", n%orgs)}}
		if d, err := w.Decider.Decide(b.Context(), q); !d.Allowed {
			b.Errorf("%v was refused: %v", q, err)
		}
	}
	b.Run("one at a time", func(b *testing.B) {
		for b.Loop() {
			ask(b)
		}
	})
	b.Run("32 at a time for each core", func(b *testing.B) {
		b.SetParallelism(32)
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				ask(b)
			}
		})
	})
	b.Run("a page of 50 out of everyone", func(b *testing.B) {
		q := decide.Question{Permission: "orgs.create", Entity: decide.Entity{Type: "platform"}}
		for b.Loop() {
			if found, err := w.Decider.SearchUsers(b.Context(), q, decide.Page{Limit: 50}); len(found.List) != 50 {
				b.Fatalf("found %d: %v", len(found.List), err)
			}
		}
	})
}
