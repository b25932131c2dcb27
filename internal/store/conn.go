package store

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/lintel-authz/lintel/internal/store/db"
)

// conn stands between sqlc's code and pgx, so that no driver error gets past untranslated.
type conn struct {
	store *Store
	inner db.DBTX
}

func (c conn) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	tag, err := c.inner.Exec(ctx, sql, args...)
	return tag, translate(err)
}

func (c conn) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	inner, err := c.inner.Query(ctx, sql, args...)
	return rows{inner}, translate(err)
}

func (c conn) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	return row{c.inner.QueryRow(ctx, sql, args...)}
}

type rows struct{ pgx.Rows }

func (r rows) Err() error { return translate(r.Rows.Err()) }

type row struct{ pgx.Row }

func (r row) Scan(into ...any) error { return translate(r.Row.Scan(into...)) }
