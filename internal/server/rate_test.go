package server_test

import (
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func mutationsOf(perSecond float64, burst int) Option {
	return func(c *server.Config) { c.Mutations = server.MutationRate{PerSecond: perSecond, Burst: burst} }
}

const oneMutation = `mutation { setActiveOrg { id } }`

func TestEachMutationFieldCountsAndADocumentIsRefusedWhole(t *testing.T) {
	t.Parallel()
	w := New(t, "default", mutationsOf(0.001, 3))
	ann, bob := w.User("ADMIN"), w.User("ADMIN")
	const two = `mutation { a: createOrg(input: {name: "A"}) { id } ...more } fragment more on Mutation { b: createOrg(input: {name: "B"}) { id } }`
	ann.Do(two).OK()

	w.Unchanged(func() {
		refused := ann.Do(two).HTTP(429).Fails("RATE_LIMITED")
		header := refused.Header.Get("Retry-After")
		if wait, _ := strconv.Atoi(header); wait < 800 || wait > 1000 || refused.Error("extensions.retryAfter") != header {
			t.Errorf("want a wait of about 1000 s for the one that is lacking: %q, %s", header, refused.Body)
		}
	})
	// The refusal took nothing, and a field that is skipped or merged runs no more than once.
	ann.Do(`mutation { setActiveOrg { id } setActiveOrg { role } viewAs @skip(if: true) { id } }`).OK()
	ann.WithClaims(Claims{"sid": "sess_another"}).Do(oneMutation).HTTP(429)

	ann.Do(`{ viewer { id } }`).OK()
	ann.Via(w.NewReplica()).Do(oneMutation).OK()
	bob.Do(`mutation { a: viewAs { id } b: viewAs { id } c: viewAs { id } d: viewAs { id } }`).HTTP(400).Fails("BAD_USER_INPUT", "LIMIT_MUTATIONS")
	bob.Do(two).OK()
	w.Anonymous().Do(oneMutation).Fails("UNAUTHENTICATED")
}

func TestParallelMutationsShareOneAllowance(t *testing.T) {
	t.Parallel()
	ann := New(t, "default", mutationsOf(0.001, 10)).Named("Ann")
	var passed atomic.Int64
	var all sync.WaitGroup
	for range 40 {
		all.Go(func() {
			if ann.Do(oneMutation).Succeeded() {
				passed.Add(1)
			}
		})
	}
	if all.Wait(); passed.Load() != 10 {
		t.Errorf("%d passed, want 10", passed.Load())
	}
}

func TestAnAllowanceComesBack(t *testing.T) {
	t.Parallel()
	ann := New(t, "default", mutationsOf(2, 1)).Named("Ann")
	Eventually(t, "a mutation is refused", func() bool { return ann.Do(oneMutation).Status == 429 })
	Eventually(t, "one passes again", func() bool { return ann.Do(oneMutation).Succeeded() })
}
