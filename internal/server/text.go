package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/fault"
)

func writeText(w http.ResponseWriter, status int, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.WriteHeader(status)
	_, _ = fmt.Fprintln(w, text) //nolint:gosec // plain text with nosniff; a client that has gone needs no answer
}

func writeJSON(w http.ResponseWriter, answer any) {
	w.Header().Set("Content-Type", plainJSON)
	_ = json.NewEncoder(w).Encode(answer) // a client that has gone needs no answer
}

// writeFault answers a route that is not GraphQL with the error's status, and its message as text.
func (s *Server) writeFault(ctx context.Context, w http.ResponseWriter, err error) {
	code := fault.From(err).Code
	if code == fault.Unavailable {
		w.Header().Set("Retry-After", retryAfter)
	}
	writeText(w, code.Status(), graph.Present(ctx, s.log, err).Message)
}
