package promises_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// world is a deployment with two replicas, and the state that its tables are in.
type world struct {
	*World
	*state
	dice
	seen     *tally
	conn     *pgx.Conn
	replicas [2]*Replica
	people   map[string]*Person
	// made numbers the things that get a name.
	made    int
	history []string
	log     replay
}

func newWorld(t *testing.T, presetOrText string, seed int, seen *tally) *world {
	w := &world{World: New(t, presetOrText), dice: newDice(seed), seen: seen, people: map[string]*Person{}}
	w.state, w.conn, w.replicas = &state{policy: Policy(t, presetOrText)}, w.Conn(), [2]*Replica{w.Replica, w.NewReplica()}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the last calls:\n%s\nthe grants: %v\nthe policy: %s", strings.Join(w.history[max(0, len(w.history)-8):], "\n"), w.grants, strings.Join(strings.Fields(presetOrText), ""))
		}
	})
	w.populate()
	w.state = w.read()
	return w
}

// populate gives each platform role a holder, and fills orgs and resources with the rest.
func (w *world) populate() {
	places := []Place{Platform}
	for len(places) <= 3 && w.policy.Top(policy.Org) != nil {
		places = append(places, w.Org(w.name("marker org")))
	}
	for range 3 {
		for _, kind := range sortedKeys(w.policy.Kinds) {
			under := pick(w.dice, where(places, func(at Place) bool { return slices.Contains(w.policy.Kinds[kind].Under, at.Kind()) }))
			places = append(places, w.Resource(kind, w.name("r"), under))
		}
	}
	staff := w.policy.Givable(policy.Platform)
	for i := range len(staff) + 9 {
		p := w.Named(w.name("marker mail"))
		w.Exec(`UPDATE lintel.users SET name = 'marker name ' || id WHERE id = $1`, p.ID)
		joined := map[string]bool{}
		for _, at := range places {
			role, org := pick(w.dice, w.policy.Givable(at.Kind())), at.Org.String()
			switch {
			case at == Platform && i < len(staff):
				role = staff[i]
			case role == nil, w.oneIn(2), at == Platform && role.Exclusive, at.Resource != nil && at.Org != Platform.Org && !joined[org]:
				continue
			}
			// The policy's invariants refuse some of these, and that leaves a world that keeps them.
			err := operator.Run(w.T.Context(), w.Ledger, "fixture", func(o operator.Operator) error {
				return o.SetRole(w.T.Context(), p.ID, at.Scope, o.Rules.Role(role.Key))
			})
			joined[org] = joined[org] || err == nil
		}
		if claims := w.policy.ClaimRoles; i >= len(staff) && i-len(staff) < len(claims) {
			role := claims[i-len(staff)]
			var value any = role.Claim.Value
			for _, name := range slices.Backward(role.Claim.Path[1:]) {
				value = object{name: value}
			}
			p = p.WithClaims(Claims{role.Claim.Path[0]: value, "fva": []int{0, 0}})
			w.claimed = append(w.claimed, grant{user: p.String(), role: role.Key})
		}
		w.people[p.String()] = p
	}
}

// name is a new name that is no part of another.
func (w *world) name(prefix string) string {
	w.made++
	return fmt.Sprintf("%s%dx", prefix, w.made)
}

// read takes the state from the bare tables, through none of Lintel's views or functions.
func (w *world) read() *state {
	s := &state{policy: w.policy, claimed: w.claimed, scopes: []scope{platform}, parent: map[scope]scope{}, suspended: map[membership]bool{}}
	rows, _ := w.conn.Query(w.T.Context(), `
		WITH scopes AS (
			SELECT id AS key, id::text AS name, NULL::uuid AS parent FROM lintel.orgs UNION ALL
			SELECT key, kind || '/' || id, coalesce(path[cardinality(path) - 1], org_id) FROM lintel.resources)
		SELECT ARRAY['user', id::text, suspended::text], id::text FROM lintel.users UNION ALL
		SELECT ARRAY['scope', s.name, coalesce(p.name, '')], s.key::text FROM scopes s LEFT JOIN scopes p ON p.key = s.parent UNION ALL
		SELECT ARRAY['suspended', user_id::text, org_id::text], '' FROM lintel.memberships WHERE suspended UNION ALL
		SELECT ARRAY['grant', user_id::text, role, coalesce(s.name, ''), (expires_at IS NOT NULL)::text], concat(user_id, scope_key, role)
			FROM lintel.grants LEFT JOIN scopes s ON s.key = scope_key WHERE expires_at IS NULL OR expires_at > now() UNION ALL
		SELECT ARRAY['invitation', i.id::text, sender_id::text, u.id::text, role, org_id::text], i.id::text
			FROM lintel.invitations i JOIN lintel.users u ON u.email = i.email WHERE status = 'PENDING'
		ORDER BY 2`)
	var r []string
	_, err := pgx.ForEachRow(rows, []any{&r, nil}, func() error {
		switch r[0] {
		case "user":
			s.users, s.suspended[membership{r[1], platform}] = append(s.users, r[1]), r[2] == "true"
		case "scope":
			s.scopes, s.parent[scope(r[1])] = append(s.scopes, scope(r[1])), scope(r[2])
		case "suspended":
			s.suspended[membership{r[1], scope(r[2])}] = true
		case "grant":
			s.grants = append(s.grants, grant{r[1], r[2], scope(r[3]), r[4] == "true"})
		case "invitation":
			s.invitations = append(s.invitations, invitation{r[1], r[2], r[3], r[4], scope(r[5])})
		}
		return nil
	})
	Must(w.T, err)
	s.settle()
	return s
}

// ref is a resource as a ResourceRef.
func (at scope) ref() string {
	kind, id, _ := strings.Cut(string(at), "/")
	return fmt.Sprintf("{kind: %q, id: %q}", kind, id)
}

// arg is the argument that names the scope.
func (at scope) arg() string {
	return []string{"", fmt.Sprintf("orgId: %q", string(at)), "resource: " + at.ref()}[at.tier()]
}

// ask sends an operation. Whatever it is, the server must not fail inside.
func (w *world) ask(p *Person, operation string) *Result {
	w.T.Helper()
	r := p.DoWith(nil, operation)
	if r.Status >= 500 || strings.Contains(r.Body, `"INTERNAL"`) || !gjson.Get(r.Body, "data").IsObject() && !strings.Contains(r.Body, "LIMIT_") {
		w.T.Fatalf("%.2000s\n  failed: %d %.2000s", operation, r.Status, r.Body)
	}
	return r
}

// same ends the test unless two lists have the same things in them.
func same[T comparable](t testing.TB, what string, got, want []T) {
	t.Helper()
	extra, missing := where(got, func(v T) bool { return !slices.Contains(want, v) }), where(want, func(v T) bool { return !slices.Contains(got, v) })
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
