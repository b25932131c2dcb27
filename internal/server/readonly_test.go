package server_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// setReadOnly changes the whole server, as fencing an old primary does. Open connections stay open.
func setReadOnly(w *World, value string) {
	w.T.Helper()
	w.Exec(`ALTER SYSTEM SET default_transaction_read_only = ` + value)
	w.Exec(`SELECT pg_reload_conf()`)
	Eventually(w.T, "every connection has the setting", func() bool {
		// Postgres tells the open connections before it accepts one that starts with the new setting.
		conn := w.Conn()
		defer conn.Close(w.T.Context())
		return conn.PgConn().ParameterStatus("default_transaction_read_only") == value
	})
}

func TestAServerThatTurnsReadOnlyAnswersNothingOnConnectionsThatAreOpen(t *testing.T) {
	t.Parallel()
	const key = "the-key-of-the-back-end"
	w := NewOn(t, NewPostgres(t).URL, "default", breaker(time.Second), func(c *server.Config) { c.APIKeys = []string{key} })
	admin := w.User("ADMIN")
	question := fmt.Sprintf(`{"subject": {"type": "user", "id": %q}, "action": {"name": "audit.read"},
		"resource": {"type": "platform", "id": "platform"}}`, admin)

	// Each has a replica of its own, so that each is the first to meet the change.
	requests := map[*Replica]func(*Replica) *Result{
		w.NewReplica(): func(r *Replica) *Result { return admin.Via(r).Do(whoAmI) },
		w.NewReplica(): func(r *Replica) *Result { return admin.Via(r).Do(`mutation { createOrg(input: {name: "A"}) { id } }`) },
		w.NewReplica(): func(r *Replica) *Result { return w.Anonymous().Via(r).Send(http.MethodGet, "/readyz", "") },
		w.NewReplica(): func(r *Replica) *Result {
			return w.Anonymous().Via(r).With("Authorization", "Bearer "+key).Send(http.MethodPost, "/access/v1/evaluation", question)
		},
	}
	for replica, send := range requests {
		send(replica).HTTP(200)
	}

	setReadOnly(w, "on")
	for replica, send := range requests {
		send(replica).HTTP(503)
		send(replica).HTTP(503)
	}
	w.Anonymous().Send(http.MethodGet, "/healthz", "").HTTP(200)

	setReadOnly(w, "off")
	for replica, send := range requests {
		Eventually(t, "service is back", func() bool { return send(replica).Status == http.StatusOK })
	}
}
