package store

import (
	"context"
	"errors"
	"io"
	"net"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/puddle/v2"

	"github.com/lintel-authz/lintel/internal/fault"
)

// errReadOnly is why a standby, or a primary that was fenced off, is not connected to.
var errReadOnly = errors.New("this Postgres server is read-only, so a revoked right could live on in it. Point DATABASE_URL at the primary")

// refuseReadOnly runs on each new connection. With several hosts in the URL, pgx then tries the next.
func refuseReadOnly(ctx context.Context, conn *pgconn.PgConn) error {
	results, err := conn.Exec(ctx, "SHOW transaction_read_only").ReadAll()
	if err == nil && string(results[0].Rows[0][0]) == "on" {
		return errReadOnly
	}
	return err
}

// IsNoRows reports whether a statement for one row found none.
func IsNoRows(err error) bool { return errors.Is(err, pgx.ErrNoRows) }

// translate gives a driver error its code. What it does not know stays as it is, and is shown as INTERNAL.
func translate(err error) error {
	if err == nil {
		return nil
	}
	if IsUnreachable(err) || errors.Is(err, context.Canceled) || errors.Is(err, puddle.ErrClosedPool) {
		return fault.Outage(err)
	}
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	switch pgErr.Code {
	case "23505": // unique violation
		return &fault.Error{Code: fault.Conflict, Reason: fault.Taken, Message: "That is already taken.", Cause: err}
	case "40001", "40P01", "55P03", "57014": // serialization, deadlock, lock or statement timeout
		return fault.Outage(err)
	}
	return err
}

// IsUnreachable reports whether err says that Postgres is down, read-only, out of resources, or too slow to answer.
func IsUnreachable(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		class := pgErr.Code[:min(2, len(pgErr.Code))]
		return class == "08" || class == "53" || class == "58" || class == "57" && pgErr.Code != "57014" || pgErr.Code == "25006"
	}
	_, network := errors.AsType[net.Error](err)
	return network || pgconn.SafeToRetry(err) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}
