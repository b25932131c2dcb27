package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const probeTimeout = 2 * time.Second

// prober asks Postgres whether it is there, on connections of its own.
type prober struct {
	target *pgx.ConnConfig
	// witness is the connection of the last good probe. Whatever has silenced the pool's connections since has silenced it too.
	witness *pgx.Conn
}

// probe makes a new connection, which becomes the witness. The caller must close the earlier one, which may be nil.
func (p *prober) probe(ctx context.Context) (earlier *pgx.Conn, _ error) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, p.target)
	// Out of connections, or a changed password: Postgres is there, and the pool's connections may work.
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && (refusal.Code == "53300" || refusal.Code == "28P01") {
		return nil, nil
	}
	if err == nil {
		err = conn.Ping(ctx)
	}
	if err != nil {
		hangUp(conn)
		return nil, err
	}
	earlier, p.witness = p.witness, conn
	return earlier, nil
}

// ping ends in context.DeadlineExceeded on a connection that is silent, as after a failover that moved an address.
func ping(ctx context.Context, conn *pgx.Conn) error {
	if conn == nil {
		return pgconn.ErrConnClosed
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	return conn.Ping(ctx)
}

func hangUp(conn *pgx.Conn) {
	if conn != nil {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		defer cancel()
		_ = conn.Close(ctx) // the socket is closed either way
	}
}
