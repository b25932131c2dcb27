//go:build tools

package main

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// behindPgBouncer returns the URL of the database through a pooler in transaction mode. The pooler has fewer
// connections than its clients, and wipes each after every transaction, so that nothing can lean on a session.
func behindPgBouncer(t *testing.T, databaseURL string) string {
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			t.Fatal("this test needs PgBouncer: apt-get install pgbouncer, or brew install pgbouncer")
		}
	}
	u, err := url.Parse(databaseURL)
	Must(t, err)
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)
	Must(t, free.Close())
	password, _ := u.User.Password()
	file := filepath.Join(OpenDir(t), "pgbouncer.ini")
	Must(t, os.WriteFile(file, fmt.Appendf(nil, `[databases]
* = host=%s port=%s user=%s password=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_reset_query_always = 1
`, u.Hostname(), u.Port(), u.User.Username(), password, free.Addr().(*net.TCPAddr).Port), 0o644))

	args := []string{file}
	if os.Geteuid() == 0 {
		args = append(args, "--user", "nobody")
	}
	pooler, output := exec.Command(program, args...), &Buffer{} //nolint:noctx // it must outlive the replicas' cleanup
	pooler.Stdout, pooler.Stderr = output, output
	Must(t, pooler.Start())
	t.Cleanup(func() {
		_ = pooler.Process.Kill()
		_ = pooler.Wait()
	})
	Eventually(t, "PgBouncer is up", func() bool {
		if strings.Contains(output.String(), "FATAL") {
			t.Fatal(output)
		}
		return strings.Contains(output.String(), "process up")
	})
	u.Host, u.RawQuery = free.Addr().String(), "sslmode=disable&default_query_exec_mode=cache_describe"
	return u.String()
}

func TestEverythingWorksBehindPgBouncerInTransactionMode(t *testing.T) {
	t.Parallel()
	w := startTogether(t, behindPgBouncer(t, EmptyDatabase(t)))
	admin, other := w.User("ADMIN"), w.NewReplica()

	var writers sync.WaitGroup
	for n := range 8 {
		newcomer := w.Newcomer(devenv.ProfileOf(fmt.Sprint(n, "@example.com"), "New"))
		writers.Go(func() {
			admin.ChangeRole(newcomer.Via(other).Do(`{ viewer { id } }`).OK().Text("viewer.id"), "STAFF", Platform).OK()
		})
	}
	writers.Wait()
	admin.Do(`{ users(role: "STAFF") { totalCount } auditLog { nodes { after } } }`).OK().Is("users.totalCount", 8)

	ann := w.Named("Ann")
	_, laptop := ann.SignIn()
	app := ann.Via(other).Watch("role")
	app.Next().Is("viewerChanged.role", "USER")
	admin.ChangeRole(ann, "PARTNER", Platform).OK()
	app.Next().Is("viewerChanged.role", "PARTNER")
	Eventually(t, "the jobs are done", func() bool { return w.Value(`SELECT count(*) FROM lintel.river_job WHERE state <> 'completed'`) == "0" })
	if !w.Clerk.Revoked(laptop) {
		t.Error("the session was not revoked")
	}
	Contains(t, run(t, 0, settings(w.DatabaseURL, w.Clerk), "sync"), "unchanged 10")
	w.Webhook("user.deleted", map[string]any{"id": ann.ClerkID}).HTTP(204)
	app.Closes(4403)
	if strings.Contains(w.Logs.String(), `"level":"ERROR"`) {
		t.Error("errors were logged")
	}
}
