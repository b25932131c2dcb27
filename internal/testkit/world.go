package testkit

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rollout"
	"github.com/lintel-authz/lintel/internal/server"
)

// World is one deployment: a database, a stand-in Clerk, and a first replica.
type World struct {
	*Replica
	T           testing.TB
	Clerk       *Clerk
	DatabaseURL string
	// Logs has what every replica logged, as JSON lines.
	Logs *Buffer

	options  []Option
	people   atomic.Int64
	hand     *pgx.Conn
	handLock sync.Mutex
}

// An Option changes a replica's settings before it starts.
type Option func(*server.Config)

// New starts a world on a policy: a preset's name, or the text of a policy file.
func New(t testing.TB, presetOrText string, options ...Option) *World {
	t.Helper()
	databaseURL := Database(t)
	// On a busy machine, connecting can take longer than production allows. A test of outages brings a URL of its own.
	patient := func(c *server.Config) {
		if c.DatabaseURL == databaseURL {
			c.DatabaseURL += "&connect_timeout=30"
		}
	}
	return NewOn(t, databaseURL, presetOrText, append(slices.Clone(options), patient)...)
}

// NewOn is New on a database of the test's own choosing.
func NewOn(t testing.TB, databaseURL, presetOrText string, options ...Option) *World {
	t.Helper()
	w := &World{T: t, Clerk: NewClerk(t), DatabaseURL: databaseURL, Logs: &Buffer{}, options: options}
	t.Cleanup(func() {
		if t.Failed() {
			for line := range strings.Lines(w.Logs.String()) {
				if strings.Contains(line, `"level":"ERROR"`) {
					t.Log(line)
				}
			}
		}
	})
	w.Replica = w.NewReplica(func(c *server.Config) { c.Policy = Policy(t, presetOrText) })
	return w
}

// Policy compiles a preset, or the text of a policy file.
func Policy(t testing.TB, presetOrText string) *policy.Policy {
	t.Helper()
	return declaringAll(t, asWritten(t, presetOrText))
}

func asWritten(t testing.TB, presetOrText string) *policy.Policy {
	t.Helper()
	p, err := policy.Open(presetOrText)
	if strings.Contains(presetOrText, "\n") {
		p, err = policy.Parse("test.yaml", []byte(presetOrText))
	}
	Must(t, err)
	return p
}

// Edited is a preset's text with each old string replaced by the new one after it.
func Edited(t testing.TB, preset string, oldNew ...string) string {
	t.Helper()
	text := asWritten(t, preset).Source
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(text, oldNew[i]) {
			t.Fatalf("the preset %s has no %q", preset, oldNew[i])
		}
		text = strings.Replace(text, oldNew[i], oldNew[i+1], 1)
	}
	return text
}

// Apply puts a policy in force, as `lintel policy apply` does.
func (w *World) Apply(presetOrText string, moves ...rollout.Move) error {
	w.T.Helper()
	_, err := rollout.Apply(w.T.Context(), w.Ledger, rollout.Application{Policy: Policy(w.T, presetOrText), Moves: moves})
	return err
}

// Replica is a running server.
type Replica struct {
	*server.Server
	URL string
	// Statements counts its round trips to Postgres. Statements that were sent together count as one.
	Statements atomic.Int64
}

// NewReplica starts another server on the world's database.
func (w *World) NewReplica(options ...Option) *Replica {
	w.T.Helper()
	r := &Replica{}
	config := server.Config{
		DatabaseURL: w.DatabaseURL, Clerk: w.Clerk.Config(), Secret: []byte(strings.Repeat("s", 32)), SameSite: http.SameSiteLaxMode,
		Log: logs.New(slog.NewJSONHandler(w.Logs, nil)),
	}
	config.Feed.SkipExpiries = true // see RecordingExpiries
	config.Store.Tracer = counter{&r.Statements}
	for _, option := range slices.Concat(w.options, options) {
		option(&config)
	}
	var err error
	r.Server, err = server.Open(w.T.Context(), config)
	Must(w.T, err)
	w.T.Cleanup(r.Close)
	listening := httptest.NewServer(r.Server)
	w.T.Cleanup(listening.Close)
	r.URL = listening.URL
	return r
}

type counter struct{ n *atomic.Int64 }

func (c counter) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	c.n.Add(1)
	return ctx
}

func (counter) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData) {}

func (c counter) TraceBatchStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchStartData) context.Context {
	c.n.Add(1)
	return ctx
}

func (counter) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}

func (counter) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData) {}

// Buffer is text that several goroutines may write and read.
type Buffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
