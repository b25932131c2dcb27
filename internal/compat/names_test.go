//go:build tools

package compat

import (
	"io/fs"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// namePatterns find the public names that only the Go source lists. The settings here are those with no flag.
var namePatterns = map[string]*regexp.Regexp{
	"the code":    regexp.MustCompile(`(?m)^(?:const |\t)\w+ +(?:fault\.)?Code = "(\w+)"`),
	"the reason":  regexp.MustCompile(`(?m)^(?:const |\t)\w+ +(?:fault\.)?Reason = "(\w+)"`),
	"the setting": regexp.MustCompile(`os\.(?:Getenv|LookupEnv)\("(\w+)"\)`),
}

// publicNames reads the Go files of a source tree, apart from its tests.
func publicNames(t *testing.T, tree fs.FS) []string {
	t.Helper()
	names := map[string]bool{}
	visit := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(tree, path)
		for kind, pattern := range namePatterns {
			for _, match := range pattern.FindAllSubmatch(text, -1) {
				names[kind+" "+string(match[1])] = true
			}
		}
		return err
	}
	for _, dir := range []string{"cmd", "graph", "internal"} {
		Must(t, fs.WalkDir(tree, dir, visit))
	}
	return slices.Sorted(maps.Keys(names))
}

// editedTree is a source tree with each old string replaced by the new one, in one file.
type editedTree struct {
	fs.FS
	file fstest.MapFS
}

func edited(t *testing.T, b build, path string, oldNew ...string) fs.FS {
	t.Helper()
	text := strings.NewReplacer(oldNew...).Replace(b.text(t, path))
	return editedTree{b.tree(t), fstest.MapFS{path: {Data: []byte(text)}}}
}

func (e editedTree) Open(path string) (fs.File, error) {
	if e.file[path] != nil {
		return e.file.Open(path)
	}
	return e.FS.Open(path)
}

func (b build) tree(t *testing.T) fs.FS {
	t.Helper()
	return os.DirFS(b.path(t, "."))
}

func TestReleasedErrorCodesReasonsAndTracingSettingsStay(t *testing.T) {
	t.Parallel()
	before := publicNames(t, released.tree(t))
	expectLines(t, "what this build lacks", without(before, publicNames(t, current.tree(t))))

	for _, c := range []struct{ file, old, new, want string }{
		{"internal/fault/fault.go", `"BAD_USER_INPUT"`, `"BAD_INPUT"`, "the code BAD_USER_INPUT"},
		{"internal/fault/fault.go", "\tLastOwner ", "\t// LastOwner ", "the reason LAST_OWNER"},
		{"graph/limits/limits.go", `"LIMIT_COST"`, `"TOO_COSTLY"`, "the reason LIMIT_COST"},
		{"graph/hidden.go", `"INTROSPECTION_OFF"`, `"HIDDEN"`, "the reason INTROSPECTION_OFF"},
		{"internal/tracing/tracing.go", "OTEL_SDK_DISABLED", "LINTEL_NO_TRACES", "the setting OTEL_SDK_DISABLED"},
	} {
		after := publicNames(t, edited(t, released, c.file, c.old, c.new))
		expectLines(t, c.new, without(before, after), c.want)
	}
}
