package store

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// InSnapshot runs reads that all see the database as it was at the first. It holds up no write, so work may take its time.
func (s *Store) InSnapshot(ctx context.Context, work func(Conn) error) error {
	options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	return translate(pgx.BeginTxFunc(ctx, s.pool.Load(), options, func(tx pgx.Tx) error { return work(conn{s, tx}) }))
}
