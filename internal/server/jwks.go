package server

import (
	"encoding/json"
	"net/http"
)

// jwks publishes the keys that verify role tokens. It needs no database, so it answers through an outage.
func (s *Server) jwks(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", plainJSON)
	w.Header().Set("Cache-Control", "public, max-age=300")
	w.Header().Set("Access-Control-Allow-Origin", "*")
	_ = json.NewEncoder(w).Encode(s.Directory.RoleTokens.PublicKeys()) // a client that has gone needs no answer
}
