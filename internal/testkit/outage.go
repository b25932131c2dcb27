package testkit

import (
	"context"
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"

	"github.com/lintel-authz/lintel/internal/devenv"
)

// Postgres is a server of one test's own, with the durable settings of production, for it to crash.
type Postgres struct {
	URL string

	t      testing.TB
	config devenv.PostgresConfig
	server *embedded.EmbeddedPostgres
}

// OpenDir is a temporary folder that the unprivileged account of Postgres or PgBouncer can reach.
func OpenDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "lintel-test-") // t.TempDir is inside a folder that only its owner may enter
	Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	Must(t, os.Chmod(dir, 0o755))
	return dir
}

// NewPostgres starts one with an empty database.
func NewPostgres(t testing.TB) *Postgres {
	t.Helper()
	p := &Postgres{t: t, config: devenv.PostgresConfig{DataDir: filepath.Join(OpenDir(t), "data"), Password: rand.Text()}}
	p.config.Port = lastingPort(t)
	p.Start()
	t.Cleanup(func() { _ = p.server.Close() })
	p.URL = p.server.ConnectionURL()
	return p
}

// lastingPort is a free port below those that the system hands out, so that nothing is given it while Postgres is down.
func lastingPort(t testing.TB) uint32 {
	t.Helper()
	var err error
	for range 100 {
		port := 20000 + mathrand.Uint32N(12000)
		var listener net.Listener
		if listener, err = new(net.ListenConfig).Listen(t.Context(), "tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			Must(t, listener.Close())
			return port
		}
	}
	t.Fatal("no free port: ", err)
	return 0
}

// Start returns once it accepts connections, on the same port and data as before.
func (p *Postgres) Start() {
	p.t.Helper()
	server, err := devenv.StartPostgres(p.t.Context(), p.config)
	Must(p.t, err)
	p.server = server
}

// Crash is an immediate shutdown: every process quits with no checkpoint, and the next start replays the log.
func (p *Postgres) Crash() {
	p.t.Helper()
	pidFile := filepath.Join(p.config.DataDir, "postmaster.pid")
	text, err := os.ReadFile(pidFile)
	Must(p.t, err)
	pid, err := strconv.Atoi(strings.Fields(string(text))[0])
	Must(p.t, err)
	postmaster, err := os.FindProcess(pid)
	Must(p.t, err)
	Must(p.t, postmaster.Signal(syscall.SIGQUIT))
	Eventually(p.t, "Postgres is gone", func() bool {
		_, err := os.Stat(pidFile)
		return os.IsNotExist(err)
	})
	_ = p.server.Close() // it reports the crash
}

func parsed(t testing.TB, address string) *url.URL {
	t.Helper()
	u, err := url.Parse(address)
	Must(t, err)
	return u
}

// Cable is a loopback proxy to a database, which can go silent as a cut network does.
type Cable struct {
	net.Listener
	URL string

	// era is odd while the cable is cut. A connection carries data only in the era in which it was made.
	era   atomic.Int64
	conns sync.Map
	// ConnectDelay is how long each new connection waits, in nanoseconds. With RefuseNew it is dropped.
	ConnectDelay atomic.Int64
	RefuseNew    atomic.Bool
}

// NewCable starts one.
func NewCable(t testing.TB, databaseURL string) *Cable {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)
	u := parsed(t, databaseURL)
	target := u.Host
	u.Host = listener.Addr().String()
	c := &Cable{Listener: listener, URL: u.String()}
	t.Cleanup(c.Unplug)
	go func() {
		for client, err := c.Accept(); err == nil; client, err = c.Accept() {
			go c.connect(t.Context(), client, target)
		}
	}()
	return c
}

func (c *Cable) connect(ctx context.Context, client net.Conn, target string) {
	era := c.era.Load()
	c.conns.Store(client, nil)
	time.Sleep(time.Duration(c.ConnectDelay.Load()))
	if c.RefuseNew.Load() {
		_ = client.Close()
		return
	}
	server, err := new(net.Dialer).DialContext(ctx, "tcp", target)
	if err != nil {
		_ = client.Close()
		return
	}
	go c.carry(era, server, client)
	c.carry(era, client, server)
}

func (c *Cable) carry(era int64, from, to net.Conn) {
	buffer := make([]byte, 32<<10)
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		if era%2 == 0 && era == c.era.Load() {
			_, _ = to.Write(buffer[:n]) // the other direction sees a broken connection
		}
	}
	_ = to.Close()
}

// Cut silences every connection for good, and new ones until Mend.
func (c *Cable) Cut() { c.era.Or(1) }

// Mend lets new connections work after Cut.
func (c *Cable) Mend() { c.era.Add(1) }

// Unplug closes everything, so that nothing waits on a silent connection as the test ends.
func (c *Cable) Unplug() {
	_ = c.Close()
	for conn := range c.conns.Range {
		_ = conn.(net.Conn).Close()
	}
}
