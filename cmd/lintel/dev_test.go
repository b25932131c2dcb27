package main

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// dataFolder is private to this account, as a home folder is.
func dataFolder(t *testing.T) string {
	data := filepath.Join(t.TempDir(), "data")
	Must(t, os.Chmod(filepath.Dir(data), 0o700))
	t.Cleanup(func() {
		if cluster, err := os.Readlink(filepath.Join(data, "postgres")); err == nil {
			Must(t, os.RemoveAll(filepath.Dir(cluster)))
		}
	})
	return data
}

func dev(t *testing.T, data string, args ...string) *process {
	return command(t, nil, append([]string{"dev", "--addr", "127.0.0.1:0", "--data", data}, args...)...)
}

func (p *process) ready() (base string) {
	p.t.Helper()
	p.prints(`(curl .*)\n`)
	return p.prints(`(http://\S+)/playground`)
}

// pasteLine runs the banner's curl line, and returns what that prints.
func (p *process) pasteLine(t *testing.T) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), "sh", "-c", p.prints(`(curl .*)\n`)).CombinedOutput()
	Must(t, err)
	return string(output)
}

func devToken(t *testing.T, base, email string) string {
	t.Helper()
	_, body := post(t, base+"/dev/token", fmt.Sprintf(`{"email": %q}`, email))
	return gjson.Get(body, "token").String()
}

// leavesNoPostgres ends lintel with the signal, and waits for its Postgres to be gone.
func (p *process) leavesNoPostgres(data string, s syscall.Signal) {
	p.t.Helper()
	pidFile, err := os.ReadFile(filepath.Join(data, "postgres", "postmaster.pid"))
	Must(p.t, err)
	pid, err := strconv.Atoi(strings.Fields(string(pidFile))[0])
	Must(p.t, err)
	p.signal(s).exits(map[bool]int{true: -1}[s == syscall.SIGKILL])
	Eventually(p.t, "Postgres is gone", func() bool { return syscall.Kill(pid, 0) != nil })
}

func TestDevFromThePastedLineToARestart(t *testing.T) {
	t.Parallel()
	data := dataFolder(t)
	first := dev(t, data, "--policy", "helpdesk").start()
	base := first.ready()

	Contains(t, first.pasteLine(t), `"effectiveRole":"ADMIN"`, `{"label":"Admin","href":"/admin"}`)

	newcomer := devToken(t, base, "new@example.com")
	id := gjson.Get(ask(t, base, newcomer, `{ viewer { id } }`), "data.viewer.id").String()
	Contains(t, ask(t, base, devToken(t, base, "ADMIN@example.com"), `mutation { changeRole(input: {userId: "`+id+`", role: SOLVER}) { previousRole } }`), "CUSTOMER")

	// A Clerk id finds the user of an address.
	_, byAddress := post(t, base+"/dev/token", `{"email": "new@example.com"}`)
	_, byID := post(t, base+"/dev/token", fmt.Sprintf(`{"clerkId": %s}`, gjson.Get(byAddress, "clerkId").Raw))
	Contains(t, ask(t, base, gjson.Get(byID, "token").String(), `{ viewer { id } }`), id)

	for _, header := range [][]string{{"Host", "rebound.example.com"}, {"Origin", "https://other.example.com"}, {"Origin", "http://localhost:1"}, {"Origin", "null"}} {
		for _, path := range []string{"/dev/token", "/graphql"} {
			if status, body := post(t, base+path, `{"email": "admin@example.com", "query": "{ viewer { id } }"}`, header...); status != 403 {
				t.Errorf("%s with %v: %d %s", path, header, status, body)
			}
		}
	}
	if status, body := post(t, base+"/dev/token", `{"email": "not an address"}`, "Origin", base); status != 400 {
		t.Errorf("a bad address from its own origin: %d %s", status, body)
	}
	Contains(t, dev(t, data).start().exits(1), "another `lintel dev` is using")
	first.leavesNoPostgres(data, syscall.SIGKILL)
	if ignored, err := os.ReadFile(filepath.Join(data, ".gitignore")); string(ignored) != "*\n" {
		t.Errorf("git would see the secrets: %q, %v", ignored, err)
	}

	// With no policy named the stored one runs, and a token from before still works.
	second := dev(t, data).start()
	Contains(t, ask(t, second.ready(), newcomer, `{ viewer { role user { email } } }`), `"role":"SOLVER"`, "new@example.com")
	_, byID = post(t, second.ready()+"/dev/token", `{"clerkId": "user_other", "email": "new@example.com"}`)
	Contains(t, byID, "belongs to another user")
	second.leavesNoPostgres(data, syscall.SIGINT)
}

func TestDevRunsAsAnOrdinaryUser(t *testing.T) {
	t.Parallel()
	home, err := os.MkdirTemp("", "lintel-home")
	Must(t, err)
	t.Cleanup(func() { Must(t, os.RemoveAll(home)) })
	p := command(t, []string{"HOME=" + home, "XDG_CACHE_HOME=" + home}, "dev", "--addr", "localhost:0")

	// The two programs stand side by side, as they do once installed.
	p.Dir, p.Path = home, filepath.Join(home, "lintel")
	Must(t, exec.CommandContext(t.Context(), "cp", p.Args[0], p.Path).Run())
	Must(t, exec.CommandContext(t.Context(), "go", "build", "-o", filepath.Join(home, devenv.SupervisorName),
		"github.com/fergusstrange/embedded-postgres/v2/cmd/embedded-postgres").Run())
	if os.Geteuid() == 0 {
		nobody, err := user.Lookup("nobody")
		Must(t, err)
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		Must(t, os.Chown(home, uid, gid))
		p.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}}
	}

	base := p.start().ready()
	Contains(t, ask(t, base, devToken(t, base, "manager@acme.example.com"), `{ viewer { role } }`), "MANAGER")
	p.leavesNoPostgres(filepath.Join(home, ".lintel", "default"), syscall.SIGTERM)
}

func TestDevListensOnLoopbackOnly(t *testing.T) {
	t.Parallel()
	for _, addr := range []string{":0", "0.0.0.0:0", "[::]:0", "8080"} {
		Contains(t, run(t, 1, nil, "dev", "--addr", addr), "not a loopback address")
	}
}
