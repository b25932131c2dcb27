//go:build conformance

// Package conformance_test runs the reference JavaScript clients against a real server. It needs Node, so `make test` passes its build tag.
package conformance_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"
	"time"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

func node(t *testing.T, script string, args ...string) string {
	t.Helper()
	// Go caches a test's result until a file that the test itself looked at changes.
	for _, file := range []string{script, "package-lock.json", "../packages/react/dist/apollo.js", "../packages/react/dist/codegen.js"} {
		if _, err := os.Stat(file); err != nil {
			t.Fatalf("run this through `make test`, which builds the scripts: %v", err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	output, err := exec.CommandContext(ctx, "node", append([]string{script}, args...)...).CombinedOutput()
	if t.Logf("%s", output); err != nil {
		t.Fatal(err)
	}
	return string(output)
}

func TestTheGraphQLOverHTTPAuditAndFullIntrospectionPass(t *testing.T) {
	t.Parallel()
	Contains(t, node(t, "dist/audit.js", New(t, "default").URL), "MUST", "SHOULD")
}

func TestTheGraphQLWSClientSubscribesAgainAfterItsTokenExpires(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann, owner := w.Named("Ann"), w.User("OWNER")
	stage := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/token/brief": // good only for the few seconds allowed for clocks that differ
			_, _ = io.WriteString(out, ann.WithClaims(Claims{"exp": time.Now().Unix()}).Token)
		case "/token":
			_, _ = io.WriteString(out, ann.Token)
		case "/promote":
			owner.ChangeRole(ann, "ADMIN", Platform).OK()
		}
	}))
	defer stage.Close()
	Contains(t, node(t, "dist/live.js", w.URL, stage.URL), "saw the change")
}
