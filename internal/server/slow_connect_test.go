package server_test

import (
	"testing"
	"time"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// outlastsAProbe runs a statement that is slow enough to be suspected, and that an opening breaker would end.
func outlastsAProbe(t *testing.T, w *World) {
	t.Helper()
	_, err := w.Ledger.Store.Conn().Exec(t.Context(), `SELECT pg_sleep(4)`)
	Must(t, err)
	if w.Ledger.Store.BreakerOpen() {
		t.Error("the breaker is open")
	}
}

func TestTheBreakerStaysClosedWhileOnlyNewConnectionsFail(t *testing.T) {
	t.Parallel()
	cable := NewCable(t, Database(t))
	w := NewOn(t, cable.URL, "default", breaker(time.Hour))
	ann := w.Named("Ann")
	Eventually(t, "the breaker has its kept connection", func() bool {
		return w.Value(`SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'SHOW %'`) == "true"
	})
	cable.RefuseNew.Store(true)

	outlastsAProbe(t, w)
	ann.Do(whoAmI).OK()
}

func TestTheBreakerWaitsForAConnectionAsLongAsTheURLSays(t *testing.T) {
	t.Parallel()
	cable := NewCable(t, Database(t))
	w := NewOn(t, cable.URL+"&connect_timeout=30", "default", breaker(time.Hour))
	// With the kept connection gone, only a new one can show that Postgres is there.
	cable.ConnectDelay.Store(int64(2500 * time.Millisecond))
	w.Exec(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'SHOW %'`)

	outlastsAProbe(t, w)
}
