package graph

import (
	"strings"

	"github.com/maypok86/otter/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"

	"github.com/lintel-authz/lintel/graph/limits"
)

const (
	queryCacheBytes = 32 << 20
	// longestCachedQuery keeps one query from pushing out many.
	longestCachedQuery = 32 << 10
	// tokenBytes is more than the syntax tree takes for one token, and entryBytes more than the rest of an entry.
	tokenBytes, entryBytes = 320, 1024
)

// queryCache holds documents that are valid and within the limits on their shape, bounded by the memory that they take.
type queryCache struct {
	documents *otter.Cache[string, *ast.QueryDocument]
}

func newQueryCache() *queryCache {
	return &queryCache{otter.Must(&otter.Options[string, *ast.QueryDocument]{MaximumWeight: queryCacheBytes, Weigher: weigh})}
}

func (c *queryCache) read(query string) (*ast.QueryDocument, gqlerror.List) {
	if len(query) > longestCachedQuery {
		return limits.Read(Schema(), query)
	}
	if doc, ok := c.documents.GetIfPresent(query); ok {
		return doc, nil
	}
	query = strings.Clone(query) // it may be a part of a long URL, which the cache would then keep
	doc, invalid := limits.Read(Schema(), query)
	if invalid == nil {
		c.documents.Set(query, doc)
	}
	return doc, invalid
}

func weigh(query string, _ *ast.QueryDocument) uint32 {
	weight := uint32(entryBytes + 2*len(query)) //nolint:gosec // at most longestCachedQuery
	for tokens := lexer.New(&ast.Source{Input: query}); ; weight += tokenBytes {
		if token, err := tokens.ReadToken(); err != nil || token.Kind == lexer.EOF {
			return weight
		}
	}
}
