package feed

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/lintel-authz/lintel/internal/feed/internal/feeddb"
	"github.com/lintel-authz/lintel/internal/store"
)

// Queue is River's queue for deliveries. It is apart from the default one, which the sign-out jobs and older replicas use.
const Queue = "webhooks"

// MaxJobs is how many endpoints one replica delivers to at once.
const MaxJobs = 1000

const (
	// A job stops unless it has renewed its lease within renewEvery and renewTimeout, which together are less than leaseTime.
	leaseTime    = 5 * time.Second
	renewEvery   = time.Second
	renewTimeout = 3 * time.Second
	// jobTime is when a job leaves the rest to the next one, well before River would take it for stuck.
	jobTime = 30 * time.Second
	// rangeSize is how many positions are read at once.
	rangeSize = 200

	firstPause   = time.Second
	longestPause = 5 * time.Minute
)

// deliveryJob sends an endpoint what it has not had, for as long as it holds the lease. Its kind and fields are stored.
type deliveryJob struct {
	EndpointID uuid.UUID `json:"endpoint_id"`
	Lease      uuid.UUID `json:"lease"`
}

func (deliveryJob) Kind() string { return "deliver_webhooks" }

// InsertOpts asks for no retry. An endpoint that is still behind gets a new job, which is also how a lost job is made up for.
func (deliveryJob) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: Queue, MaxAttempts: 1}
}

// queueDeliveries gives a job to each endpoint that is due one.
func (f *Feed) queueDeliveries(ctx context.Context, jobs *store.Jobs) error {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	leases, err := f.queries.LeasesTake(ctx, leaseTime.Seconds())
	if err != nil {
		return fmt.Errorf("finding the endpoints that are behind: %w", err)
	}
	for _, taken := range leases {
		if err := jobs.Queue(ctx, deliveryJob{EndpointID: taken.ID, Lease: taken.Lease}); err != nil {
			return fmt.Errorf("queueing a delivery: %w", err)
		}
	}
	return nil
}

// AddWorker adds what runs the jobs in Queue.
func (f *Feed) AddWorker(workers *river.Workers, log *slog.Logger) {
	client := newClient()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[deliveryJob]) error {
		d := &delivery{Feed: f, deliveryJob: job.Args, client: client, log: log}
		err := d.run(ctx)
		// No row means that the lease is gone: the endpoint was removed or replayed, or has another job by now.
		// That is no failure, and nor is a replica's stopping.
		if store.IsNoRows(err) || errors.Is(err, context.Canceled) {
			return nil
		}
		return err
	}))
}

// delivery is a job at work.
type delivery struct {
	*Feed
	deliveryJob
	client *http.Client
	log    *slog.Logger
	// endpoint is read again after each event, so a new secret is used from the next.
	endpoint feeddb.LeaseRenewRow
}

func (d *delivery) run(ctx context.Context) (err error) {
	if d.endpoint, err = d.renewLease(ctx); err != nil {
		return err
	}
	defer d.endLease(ctx)

	leased, stop := context.WithCancelCause(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() { stop(d.keepLease(leased)) })
	defer renewing.Wait()
	defer stop(nil)

	err = d.catchUp(leased)
	if leased.Err() != nil {
		return context.Cause(leased)
	}
	return err
}

func (d *delivery) renewLease(ctx context.Context) (feeddb.LeaseRenewRow, error) {
	ctx, cancel := context.WithTimeout(ctx, renewTimeout)
	defer cancel()
	return d.queries.LeaseRenew(ctx, leaseTime.Seconds(), d.EndpointID, d.Lease)
}

// keepLease returns when ctx ends, or with the reason why the lease may be lost.
func (d *delivery) keepLease(ctx context.Context) error {
	// The job's end does not cancel a renewal, since cancelling a statement closes its connection.
	for sleep(ctx, renewEvery) {
		if _, err := d.renewLease(context.WithoutCancel(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// endLease only spares the next job a wait, since a lease runs out by itself.
func (d *delivery) endLease(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = d.queries.LeaseEnd(ctx, d.EndpointID, d.Lease)
}

// catchUp sends events until there are no more, one fails, or the job's time is up.
// It saves the position after each, so only the one in hand can be sent twice.
func (d *delivery) catchUp(ctx context.Context) error {
	started := time.Now()
	for time.Since(started) < jobTime {
		end, err := d.queries.FeedEnd(ctx)
		if err != nil || d.endpoint.Position >= end {
			return err
		}
		upTo := min(end, d.endpoint.Position+rangeSize)
		events, err := d.ranges.FeedRange(ctx, d.endpoint.Position, upTo, d.endpoint.Actions)
		if err != nil {
			return err
		}
		for _, event := range events {
			if time.Since(started) >= jobTime {
				return nil
			}
			if failure := send(ctx, d.client, d.endpoint, event); failure != nil {
				return d.pause(ctx, event, failure)
			}
			if err := d.advance(ctx, event.Position); err != nil {
				return err
			}
		}
		if err := d.advance(ctx, upTo); err != nil {
			return err
		}
	}
	return nil
}

func (d *delivery) advance(ctx context.Context, position int64) error {
	if position == d.endpoint.Position {
		return nil
	}
	row, err := d.queries.LeaseAdvance(ctx, position, d.EndpointID, d.Lease)
	if err != nil {
		return err
	}
	if d.endpoint.Failures > 0 {
		d.log.InfoContext(ctx, "a webhook endpoint answers again", "endpoint", d.EndpointID)
	}
	d.endpoint = feeddb.LeaseRenewRow(row)
	return nil
}

// pause records a failed delivery, and when to try the same event again.
func (d *delivery) pause(ctx context.Context, event feeddb.FeedRangeRow, failure error) error {
	if ctx.Err() != nil {
		return errors.Join(failure, ctx.Err()) // it was cut short here, so the endpoint is not at fault
	}
	failures := d.endpoint.Failures + 1
	pause := pauseAfter(failures)
	d.log.WarnContext(ctx, "a webhook delivery failed", "endpoint", d.EndpointID, "event", event.AuditEvent.ID,
		"cause", failure.Error(), "failures", failures, "retry_in", pause.String())
	return d.queries.LeaseFail(ctx, feeddb.LeaseFailParams{
		ID: d.EndpointID, Lease: d.Lease, Position: event.Position - 1, Cause: failure.Error(), PauseSeconds: pause.Seconds(),
	})
}

// pauseAfter doubles with each failure in a row.
func pauseAfter(failures int) time.Duration {
	pause := firstPause
	for n := 1; n < failures && pause < longestPause; n++ {
		pause *= 2
	}
	return min(pause, longestPause)
}
