package store

import (
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
)

// IsUnmigrated reports whether err says that a schema, table or column of Lintel's is not there.
func IsUnmigrated(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && (pgErr.Code == "3F000" || pgErr.Code == "42P01" || pgErr.Code == "42703")
}
