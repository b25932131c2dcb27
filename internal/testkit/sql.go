package testkit

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// Conn opens a superuser's connection to the world's database, for the rest of the test.
func (w *World) Conn() *pgx.Conn {
	w.T.Helper()
	conn, err := pgx.Connect(w.T.Context(), w.DatabaseURL)
	Must(w.T, err)
	w.T.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// byHand runs work on a connection that the world keeps, since opening one costs more than most statements.
func (w *World) byHand(work func(*pgx.Conn) error) {
	w.T.Helper()
	w.handLock.Lock()
	defer w.handLock.Unlock()
	if w.hand == nil || w.hand.Ping(w.T.Context()) != nil {
		w.hand = w.Conn()
	}
	Must(w.T, work(w.hand))
}

// Exec runs SQL by hand, behind the servers' backs.
func (w *World) Exec(sql string, args ...any) {
	w.T.Helper()
	w.byHand(func(conn *pgx.Conn) error {
		_, err := conn.Exec(w.T.Context(), sql, args...)
		return err
	})
}

// Value returns the one value that the SQL selects, as text.
func (w *World) Value(sql string, args ...any) string {
	w.T.Helper()
	var value any
	w.byHand(func(conn *pgx.Conn) error { return conn.QueryRow(w.T.Context(), sql, args...).Scan(&value) })
	return fmt.Sprint(value)
}

// Dump is every row of every table, an adopter's too, to show that nothing changed or that some text is gone.
// It leaves out the jobs and the numbering of events, which go on in the background.
func (w *World) Dump() string {
	w.T.Helper()
	return w.Value(`SELECT string_agg(query_to_xml(format('SELECT t::text FROM %I.%I t ORDER BY 1', schemaname, tablename), false, false, '')::text, '' ORDER BY schemaname, tablename)
		FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema') AND tablename NOT LIKE 'river%'
		AND (schemaname, tablename) NOT IN (('lintel', 'feed'), ('lintel', 'feed_queue'))`)
}

// Unchanged fails the test if the database is different after do.
func (w *World) Unchanged(do func()) {
	w.T.Helper()
	before := w.Dump()
	do()
	if w.Dump() != before {
		w.T.Error("the database changed")
	}
}

// ExpireGrants makes the time of each of the person's grants that has one pass.
func (w *World) ExpireGrants(p *Person) {
	w.T.Helper()
	w.Exec(`UPDATE lintel.grants SET expires_at = clock_timestamp() WHERE user_id = $1 AND expires_at IS NOT NULL`, p.ID)
}

// LockPlatform is the statement that takes the platform's lock, and so holds off every write.
const LockPlatform = `SELECT pg_advisory_xact_lock(1280201777, 0)`

// Race holds off every write, starts the calls one by one until each waits for its lock, and lets them go.
// Every call has then passed its directives on the rights of before, and they get the lock in this order.
func (w *World) Race(calls ...func() *Result) []*Result {
	w.T.Helper()
	return w.behind(func(gate pgx.Tx) error {
		_, err := gate.Exec(w.T.Context(), LockPlatform)
		return err
	}, calls)
}

// Overlap starts the calls one by one, and lets none write to the table until each has got as far as its locks let it.
func (w *World) Overlap(table string, calls ...func() *Result) []*Result {
	w.T.Helper()
	return w.behind(func(gate pgx.Tx) error {
		_, err := gate.Exec(w.T.Context(), "LOCK "+pgx.Identifier{"lintel", table}.Sanitize()+" IN SHARE MODE")
		return err
	}, calls)
}

func (w *World) behind(shut func(gate pgx.Tx) error, calls []func() *Result) []*Result {
	w.T.Helper()
	ctx := w.T.Context()
	gate, err := w.Conn().Begin(ctx)
	Must(w.T, err)
	Must(w.T, shut(gate))

	results := make([]*Result, len(calls))
	var done sync.WaitGroup
	for i, call := range calls {
		done.Go(func() { results[i] = call() })
		w.AwaitWaiters(i + 1)
	}
	Must(w.T, gate.Rollback(ctx))
	done.Wait()
	return results
}

// AwaitWaiters returns once n statements wait for a lock in the world's database.
func (w *World) AwaitWaiters(n int) {
	w.T.Helper()
	Eventually(w.T, fmt.Sprint(n, " statements wait for a lock"), func() bool {
		return w.Value(`SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`) == fmt.Sprint(n)
	})
}

// Eventually waits for a condition. Its deadline only ends a test that would hang, and measures nothing.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until ", what)
		}
	}
}
