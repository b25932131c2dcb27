package store

import (
	"context"
	"fmt"
	"io/fs"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/lintel-authz/lintel/migrations"
)

// These run before Lintel's tables exist. The lock's first number is "LNT0", beside those in queries/lintel/write/locks.sql.
const (
	tryMigrationLock   = `SELECT pg_try_advisory_xact_lock(1280201776, 0)`
	schemaExists       = `SELECT to_regnamespace('lintel') IS NOT NULL`
	createSchema       = `CREATE SCHEMA lintel`
	hasPublicFunctions = `SELECT EXISTS (SELECT FROM pg_catalog.pg_proc p WHERE p.pronamespace = to_regnamespace('lintel')
		AND p.proname <> 'row_keys' AND has_function_privilege('public', p.oid, 'EXECUTE'))`
	revokePublicFunctions = `DO $$ BEGIN
		REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA lintel FROM PUBLIC;
		GRANT EXECUTE ON FUNCTION lintel.row_keys TO PUBLIC;
	END $$`
)

// Migrate brings the schema up to date, and returns how many migrations it ran.
// Any number of replicas may call it at once.
//
// The lock is held by a transaction on a connection of its own. goose's own lock belongs to a session,
// which a pooler in transaction mode does not keep.
func (s *Store) Migrate(ctx context.Context) (int, error) {
	holder, err := pgx.ConnectConfig(ctx, s.config.ConnConfig)
	if err != nil {
		return 0, translate(err)
	}
	defer holder.Close(ctx)

	for {
		locked, ran := false, 0
		err := pgx.BeginFunc(ctx, holder, func(tx pgx.Tx) (err error) {
			if err = tx.QueryRow(ctx, tryMigrationLock).Scan(&locked); err == nil && locked {
				ran, err = s.migrateLocked(ctx)
			}
			return err
		})
		if err != nil || locked {
			return ran, err
		}
		// Waiting inside the transaction would hold one of a pooler's connections, which the migrating replica may need.
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return 0, fmt.Errorf("waiting for another replica to finish migrating: %w", ctx.Err())
		}
	}
}

func (s *Store) migrateLocked(ctx context.Context) (int, error) {
	// CREATE SCHEMA IF NOT EXISTS would need the right to create one even when it is there.
	var exists bool
	err := s.Conn().QueryRow(ctx, schemaExists).Scan(&exists)
	if err == nil && !exists {
		_, err = s.Conn().Exec(ctx, createSchema)
	}
	if err != nil {
		return 0, err
	}
	ours, err := s.up(ctx, migrations.FS, "lintel.migrations")
	if err == nil {
		err = s.migrateEmails(ctx)
	}
	if err == nil {
		err = s.migrateJobs(ctx)
	}
	if err == nil {
		err = s.closeFunctions(ctx)
	}
	if err != nil {
		return ours, err
	}
	app, err := fs.Sub(migrations.App, "app")
	if err != nil {
		return ours, err
	}
	theirs, err := s.up(ctx, app, "lintel.app_migrations")
	// goose passes over a file whose name has no number, so "none" is believed only of a folder with no SQL.
	if files, _ := fs.Glob(app, "*.sql"); err != nil && len(files) > 0 {
		return ours, fmt.Errorf("migrations/app: %w", err)
	}
	return ours + theirs, nil
}

// up runs the migrations that the version table does not have yet.
func (s *Store) up(ctx context.Context, files fs.FS, table string) (int, error) {
	sqlDB := stdlib.OpenDB(*s.config.ConnConfig)
	defer sqlDB.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, sqlDB, files,
		goose.WithTableName(table), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return 0, err
	}
	results, err := provider.Up(ctx)
	return len(results), err
}

// closeFunctions takes back the EXECUTE that Postgres gives everyone on a new function, River's included.
// The adopter's role may use the schema, and must be able to call only what it was granted.
func (s *Store) closeFunctions(ctx context.Context) error {
	var open bool
	err := s.Conn().QueryRow(ctx, hasPublicFunctions).Scan(&open)
	if err != nil || !open {
		return err
	}
	_, err = s.Conn().Exec(ctx, revokePublicFunctions)
	return err
}
