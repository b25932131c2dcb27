package server

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"io/fs"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
)

// nonceMark stands in a built page where each answer's nonce goes.
const nonceMark = "__CSP_NONCE__"

// page is a single-page app in the binary.
type page struct {
	// name is both its folder among the bundles and its path.
	name string
	// policy is its content security policy, which may have nonceMark in it.
	policy string
	// settings is what it reads from config.json.
	settings any
	// absent answers in a build that does not have it.
	absent http.HandlerFunc
}

func (s *Server) mount(r chi.Router, p page) {
	index, err := fs.ReadFile(s.config.Bundles, p.name+"/index.html")
	if err != nil {
		r.Get("/"+p.name, p.absent)
		r.Get("/"+p.name+"/*", p.absent)
		return
	}
	r.Route("/"+p.name, func(r chi.Router) {
		r.Use(middleware.Compress(5))
		r.Get("/config.json", func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", plainJSON)
			_ = json.NewEncoder(w).Encode(p.settings) // a client that has gone needs no answer
		})
		r.Get("/assets/*", func(w http.ResponseWriter, r *http.Request) {
			name := strings.TrimPrefix(r.URL.Path, "/")
			if info, err := fs.Stat(s.config.Bundles, name); err != nil || info.IsDir() {
				http.NotFound(w, r)
				return
			}
			// An asset's name has a hash of its content.
			w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
			http.ServeFileFS(w, r, s.config.Bundles, name) //nolint:gosec // an fs.FS has nothing outside itself
		})
		// The app reads its own routes from the address.
		r.Get("/*", func(w http.ResponseWriter, _ *http.Request) {
			nonce := rand.Text()
			w.Header().Set("Content-Type", "text/html; charset=utf-8")
			w.Header().Set("Content-Security-Policy", strings.ReplaceAll(p.policy, nonceMark, nonce))
			w.Header().Set("Referrer-Policy", "same-origin")
			_, _ = w.Write(bytes.ReplaceAll(index, []byte(nonceMark), []byte(nonce))) // as above
		})
	})
}

// basePolicy lets a page load and call nothing but this server, and keeps it out of frames.
const basePolicy = "default-src 'self'; base-uri 'none'; object-src 'none'; frame-ancestors 'none'; form-action 'self'"
