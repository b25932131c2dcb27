// Package testkit is the fixture kit for tests: a real Postgres, a stand-in Clerk, running servers, and people who call them.
package testkit

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/store"
)

// running is the package's Postgres, once a test has asked for it.
var running *embedded.EmbeddedPostgres

// Main is the TestMain of a package that uses a database.
func Main(m *testing.M) {
	code := m.Run()
	if running != nil {
		if err := running.Close(); err != nil {
			fmt.Fprintln(os.Stderr, "stopping Postgres:", err)
			code = 1
		}
	}
	os.Exit(code)
}

// cluster starts Postgres, and migrates the database that each test's is copied from.
var cluster = sync.OnceValues(func() (_ string, err error) {
	ctx := context.Background()
	settings := map[string]string{"fsync": "off", "max_connections": "400", "autovacuum": "off",
		"wal_level": "minimal", "max_wal_senders": "0", "full_page_writes": "off", "jit": "off"}
	if running, err = devenv.StartPostgres(ctx, devenv.PostgresConfig{Password: rand.Text(), Settings: settings}); err != nil {
		return "", err
	}
	admin := running.ConnectionURL()
	if err := execOnce(ctx, admin, "CREATE DATABASE migrated"); err != nil {
		return "", err
	}
	st, err := store.Open(ctx, withDatabase(admin, "migrated"), store.Options{})
	if err != nil {
		return "", err
	}
	defer st.Close()
	_, err = st.Migrate(ctx)
	return admin, err
})

func execOnce(ctx context.Context, url, sql string) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, sql)
	return err
}

func withDatabase(serverURL, name string) string {
	u, _ := url.Parse(serverURL) // the library wrote it
	u.Path, u.RawPath = "/"+name, ""
	return u.String()
}

// Database returns the URL of a new, migrated database.
func Database(t testing.TB) string { return newDatabase(t, "migrated") }

// EmptyDatabase returns the URL of a new database with nothing in it.
func EmptyDatabase(t testing.TB) string { return newDatabase(t, "template0") }

// EmptyDatabaseWith is EmptyDatabase with options of CREATE DATABASE, such as LOCALE 'C'.
func EmptyDatabaseWith(t testing.TB, options string) string {
	return newDatabase(t, "template0 "+options)
}

func newDatabase(t testing.TB, template string) string {
	t.Helper()
	admin, err := cluster()
	Must(t, err)
	name := "test_" + strings.ToLower(rand.Text())
	Must(t, execOnce(t.Context(), admin, fmt.Sprintf("CREATE DATABASE %s TEMPLATE %s STRATEGY file_copy", name, template)))
	t.Cleanup(func() { Must(t, execOnce(context.Background(), admin, "DROP DATABASE "+name+" WITH (FORCE)")) })
	return withDatabase(admin, name)
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Contains fails the test unless the text has every one of the parts.
func Contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("want %q in:\n%s", part, text)
		}
	}
}
