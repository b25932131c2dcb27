package server

import "github.com/99designs/gqlgen/graphql/playground"

// playgroundPolicy allows no inline script, eval or worker. The nonce is for the one style that a dialog adds
// to lock scrolling, and data: for the editor's underlines, which are images inside its style sheet.
const playgroundPolicy = basePolicy + "; worker-src 'none'; img-src 'self' data:; style-src 'self' 'nonce-" + nonceMark + "'"

func (s *Server) playground() page {
	return page{
		name:     "playground",
		policy:   playgroundPolicy,
		settings: map[string]any{"dev": s.config.Dev},
		absent:   playground.Handler("Lintel", "/graphql"),
	}
}
