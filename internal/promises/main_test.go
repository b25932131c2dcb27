package promises_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

var (
	firstSeed = flag.Int("seed", 0, "the seed of the first round")
	noShrink  = flag.Bool("noshrink", false, "report a failing sequence at once, without shrinking it")
	rounds    = flag.Int("rounds", 1, "how many rounds to run, each with the next seed")
)

func TestMain(m *testing.M) { Main(m) }

type object = map[string]any

// eachWorld runs work, in each round, on the presets and on so many random policies. It returns when all are done.
func eachWorld(t *testing.T, presets []string, random int, work func(t *testing.T, presetOrText string, seed int)) {
	t.Run("seed", func(t *testing.T) {
		for round := *firstSeed; round < *firstSeed+*rounds; round++ {
			for i := range len(presets) + random {
				seed := round*100 + i
				name, source := fmt.Sprint("random", i), ""
				if i < len(presets) {
					name, source = presets[i], presetOrVariant(t, presets[i])
				} else {
					source = randomPolicy(t, seed)
				}
				t.Run(fmt.Sprint(round, "/", name), func(t *testing.T) {
					t.Parallel()
					work(t, source, seed)
				})
			}
		}
	})
}

type dice struct{ *rand.Rand }

func newDice(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 0))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

// pick returns the zero value when there is nothing to pick.
func pick[T any](d dice, choices []T) (chosen T) {
	if len(choices) > 0 {
		chosen = choices[d.IntN(len(choices))]
	}
	return chosen
}

func where[T any](all []T, keep func(T) bool) (kept []T) {
	for _, v := range all {
		if keep(v) {
			kept = append(kept, v)
		}
	}
	return kept
}

func without[T comparable](all, others []T) []T {
	return where(all, func(v T) bool { return !slices.Contains(others, v) })
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// tally counts what happened in all worlds, so that a test can fail when it has shown too little.
type tally struct {
	sync.Mutex
	counts map[string]int
}

func (c *tally) add(what string) {
	c.Lock()
	defer c.Unlock()
	if c.counts == nil {
		c.counts = map[string]int{}
	}
	c.counts[what]++
}

// require asks nothing of a run that -run has narrowed to some worlds.
func (c *tally) require(t *testing.T, happenings ...string) {
	t.Helper()
	t.Log(c.counts)
	if t.Failed() || strings.Contains(flag.Lookup("test.run").Value.String(), "/") {
		return
	}
	for _, what := range happenings {
		if c.counts[what] == 0 {
			t.Errorf("this never happened, so the run shows too little: %s", what)
		}
	}
}
