package server

import (
	"cmp"
	"log/slog"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/logs"
)

const requestIDHeader = "X-Request-Id"

// observe gives each request its id, and logs it. The id is always the server's own, since it goes into the audit log.
// The line has the route and not the URL, whose query may hold an email address.
func (s *Server) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		id, start := directory.NewRequestID(), time.Now()
		ctx := logs.WithRequestID(r.Context(), id)
		w.Header().Set(requestIDHeader, id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")

		recorder := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		next.ServeHTTP(recorder, r.WithContext(ctx))

		route, level := chi.RouteContext(ctx).RoutePattern(), slog.LevelInfo
		if route == "/healthz" || route == "/readyz" {
			level = slog.LevelDebug
		}
		s.log.LogAttrs(ctx, level, "request", slog.String("method", r.Method), slog.String("route", route),
			slog.Int("status", cmp.Or(recorder.Status(), http.StatusOK)), slog.Float64("ms", float64(time.Since(start).Microseconds())/1000))
	})
}
