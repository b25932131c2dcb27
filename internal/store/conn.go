package store

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// Conn is what sqlc's code runs its statements on.
type Conn interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
	CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (int64, error)
}

// Conn runs each statement by itself, outside any transaction.
func (s *Store) Conn() Conn { return conn{store: s} }

// PlanEachTime has each query planned for its own arguments. It is for lists and counts: their filters are optional,
// and the one plan that Postgres would settle on for a prepared statement can use the index of none.
func PlanEachTime(c Conn) Conn { return planEachTime{c} }

type planEachTime struct{ Conn }

func (p planEachTime) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	return p.Conn.Query(ctx, sql, unprepared(args)...)
}

func (p planEachTime) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	return p.Conn.QueryRow(ctx, sql, unprepared(args)...)
}

func unprepared(args []any) []any { return append([]any{pgx.QueryExecModeCacheDescribe}, args...) }

// conn stands between sqlc's code and pgx, so that every statement passes the breaker
// and no driver error gets past untranslated.
type conn struct {
	store *Store
	// tx is nil outside a transaction.
	tx pgx.Tx
}

func (c conn) inner() Conn {
	if c.tx != nil {
		return c.tx
	}
	return c.store.pool.Load()
}

func (c conn) Exec(ctx context.Context, sql string, args ...any) (tag pgconn.CommandTag, err error) {
	err = c.store.breaker.run(ctx, func(ctx context.Context) (err error) {
		tag, err = c.inner().Exec(ctx, sql, args...)
		return err
	})
	return tag, err
}

func (c conn) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	ctx, finish, err := c.store.breaker.admit(ctx)
	if err != nil {
		return nil, err
	}
	inner, err := c.inner().Query(ctx, sql, args...)
	if err != nil {
		return nil, finish(err)
	}
	return rows{inner, finish}, nil
}

func (c conn) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	return scanner(func(into ...any) error {
		return c.store.breaker.run(ctx, func(ctx context.Context) error {
			return c.inner().QueryRow(ctx, sql, args...).Scan(into...)
		})
	})
}

func (c conn) CopyFrom(ctx context.Context, table pgx.Identifier, columns []string, source pgx.CopyFromSource) (copied int64, err error) {
	err = c.store.breaker.run(ctx, func(ctx context.Context) (err error) {
		copied, err = c.inner().CopyFrom(ctx, table, columns, source)
		return err
	})
	return copied, err
}

type rows struct {
	pgx.Rows
	finish func(error) error
}

func (r rows) Err() error { return translate(r.Rows.Err()) }

func (r rows) Close() {
	r.Rows.Close()
	_ = r.finish(r.Rows.Err()) // the caller gets it from Err
}

// scanner is a row whose statement runs when it is scanned.
type scanner func(into ...any) error

func (s scanner) Scan(into ...any) error { return s(into...) }
