package store

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// This file lets statements that sqlc wrote share a round trip, which it cannot do for different statements itself.

// Queue is the transaction as a Conn whose Exec sends nothing yet. The statement goes with the next read, or before
// the commit, and any error comes from there. So it is for statements whose outcome nobody looks at.
func (t *Tx) Queue() Conn { return queueing{t} }

type queueing struct{ *Tx }

func (q queueing) Exec(_ context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	q.queued.Queue(sql, args...)
	return pgconn.CommandTag{}, nil
}

// Flush sends what is queued.
func (t *Tx) Flush(ctx context.Context) error { return t.ReadTogether(ctx) }

// A Read makes exactly one query on the Conn, and keeps the answer.
type Read func(Conn) error

// ReadTogether sends what is queued and then the reads, all in one round trip.
// It calls each read twice: once to learn its query, and once to give it the answer.
func (t *Tx) ReadTogether(ctx context.Context, reads ...Read) error {
	batch, execs := t.queued, t.queued.Len()
	if execs+len(reads) == 0 {
		return nil
	}
	t.queued = &pgx.Batch{}
	for _, read := range reads {
		if err := read(recording{batch: batch}); !errors.Is(err, errRecorded) {
			return errors.Join(errors.New("a read in a batch made no query"), err)
		}
	}
	return t.direct.store.breaker.run(ctx, func(ctx context.Context) error {
		results := t.direct.tx.SendBatch(ctx, batch)
		err := takeResults(results, execs, reads)
		if closeErr := results.Close(); err == nil {
			err = closeErr
		}
		return err
	})
}

func takeResults(results pgx.BatchResults, execs int, reads []Read) error {
	for range execs {
		if _, err := results.Exec(); err != nil {
			return err
		}
	}
	for _, read := range reads {
		if err := read(replaying{results: results}); err != nil {
			return err
		}
	}
	return nil
}

// errRecorded stops a read once its query is known.
var errRecorded = errors.New("the query was only recorded")

// recording adds a query to a batch. Its Conn is nil, since a Read does nothing but query.
type recording struct {
	Conn
	batch *pgx.Batch
}

func (r recording) Query(_ context.Context, sql string, args ...any) (pgx.Rows, error) {
	r.batch.Queue(sql, args...)
	return nil, errRecorded
}

func (r recording) QueryRow(_ context.Context, sql string, args ...any) pgx.Row {
	r.batch.Queue(sql, args...)
	return scanner(func(...any) error { return errRecorded })
}

// replaying answers a query with the batch's next result.
type replaying struct {
	Conn
	results pgx.BatchResults
}

func (r replaying) Query(context.Context, string, ...any) (pgx.Rows, error) { return r.results.Query() }

func (r replaying) QueryRow(context.Context, string, ...any) pgx.Row { return r.results.QueryRow() }
