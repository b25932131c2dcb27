package logs

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
)

func TestRedactTakesOutAddressesTokensAndKeysAndNothingElse(t *testing.T) {
	for text, want := range map[string]string{
		"Key (email)=(o'neil+x@mail.example.co.uk) exists":            "Key (email)=([redacted]) exists",
		`to "a b"@example.com, zoë@bücher.example.`:                   "to [redacted], [redacted].",
		`?email=ann%40example.com&x=1`:                                "?email=[redacted]&x=1",
		`{"message":"ann\u0040example.com"}`:                          `{"message":"[redacted]"}`,
		"Bearer eyJhbGciOiJSUzI1NiJ9.eyJzdWIiOiJ4In0.c2-_":            "Bearer [redacted]",
		"sk_live_abc123 whsec_YWJj+/=":                                "[redacted] [redacted]",
		"lintel_0123456789abcdefXYZ, lintel_01234567, lintel_view_as": "[redacted], lintel_01234567, lintel_view_as",
		"github.com/jackc/pgx/v5@v5.13.0/conn.go:12":                  "github.com/jackc/pgx/v5@v5.13.0/conn.go:12",
		"@ceiling cannot judge a task_live_row":                       "@ceiling cannot judge a task_live_row",
	} {
		if got := redact(text); got != want {
			t.Errorf("%s\n  got  %s\n  want %s", text, got, want)
		}
	}
}

func TestEveryPartOfALineIsRedacted(t *testing.T) {
	const address = "ann@example.com"
	var line strings.Builder
	New(slog.NewJSONHandler(&line, nil)).With("with", address).WithGroup("g").
		Info(address, "text", address, "error", errors.New(address), "list", []string{address}, slog.Group("group", "inner", address), "n", 1)
	if got := line.String(); strings.Count(got, "[redacted]") != 6 || !strings.Contains(got, `"n":1`) {
		t.Error(got)
	}
}
