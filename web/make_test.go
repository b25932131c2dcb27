package web_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// checkout is the real Makefile with one page, on a machine whose go, node and npm only say that they were run.
type checkout struct {
	t   *testing.T
	dir string
}

const workingNpm = `echo "ran npm $3"
case $3 in
ci) mkdir -p $2/node_modules && touch $2/node_modules/.package-lock.json ;;
run) mkdir -p web/dist/page && touch web/dist/page/index.html ;;
esac`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newCheckout has no Node.js if its version is empty.
func newCheckout(t *testing.T, node, npm string) checkout {
	t.Helper()
	c := checkout{t, t.TempDir()}
	makefile, err := os.ReadFile("../Makefile")
	must(t, err)
	c.write("Makefile", string(makefile))
	for _, name := range []string{"schema.graphqls", "web/page/package.json", "web/page/package-lock.json", "web/page/src/main.ts"} {
		c.write(name, "")
	}
	c.write("bin/lintel", "#!/bin/sh\necho ran lintel $1")
	c.write("path/go", "#!/bin/sh\necho ran go")
	if node != "" {
		c.write("path/node", "#!/bin/sh\necho "+node)
		c.write("path/npm", "#!/bin/sh\n"+npm)
	}
	for _, name := range []string{"make", "awk", "find", "mkdir", "touch", "echo"} {
		path, err := exec.LookPath(name)
		must(t, err)
		must(t, os.Symlink(path, filepath.Join(c.dir, "path", name)))
	}
	return c
}

func (c checkout) write(name, text string) {
	c.t.Helper()
	path := filepath.Join(c.dir, name)
	must(c.t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(c.t, os.WriteFile(path, []byte(text), 0o700))
}

// runs checks whether a task succeeds and which programs it runs, and returns its output.
func (c checkout) runs(task string, succeeds bool, want string) string {
	c.t.Helper()
	command := exec.CommandContext(c.t.Context(), "make", task)
	command.Dir, command.Env = c.dir, []string{"PATH=" + filepath.Join(c.dir, "path")}
	output, err := command.CombinedOutput()
	var ran []string
	for line := range strings.Lines(string(output)) {
		if program, ok := strings.CutPrefix(line, "ran "); ok {
			ran = append(ran, strings.TrimSpace(program))
		}
	}
	if got := strings.Join(ran, ", "); (err == nil) != succeeds || got != want {
		c.t.Errorf("make %s ran %q and ended with %v, want %q:\n%s", task, got, err, want, output)
	}
	return string(output)
}

func TestAPageIsBuiltOnlyWhenStale(t *testing.T) {
	for changed, want := range map[string]string{
		"web/page/src/main.ts":       "npm run, go, go",
		"schema.graphqls":            "npm run, go, go",
		"web/page/package-lock.json": "npm ci, npm run, go, go",
	} {
		c := newCheckout(t, "v20.19.0", workingNpm)
		c.runs("dev", true, "npm ci, npm run, go, go, lintel dev")
		c.runs("dev", true, "go, go, lintel dev")
		c.runs("build", true, "go, go")
		later := time.Now().Add(time.Hour)
		must(t, os.Chtimes(filepath.Join(c.dir, changed), later, later))
		c.runs("build", true, want)
	}
}

func TestWithNoNodeOrAnOldOneTheAPIStillBuildsAndRuns(t *testing.T) {
	for _, node := range []string{"", "v18.20.4", "v20.18.3", "v21.7.3", "v22.11.0"} {
		c := newCheckout(t, node, workingNpm)
		for task, want := range map[string]string{"build": "go, go", "dev": "go, go, lintel dev"} {
			if output := c.runs(task, true, want); strings.Count(output, "Node.js 20.19+") != 1 {
				t.Errorf("with the Node %q, make %s should say once what is missing:\n%s", node, task, output)
			}
		}
	}
	for _, node := range []string{"v22.12.0", "v24.0.0"} {
		newCheckout(t, node, workingNpm).runs("build", true, "npm ci, npm run, go, go")
	}
}

func TestAFailedInstallStopsABuildButNotDev(t *testing.T) {
	c := newCheckout(t, "v24.0.0", "echo ran npm $3; exit 1")
	if output := c.runs("dev", true, "npm ci, go, go, lintel dev"); !strings.Contains(output, "could not be built") {
		t.Errorf("make dev should say that a page is missing:\n%s", output)
	}
	c.runs("build", false, "npm ci")
}
