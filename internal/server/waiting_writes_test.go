package server_test

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// The locks that an import and a write in an org hold. Every build must take these same ones.
const (
	platformLock = `SELECT pg_advisory_xact_lock(1280201777, 0)`
	orgLock      = `SELECT pg_advisory_xact_lock(1280201778, hashtext('%s'))`
)

// whileWritesWait holds a lock, and starts more writes behind it than the pool has connections.
// It runs meanwhile many times, so that the later rounds find every write waiting, and then lets the writes finish.
func whileWritesWait(w *World, lock string, write func(n int), meanwhile func(round int)) {
	t := w.T
	t.Helper()
	gate, err := w.Conn().Begin(t.Context())
	Must(t, err)
	_, err = gate.Exec(t.Context(), lock)
	Must(t, err)

	var writes sync.WaitGroup
	var ended atomic.Int64
	for n := range 24 {
		writes.Go(func() {
			write(n)
			ended.Add(1)
		})
	}
	Eventually(t, "a write waits for the lock", func() bool {
		return w.Value(`SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`) != "0"
	})
	for round := 0; round < 10 && ended.Load() == 0; round++ {
		meanwhile(round)
	}
	if n := ended.Load(); n > 0 {
		t.Errorf("other requests were answered only once %d waiting writes had given up", n)
	}
	Must(t, gate.Rollback(t.Context()))
	writes.Wait()
}

func numberedNewcomer(w *World, n int) *Person {
	return w.Newcomer(devenv.ProfileOf(fmt.Sprintf("new%d@example.com", n), "New"))
}

func TestWritesThatWaitForAnImportDelayNoRead(t *testing.T) {
	for kind, write := range map[string]func(w *World, admin *Person, n int){
		"mutations": func(_ *World, admin *Person, n int) {
			admin.Do(`mutation { createOrg(input: {name: "Org %d"}) { id } }`, n).OK()
		},
		"first requests": func(w *World, _ *Person, n int) { numberedNewcomer(w, n).Do(whoAmI).OK() },
		"webhooks": func(w *World, _ *Person, n int) {
			w.Webhook("user.deleted", deletion(fmt.Sprint("user_", n))).HTTP(204)
		},
	} {
		t.Run(kind, func(t *testing.T) {
			w := start(t)
			admin := w.User("ADMIN")
			whileWritesWait(w, platformLock,
				func(n int) { write(w, admin, n) },
				func(int) { admin.Do(`{ users { totalCount } }`).OK() })
		})
	}
}

func TestWritesThatWaitInOneOrgDelayNobodyElse(t *testing.T) {
	w := start(t)
	acme, globex := w.Org("Acme"), w.Org("Globex")
	busy, other := w.Member(acme, "ORG_OWNER"), w.Member(globex, "ORG_OWNER")

	whileWritesWait(w, fmt.Sprintf(orgLock, acme),
		func(n int) { busy.Invite(acme, fmt.Sprintf("guest%d@example.com", n), "MANAGER").OK() },
		func(round int) {
			busy.Do(`{ orgRoles { totalCount } }`).OK()
			numberedNewcomer(w, round).Do(whoAmI).OK()
			other.Invite(globex, "guest@example.com", "MANAGER").OK()
		})
}

func TestAReadThatShowsANewClaimDoesNotWaitForAnImport(t *testing.T) {
	t.Parallel()
	w := New(t, "storefront")
	owner := w.User("OWNER")
	root := w.Named("Root").WithClaims(Claims{"app_metadata": map[string]any{"role": "super-admin"}, "fva": []int{0, 0}})

	whileWritesWait(w, platformLock,
		func(n int) { owner.Do(`mutation { createOrg(input: {name: "Org %d"}) { id } }`, n).OK() },
		func(round int) {
			reader := owner
			if round >= 5 {
				reader = root
			}
			reader.Do(`{ users { totalCount } }`).OK()
		})
}
