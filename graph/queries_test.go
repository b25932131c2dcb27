package graph

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
)

const hotPath = `{ viewer { effectiveRole nav { label href } } }`

func TestTheQueryCacheIsBoundedByBytesAndKeepsOnlyWhatIsValid(t *testing.T) {
	t.Parallel()
	cache := newQueryCache()
	_, _ = cache.read(`{ nope }`)
	_, _ = cache.read(hotPath + strings.Repeat(" ", longestCachedQuery))
	first, _ := cache.read(hotPath)
	if again, _ := cache.read(hotPath); first == nil || again != first || cache.documents.EstimatedSize() != 1 {
		t.Errorf("want only the short, valid query kept, and read once; %d are kept", cache.documents.EstimatedSize())
	}

	for i := range 1500 {
		_, _ = cache.read(fmt.Sprintf("%s #%d%30000s", hotPath, i, ""))
	}
	cache.documents.CleanUp()
	kept := 0
	for query := range cache.documents.Keys() {
		kept += len(query)
	}
	if kept > queryCacheBytes || kept < queryCacheBytes/4 {
		t.Errorf("%d bytes of queries are kept", kept)
	}
}

func BenchmarkReadyingACachedQuery(b *testing.B) {
	executor, err := NewExecutor(slog.Default())
	if err != nil {
		b.Fatal(err)
	}
	ctx, params := graphql.StartOperationTrace(b.Context()), &graphql.RawParams{Query: hotPath}
	b.ReportAllocs()
	for b.Loop() {
		if _, invalid := executor.CreateOperationContext(ctx, params); invalid != nil {
			b.Fatal(invalid)
		}
	}
}

func TestPersistedQueriesAreBoundedByBytes(t *testing.T) {
	t.Parallel()
	persisted := newPersistedQueries()
	for i := range 600 {
		query := fmt.Sprintf("%s #%d%30000s", hotPath, i, "")
		persisted.keep(sha256.Sum256([]byte(query)), query)
	}
	persisted.texts.CleanUp()
	kept := 0
	for query := range persisted.texts.Values() {
		kept += len(query)
	}
	if kept > persistedQueryBytes || kept < persistedQueryBytes/2 {
		t.Errorf("%d bytes of queries are kept", kept)
	}
}
