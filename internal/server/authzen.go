package server

import (
	"context"
	"net/http"
	"net/url"

	"github.com/go-chi/chi/v5"

	"github.com/lintel-authz/lintel/internal/authzen"
	"github.com/lintel-authz/lintel/internal/fault"
)

// ownRequestIDHeader has the id in the log, where AuthZEN gives the usual header to the caller's.
const ownRequestIDHeader = "X-Lintel-Request-Id"

func (s *Server) authZENRoutes(r chi.Router) {
	r.Use(echoRequestID, s.requireAuthZEN)
	r.Get(authzen.MetadataPath, s.authZENMetadata)
	// A base URL's path goes after the well-known part.
	if base, err := url.Parse(s.config.PublicURL); err == nil && base.Path != "" {
		r.Get(authzen.MetadataPath+base.EscapedPath(), s.authZENMetadata)
	}
	r.Route(authzen.Prefix, func(r chi.Router) {
		r.Use(s.requireKey)
		for _, endpoint := range authzen.Endpoints {
			r.Post(endpoint.Path, s.authZEN(endpoint))
		}
	})
}

func echoRequestID(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if theirs := r.Header.Get(requestIDHeader); theirs != "" {
			w.Header().Set(ownRequestIDHeader, w.Header().Get(requestIDHeader))
			w.Header().Set(requestIDHeader, theirs)
		}
		next.ServeHTTP(w, r)
	})
}

func (s *Server) authZEN(endpoint authzen.Endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
		defer cancel()
		// Only the size is limited: a full batch has more JSON values than GraphQL allows, and the caller has a key.
		var body jsonObject
		if status, err := readJSON(w, r, &body); err != nil {
			if status == http.StatusUnsupportedMediaType {
				status = http.StatusBadRequest // AuthZEN's list of errors has no 415
			}
			writeText(w, status, fault.From(err).Message)
			return
		}
		answer, err := endpoint.Answer(ctx, s.Decider, body)
		if err != nil {
			s.writeFault(ctx, w, err)
			return
		}
		writeJSON(w, answer)
	}
}

// authZENMetadata may take its URLs from the request's headers, because no answer of the server's is cached.
func (s *Server) authZENMetadata(w http.ResponseWriter, r *http.Request) {
	base := s.config.PublicURL
	if base == "" {
		if base = "http://" + r.Host; r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https" {
			base = "https://" + r.Host
		}
	}
	writeJSON(w, authzen.Metadata(base))
}
