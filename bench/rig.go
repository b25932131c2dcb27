package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"log"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"

	"github.com/lintel-authz/lintel/internal/devenv"
)

// rig is what the parts share: a folder, one Postgres with its default settings, and the servers of the present part.
type rig struct {
	options
	dir      string
	postgres *embedded.EmbeddedPostgres
	clerk    *clerk
	apiKey   string
	built    map[string]bool
	servers  []*server
}

func newRig(ctx context.Context, o options) (r *rig, err error) {
	r = &rig{options: o, dir: o.Keep, apiKey: rand.Text() + rand.Text(), built: map[string]bool{}}
	if r.dir == "" {
		if r.dir, err = os.MkdirTemp("", "lintel-bench"); err != nil {
			return nil, err
		}
	}
	if err = r.open(ctx); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

func (r *rig) open(ctx context.Context) error {
	if err := os.MkdirAll(r.dir, 0o700); err != nil {
		return err
	}
	if err := os.Chmod(r.dir, 0o711); err != nil { //nolint:gosec // under root, Postgres is another user and must get through
		return err
	}
	password, err := r.kept("password", func() ([]byte, error) { return []byte(rand.Text()), nil })
	if err != nil {
		return err
	}
	if r.clerk, err = r.newClerk(); err != nil {
		return err
	}
	r.postgres, err = devenv.StartPostgres(ctx, devenv.PostgresConfig{DataDir: filepath.Join(r.dir, "postgres"), Password: string(password)})
	return err
}

func (r *rig) close() {
	if r.postgres != nil {
		if err := r.postgres.Close(); err != nil {
			log.Println("stopping Postgres:", err)
		}
	}
	if r.Keep == "" {
		if err := os.RemoveAll(r.dir); err != nil {
			log.Println(err)
		}
	}
}

// kept reads a file of the rig's, and makes it first if it is not there.
func (r *rig) kept(name string, create func() ([]byte, error)) ([]byte, error) {
	path := filepath.Join(r.dir, name)
	if content, err := os.ReadFile(path); err == nil { //nolint:gosec // the rig's own folder
		return content, nil
	}
	content, err := create()
	if err != nil {
		return nil, err
	}
	return content, os.WriteFile(path, content, 0o600)
}

func (r *rig) databaseURL(name string) string {
	u, _ := url.Parse(r.postgres.ConnectionURL()) // the library wrote it
	u.Path, u.RawPath = "/"+name, ""
	return u.String()
}

// build compiles a program in the module of a folder, so that Lintel is built from its own go.mod and not from the peers'.
func (r *rig) build(ctx context.Context, module, pkg string) (string, error) {
	program := filepath.Join(r.dir, filepath.Base(pkg))
	if r.built[pkg] {
		return program, nil
	}
	r.built[pkg] = true
	return program, runToEnd(ctx, "go", "build", "-C", module, "-buildvcs=false", "-o", program, pkg)
}

func runToEnd(ctx context.Context, program string, args ...string) error {
	if output, err := exec.CommandContext(ctx, program, args...).CombinedOutput(); err != nil { //nolint:gosec // the rig's own programs
		return fmt.Errorf("%s %s: %w\n%s", program, args[0], err, output)
	}
	return nil
}

// server is a system under test, in a process of its own.
type server struct {
	addr    string
	process *exec.Cmd
}

// start runs a program with its log in a file, and waits until it listens at addr.
// It gets no environment, so that no setting of the caller's changes its defaults.
func (r *rig) start(ctx context.Context, name, addr, program string, args ...string) (*server, error) {
	logFile, err := os.Create(filepath.Join(r.dir, name+".log")) //nolint:gosec // the rig's own folder
	if err != nil {
		return nil, err
	}
	defer logFile.Close()
	s := &server{addr, exec.CommandContext(ctx, program, args...)} //nolint:gosec // the rig's own programs
	s.process.Env, s.process.Dir, s.process.Stdout, s.process.Stderr = []string{}, r.dir, logFile, logFile
	if err := s.process.Start(); err != nil {
		return nil, err
	}
	r.servers = append(r.servers, s)
	for deadline := time.Now().Add(time.Minute); ctx.Err() == nil && time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if conn, err := new(net.Dialer).DialContext(ctx, "tcp", addr); err == nil {
			return s, conn.Close()
		}
	}
	said, _ := os.ReadFile(logFile.Name()) // the error stands without it
	return nil, fmt.Errorf("%s did not start:\n%s", name, said)
}

func (r *rig) stopServers() {
	for _, s := range r.servers {
		// It may have ended already, and how it ends is no part of any figure.
		_ = s.process.Process.Signal(syscall.SIGKILL)
		_ = s.process.Wait()
	}
	r.servers = nil
}

// peakMegabytes is the most memory that the process has had resident.
func (s *server) peakMegabytes() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	if err != nil {
		return 0, err
	}
	var kibibytes float64
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(peak, &kibibytes)
	return kibibytes * 1024 / 1e6, err
}

func freeAddr(ctx context.Context) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
