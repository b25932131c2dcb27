package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// devServer is what `lintel dev --json` says of itself.
type devServer struct {
	URL, PlatformKey, DatabaseURL, JWKSURL, Issuer, AuthZENKey string
}

// ephemeral prepares `lintel dev --empty --ephemeral`, which makes its temporary folder in temp.
func ephemeral(t *testing.T, temp string, args ...string) *process {
	always := []string{"dev", "--empty", "--ephemeral", "--addr", "127.0.0.1:0"}
	return command(t, []string{"TMPDIR=" + temp}, append(always, args...)...)
}

// openFolder is one that Postgres's account can enter, as it can /tmp.
func openFolder(t *testing.T) string {
	path, err := os.MkdirTemp("", "lintel-test-")
	Must(t, err)
	t.Cleanup(func() { Must(t, os.RemoveAll(path)) })
	Must(t, os.Chmod(path, 0o755))
	return path
}

func isEmptyFolder(t *testing.T, path string) {
	t.Helper()
	entries, err := os.ReadDir(path)
	Must(t, err)
	if len(entries) > 0 {
		t.Errorf("%s holds %v", path, entries)
	}
}

// leavesNothing ends an ephemeral lintel with the signal, and looks for what it may have left.
func (p *process) leavesNothing(t *testing.T, temp string, s syscall.Signal) {
	t.Helper()
	folders, err := filepath.Glob(filepath.Join(temp, "lintel-dev-*"))
	if len(folders) != 1 {
		t.Fatalf("data folders: %v, %v", folders, err)
	}
	cluster, err := filepath.EvalSymlinks(filepath.Join(folders[0], "postgres"))
	Must(t, err)
	p.leavesNoPostgres(folders[0], s)
	if _, err := os.Stat(filepath.Dir(cluster)); !os.IsNotExist(err) {
		t.Errorf("the folder of %s is still there: %v", cluster, err)
	}
	isEmptyFolder(t, temp)
	isEmptyFolder(t, p.Dir)
}

// download returns the status and the body.
func download(t *testing.T, url string) (int, string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	Must(t, err)
	response, err := http.DefaultClient.Do(request)
	Must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	Must(t, err)
	return response.StatusCode, string(body)
}

func (s devServer) token(t *testing.T, request string) string {
	t.Helper()
	status, body := post(t, s.URL+"/dev/token", request)
	if status != http.StatusOK {
		t.Fatalf("%s: %d %s", request, status, body)
	}
	return gjson.Get(body, "token").String()
}

// Starting Postgres is slow, so two servers serve every story here.
func TestTwoEphemeralServersSideBySide(t *testing.T) {
	t.Parallel()
	// Under root, the private folder sends the cluster elsewhere.
	open, private := openFolder(t), filepath.Dir(dataFolder(t))
	forTests := ephemeral(t, open, "--json").start()
	forPeople := ephemeral(t, private, "--policy", "storefront").start()

	line := forTests.prints(`(.*\n)`)
	var s devServer
	Must(t, json.Unmarshal([]byte(line), &s))
	other := devServer{URL: forPeople.ready()}

	t.Run("the line of JSON has all that a harness needs", func(t *testing.T) {
		Contains(t, line, `"url":`, `"platformKey":`, `"databaseUrl":`, `"jwksUrl":`, `"issuer":`, `"authzenKey":`)
		Contains(t, run(t, 0, []string{"DATABASE_URL=" + s.DatabaseURL}, "key", "list"), "lintel dev")
		check := `{"subject": {"type": "user", "id": "user_nobody"}, "action": {"name": "reports.read"},
			"resource": {"type": "platform", "id": "platform"}}`
		_, body := post(t, s.URL+"/access/v1/evaluation", check, "Authorization", "Bearer "+s.AuthZENKey)
		Contains(t, body, `"decision":false`)
	})
	t.Run("it starts with nobody", func(t *testing.T) {
		counts := ask(t, s.URL, s.PlatformKey, `{ users { totalCount } orgs { totalCount } }`)
		Contains(t, counts, `"users":{"totalCount":0}`, `"orgs":{"totalCount":0}`)
		if _, people := download(t, s.URL+"/dev/people"); people != "[]\n" {
			t.Errorf("/dev/people: %s", people)
		}
	})
	t.Run("the banner offers nobody, and its line works", func(t *testing.T) {
		Contains(t, forPeople.output.String(), "no demo people", "removed when Lintel stops", "you@example.com", other.URL+"/dev/mail")
		Contains(t, forPeople.pasteLine(t), `"effectiveRole":"`)
	})
	t.Run("a role from a claim must be asked for", func(t *testing.T) {
		const query = `{ viewer { effectiveRole } }`
		demo := other.token(t, `{"email": "super-admin@example.com", "secondFactor": true}`)
		if role := gjson.Get(ask(t, other.URL, demo, query), "data.viewer.effectiveRole").Str; role == "" || role == "SUPER_ADMIN" {
			t.Errorf("a demo address has the role %q", role)
		}
		root := other.token(t, `{"clerkId": "user_root", "secondFactor": true,
			"claims": {"app_metadata": {"role": "super-admin"}}}`)
		Contains(t, ask(t, other.URL, root, query), "SUPER_ADMIN")
	})
	t.Run("one server's token is refused by the other", func(t *testing.T) {
		Contains(t, ask(t, s.URL, other.token(t, `{"clerkId": "user_root"}`), `{ viewer { id } }`), "UNAUTHENTICATED")
	})
	t.Run("chosen Clerk ids", s.testChosenIDs)
	t.Run("published keys", s.testPublishedKeys)
	t.Run("mail", s.testMail)

	forTests.leavesNothing(t, open, syscall.SIGTERM)
	forPeople.leavesNothing(t, private, syscall.SIGINT)
	if !strings.HasPrefix(forTests.output.String(), line) || strings.Contains(forTests.output.String(), "Playground") {
		t.Errorf("--json printed the banner: %s", forTests.output)
	}
}

func TestAFailedEphemeralStartLeavesNothing(t *testing.T) {
	t.Parallel()
	temp := openFolder(t)
	p := ephemeral(t, temp, "--json")

	// Printing is the last step of a start, so everything has to be undone.
	readOnly, err := os.Open(os.DevNull)
	Must(t, err)
	defer readOnly.Close()
	p.Stdout = readOnly

	Contains(t, p.start().exits(1), "write /dev/stdout")
	isEmptyFolder(t, temp)
	isEmptyFolder(t, p.Dir)
}

func TestEphemeralIsRefusedWithData(t *testing.T) {
	t.Parallel()
	p := ephemeral(t, t.TempDir(), "--data", "kept")
	Contains(t, p.start().exits(1), "--ephemeral", "--data", "only one")
	isEmptyFolder(t, p.Dir)
}

func TestEmptyHasItsOwnDefaultFolder(t *testing.T) {
	Contains(t, (&devCommand{Empty: true}).defaultFolder(), filepath.Join(".lintel", "default-empty"))
}

func TestServeHasNoDevRoutes(t *testing.T) {
	t.Parallel()
	_, base := serve(t, settings(EmptyDatabase(t), NewClerk(t)))
	for _, path := range []string{"token", "people", "mail", "mail.json", "jwks.json", "clerk/v1/jwks", "jwt-key.pem"} {
		if status, _ := download(t, base+"/dev/"+path); status != http.StatusNotFound {
			t.Errorf("/dev/%s answered %d", path, status)
		}
	}
}
