//go:build unix

package graph_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// processorTime is what the process has used on all cores, which a busy machine changes far less than the clock.
func processorTime(b *testing.B) time.Duration {
	var used syscall.Rusage
	Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &used))
	return time.Duration(used.Utime.Nano() + used.Stime.Nano())
}

// Each request is a whole one, from its bytes to its answer, and is made new so that the cache does not help.
func BenchmarkLimits(b *testing.B) {
	w, n := New(b, "default"), 0
	for _, s := range strains() {
		rest := strings.TrimPrefix(s.body(), `{"query": "`)
		b.Run(s.name, func(b *testing.B) {
			b.ReportAllocs()
			start := processorTime(b)
			for b.Loop() {
				n++
				body := io.MultiReader(strings.NewReader(fmt.Sprintf(`{"query": "#%d\n`, n)), strings.NewReader(rest))
				request := httptest.NewRequestWithContext(b.Context(), http.MethodPost, "/graphql", body)
				request.Header.Set("Content-Type", "application/json")
				w.ServeHTTP(httptest.NewRecorder(), request)
			}
			b.ReportMetric((processorTime(b)-start).Seconds()*1000/float64(b.N), "cpu-ms/op")
		})
	}
}
