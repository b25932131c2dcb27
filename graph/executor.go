package graph

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

const (
	queriesInMemory = 500
	maxTokens       = 10_000
)

// Schema is the schema that this build serves.
func Schema() *ast.Schema { return parsedSchema }

// Bind checks this build's schema, and a policy against it.
func Bind(p *policy.Policy) (*authz.Rules, error) { return access.Bind(Schema(), p) }

// NewExecutor makes what parses, validates and runs operations. It refuses a schema whose rules are not sound.
func NewExecutor(log *slog.Logger) (*executor.Executor, error) {
	if err := access.CheckShape(Schema()); err != nil {
		return nil, err
	}
	exec := executor.New(newSchema())
	exec.SetQueryCache(lru.New[*ast.QueryDocument](queriesInMemory))
	exec.SetParserTokenLimit(maxTokens)
	exec.SetErrorPresenter(presenter(log))
	exec.SetRecoverFunc(func(_ context.Context, cause any) error { return fmt.Errorf("panic: %v\n%s", cause, debug.Stack()) })
	exec.Use(extension.Introspection{})
	return exec, nil
}

// gqlgen offers @defer to every schema. A deferred field would run after its request's rights were read and
// beside later writes, so it is taken out, and a query that uses it fails validation.
func init() { delete(parsedSchema.Directives, "defer") }
