package promises_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

var firstNames = strings.Fields("Ann Bob Cal Dee Eve Fay Gus Hal Ida Jon Kim Lou Max Ned Ola Pat Quy Ray Sam Tom Uma Val Wes Xia")

// world is a deployment with two replicas, and the state that its tables are in.
type world struct {
	*World
	*state
	dice
	seen     *tally
	conn     *pgx.Conn
	replicas [2]*Replica
	people   map[string]*Person
	// keyHolders has a caller for each key, whether or not it has ended.
	keyHolders map[string]*Person
	names      names
	// started is the real time that the hour now stands for.
	started time.Time
	// playsGroups has random steps make and use groups, and roles of an org's own.
	playsGroups bool
	// made numbers the things that get a name.
	made     int
	promises []promise
	history  *history
	log      auditLog
	// steps are those that have been played, and outcomes how each one ended.
	steps    []step
	outcomes []outcome
}

// newWorld has people with the default role, and orgs with no members.
func newWorld(t testing.TB, presetOrText string, seen *tally) *world {
	w := &world{World: New(t, presetOrText), seen: seen, people: map[string]*Person{}, promises: promises, history: newHistory()}
	w.state = &state{policy: Policy(t, presetOrText), usedIDs: map[scope]usedID{}, creations: map[scope]creation{}}
	w.keyHolders = map[string]*Person{}
	w.conn = w.Conn()
	w.replicas = [2]*Replica{w.Replica, w.NewReplica()}
	w.started = time.Now().UTC().Truncate(time.Second)
	if w.policy.Top(policy.Org) != nil {
		for _, org := range []string{"@Acme", "@Bolt", "@Core"} {
			w.names.add(org, w.Org(w.name("marker org")).String())
		}
	}
	staff := len(w.policy.Givable(policy.Platform))
	for _, name := range firstNames[:staff+8] {
		p := w.Named(w.name("marker mail"))
		w.names.add("@"+name, p.String())
		w.people["@"+name] = p
		w.users = append(w.users, "@"+name)
	}
	w.Exec(`UPDATE lintel.users SET name = 'marker name ' || id`)
	for n, role := range w.policy.ClaimRoles {
		w.signInWithClaim(w.users[staff+n], role)
	}
	w.state = w.readTables(w.state)
	return w
}

// signInWithClaim makes a first request too, since a claim role counts in someone's rank once it has been seen.
func (w *world) signInWithClaim(user string, role *policy.Role) {
	var value any = role.Claim.Value
	for _, name := range slices.Backward(role.Claim.Path[1:]) {
		value = object{name: value}
	}
	w.people[user] = w.people[user].WithClaims(Claims{role.Claim.Path[0]: value, "fva": []int{0, 0}})
	w.claimed = append(w.claimed, grant{user, role.Key, platform, never})
	w.ask(w.people[user], "{ viewer { id } }").OK()
}

// name is a new name that is no part of another.
func (w *world) name(prefix string) string {
	w.made++
	return fmt.Sprintf("%s%dx", prefix, w.made)
}

// names stand for ids, which differ from one world to the next. The model, the steps and the failures all say @Ann or @Acme.
type names struct {
	nameThenID, idThenName []string
	toIDs, toNames         *strings.Replacer
}

// add takes a name that is the start of no other.
func (n *names) add(name, id string) {
	n.nameThenID = append(n.nameThenID, name, id)
	n.idThenName = append(n.idThenName, id, name)
	n.toIDs = strings.NewReplacer(n.nameThenID...)
	n.toNames = strings.NewReplacer(n.idThenName...)
}

// ask sends an operation that has names for ids, and so has its answer. Whatever it is, the server must not fail inside.
func (w *world) ask(p *Person, operation string) *Result {
	w.T.Helper()
	r := p.DoWith(nil, w.names.toIDs.Replace(operation))
	r.Body = w.names.toNames.Replace(r.Body)
	if r.Status >= 500 || strings.Contains(r.Body, `"INTERNAL"`) || !gjson.Get(r.Body, "data").IsObject() && !strings.Contains(r.Body, "LIMIT_") {
		w.T.Fatalf("%.2000s\n  failed: %d %.2000s", operation, r.Status, r.Body)
	}
	return r
}

// same ends the test unless two lists have the same things in them.
func same[T comparable](t testing.TB, what string, got, want []T) {
	t.Helper()
	extra, missing := without(got, want), without(want, got)
	if len(extra)+len(missing) > 0 || len(got) != len(want) {
		t.Fatalf("%s: %d for %d, with %v too many and %v missing", what, len(got), len(want), extra, missing)
	}
}

func texts[T ~string](list gjson.Result) (all []T) {
	for _, item := range list.Array() {
		all = append(all, T(item.String()))
	}
	return all
}
