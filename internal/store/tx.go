package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// begin asks for READ COMMITTED whatever the database's default, because a write relies on seeing, after it gets
// its lock, all that the lock's last holder did. The timeout frees the locks of a replica that was cut off.
const begin = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '30s'`

// Tx is a transaction, and a Conn. Its statements run in the order in which they were given, queued or not.
// Only QueueJobs, which depends on none of them, goes ahead.
type Tx struct {
	direct conn
	queued *pgx.Batch
}

// InTx runs work in one transaction, and commits if it returns nil.
func (s *Store) InTx(ctx context.Context, work func(*Tx) error) error {
	if err := s.writers.Acquire(ctx, 1); err != nil {
		return translate(err)
	}
	defer s.writers.Release(1)

	var inner pgx.Tx
	err := s.breaker.run(ctx, func(ctx context.Context) (err error) {
		inner, err = s.pool.Load().BeginTx(ctx, pgx.TxOptions{BeginQuery: begin})
		return err
	})
	if err != nil {
		return err
	}
	defer func() {
		// A rollback that fails closes the connection, which ends the transaction too.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		_ = inner.Rollback(ctx)
	}()
	tx := &Tx{direct: conn{store: s, tx: inner}, queued: &pgx.Batch{}}
	if err := work(tx); err != nil {
		return err
	}
	if err := tx.Flush(ctx); err != nil {
		return err
	}
	return s.breaker.run(ctx, inner.Commit)
}

// Exec sends what is queued, and then the statement.
func (t *Tx) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	if err := t.Flush(ctx); err != nil {
		return pgconn.CommandTag{}, err
	}
	return t.direct.Exec(ctx, sql, args...)
}

// Query sends what is queued, and then the statement.
func (t *Tx) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	if err := t.Flush(ctx); err != nil {
		return nil, err
	}
	return t.direct.Query(ctx, sql, args...)
}

// QueryRow sends what is queued, and then the statement.
func (t *Tx) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	if err := t.Flush(ctx); err != nil {
		return scanner(func(...any) error { return err })
	}
	return t.direct.QueryRow(ctx, sql, args...)
}

// CopyFrom sends what is queued, and then the rows.
func (t *Tx) CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (int64, error) {
	if err := t.Flush(ctx); err != nil {
		return 0, err
	}
	return t.direct.CopyFrom(ctx, table, columns, source)
}
