package testkit

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/rls"
)

// App is the adopter's application: a connection to the world's database as a role that is no superuser.
type App struct {
	*pgx.Conn
	world *World
}

// App connects as a database role.
func (w *World) App(role string) *App {
	w.T.Helper()
	conn := w.Conn()
	_, err := conn.Exec(w.T.Context(), "SET SESSION AUTHORIZATION "+pgx.Identifier{role}.Sanitize())
	Must(w.T, err)
	return &App{conn, w}
}

// Guard makes tables, runs each migration twice, and connects as a new role that may read and write them.
func (w *World) Guard(createTables string, tables ...rls.Table) *App {
	w.T.Helper()
	role := `The "app", ` + rand.Text()
	w.Exec(createTables)
	w.Exec(w.Value(`SELECT format('CREATE ROLE %I;', $1::text) || string_agg(format(
			'GRANT USAGE ON SCHEMA %I TO %I; GRANT SELECT, INSERT, UPDATE, DELETE ON %1$I.%3$I TO %2$I;', schemaname, $1, tablename), '')
		FROM pg_tables WHERE schemaname NOT IN ('lintel', 'pg_catalog', 'information_schema')`, role))
	for _, table := range tables {
		table.Roles = []string{role}
		sql, err := table.Migration(nil)
		Must(w.T, err)
		w.Exec(sql)
		w.Exec(sql)
	}
	return w.App(role)
}

// TokenClaims is the payload of the person's token, as JSON.
func (p *Person) TokenClaims() json.RawMessage {
	p.world.T.Helper()
	token, err := jose.ParseSignedCompact(p.Token, []jose.SignatureAlgorithm{jose.RS256})
	Must(p.world.T, err)
	return token.UnsafePayloadWithoutVerification()
}

// As runs work in a transaction whose caller is the person, or nobody for nil. It always rolls back.
func (a *App) As(p *Person, work func(pgx.Tx)) {
	t := a.world.T
	t.Helper()
	tx, err := a.Begin(t.Context())
	Must(t, err)
	defer func() { Must(t, tx.Rollback(context.Background())) }()
	if p != nil {
		_, err = tx.Exec(t.Context(), "SELECT lintel.identify($1, $2)", p.ClerkID, p.TokenClaims())
		Must(t, err)
	}
	work(tx)
}

// Answer runs a statement as the person, and rolls it back. See Outcome.
func (a *App) Answer(p *Person, sql string, args ...any) (answer string) {
	a.world.T.Helper()
	a.As(p, func(tx pgx.Tx) { answer = Outcome(a.world.T.Context(), tx, sql, args...) })
	return answer
}

// Outcome runs a statement. It returns the first column of a query's rows with spaces between,
// or a write's tag, such as UPDATE 2, or the error.
func Outcome(ctx context.Context, tx pgx.Tx, sql string, args ...any) string {
	rows, _ := tx.Query(ctx, sql, args...) // CollectRows reports it
	values, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (string, error) {
		columns, err := row.Values()
		if err != nil {
			return "", err
		}
		return fmt.Sprint(columns[0]), nil
	})
	if err != nil {
		return err.Error()
	} else if tag := rows.CommandTag(); tag.Insert() || tag.Update() || tag.Delete() {
		return tag.String()
	}
	return strings.Join(values, " ")
}
