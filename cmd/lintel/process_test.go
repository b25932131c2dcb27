package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/lintel-authz/lintel/internal/testkit"
)

// The test binary is the lintel command too, so that tests run the real main in a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv("LINTEL_TEST_RUN_MAIN") != "" {
		main()
		os.Exit(0)
	}
	testkit.Main(m)
}

// process is a running lintel. output has its standard output and error together.
type process struct {
	*exec.Cmd
	t      testing.TB
	output *testkit.Buffer
	ended  chan struct{}
}

// command prepares lintel in an empty folder, with none of Lintel's settings but those given.
func command(t testing.TB, env []string, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	testkit.Must(t, err)
	p := &process{Cmd: exec.CommandContext(t.Context(), self, args...), t: t, output: &testkit.Buffer{}, ended: make(chan struct{})}
	for _, setting := range os.Environ() {
		if !regexp.MustCompile(`^(LINTEL|CLERK|OWNER|DATABASE|OTEL)_`).MatchString(setting) {
			p.Env = append(p.Env, setting)
		}
	}
	p.Env = append(append(p.Env, "LINTEL_TEST_RUN_MAIN=1"), env...)
	p.Dir, p.Stdout, p.Stderr = t.TempDir(), p.output, p.output
	p.Cancel = func() error { return p.Process.Signal(syscall.SIGTERM) }
	return p
}

func (p *process) start() *process {
	p.t.Helper()
	testkit.Must(p.t, p.Start())
	go func() {
		_ = p.Wait()
		close(p.ended)
	}()
	p.t.Cleanup(func() { <-p.ended })
	return p
}

// exits waits for the end, checks the exit code, and returns the output.
func (p *process) exits(code int) string {
	p.t.Helper()
	<-p.ended
	if got := p.ProcessState.ExitCode(); got != code {
		p.t.Errorf("lintel %v: exit code %d, want %d:\n%s", p.Args[1:], got, code, p.output)
	}
	return p.output.String()
}

// prints waits for output that matches, and returns the pattern's group.
func (p *process) prints(pattern string) string {
	p.t.Helper()
	var match []string
	testkit.Eventually(p.t, "lintel prints "+pattern, func() bool {
		select {
		case <-p.ended:
			p.t.Fatalf("lintel ended:\n%s", p.output)
		default:
		}
		match = regexp.MustCompile(pattern).FindStringSubmatch(p.output.String())
		return match != nil
	})
	return match[1]
}

func (p *process) signal(s syscall.Signal) *process {
	p.t.Helper()
	testkit.Must(p.t, p.Process.Signal(s))
	return p
}

// run runs a command to its end, checks the exit code, and returns the output.
func run(t testing.TB, code int, env []string, args ...string) string {
	t.Helper()
	return command(t, env, args...).start().exits(code)
}

// post sends JSON with pairs of header names and values, and returns the status and the body.
func post(t *testing.T, url, body string, header ...string) (int, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	testkit.Must(t, err)
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func ask(t *testing.T, base, token, query string) string {
	t.Helper()
	body, err := json.Marshal(map[string]string{"query": query})
	testkit.Must(t, err)
	_, answer := post(t, base+"/graphql", string(body), "Authorization", "Bearer "+token)
	return answer
}
