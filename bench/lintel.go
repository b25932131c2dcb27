package main

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"log"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/devenv"
)

// The two sizes, in users.
const (
	small = 100_000
	large = 1_000_000
)

// The people whom seed.sql names.
const (
	staff      = "user_staff"
	giantOwner = "user_giant"
	joiner     = "user_joiner"
)

//go:embed seed.sql
var seedSQL string

// lintel starts `lintel serve` on the database of a size, with only the settings that it cannot do without.
func (r *rig) lintel(ctx context.Context, users int) (*server, error) {
	url, err := r.seeded(ctx, users)
	if err != nil {
		return nil, err
	}
	program, err := r.build(ctx, "..", "./cmd/lintel")
	if err != nil {
		return nil, err
	}
	return r.serve(ctx, fmt.Sprint("lintel-", users), program, url)
}

// serve starts a build of Lintel on a database.
func (r *rig) serve(ctx context.Context, name, program, url string) (*server, error) {
	addr, err := freeAddr(ctx)
	if err != nil {
		return nil, err
	}
	return r.start(ctx, name, addr, program, "serve", "--addr", addr, "--database-url", url,
		"--secret", rand.Text()+rand.Text(), "--api-keys", r.apiKey, "--clerk-issuer", devenv.IssuerName, "--clerk-jwt-key="+r.clerk.publicKey)
}

// seeded returns the URL of Lintel's database of a size.
func (r *rig) seeded(ctx context.Context, users int) (string, error) {
	return r.database(ctx, fmt.Sprint("lintel_", users), func(url string, conn *pgx.Conn) error {
		program, err := r.build(ctx, "..", "./cmd/lintel")
		if err != nil {
			return err
		}
		return seed(ctx, conn, url, program, seedSQL, users)
	})
}

// seed has a build of Lintel make its tables, and fills them with that build's seed.sql.
func seed(ctx context.Context, conn *pgx.Conn, url, program, script string, users int) error {
	if err := runToEnd(ctx, program, "policy", "apply", "default", "--database-url", url); err != nil {
		return err
	}
	if _, err := conn.Exec(ctx, "SELECT set_config('bench.users', $1, false)", fmt.Sprint(users)); err != nil {
		return err
	}
	_, err := conn.Exec(ctx, script)
	return err
}

// database returns a database's URL, and fills it first unless an earlier run did. It gets its name only once it is full.
func (r *rig) database(ctx context.Context, name string, fill func(url string, conn *pgx.Conn) error) (string, error) {
	admin, err := pgx.Connect(ctx, r.postgres.ConnectionURL())
	if err != nil {
		return "", err
	}
	defer admin.Close(ctx)
	var exists bool
	if err := admin.QueryRow(ctx, "SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)", name).Scan(&exists); err != nil || exists {
		return r.databaseURL(name), err
	}
	log.Println("seeding", name)
	if err := execAll(ctx, admin, "DROP DATABASE IF EXISTS unfinished", "CREATE DATABASE unfinished"); err != nil {
		return "", err
	}
	conn, err := pgx.Connect(ctx, r.databaseURL("unfinished"))
	if err != nil {
		return "", err
	}
	if err = fill(r.databaseURL("unfinished"), conn); err == nil {
		err = execAll(ctx, conn, "VACUUM ANALYZE", "CHECKPOINT")
	}
	if err = errors.Join(err, conn.Close(ctx)); err != nil {
		return "", err
	}
	return r.databaseURL(name), execAll(ctx, admin, "ALTER DATABASE unfinished RENAME TO "+pgx.Identifier{name}.Sanitize())
}

func execAll(ctx context.Context, conn *pgx.Conn, statements ...string) error {
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// member is a seeded user, with their one org.
type member struct {
	ID, OrgID                  uuid.UUID
	ClerkID, Email, Name, Role string
}

// members reads 100,000 members in order of age from the database of a size, after skipping some.
// The peers are loaded from this list, and so hold what Lintel holds.
func (r *rig) members(ctx context.Context, users, skip int) ([]member, error) {
	url, err := r.seeded(ctx, users)
	if err != nil {
		return nil, err
	}
	return membersIn(ctx, url, skip)
}

func membersIn(ctx context.Context, url string, skip int) ([]member, error) {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx)
	rows, _ := conn.Query(ctx, `
		SELECT u.id, g.org_id, u.clerk_id, u.email, u.name, g.role
		FROM (SELECT * FROM lintel.users ORDER BY id OFFSET $1 LIMIT $2) u JOIN lintel.grants g ON g.user_id = u.id AND g.org_id IS NOT NULL
		ORDER BY u.id`, skip, small) // CollectRows returns the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[member])
}
