package store

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// probeTimeout is how long an open connection has to answer. A new one has the URL's connect_timeout first.
const probeTimeout = 2 * time.Second

// prober asks Postgres whether it is there, on connections of its own.
type prober struct {
	target *pgx.ConnConfig
	// witness is a connection kept between probes. Whatever silences the pool's connections silences it too.
	witness *pgx.Conn
}

// finding is what a probe learned.
type finding struct {
	// canConnect is set if a new connection worked.
	canConnect bool
	// witnessSilent is set if the kept connection gave no answer at all, as after a failover that moved an address.
	witnessSilent bool
}

// probe tries the kept connection and a new one at once. It fails only if both do: while the kept one answers,
// so do the pool's, however slow or impossible it is to make another.
func (p *prober) probe(ctx context.Context) (finding, error) {
	var keptErr error
	var asking sync.WaitGroup
	asking.Go(func() { keptErr = ping(ctx, p.witness) })
	fresh, err := p.connect(ctx)
	asking.Wait()

	found := finding{canConnect: err == nil, witnessSilent: errors.Is(keptErr, context.DeadlineExceeded)}
	if keptErr == nil {
		hangUp(fresh)
		return found, nil
	}
	hangUp(p.witness)
	p.witness = fresh
	if isRefusal(err) {
		return found, nil
	}
	return found, err
}

func (p *prober) connect(ctx context.Context) (*pgx.Conn, error) {
	conn, err := pgx.ConnectConfig(ctx, p.target)
	if err != nil {
		return nil, err
	}
	if err := ping(ctx, conn); err != nil {
		hangUp(conn)
		return nil, err
	}
	return conn, nil
}

// isRefusal reports whether Postgres or PgBouncer is there, and is out of connections or has a changed password.
// The pool's connections may then still work.
func isRefusal(err error) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return false
	}
	// PgBouncer gives all its errors one code.
	return refusal.Code == "53300" || refusal.Code == "28P01" || strings.Contains(refusal.Message, "max_client_conn")
}

// ping ends in context.DeadlineExceeded on a connection that is silent. A server that has become read-only fails it.
func ping(ctx context.Context, conn *pgx.Conn) error {
	if conn == nil {
		return pgconn.ErrConnClosed
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	return refuseReadOnly(ctx, conn.PgConn())
}

func hangUp(conn *pgx.Conn) {
	if conn != nil {
		ctx, cancel := context.WithTimeout(context.Background(), probeTimeout)
		defer cancel()
		_ = conn.Close(ctx) // the socket is closed either way
	}
}
