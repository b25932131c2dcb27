//go:build tools

package compat

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

// A build is a version of Lintel: the folder of its files, and its binary.
type build struct {
	name           string
	source, binary func() (string, error)
}

var released = build{
	name:   "the released build",
	source: sync.OnceValues(func() (string, error) { return Source(context.Background()) }),
	binary: sync.OnceValues(func() (string, error) { return Binary(context.Background()) }),
}

var current = build{name: "this build", source: checkout, binary: sync.OnceValues(buildCheckout)}

func checkout() (string, error) {
	// Go caches a test's result until a package that it imports, or a file that it looked at, changes.
	// The command is the one package that the tests run and do not import.
	if _, err := os.ReadDir("../../cmd/lintel"); err != nil {
		return "", err
	}
	return filepath.Abs("../..")
}

func buildCheckout() (string, error) {
	source, err := checkout()
	if err != nil {
		return "", err
	}
	path := filepath.Join(source, "bin", "compat", "lintel")
	_, err = output(context.Background(), source, "go", "build", "-buildvcs=false", "-o", path, "./cmd/lintel")
	return path, err
}

// path is where one of the build's files is.
func (b build) path(t *testing.T, name string) string {
	t.Helper()
	source, err := b.source()
	Must(t, err)
	return filepath.Join(source, name)
}

// text is the content of one of the build's files.
func (b build) text(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(b.path(t, name))
	Must(t, err)
	return string(content)
}

// run runs a command with no settings but those given, and returns its standard output. It must succeed.
func (b build) run(t *testing.T, settings []string, args ...string) string {
	t.Helper()
	var printed, complaints Buffer
	command := b.command(t, settings, args...)
	command.Stdout = &printed
	command.Stderr = &complaints
	if err := command.Run(); err != nil {
		t.Fatalf("%s: lintel %q: %v\n%s%s", b.name, args, err, &printed, &complaints)
	}
	return printed.String()
}

func (b build) command(t *testing.T, settings []string, args ...string) *exec.Cmd {
	t.Helper()
	binary, err := b.binary()
	Must(t, err)
	command := exec.CommandContext(t.Context(), binary, args...)
	command.Env = append([]string{}, settings...) // nil would pass on the test's own
	command.Dir = t.TempDir()
	return command
}

// fileWith writes a file for a command to read, and returns its path.
func fileWith(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
