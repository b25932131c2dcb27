// Package store is the way to Postgres: the pool, transactions, migrations, and the translation of driver errors.
// The statements themselves are in queries/, and sqlc turns them into the package db.
package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lintel-authz/lintel/internal/store/db"
)

const (
	defaultMaxConns = 16
	connectTimeout  = 3 * time.Second
)

// Options are the settings of a Store beyond its URL.
type Options struct {
	// Tracer sees every statement. It may be nil.
	Tracer pgx.QueryTracer
}

// Store is a pool of connections. Every error that it returns has been translated.
type Store struct {
	// Queries runs each statement by itself, outside any transaction.
	Queries *db.Queries
	pool    *pgxpool.Pool
}

// errBadURL stands in for the parser's own error, which may quote the password.
var errBadURL = errors.New("not a Postgres URL")

// ValidURL reports whether Open can read the URL.
func ValidURL(url string) bool {
	_, err := pgxpool.ParseConfig(url)
	return err == nil
}

// Open makes a pool. It does not connect until the first statement.
func Open(ctx context.Context, url string, options Options) (*Store, error) {
	plain, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, errBadURL
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errBadURL
	}
	if _, chosen := plain.RuntimeParams["pool_max_conns"]; !chosen {
		config.MaxConns = defaultMaxConns
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if config.ConnConfig.RuntimeParams["application_name"] == "" {
		config.ConnConfig.RuntimeParams["application_name"] = "lintel"
	}
	config.ConnConfig.Tracer = options.Tracer
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	s := &Store{pool: pool}
	s.Queries = db.New(conn{s, pool})
	return s, nil
}

// Close waits for the connections in use, and closes all.
func (s *Store) Close() { s.pool.Close() }

// InTx runs work in one transaction, and commits if it returns nil.
//
// The level is READ COMMITTED whatever the database's default, because a write relies on
// seeing, after it gets its lock, all that the lock's last holder did.
func (s *Store) InTx(ctx context.Context, work func(*db.Queries) error) error {
	tx, err := s.pool.BeginTx(ctx, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return translate(err)
	}
	defer func() { _ = tx.Rollback(ctx) }() // a failed rollback closes the connection, which ends the transaction too
	if err := work(db.New(conn{s, tx})); err != nil {
		return err
	}
	return translate(tx.Commit(ctx))
}
