package server

import (
	"context"
	"net/http"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authzen"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
)

// requireAuthZEN answers 404 while no key could open AuthZEN. A request that brings a service account's key is told about that key.
func (s *Server) requireAuthZEN(next http.Handler) http.Handler {
	if len(s.config.APIKeys) > 0 {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := s.checkAuthZENIsOn(r); err != nil {
			s.writeFault(r.Context(), w, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (s *Server) checkAuthZENIsOn(r *http.Request) error {
	if token, _ := bearer(r.Header.Get("Authorization")); apikey.LooksLikeKey(token) {
		return nil
	}
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	on, err := s.Ledger.Rights.Queries.AnyKeyOpensAuthZEN(ctx)
	if err == nil && !on {
		return fault.New(fault.NotFound, "AuthZEN is off, because LINTEL_API_KEYS is not set and `lintel key create` has made no key.")
	}
	return err
}

// requireKey lets through a key from LINTEL_API_KEYS, and a service account's that opens AuthZEN.
func (s *Server) requireKey(next http.Handler) http.Handler {
	configured := authzen.NewKeys(s.config.APIKeys)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var err error
		switch token, ok := bearer(r.Header.Get("Authorization")); {
		case ok && configured.Has(token):
		case ok && apikey.LooksLikeKey(token):
			err = s.checkAccountKey(r.Context(), token)
		default:
			err = fault.New(fault.Unauthenticated, "The Authorization header must be Bearer and a key from LINTEL_API_KEYS or `lintel key create`.")
		}
		if fault.Is(err, fault.Unauthenticated) {
			w.Header().Set("WWW-Authenticate", `Bearer realm="lintel"`)
		}
		if err != nil {
			s.writeFault(r.Context(), w, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (s *Server) checkAccountKey(ctx context.Context, token string) error {
	secret, err := apikey.Parse(token)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	viewer, err := s.Directory.Open(ctx, directory.Request{Key: secret.Hash()})
	if err != nil {
		return err
	}
	if !viewer.Caller().UsedKey.OpensAuthZEN {
		return fault.New(fault.Forbidden,
			"AuthZEN and gqlauth have no ceiling, so they take a platform account's key that the operator, or a holder of the highest platform role, issued.")
	}
	return viewer.Caller().RequireSignedIn()
}
