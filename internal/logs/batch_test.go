package logs_test

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lintel-authz/lintel/internal/logs"
)

// writes keeps each write apart.
type writes chan string

func (w writes) Write(p []byte) (int, error) {
	w <- string(p)
	return len(p), nil
}

func TestLinesGoOutWholeAndInBatchesAndAWarningAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := make(writes, 100)
		log, flush := logs.NewJSON(out, slog.LevelInfo)
		wrote := func(when string, lines ...int) {
			t.Helper()
			if synctest.Wait(); len(out) != len(lines) {
				t.Fatalf("%s: %d writes, want %d", when, len(out), len(lines))
			}
			for _, want := range lines {
				if text := <-out; strings.Count(text, "\n") != want || !strings.HasSuffix(text, "}\n") {
					t.Errorf("%s: want %d whole lines in %.200q", when, want, text)
				}
			}
		}
		log.Info("one")
		log.Info("two")
		wrote("at first")
		time.Sleep(10 * time.Millisecond)
		wrote("after 10 ms", 2)

		log.Info("one")
		log.With("a", 1).WithGroup("b").Warn("two")
		wrote("after a warning", 2)

		for range 3 {
			log.Info(strings.Repeat("x", 15_000))
		}
		wrote("with a full batch", 2)
		flush()
		wrote("at the end", 1)
	})
}
