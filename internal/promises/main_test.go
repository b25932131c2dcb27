package promises_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

var (
	firstSeed = flag.Int("seed", 0, "the seed of the first round")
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
					name, source = presets[i], presets[i]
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

var builtIn = []string{"roles.manage", "members.manage", "invites.manage", "orgs.create", "org.manage", "org.delete", "resources.create", "audit.read"}

// randomPolicy is a blueprint's policy, with the permissions and options added that bear on writes.
func randomPolicy(t *testing.T, seed int) string {
	d := newDice(seed)
	var p object
	Must(t, json.Unmarshal([]byte(Blueprints().Example(seed).Policy), &p))
	roles := p["roles"].(object)
	for _, key := range sortedKeys(roles) {
		role := roles[key].(object)
		if key == "MEMBER" || role["retired"] == true {
			continue
		}
		for _, permission := range builtIn[1:] {
			if d.oneIn(2) {
				role["permissions"] = append(role["permissions"].([]any), permission)
			}
		}
		if role["claim"] == nil {
			role["keep_one"], role["only_one"], role["appoints_peers"] = d.oneIn(3), d.oneIn(8), d.oneIn(4)
			role["appoints_peers"] = role["appoints_peers"] == true && role["only_one"] == false
			if role["scope"].([]any)[0] == policy.Platform {
				role["view_as"] = "MEMBER"
			}
		}
	}
	for key, alias := range map[string]string{"R1": "ORG_OWNER", "R5": "MANAGER"} {
		roles[key].(object)["aliases"] = alias
	}
	if roles["R2"].(object)["retired"] == false {
		p["resources"].(object)["folder"] = object{"creator": "R2"}
	}
	if p["multiple_roles"] = d.oneIn(2); d.oneIn(3) {
		p["max_orgs_per_user"] = 2
	}
	text, err := json.MarshalIndent(p, "", " ")
	Must(t, err)
	return string(text)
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

func where[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(v T) bool { return !keep(v) })
}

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
