// Package feed puts the audit log's events in an order that readers can follow, and delivers them to webhook endpoints.
//
// An event's seq is taken when it is written, and writes in different orgs commit side by side, so a reader who paged
// by seq would pass over a late commit. Each event therefore gets a position after it has committed.
package feed

import (
	"context"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/lintel-authz/lintel/internal/feed/internal/feeddb"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/store"
)

const (
	// pollEvery is how often a replica looks for work. It polls because LISTEN is silent behind PgBouncer in transaction mode.
	pollEvery = 250 * time.Millisecond
	// numberingBatch is how many events one transaction numbers.
	numberingBatch = 5000
	// statementTimeout frees a task from a connection that has gone silent.
	statementTimeout = 10 * time.Second
	// restAfterFailure is how long a task rests after an error.
	restAfterFailure = time.Second
)

// Feed is one replica's, or one command's, way to the feed and its endpoints.
type Feed struct {
	ledger  *ledger.Ledger
	queries *feeddb.Queries
	// ranges plans each statement anew. A plan made while the feed was short would read all of it.
	ranges *feeddb.Queries
}

// New makes a Feed. It starts nothing.
func New(l *ledger.Ledger) *Feed { return NewOn(l.Store.Conn(), l) }

// NewOn is New with other connections for the feed's own statements. Expiries are written on the ledger's.
func NewOn(conn store.Conn, l *ledger.Ledger) *Feed {
	return &Feed{ledger: l, queries: feeddb.New(conn), ranges: feeddb.New(store.PlanEachTime(conn))}
}

// Number gives positions to the events that have committed. It leaves them to another replica that is already at it.
func (f *Feed) Number(ctx context.Context) error {
	for {
		batch, cancel := context.WithTimeout(ctx, statementTimeout)
		numbered, err := f.queries.FeedNumber(batch, numberingBatch)
		cancel()
		if err != nil {
			return fmt.Errorf("numbering events: %w", err)
		}
		if numbered < numberingBatch {
			return nil
		}
	}
}

// Options are the settings of a replica's background work.
type Options struct {
	// SkipExpiries leaves expired grants for a write to record. It is for tests that move the clock and then compare tables.
	SkipExpiries bool
}

// Start numbers events, records expiries and queues deliveries, until stop is called. Every replica does, and any one is enough.
// Each of the three runs by itself, so that one which waits for a lock does not hold up the others.
func (f *Feed) Start(ctx context.Context, jobs *store.Jobs, options Options, log *slog.Logger) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	deliveries := newTask("webhook deliveries", func(ctx context.Context) error { return f.queueDeliveries(ctx, jobs) })
	expiries := newTask("role.expired events", f.ledger.RecordExpiries)
	numbering := newTask("new events", func(ctx context.Context) error {
		err := f.Number(ctx)
		deliveries.wakeIf(err == nil)
		return err
	})
	poll := newTask("the feed and webhooks", func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, statementTimeout)
		defer cancel()
		work, err := f.queries.FeedWork(ctx)
		numbering.wakeIf(work.HasQueuedEvents)
		expiries.wakeIf(work.HasExpiredGrants && !options.SkipExpiries)
		deliveries.wakeIf(work.HasDueEndpoints)
		return err
	})

	var running sync.WaitGroup
	for _, t := range []*task{poll, numbering, expiries, deliveries} {
		running.Go(func() { t.run(ctx, log) })
	}
	running.Go(func() {
		for sleep(ctx, pollEvery) {
			poll.wakeIf(true)
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// task is work that is done again each time it is woken. Wakes that come while it works count as one.
type task struct {
	// makes is what is held up while the work fails.
	makes string
	work  func(context.Context) error
	woken chan struct{}
}

func newTask(makes string, work func(context.Context) error) *task {
	return &task{makes: makes, work: work, woken: make(chan struct{}, 1)}
}

func (t *task) wakeIf(needed bool) {
	if !needed {
		return
	}
	select {
	case t.woken <- struct{}{}:
	default:
	}
}

// run logs the first of a series of failures.
func (t *task) run(ctx context.Context, log *slog.Logger) {
	failing := false
	for {
		select {
		case <-t.woken:
		case <-ctx.Done():
			return
		}
		err := t.work(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			log.WarnContext(ctx, t.makes+" are held up; nothing is lost, and Lintel keeps trying", "error", err)
		}
		failing = err != nil
		if failing {
			sleep(ctx, restAfterFailure)
		}
	}
}

// sleep reports false if ctx ended first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
