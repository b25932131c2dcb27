package server

import (
	"context"
	"io"
	"net/http"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/logs"
)

// webhook answers 204 only once the event is committed. Clerk sends again whatever gets any other answer.
func (s *Server) webhook(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	if err := s.follow(ctx, w, r); err != nil {
		s.writeFault(ctx, w, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func (s *Server) follow(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	if !s.Clerk.HasWebhooks() {
		return fault.New(fault.NotFound, "Webhooks are off, because CLERK_WEBHOOK_SIGNING_SECRET is not set.")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if err != nil {
		return fault.New(fault.BadInput, "The body is cut short, or larger than the limit of %d bytes.", maxBodyBytes)
	}
	event, err := s.Clerk.ReadWebhook(r.Header, body)
	if err != nil {
		s.log.WarnContext(ctx, "refused a webhook", "why", err)
		return err
	}
	return s.Provisioner.Follow(ctx, logs.RequestID(ctx), event)
}
