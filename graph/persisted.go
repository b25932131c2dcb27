package graph

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/maypok86/otter/v2"

	"github.com/lintel-authz/lintel/internal/fault"
)

// PersistedQueryExtension is the key of a request's extensions that holds the hash of its query.
const PersistedQueryExtension = "persistedQuery"

const (
	persistedQueryBytes = 8 << 20
	// persistedEntryBytes is more than an entry takes beside its text.
	persistedEntryBytes = 256
)

type queryHash [sha256.Size]byte

// persistedQueries is the server's half of Apollo's automatic persisted queries. It holds only text, which then takes the
// same path as a query that was sent in full. gqlgen's own extension would keep text that is not valid or not within the limits.
type persistedQueries struct {
	texts *otter.Cache[queryHash, string]
}

func newPersistedQueries() *persistedQueries {
	weigher := func(_ queryHash, query string) uint32 {
		return uint32(persistedEntryBytes + len(query)) //nolint:gosec // at most longestCachedQuery
	}
	return &persistedQueries{otter.Must(&otter.Options[queryHash, string]{MaximumWeight: persistedQueryBytes, Weigher: weigher})}
}

// resolve fills in the query of a request that has only a hash. For one that has both, it returns the hash to keep the query under.
func (p *persistedQueries) resolve(params *graphql.RawParams) (hashToKeep *queryHash, err error) {
	extension := params.Extensions[PersistedQueryExtension]
	if extension == nil {
		return nil, nil
	}
	hash, err := readQueryHash(extension)
	if err != nil {
		return nil, err
	}
	if params.Query != "" {
		// Otherwise one caller could choose what another's request runs.
		if sha256.Sum256([]byte(params.Query)) != hash {
			return nil, fault.New(fault.BadInput, "persistedQuery.sha256Hash is not the SHA-256 of the query.")
		}
		return &hash, nil
	}
	query, found := p.texts.GetIfPresent(hash)
	if !found {
		// Clients look for exactly this message, and then send the text.
		return nil, fault.New(fault.QueryNotFound, "PersistedQueryNotFound")
	}
	params.Query = query
	return nil, nil
}

// keep remembers a valid query. A long one is not kept, so its client sends it in full each time.
func (p *persistedQueries) keep(hash queryHash, query string) {
	if len(query) <= longestCachedQuery {
		p.texts.Set(hash, strings.Clone(query)) // it may be a part of a long URL
	}
}

func readQueryHash(extension any) (queryHash, error) {
	fields, _ := extension.(map[string]any)
	if version, _ := fields["version"].(json.Number); version != "1" {
		return queryHash{}, fault.New(fault.BadInput, "persistedQuery must be an object whose version is 1.")
	}
	text, _ := fields["sha256Hash"].(string)
	hash, err := hex.DecodeString(text)
	if err != nil || len(hash) != sha256.Size {
		return queryHash{}, fault.New(fault.BadInput, "persistedQuery.sha256Hash must be 64 hexadecimal digits.")
	}
	return queryHash(hash), nil
}
