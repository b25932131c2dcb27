//go:build tools

package compat

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const apiKey = "the-key-with-which-back-ends-call-authzen"

// A deployment is a database and a stand-in Clerk, with replicas of either build in processes of their own.
type deployment struct {
	*World
	t *testing.T
	// replicas are all that run. Each of them is asked whether it sees a write.
	replicas []*replica
	// writers take the writes in turn.
	writers []*replica
	turn    int
}

// deploy starts with an empty database and no replica. It builds this checkout first, so that no request waits for that.
func deploy(t *testing.T) *deployment {
	t.Helper()
	_, err := current.binary()
	Must(t, err)
	return &deployment{t: t, World: &World{T: t, Clerk: NewClerk(t), DatabaseURL: EmptyDatabase(t)}}
}

func (d *deployment) settings() []string {
	return []string{
		"DATABASE_URL=" + d.DatabaseURL,
		"LINTEL_ADDR=127.0.0.1:0",
		"LINTEL_SECRET=" + strings.Repeat("s", 32),
		"LINTEL_API_KEYS=" + apiKey,
		"LINTEL_MUTATION_RATE=0",
		"CLERK_ISSUER=" + devenv.IssuerName,
		"CLERK_API_URL=" + d.Clerk.URL,
		"CLERK_SECRET_KEY=" + d.Clerk.SecretKey,
		"CLERK_WEBHOOK_SIGNING_SECRET=" + WebhookSecret,
	}
}

// run runs a build's command on the deployment, and returns its standard output. It must succeed.
func (d *deployment) run(b build, args ...string) string {
	d.t.Helper()
	return b.run(d.t, d.settings(), args...)
}

// process is a command that runs in the background. log has its standard output and error together.
type process struct {
	*exec.Cmd
	log   *Buffer
	ended chan struct{}
}

func (d *deployment) start(b build, moreSettings []string, args ...string) *process {
	d.t.Helper()
	p := &process{Cmd: b.command(d.t, append(d.settings(), moreSettings...), args...), log: &Buffer{}, ended: make(chan struct{})}
	p.Stdout = p.log
	p.Stderr = p.log
	Must(d.t, p.Start())
	go func() {
		_ = p.Wait() // ProcessState tells how it ended
		close(p.ended)
	}()
	d.t.Cleanup(func() {
		<-p.ended
		for line := range strings.Lines(p.log.String()) {
			if d.t.Failed() && strings.Contains(line, `"level":"ERROR"`) {
				d.t.Logf("%s logged: %s", b.name, line)
			}
		}
	})
	return p
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// replica is a running `lintel serve`.
type replica struct {
	*process
	api   *Replica
	build build
}

var listening = regexp.MustCompile(`"msg":"listening".*?"addr":"([^"]+)"`)

// serve starts a replica, which takes every write from now on.
func (d *deployment) serve(b build, moreSettings ...string) *replica {
	d.t.Helper()
	p := d.start(b, moreSettings, "serve")
	Eventually(d.t, b.name+" listens", func() bool { return p.hasEnded() || listening.MatchString(p.log.String()) })
	if p.hasEnded() {
		d.t.Fatalf("%s did not start:\n%s", b.name, p.log)
	}
	addr := listening.FindStringSubmatch(p.log.String())[1]
	r := &replica{process: p, api: &Replica{URL: "http://" + addr}, build: b}
	d.replicas = append(d.replicas, r)
	d.writeThrough(r)
	return r
}

// stopAll stops every replica.
func (d *deployment) stopAll() {
	d.t.Helper()
	for _, r := range d.replicas {
		Must(d.t, r.Process.Signal(syscall.SIGTERM))
		<-r.ended
	}
	d.replicas = nil
	d.writers = nil
}

// upgrade replaces every replica with one of this build, which migrates the database as it starts.
func (d *deployment) upgrade(moreSettings ...string) *replica {
	d.t.Helper()
	d.stopAll()
	return d.serve(current, moreSettings...)
}

func (d *deployment) writeThrough(writers ...*replica) {
	d.writers = slices.Clone(writers)
	d.turn = 0
}

// nextWriter is the replica whose turn it is.
func (d *deployment) nextWriter() *replica {
	writer := d.writers[d.turn%len(d.writers)]
	d.turn++
	return writer
}

// by is the person calling the replica whose turn it is.
func (d *deployment) by(p *Person) *Person { return p.Via(d.nextWriter().api) }

// onEachReplica runs a check with the person calling each replica, and names one that fails it.
func (d *deployment) onEachReplica(p *Person, check func(*Person)) {
	d.t.Helper()
	for _, r := range d.replicas {
		failedBefore := d.t.Failed()
		check(p.Via(r.api))
		if d.t.Failed() && !failedBefore {
			d.t.Logf("that was the answer of %s", r.build.name)
		}
	}
}

// sees checks the value at a path of a query's answer, on each replica.
func (d *deployment) sees(p *Person, query, path string, want any) {
	d.t.Helper()
	d.onEachReplica(p, func(p *Person) {
		d.t.Helper()
		p.DoWith(nil, query).OK().Is(path, want)
	})
}
