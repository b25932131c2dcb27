package main

import (
	"encoding/json"
	"testing"

	"github.com/jackc/pgx/v5"
	fga "github.com/openfga/api/proto/openfga/v1"
)

// bothServers are a Lintel on Postgres with testdata/policy.yaml, and an OpenFGA that keeps its tuples in memory.
type bothServers struct {
	clerk   *clerk
	lintel  *client
	openFGA *openFGA
	fga     fga.OpenFGAServiceClient
	// admin is of the platform's staff, and so can see everyone.
	admin person
}

// person is a user, whom OpenFGA knows by Clerk id.
type person struct{ id, clerkID, token string }

func (p person) inFGA() string { return "user:" + p.clerkID }

func startBoth(t *testing.T) *bothServers {
	ctx := t.Context()
	r, err := newRig(ctx, options{})
	must(t, err)
	t.Cleanup(r.close)
	t.Cleanup(r.stopServers)
	both := &bothServers{clerk: r.clerk}

	program, err := r.build(ctx, "..", "./cmd/lintel")
	must(t, err)
	url, err := r.database(ctx, "worlds", func(url string, _ *pgx.Conn) error {
		return runToEnd(ctx, program, "policy", "apply", "testdata/policy.yaml", "--database-url", url)
	})
	must(t, err)

	both.openFGA, err = r.startOpenFGA(ctx, "openfga", "--datastore-engine=memory", "--log-level=error",
		// Past its deadline a list is cut short with no error, and the usual ones are too near on a busy machine.
		"--request-timeout=1m", "--listObjects-deadline=1m", "--listUsers-deadline=1m")
	must(t, err)
	conn, err := both.openFGA.dial()
	must(t, err)
	t.Cleanup(func() { must(t, conn.Close()) })
	both.fga = fga.NewOpenFGAServiceClient(conn)

	lintel, err := r.serve(ctx, "lintel", program, url)
	must(t, err)
	both.lintel, err = dial(ctx, lintel.addr)
	must(t, err)
	t.Cleanup(func() { must(t, both.lintel.Close()) })
	both.admin = both.signUp(t, staff)
	must(t, runToEnd(ctx, program, "seed-owner", "--clerk-id", staff, "--database-url", url))
	return both
}

func (b *bothServers) signUp(t *testing.T, clerkID string) person {
	tokens, err := b.clerk.tokens(clerkID)
	must(t, err)
	p := person{clerkID: clerkID, token: tokens[0]}
	var data struct{ Viewer struct{ ID string } }
	b.call(t, p, `{ viewer { id } }`, nil, &data)
	p.id = data.Viewer.ID
	return p
}

// call sends a query or a mutation to Lintel, and fails the test on any error in the answer.
func (b *bothServers) call(t *testing.T, caller person, query string, variables object, data any) {
	t.Helper()
	if err := b.lintel.send(graphQL(caller.token, query, variables, `"data"`)); err != nil {
		t.Fatalf("%s, with %v, as %s: %v", query, variables, caller.clerkID, err)
	}
	must(t, json.Unmarshal(b.lintel.answer.Bytes(), &struct{ Data any }{data}))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
