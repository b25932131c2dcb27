package rls_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

func equal(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}
