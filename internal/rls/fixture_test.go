package rls_test

import (
	"crypto/rand"
	"testing"

	"github.com/lintel-authz/lintel/internal/rls"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

// guard makes tables, runs each migration twice, and connects as a new role that may read and write them.
func guard(t *testing.T, w *World, createTables string, tables ...rls.Table) *App {
	t.Helper()
	role := `The "app", ` + rand.Text()
	w.Exec(createTables)
	w.Exec(w.Value(`SELECT format('CREATE ROLE %I;', $1::text) || string_agg(format(
			'GRANT USAGE ON SCHEMA %I TO %I; GRANT SELECT, INSERT, UPDATE, DELETE ON %1$I.%3$I TO %2$I;', schemaname, $1, tablename), '')
		FROM pg_tables WHERE schemaname NOT IN ('lintel', 'pg_catalog', 'information_schema')`, role))
	for _, table := range tables {
		table.Roles = []string{role}
		sql, err := table.Migration(nil)
		Must(t, err)
		w.Exec(sql)
		w.Exec(sql)
	}
	return w.App(role)
}

func equal(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}
