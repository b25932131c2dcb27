package server_test

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/server"
	"github.com/lintel-authz/lintel/internal/store"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func breaker(coolDown time.Duration) Option {
	return func(c *server.Config) { c.Store.Breaker = store.BreakerOptions{Threshold: 1, CoolDown: coolDown} }
}

func unavailable(t *testing.T, r *Result) {
	t.Helper()
	if r.HTTP(503); r.Header.Get("Retry-After") == "" || r.Get("@this").IsObject() {
		t.Errorf("want Retry-After and no data: %v %s", r.Header, r.Body)
	}
}

// throughAnOutage logs its times for whoever runs it with -v, and holds them to nothing.
func throughAnOutage(t *testing.T, url string, fail, mend func()) {
	w := NewOn(t, url, "default", breaker(time.Second))
	owner, ann := w.User("OWNER"), w.Named("Ann")
	app := ann.Watch("role")
	app.Next().OK()

	fail()
	began := time.Now()
	unavailable(t, ann.Do(whoAmI).Fails("SERVICE_UNAVAILABLE"))
	t.Log("first 503 after", time.Since(began))
	Eventually(t, "the breaker opens", w.Ledger.Store.BreakerOpen)
	began = time.Now()
	unavailable(t, ann.Do(`{ users { totalCount } }`))
	t.Log("a 503 with the breaker open takes", time.Since(began))
	unavailable(t, w.Anonymous().Do(`{ route(path: "/") { allowed } }`))
	unavailable(t, owner.ChangeRole(ann, "ADMIN", Platform))
	unavailable(t, w.Webhook("user.deleted", deletion(ann.ClerkID)))
	unavailable(t, w.Anonymous().Send(http.MethodGet, "/readyz", ""))
	w.Anonymous().Send(http.MethodGet, "/healthz", "").HTTP(200)
	ann.Socket().Closes(websocket.StatusTryAgainLater)

	mend()
	began = time.Now()
	Eventually(t, "service is back", func() bool { return ann.Do(whoAmI).Succeeded() })
	t.Log("back after", time.Since(began))
	owner.ChangeRole(ann, "ADMIN", Platform).Is("changeRole.previousRole", "MEMBER")
	app.Next().Is("viewerChanged.role", "ADMIN")
}

func TestACrashOfPostgresIs503UntilItIsBack(t *testing.T) {
	t.Parallel()
	postgres := NewPostgres(t)
	throughAnOutage(t, postgres.URL, postgres.Crash, postgres.Start)
}

func TestAHangOfPostgresIs503UntilItIsBack(t *testing.T) {
	t.Parallel()
	cable := NewCable(t, Database(t))
	defer cable.Unplug()
	throughAnOutage(t, cable.URL, cable.Cut, cable.Mend)
}

func TestALongCoolDownKeepsTheBreakerOpenAfterAShortOneHasClosed(t *testing.T) {
	t.Parallel()
	cable := NewCable(t, Database(t))
	defer cable.Unplug()
	w := NewOn(t, cable.URL, "default", breaker(time.Second))
	ann, patient := w.Named("Ann"), w.NewReplica(breaker(30*time.Second))
	cable.Cut()
	unavailable(t, ann.Do(whoAmI))
	unavailable(t, ann.Via(patient).Do(whoAmI))
	Eventually(t, "the breaker opens", patient.Ledger.Store.BreakerOpen)
	cable.Mend()
	Eventually(t, "the other replica is back", func() bool { return ann.Do(whoAmI).Succeeded() })
	unavailable(t, ann.Via(patient).Do(whoAmI))
}

// As after a failover that no request saw: Postgres answers new connections, and the pool's are silent.
func TestIdleConnectionsThatWentSilentAreReplaced(t *testing.T) {
	t.Parallel()
	cable := NewCable(t, Database(t))
	defer cable.Unplug()
	w := NewOn(t, cable.URL, "default", breaker(time.Second))
	ann := w.Named("Ann")
	cable.Cut()
	cable.Mend()
	time.Sleep(1100 * time.Millisecond) // pgx checks a connection that has been idle for a second
	ann.Do(whoAmI).OK()
}

func TestAStatementInFlightDoesNotWaitOutAFailover(t *testing.T) {
	t.Parallel()
	cable := NewCable(t, Database(t))
	defer cable.Unplug()
	w := NewOn(t, cable.URL, "default", breaker(time.Hour))
	ann := w.Named("Ann")
	// It has no deadline, so only the breaker can end it.
	err := w.Ledger.Store.InTx(t.Context(), func(tx *store.Tx) error {
		cable.Cut()
		cable.Mend()
		_, err := tx.Exec(t.Context(), "SELECT 1")
		return err
	})
	if !fault.Is(err, fault.Unavailable) {
		t.Fatal(err)
	}
	ann.Do(whoAmI).OK()
}

func TestACancelledRequestASlowQueryAndAConstraintErrorDoNotTripTheBreaker(t *testing.T) {
	w := start(t, breaker(time.Hour))
	ann, st := w.Named("Ann"), w.Ledger.Store
	gate, err := w.Conn().Begin(t.Context())
	Must(t, err)
	_, err = gate.Exec(t.Context(), LockPlatform)
	Must(t, err)
	exec := func(ctx context.Context, sql string, args ...any) error {
		_, err := st.Conn().Exec(ctx, sql, args...)
		return err
	}

	cancelled, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- exec(cancelled, LockPlatform) }()
	w.AwaitWaiters(1)
	cancel()
	slow, cancel := context.WithTimeout(t.Context(), 3*time.Second) // longer than it takes to suspect and to probe
	defer cancel()
	for _, err := range []error{<-ended, exec(slow, LockPlatform)} {
		if !fault.Is(err, fault.Unavailable) {
			t.Error(err)
		}
	}
	Must(t, gate.Rollback(t.Context()))
	if err := exec(t.Context(), `INSERT INTO lintel.grants (user_id, role) VALUES ($1, 'MEMBER')`, ann.ID); !fault.Is(err, fault.Conflict) {
		t.Error(err)
	}
	ann.Do(`mutation { createOrg(input: {name: "Acme"}) { id } }`).OK()
}
