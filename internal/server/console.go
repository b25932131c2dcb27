package server

import "net/http"

func (s *Server) console() page {
	return page{
		name:     "console",
		policy:   basePolicy + "; style-src 'self' 'nonce-" + nonceMark + "'",
		settings: map[string]any{"dev": s.config.Dev, "clerkPublishableKey": s.config.Clerk.PublishableKey},
		absent: func(w http.ResponseWriter, _ *http.Request) {
			writeText(w, http.StatusOK, "This build has no console. Install Node.js 20 or later and run `make build`, or use a release archive.")
		},
	}
}
