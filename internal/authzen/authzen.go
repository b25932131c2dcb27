// Package authzen speaks the OpenID AuthZEN Authorization API 1.0. It reads the requests, puts their questions to the
// directory, and shapes the answers. It decides nothing itself.
package authzen

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"

	"github.com/lintel-authz/lintel/internal/decide"
)

// Limits on a request. docs/authzen.md states them.
const (
	MaxEvaluations = 1000
	MaxPage        = 1000
)

// Where the API and its metadata document are served.
const (
	Prefix       = "/access/v1"
	MetadataPath = "/.well-known/authzen-configuration"
)

// Endpoint is one of the API's calls.
type Endpoint struct {
	// Path is under Prefix.
	Path string
	// Answer returns a value to send as JSON. A refusal is a value too: an error means that nothing was decided.
	Answer func(context.Context, *decide.Decider, Object) (any, error)

	metadataName string
}

// Endpoints is the whole API.
var Endpoints = []Endpoint{
	{"/evaluation", evaluate, "access_evaluation_endpoint"},
	{"/evaluations", evaluateAll, "access_evaluations_endpoint"},
	{"/search/subject", searchSubjects, "search_subject_endpoint"},
	{"/search/resource", searchResources, "search_resource_endpoint"},
	{"/search/action", searchActions, "search_action_endpoint"},
}

// Metadata is the document of a server at the base URL.
func Metadata(base string) map[string]string {
	document := map[string]string{"policy_decision_point": base}
	for _, e := range Endpoints {
		document[e.metadataName] = base + Prefix + e.Path
	}
	return document
}

// Keys are the API keys that may call. They are kept as digests, so that a comparison does not show a key's length.
type Keys [][sha256.Size]byte

// NewKeys takes the keys as text.
func NewKeys(texts []string) Keys {
	keys := make(Keys, len(texts))
	for i, text := range texts {
		keys[i] = sha256.Sum256([]byte(text))
	}
	return keys
}

// Has takes the same time whichever key matches, or none.
func (keys Keys) Has(text string) bool {
	digest, found := sha256.Sum256([]byte(text)), 0
	for i := range keys {
		found |= subtle.ConstantTimeCompare(keys[i][:], digest[:])
	}
	return found == 1
}
