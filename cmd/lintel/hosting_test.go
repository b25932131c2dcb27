//go:build tools

package main

import (
	"crypto/rand"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const rolePassword = "it's-a-password"

// hosting is a database as a host gives it, made by examples/roles.sql. Its admin is no superuser.
// Roles and databases belong to the whole server, so each name in a recipe gets a suffix.
type hosting struct {
	t         *testing.T
	superuser string
	suffix    string
	dir       string
}

func newHosting(t *testing.T) *hosting {
	h := &hosting{t: t, superuser: EmptyDatabase(t), suffix: "_" + strings.ToLower(rand.Text()), dir: t.TempDir()}
	h.sql(h.superuser, "CREATE ROLE app_admin LOGIN CREATEROLE CREATEDB")
	h.setPassword("app_admin")
	h.sql(h.url("app_admin", "postgres"), h.file("examples/roles.sql"))
	return h
}

var recipeNames = regexp.MustCompile(`\bapp(_owner|_user|_backup|_jobs|_admin|_restored)?\b`)

func (h *hosting) named(text string) string {
	return recipeNames.ReplaceAllString(text, "${0}"+h.suffix)
}

// url is that of a role in a database. With no role it is the superuser's.
func (h *hosting) url(role, database string) string {
	u, err := url.Parse(h.superuser)
	Must(h.t, err)
	u.Path = "/" + h.named(database)
	if role != "" {
		u.User = url.UserPassword(h.named(role), rolePassword)
	}
	return u.String()
}

func (h *hosting) setPassword(role string) {
	h.sql(h.superuser, "ALTER ROLE "+role+" PASSWORD $$"+rolePassword+"$$")
}

func (h *hosting) file(path string) string {
	text, err := os.ReadFile(filepath.Join("../..", path))
	Must(h.t, err)
	return string(text)
}

// recipe is the block of a page whose opening fence has the name after its language.
func (h *hosting) recipe(page, name string) string {
	h.t.Helper()
	block := regexp.MustCompile("(?s)```\\w+ " + name + "\n(.*?)```").FindStringSubmatch(h.file("docs/" + page))
	if block == nil {
		h.t.Fatalf("docs/%s has no recipe named %s", page, name)
	}
	return block[1]
}

// shell runs a script in the hosting's folder.
func (h *hosting) shell(script, input string, env ...string) (string, error) {
	cmd := exec.CommandContext(h.t.Context(), "sh", "-c", script)
	cmd.Dir, cmd.Stdin = h.dir, strings.NewReader(input)
	cmd.Env = append(os.Environ(), "LC_ALL=C", "DB_OWNER_PASSWORD="+rolePassword, "DB_APP_PASSWORD="+rolePassword)
	cmd.Env = append(cmd.Env, env...)
	output, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(output)), err
}

func (h *hosting) trySQL(url, sql string) (string, error) {
	return h.shell(`psql --no-psqlrc --quiet --tuples-only --no-align --set=ON_ERROR_STOP=1 "$URL"`, h.named(sql), "URL="+url)
}

// sql runs statements with psql, and returns the rows. They must succeed.
func (h *hosting) sql(url, sql string) string {
	h.t.Helper()
	return h.succeeds(h.trySQL(url, sql))
}

func (h *hosting) succeeds(output string, err error) string {
	h.t.Helper()
	if err != nil {
		h.t.Fatalf("%v: %s", err, output)
	}
	return output
}

func (h *hosting) expect(url, sql, want string) {
	h.t.Helper()
	if got := h.sql(url, sql); got != want {
		h.t.Errorf("%s: got %q, want %q", sql, got, want)
	}
}
