package store

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/riverqueue/river/rivertype"
)

// jobSchema keeps River's tables with Lintel's, apart from any River of the adopter's.
const jobSchema = "lintel"

// queuer only ever writes in a transaction that it is given, so it needs no pool.
var queuer = sync.OnceValues(func() (*river.Client[pgx.Tx], error) {
	return river.NewClient(riverpgxv5.New(nil), &river.Config{Schema: jobSchema})
})

// QueueJobs adds background work in the transaction, so that a job exists if and only if its write does.
func (t *Tx) QueueJobs(ctx context.Context, jobs ...river.JobArgs) error {
	client, err := queuer()
	if err != nil || len(jobs) == 0 {
		return err
	}
	params := make([]river.InsertManyParams, len(jobs))
	for i, job := range jobs {
		params[i].Args = job
	}
	return t.direct.store.breaker.run(ctx, func(ctx context.Context) error {
		_, err := client.InsertManyTx(ctx, t.direct.tx, params)
		return err
	})
}

// backgroundConns is how many connections Jobs may hold.
const backgroundConns = 4

// Jobs is background work, on a few connections of its own, so that it and the requests never wait for each other's.
type Jobs struct {
	pool *pgxpool.Pool
	log  *slog.Logger
	// client is nil until Start.
	client *river.Client[pgx.Tx]
}

// OpenJobs makes the pool. It does not connect until the first statement. Stop closes it.
func (s *Store) OpenJobs(ctx context.Context) (*Jobs, error) {
	config := s.config.Copy()
	config.MaxConns, config.MinConns, config.ConnConfig.Tracer = backgroundConns, 0, nil
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Jobs{pool: pool, log: s.log}, nil
}

// Conn is for background statements that wait for no lock. They pass no breaker, so each needs a deadline.
func (j *Jobs) Conn() Conn { return j.pool }

// Start runs the jobs in the queues. River retries one that fails.
func (j *Jobs) Start(ctx context.Context, workers *river.Workers, queues map[string]river.QueueConfig) error {
	client, err := river.NewClient(withoutListen{riverpgxv5.New(j.pool)}, &river.Config{
		Schema: jobSchema, Workers: workers, Queues: queues, PollOnly: true,
		// A job that its replica died in is run again after two minutes, where the default is an hour.
		JobTimeout: time.Minute, RescueStuckJobsAfter: 2 * time.Minute,
		// A busy webhook endpoint has several jobs a second, and the default keeps each for a day.
		CompletedJobRetentionPeriod: time.Hour,
		Logger:                      slog.New(quiet{j.log.Handler()}),
	})
	if err == nil {
		err = client.Start(context.WithoutCancel(ctx))
	}
	if err != nil {
		return translate(err)
	}
	j.client = client
	return nil
}

// withoutListen tells River not to count on LISTEN, which is silent behind PgBouncer in transaction mode.
// It then starts a job that this replica queues at once, and not at its next poll.
type withoutListen struct{ *riverpgxv5.Driver }

func (withoutListen) SupportsListener() bool { return false }

// Queue adds a job that belongs to no write.
func (j *Jobs) Queue(ctx context.Context, job river.JobArgs) error {
	_, err := j.client.Insert(ctx, job, nil)
	return translate(err)
}

// RetryDiscarded queues again some of the jobs of a kind that River gave up on.
func (j *Jobs) RetryDiscarded(ctx context.Context, kind string) error {
	discarded, err := j.client.JobList(ctx, river.NewJobListParams().Kinds(kind).States(rivertype.JobStateDiscarded))
	if err != nil {
		return translate(err)
	}
	for _, job := range discarded.Jobs {
		if _, err := j.client.JobRetry(ctx, job.ID); err != nil {
			return translate(err)
		}
	}
	return nil
}

// Stop cancels the jobs in hand, and closes the pool.
func (j *Jobs) Stop() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	if j.client == nil || j.client.StopAndCancel(ctx) == nil { // otherwise Postgres hangs, and closing would too
		j.pool.Close()
	}
}

// quiet drops River's running commentary.
type quiet struct{ slog.Handler }

func (q quiet) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && q.Handler.Enabled(ctx, level)
}

func (s *Store) migrateJobs(ctx context.Context) error {
	migrator, err := rivermigrate.New(riverpgxv5.New(s.pool.Load()), &rivermigrate.Config{Schema: jobSchema, Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	return err
}
