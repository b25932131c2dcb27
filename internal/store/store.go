// Package store is the way to Postgres: the pool, transactions, jobs, migrations, the circuit breaker, and the
// translation of driver errors. The statements themselves are in queries/. sqlc turns Lintel's reads into the package
// read, its writes into a package that is private to the ledger, and an adopter's own into the package db.
package store

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/semaphore"
)

const (
	defaultMaxConns = 16
	connectTimeout  = 3 * time.Second
	// pingTimeout is how long an idle connection has to show that it still works. After a failover it may never answer.
	pingTimeout = time.Second
)

// Options are the settings of a Store beyond its URL.
type Options struct {
	// Tracer sees every statement. It may be nil.
	Tracer pgx.QueryTracer
	// Breaker is off when its Threshold is 0, as it is for a command that would rather wait.
	Breaker BreakerOptions
	// Log may be nil.
	Log *slog.Logger
}

// Store is a pool of connections. Every error that it returns has been translated.
type Store struct {
	config  *pgxpool.Config
	pool    atomic.Pointer[pgxpool.Pool]
	breaker *breaker
	log     *slog.Logger
	// writers has a slot for half of the pool, so that writes which wait for a lock leave the rest to reads.
	writers *semaphore.Weighted
}

// parse hides the parser's own error, which may quote the password.
func parse(url string) (*pgxpool.Config, error) {
	plain, plainErr := pgx.ParseConfig(url)
	config, err := pgxpool.ParseConfig(url)
	if plainErr != nil || err != nil {
		return nil, errors.New("not a Postgres URL")
	}
	if _, chosen := plain.RuntimeParams["pool_max_conns"]; !chosen {
		config.MaxConns = defaultMaxConns
	}
	config.MaxConns = max(config.MaxConns, 2) // one for writes and one for reads
	if config.PingTimeout == 0 {
		config.PingTimeout = pingTimeout
	}
	config.AfterConnect = registerTypes
	conn := config.ConnConfig
	conn.ValidateConnect = refuseReadOnly
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = connectTimeout
	}
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "lintel"
	}
	// Whoever names another mode wants no prepared statements, for a pooler. This is the one of those that
	// knows the types of the arguments, and makes one round trip.
	if conn.DefaultQueryExecMode != pgx.QueryExecModeCacheStatement {
		conn.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	return config, nil
}

// ValidURL reports whether Open can read the URL.
func ValidURL(url string) bool {
	_, err := parse(url)
	return err == nil
}

// Open makes a pool. It does not connect until the first statement.
func Open(ctx context.Context, url string, options Options) (*Store, error) {
	config, err := parse(url)
	if err != nil {
		return nil, err
	}
	s := &Store{config: config, log: options.Log, writers: semaphore.NewWeighted(int64(config.MaxConns / 2))}
	if s.log == nil {
		s.log = slog.New(slog.DiscardHandler)
	}
	s.breaker = newBreaker(options.Breaker, config.ConnConfig.Copy(), s.renew, s.log)
	config.ConnConfig.Tracer = options.Tracer
	pool, err := pgxpool.NewWithConfig(ctx, config.Copy())
	if err != nil {
		return nil, err
	}
	s.pool.Store(pool)
	return s, nil
}

// renew replaces the pool after an outage. Its connections are dead, and pgx gives each that hangs
// fifteen seconds to close, for which it would keep its place in the pool.
func (s *Store) renew() {
	if pool, err := pgxpool.NewWithConfig(context.Background(), s.config.Copy()); err == nil {
		go s.pool.Swap(pool).Close()
	}
}

// Close waits for the connections in use, and closes all.
func (s *Store) Close() {
	s.breaker.stop()
	s.pool.Load().Close()
}

// Pool describes the connections. Its counters start again after an outage.
func (s *Store) Pool() *pgxpool.Stat { return s.pool.Load().Stat() }
