package main

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// writeThrough has people make orgs side by side, each a write to four tables, and strikes in the middle.
// One more write is held just before its audit event, so that one is surely half done.
func writeThrough(t *testing.T, w *World, base string, strike, mend func()) {
	create := func(p *Person, name string) string {
		return ask(t, base, p.Token, fmt.Sprintf(`mutation { createOrg(input: {name: %q}) { id } }`, name))
	}
	var acknowledged sync.Map
	var count atomic.Int64
	var struck atomic.Bool
	var writers sync.WaitGroup
	w.Exec(`CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
			IF EXISTS (SELECT FROM lintel.orgs WHERE id = NEW.org_id AND name = 'Half') THEN PERFORM pg_advisory_xact_lock(7); END IF;
			RETURN NEW;
		END $$;
		CREATE TRIGGER hold BEFORE INSERT ON lintel.audit_events FOR EACH ROW EXECUTE FUNCTION hold()`)
	gate, unlucky := w.Conn(), w.User("MEMBER")
	_, err := gate.Exec(t.Context(), `SELECT pg_advisory_lock(7)`)
	Must(t, err)
	for range 6 {
		p := w.User("MEMBER")
		writers.Go(func() {
			for n := 0; !struck.Load() && t.Context().Err() == nil; n++ {
				answer := create(p, fmt.Sprint(p.Name, " ", n))
				if id := gjson.Get(answer, "data.createOrg.id"); id.Exists() {
					acknowledged.Store(id.String(), nil)
					count.Add(1)
				} else if strings.Contains(answer, "FORBIDDEN") || strings.Contains(answer, "UNAUTHENTICATED") || strings.Contains(answer, "INTERNAL") {
					t.Errorf("an outage was shown as %s", answer)
					return
				}
			}
		})
	}
	Eventually(t, "writes are flowing", func() bool { return count.Load() >= 30 })
	writers.Go(func() { create(unlucky, "Half") })
	Eventually(t, "a write is half done", func() bool {
		return w.Value(`SELECT count(*) FROM pg_locks l JOIN pg_database d ON d.oid = l.database WHERE datname = current_database() AND objid = 7 AND NOT granted`) == "1"
	})
	strike()
	struck.Store(true)
	writers.Wait()
	_ = gate.Close(t.Context())
	mend()

	whole := w.Value(`SELECT string_agg(id::text, ' ') FROM lintel.orgs`)
	for id := range acknowledged.Range {
		Contains(t, whole, id.(string))
	}
	if got := w.Value(`SELECT count(*) FROM lintel.orgs o FULL JOIN (SELECT org_id FROM lintel.audit_events WHERE action = 'org.created') e ON e.org_id = o.id
		WHERE o.id IS NULL OR e.org_id IS NULL OR o.name = 'Half' OR NOT EXISTS (SELECT FROM lintel.grants g WHERE g.org_id = o.id)`); got != "0" {
		t.Errorf("%s changes are half made", got)
	}
}

func TestACrashOfPostgresLosesNoAcknowledgedWrite(t *testing.T) {
	t.Parallel()
	postgres := NewPostgres(t)
	w := NewOn(t, postgres.URL, "default")
	ann := w.Named("Ann")
	_, base := serve(t, settings(postgres.URL, w.Clerk))
	writeThrough(t, w, base, postgres.Crash, postgres.Start)
	Eventually(t, "the same process serves again", func() bool { return strings.Contains(ask(t, base, ann.Token, `{ viewer { role } }`), "MEMBER") })
}

func TestAKilledServerLosesNoAcknowledgedWrite(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner, ann := w.User("OWNER"), w.Named("Ann")
	p, base := serve(t, settings(w.DatabaseURL, w.Clerk))
	// A write to the platform waits for every other, so it shows that the dead server's locks are free.
	writeThrough(t, w, base, func() { p.signal(syscall.SIGKILL).exits(-1) }, func() { owner.ChangeRole(ann, "ADMIN", Platform).OK() })
}

// startTogether starts replicas on an empty database, and checks that each serves and that the policy was applied once.
func startTogether(t *testing.T, url string) *World {
	clerk := NewClerk(t)
	var replicas []*process
	for range 4 {
		replicas = append(replicas, command(t, settings(url, clerk, "LINTEL_POLICY=locations"), "serve").start())
	}
	for _, p := range replicas {
		_, answer := post(t, "http://"+p.prints(`"listening","addr":"([^"]+)"`)+"/graphql", `{"query": "{ route(path: \"/\") { allowed } }"}`)
		Contains(t, answer, `"allowed":true`)
	}
	for _, p := range replicas {
		p.signal(syscall.SIGTERM).exits(0)
	}
	w := NewOn(t, url, "locations")
	if got := w.Value(`SELECT count(*) FROM lintel.policies`); got != "1" {
		t.Errorf("the policy was applied %s times", got)
	}
	return w
}

func TestReplicasStartAndMigrateTogether(t *testing.T) {
	t.Parallel()
	startTogether(t, EmptyDatabase(t))
}
