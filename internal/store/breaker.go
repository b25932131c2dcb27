package store

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/sony/gobreaker/v2"

	"github.com/lintel-authz/lintel/internal/fault"
)

const (
	// slowStatement is how long a statement may run before the breaker checks on Postgres. The statement goes on.
	slowStatement = 500 * time.Millisecond
	// probeGap is the least time between two probes while the breaker is closed.
	probeGap = 200 * time.Millisecond
	// witnessGap is the longest that the witness is idle, so that no firewall drops it.
	witnessGap = 30 * time.Second
)

// ErrBreakerOpen is the cause of a refusal made without asking Postgres.
var ErrBreakerOpen = errors.New("the circuit breaker is open")

// BreakerOptions says when the breaker opens, and for how long.
type BreakerOptions struct {
	// Threshold is how many probes in a row must fail.
	Threshold uint32
	// CoolDown is the wait before each probe while the breaker is open.
	CoolDown time.Duration
}

// breaker refuses statements while Postgres is down or hangs.
//
// No statement counts as a failure, since it cannot tell a sick database from a slow query or an impatient client.
// One that fails or is slow only raises a suspicion. A probe settles it, and gobreaker counts the probes.
type breaker struct {
	options BreakerOptions
	circuit *gobreaker.CircuitBreaker[finding]
	prober  prober
	renew   func()
	log     *slog.Logger

	// closedPeriod is the present time of being closed. Ending it opens the breaker, and cuts short the statements in flight.
	closedPeriod atomic.Pointer[period]
	suspicions   chan struct{}
	// stale is set when a connection broke, so that the pool's others probably have too.
	stale atomic.Bool

	cancel   context.CancelFunc
	watching sync.WaitGroup
}

type period struct {
	ctx context.Context
	end context.CancelFunc
}

func newBreaker(options BreakerOptions, target *pgx.ConnConfig, renew func(), log *slog.Logger) *breaker {
	b := &breaker{options: options, prober: prober{target: target}, renew: renew, log: log, suspicions: make(chan struct{}, 1)}
	b.circuit = gobreaker.NewCircuitBreaker[finding](gobreaker.Settings{
		Timeout:     options.CoolDown,
		ReadyToTrip: func(counts gobreaker.Counts) bool { return counts.ConsecutiveFailures >= options.Threshold },
	})
	b.close()
	var ctx context.Context
	ctx, b.cancel = context.WithCancel(context.Background())
	if options.Threshold > 0 {
		b.watching.Go(func() { b.watch(ctx) })
	}
	return b
}

func (b *breaker) stop() {
	b.cancel()
	b.watching.Wait()
}

// close begins a new period, and ends what is left of the last.
func (b *breaker) close() {
	s := &period{}
	s.ctx, s.end = context.WithCancel(context.Background())
	if last := b.closedPeriod.Swap(s); last != nil {
		last.end()
	}
}

func (b *breaker) startAfresh() {
	b.stale.Store(false)
	b.renew()
	b.close()
}

func (b *breaker) isOpen() bool { return b.closedPeriod.Load().ctx.Err() != nil }

// BreakerOpen reports whether statements are being refused.
func (s *Store) BreakerOpen() bool { return s.breaker.isOpen() }

// admit lets one statement through. finish must be called with its outcome, and returns that translated.
func (b *breaker) admit(ctx context.Context) (_ context.Context, finish func(error) error, _ error) {
	closed := b.closedPeriod.Load().ctx
	if closed.Err() != nil {
		return nil, nil, fault.Outage(ErrBreakerOpen)
	}
	ctx, cancel := context.WithCancel(ctx)
	detach, slow := context.AfterFunc(closed, cancel), time.AfterFunc(slowStatement, b.suspect)
	return ctx, func(err error) error {
		slow.Stop()
		detach()
		// A statement that its caller gave up on says nothing about Postgres.
		if err != nil && ctx.Err() == nil && IsUnreachable(err) {
			if _, refused := errors.AsType[*pgconn.ConnectError](err); !refused {
				b.stale.Store(true)
			}
			b.suspect()
		}
		cancel()
		return translate(err)
	}, nil
}

func (b *breaker) run(ctx context.Context, statement func(context.Context) error) error {
	ctx, finish, err := b.admit(ctx)
	if err != nil {
		return err
	}
	return finish(statement(ctx))
}

func (b *breaker) suspect() {
	select {
	case b.suspicions <- struct{}{}:
	default:
	}
}

// watch probes after each suspicion, and goes on until a probe succeeds.
func (b *breaker) watch(ctx context.Context) {
	defer func() { hangUp(b.prober.witness) }()
	_, _ = b.prober.probe(ctx) // only for a witness: at start-up, the first statement says better what is wrong
	for {
		select {
		case <-b.suspicions:
		case <-time.After(witnessGap):
			if ping(ctx, b.prober.witness) == nil {
				continue
			}
		case <-ctx.Done():
			return
		}
		select {
		case <-time.After(b.settle(ctx)):
		case <-ctx.Done():
			return
		}
	}
}

// settle makes one probe, opens or closes the breaker, and returns how long to wait before the next.
func (b *breaker) settle(ctx context.Context) time.Duration {
	found, err := b.circuit.Execute(func() (finding, error) { return b.prober.probe(ctx) })
	switch {
	case ctx.Err() != nil:
	case err == nil && b.isOpen():
		b.startAfresh()
		b.log.Info("Postgres is back, and the circuit breaker is closed")
	case err == nil && found.witnessSilent:
		b.startAfresh()
		b.log.Warn("Postgres answers only on new connections, so the old ones were dropped")
	case err == nil:
		// A new pool would be no use while no connection can be made.
		if found.canConnect && b.stale.Swap(false) {
			b.renew()
		}
	case b.circuit.State() == gobreaker.StateClosed:
		b.suspect()
	default:
		if !b.isOpen() {
			b.closedPeriod.Load().end()
			b.log.Error("Postgres does not answer, so the circuit breaker is open", "error", err)
		}
		b.suspect()
		return b.options.CoolDown
	}
	return probeGap
}
