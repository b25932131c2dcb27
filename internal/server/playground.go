package server

import "github.com/99designs/gqlgen/graphql/playground"

func (s *Server) playground() page {
	return page{
		name:     "playground",
		policy:   basePolicy,
		settings: map[string]any{"dev": s.config.Dev},
		absent:   playground.Handler("Lintel", "/graphql"),
	}
}
