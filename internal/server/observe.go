package server

import (
	"cmp"
	"log/slog"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/metrics"
)

const requestIDHeader = "X-Request-Id"

var nosniff, noStore = []string{"nosniff"}, []string{"no-store"}

// observe gives each request its id, and logs, counts and traces it. The id is always the server's own, since it goes into the audit log.
// The line has the route and not the URL, whose query may hold an email address.
func (s *Server) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id, start := ledger.NewRequestID(), time.Now()
		ctx := logs.WithRequestID(r.Context(), id)
		h := w.Header()
		h[requestIDHeader], h["X-Content-Type-Options"], h["Cache-Control"] = []string{id}, nosniff, noStore

		method := knownMethod(r.Method)
		if s.config.Metrics != nil {
			ctx = s.config.Metrics.Into(ctx)
		}
		var endSpan func(route string, status int)
		if s.config.Tracer != nil {
			ctx, endSpan = s.config.Tracer.Request(ctx, method, r.Header)
		}

		recorder := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		next.ServeHTTP(recorder, r.WithContext(ctx))

		route, level := chi.RouteContext(ctx).RoutePattern(), slog.LevelInfo
		status, took := cmp.Or(recorder.Status(), http.StatusOK), time.Since(start)
		if s.config.Metrics != nil {
			s.config.Metrics.Answered(route, method, status, took)
		}
		if endSpan != nil {
			endSpan(route, status)
		}
		if route == "/healthz" || route == "/readyz" {
			level = slog.LevelDebug
		}
		if s.log.Enabled(ctx, level) {
			// By way of the handler, since the logger would walk the stack for a source line that nothing prints.
			line := slog.NewRecord(start.Add(took), level, "request", 0)
			line.AddAttrs(slog.String("method", method), slog.String("route", route), slog.Int("status", status), slog.Float64("ms", float64(took.Microseconds())/1000))
			_ = s.log.Handler().Handle(ctx, line) // there is nowhere to report a log that fails
		}
	})
}

// knownMethod keeps a caller's own word out of logs and labels.
func knownMethod(method string) string {
	switch method {
	case http.MethodGet, http.MethodPost, http.MethodOptions, http.MethodHead, http.MethodPut, http.MethodPatch, http.MethodDelete:
		return method
	}
	return "OTHER"
}

// vitals is what the metrics read of this replica at each scrape.
func (s *Server) vitals() metrics.Vitals {
	s.sockets.mu.Lock()
	defer s.sockets.mu.Unlock()
	return metrics.Vitals{Pool: s.store.Pool(), BreakerOpen: s.store.BreakerOpen(), Sockets: s.sockets.open[""], MaxSockets: s.sockets.most}
}
