// Package metrics counts what a replica does, for Prometheus. No label ever holds a caller's text or an id.
package metrics

import (
	"cmp"
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lintel-authz/lintel/internal/fault"
)

// Metrics is one replica's.
type Metrics struct {
	registry                             *prometheus.Registry
	requests, decisions, denials, errors *prometheus.CounterVec
	mail                                 *prometheus.CounterVec
	durations                            *prometheus.HistogramVec
}

// New starts every count at zero.
func New() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &Metrics{
		registry:  registry,
		requests:  counter("lintel_requests_total", "HTTP requests answered.", "route", "method", "status"),
		decisions: counter("lintel_decisions_total", "Access decisions, by what asked for them.", "via", "result"),
		denials:   counter("lintel_denials_total", "FORBIDDEN and UNAUTHENTICATED errors shown to callers.", "code", "reason"),
		errors:    counter("lintel_errors_total", "All other errors shown to callers.", "code", "reason"),
		mail:      counter("lintel_mail_total", "Tries at mailing an invitation, by how they ended.", "result"),
		durations: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "lintel_request_duration_seconds", Help: "Time to answer an HTTP request. Sockets are left out.",
			Buckets: []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10},
		}, []string{"route"}),
	}
}

// Handler serves GET /metrics.
func (m *Metrics) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4}))
	return mux
}

// Answered counts a request. route is the router's pattern, and empty for none.
func (m *Metrics) Answered(route, method string, status int, took time.Duration) {
	route = cmp.Or(route, "none")
	m.requests.WithLabelValues(route, method, strconv.Itoa(status)).Inc()
	if status != http.StatusSwitchingProtocols {
		m.durations.WithLabelValues(route).Observe(took.Seconds())
	}
}

// Mailed counts one try at mailing an invitation. result must be a constant. m may be nil.
func (m *Metrics) Mailed(result string) {
	if m != nil {
		m.mail.WithLabelValues(result).Inc()
	}
}

type contextKey struct{}

// Into returns a context in which Decided and Failed count. Every request's context is one, unless metrics are off.
func (m *Metrics) Into(ctx context.Context) context.Context {
	return context.WithValue(ctx, contextKey{}, m)
}

// Decided counts one access decision. via names what asked for it, and must be a constant.
func Decided(ctx context.Context, via string, allowed bool) {
	if m, on := ctx.Value(contextKey{}).(*Metrics); on {
		result := "denied"
		if allowed {
			result = "allowed"
		}
		m.decisions.WithLabelValues(via, result).Inc()
	}
}

// Failed counts an error that a caller is shown.
func Failed(ctx context.Context, f *fault.Error) {
	if m, on := ctx.Value(contextKey{}).(*Metrics); on {
		counter := m.errors
		if f.Code == fault.Forbidden || f.Code == fault.Unauthenticated {
			counter = m.denials
		}
		counter.WithLabelValues(string(f.Code), cmp.Or(string(f.Reason), "none")).Inc()
	}
}
