package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// BenchmarkDeliveringAnImport runs on Linux only, where a process's peak memory can be read while it runs.
func BenchmarkDeliveringAnImport(b *testing.B) {
	for _, rows := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(rows, " rows"), func(b *testing.B) {
			for b.Loop() {
				deliverImport(b, rows)
			}
		})
	}
}

func deliverImport(b *testing.B, rows int) {
	var taken atomic.Int64
	endpoint := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		taken.Add(1)
	}))
	defer endpoint.Close()
	w := &World{T: b, DatabaseURL: NewPostgres(b).URL}
	env := settings(w.DatabaseURL, NewClerk(b))
	server, _ := serve(b, env)
	run(b, 0, env, "webhook", "add", endpoint.URL)
	file := filepath.Join(b.TempDir(), "people.csv")
	Must(b, os.WriteFile(file, []byte(crowd(rows, 1)), 0o600))
	b.ReportMetric(peakMegabytes(b, server), "MB-before")

	run(b, 0, env, "import", file)
	committed := time.Now()
	events, err := strconv.ParseInt(w.Value(`SELECT count(*) FROM lintel.audit_events WHERE action <> 'policy.applied'`), 10, 64)
	Must(b, err)
	for w.Value(`SELECT lintel.feed_end() > $1`, events) != "true" {
		time.Sleep(50 * time.Millisecond)
	}
	b.ReportMetric(time.Since(committed).Seconds(), "s-to-number")
	for taken.Load() < events {
		time.Sleep(50 * time.Millisecond)
	}
	b.ReportMetric(time.Since(committed).Seconds(), "s-to-deliver")
	b.ReportMetric(float64(events), "events")
	b.ReportMetric(float64(events)/time.Since(committed).Seconds(), "events/s")
	b.ReportMetric(peakMegabytes(b, server), "MB-peak")
}

func peakMegabytes(b *testing.B, p *process) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	Must(b, err)
	kilobytes, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	Must(b, err)
	return kilobytes / 1024
}
