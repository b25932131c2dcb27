package main

import (
	"crypto/x509"
	"encoding/pem"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// refusesToServe checks that `lintel serve` fails before it listens, and returns its output.
func refusesToServe(t *testing.T, env []string) string {
	t.Helper()
	p := command(t, env, "serve").start()
	Eventually(t, "lintel ends", func() bool {
		select {
		case <-p.ended:
			return true
		default:
			if strings.Contains(p.output.String(), `"listening"`) {
				t.Fatalf("lintel serves:\n%s", p.output)
			}
			return false
		}
	})
	return p.exits(1)
}

// withoutJobs are settings with no secret key. Such a server runs no jobs, and so writes nothing as it starts.
func withoutJobs(w *World) []string {
	w.T.Helper()
	der, err := x509.MarshalPKIXPublicKey(&Key().PublicKey)
	Must(w.T, err)
	key := pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})
	return settings(w.DatabaseURL, w.Clerk, "CLERK_SECRET_KEY=", "CLERK_JWT_KEY="+string(key))
}

func TestServeDoesNotStartOnAReadOnlyDatabase(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	name, env := w.Value(`SELECT current_database()::text`), withoutJobs(w)

	w.Exec(`ALTER DATABASE ` + name + ` SET default_transaction_read_only = on`)
	Contains(t, refusesToServe(t, env), "read-only")

	w.Exec(`ALTER DATABASE ` + name + ` RESET default_transaction_read_only`)
	serve(t, env)
}

func TestServeDoesNotStartOnAStandby(t *testing.T) {
	t.Parallel()
	postgres := NewPostgres(t)
	w := &World{T: t, DatabaseURL: postgres.URL, Clerk: NewClerk(t)}
	env := withoutJobs(w)
	first, _ := serve(t, env)
	first.signal(syscall.SIGTERM).exits(0)

	signal := filepath.Join(w.Value(`SHOW data_directory`), "standby.signal")
	Must(t, os.WriteFile(signal, nil, 0o600))
	Must(t, os.Chmod(signal, 0o666)) // Postgres may run as another user
	postgres.Crash()
	postgres.Start()
	Contains(t, refusesToServe(t, env), "read-only")

	w.Exec(`SELECT pg_promote()`)
	serve(t, env)
}
