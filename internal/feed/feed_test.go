package feed_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

func expect[T comparable](t testing.TB, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// reader follows the feed with a cursor, and leaves the numbering to the replicas.
type reader struct {
	*Person
	cursor any
}

// await reads until it has n more events, and returns their actions.
func (r *reader) await(t *testing.T, n int) (actions []string) {
	t.Helper()
	Eventually(t, fmt.Sprint("the feed has ", n, " more events"), func() bool {
		page := r.DoWith(map[string]any{"after": r.cursor}, `query($after: String) {
			events(after: $after, actions: ["early", "late"]) { nodes { action } pageInfo { endCursor } } }`).OK()
		r.cursor = page.Get("events.pageInfo.endCursor").Value()
		for _, action := range page.Get("events.nodes.#.action").Array() {
			actions = append(actions, action.Str)
		}
		return len(actions) >= n
	})
	return actions
}

func TestAnEventThatCommitsLateIsNotPassedOverAndHoldsNothingUp(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.NewReplica()
	acme, globex := w.Org("Acme"), w.Org("Globex")
	r := &reader{Person: w.User("ADMIN")}
	endpoint := NewEndpoint(t)
	add(w, endpoint.URL)
	write := func(org Place, action ledger.Action, beforeCommit func()) {
		Must(t, w.Ledger.Run(t.Context(), ledger.Write{Lock: ledger.LockOrg(org.Org)}, func(tx *ledger.Tx) error {
			if err := tx.RecordOwn(t.Context(), action, authz.InOrg(org.Org), nil, nil, ""); err != nil {
				return err
			}
			_, err := tx.Conn().Exec(t.Context(), "SELECT") // this sends the event, which takes its seq
			beforeCommit()
			return err
		}))
	}

	write(acme, "late", func() {
		write(globex, "early", func() {})
		expect(t, "while the first write is open", r.await(t, 1), "early")
		endpoint.Await(1)
	})

	expect(t, "after it commits", r.await(t, 1), "late")
	expect(t, "the deliveries", types(endpoint.Await(2)), "early", "late")
	Contains(t, w.Value(`SELECT string_agg(action, ' ' ORDER BY seq) FROM lintel.audit_events`), "late early")
	// The late event is the older, and is after a time that the early one is not before.
	since := w.Value(`SELECT to_json(at) #>> '{}' FROM lintel.audit_events WHERE action = 'early'`)
	r.Do(`{ events(since: %q) { nodes { action } } }`, since).Lists("events.nodes.#.action", "early")
}

func TestReplicasThatNumberAtOnceGiveEachEventOnePosition(t *testing.T) {
	t.Parallel()
	url := Database(t)
	w := NewOn(t, url, "default")
	// Under this default a statement does not see what committed while it took its lock.
	w.Exec(`DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_isolation = ''repeatable read''', current_database()); END $$`)
	var numbering sync.WaitGroup
	for _, r := range []*Replica{w.Replica, w.NewReplica(), w.NewReplica()} {
		numbering.Go(func() {
			for range 20 {
				w.Exec(`INSERT INTO lintel.audit_events (action, request_id) SELECT 'test', '' FROM generate_series(1, 100)`)
				_ = r.Feed.Number(t.Context()) // one that loses a race may fail, and must then have changed nothing
			}
		})
	}
	numbering.Wait()
	w.AwaitFeed()

	counts := w.Value(`SELECT concat_ws(' ', count(*), max(position), count(DISTINCT seq), count(*) FILTER (WHERE position <> seq)) FROM lintel.feed`)
	expect(t, "rows, the last position, events, and those out of order", strings.Fields(counts), "6001", "6001", "6001", "0")
}

func TestAPositionThatWasSeenSurvivesACrashOfAPostgresThatDoesNotWaitForItsDisk(t *testing.T) {
	t.Parallel()
	postgres := NewPostgres(t)
	admin, err := pgx.Connect(t.Context(), postgres.URL)
	Must(t, err)
	// Left to itself, this server keeps a commit in memory for ten seconds and more.
	for _, sql := range []string{`ALTER SYSTEM SET synchronous_commit = off`, `ALTER SYSTEM SET wal_writer_delay = '10s'`, `SELECT pg_reload_conf()`} {
		_, err := admin.Exec(t.Context(), sql)
		Must(t, err)
	}
	Must(t, admin.Close(t.Context()))
	w := NewOn(t, postgres.URL, "default")
	w.Org("Acme")
	w.AwaitFeed()
	const feed = `SELECT string_agg(concat(f.position, e.id), ' ' ORDER BY f.position) FROM lintel.feed f JOIN lintel.audit_events e USING (seq)`
	seen := w.Value(feed)

	postgres.Crash()
	postgres.Start()
	expect(t, "the feed", []string{w.Value(feed)}, seen)
}

// lastPage keeps the last statement that read a page of events.
type lastPage struct {
	mu        sync.Mutex
	statement pgx.TraceQueryStartData
}

func (l *lastPage) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	if strings.HasPrefix(data.SQL, "-- name: FeedList ") || strings.HasPrefix(data.SQL, "-- name: AuditList ") {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.statement = data
	}
	return ctx
}

func (*lastPage) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData) {}

// blocks runs the statement again, and counts the blocks that it reads.
func (l *lastPage) blocks(t *testing.T, conn *pgx.Conn) int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	var plan string
	Must(t, conn.QueryRow(t.Context(), "EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON)\n"+l.statement.SQL, l.statement.Args...).Scan(&plan))
	return gjson.Get(plan, "0.Plan.Shared Hit Blocks").Int() + gjson.Get(plan, "0.Plan.Shared Read Blocks").Int()
}

func TestAPageReadsLittleOfALongFeed(t *testing.T) {
	t.Parallel()
	last := &lastPage{}
	w := New(t, "default", func(c *server.Config) { c.Store.Tracer = last })
	small, first, second := w.Org("Small"), w.Org("First"), w.Org("Second")
	admin := w.User("ADMIN")
	const fill = `INSERT INTO lintel.audit_events (action, org_id, request_id) SELECT $1, $2, '' FROM generate_series(1, $3)`
	w.Exec(fill, "common", small.Org, 2)
	w.Exec(fill, "common", first.Org, 30_000)
	w.Exec(fill, "other", second.Org, 30_000)
	since := w.Value(`SELECT to_json(clock_timestamp()) #>> '{}'`)
	w.Exec(fill, "rare", small.Org, 2)
	w.AwaitFeed()

	conn := w.Conn()
	for _, statistics := range []string{"SELECT", "ANALYZE"} {
		w.Exec(statistics)
		for args, rows := range map[string]int{
			"":                                           5,
			small.Arg():                                  5,
			second.Arg():                                 5,
			`actions: ["rare"]`:                          2,
			`actions: ["other", "common"]`:               5,
			second.Arg() + ` actions: ["common"]`:        0,
			small.Arg() + ` actions: ["common"]`:         2,
			fmt.Sprintf("since: %q", since):              2,
			first.Arg() + ` since: "` + since + `"`:      0,
			`actions: ["common"] since: "` + since + `"`: 0,
		} {
			admin.Do(`{ events(first: 5 %s) { nodes { id } } }`, args).OK().Is("events.nodes.#", rows)
			// Reading the feed's table alone takes 700.
			if blocks := last.blocks(t, conn); blocks > 150 {
				t.Errorf("after %s, events(%s) read %d blocks", statistics, args, blocks)
			}
		}
	}
	// The audit log shares the function that hides events, which must not keep it from its own indexes.
	for _, args := range []string{"", small.Arg(), `action: "rare"`, fmt.Sprintf("userId: %q", admin)} {
		admin.Do(`{ auditLog(first: 5 %s) { nodes { id } } }`, args).OK()
		if blocks := last.blocks(t, conn); blocks > 150 {
			t.Errorf("auditLog(%s) read %d blocks", args, blocks)
		}
	}
}
