package graph

import (
	"context"
	"fmt"
	"log/slog"
	"reflect"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/graph/limits"
	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Schema is the schema that this build serves.
func Schema() *ast.Schema { return parsedSchema }

// Bind checks this build's schema, and a policy against it.
func Bind(p *policy.Policy) (*authz.Rules, error) { return access.Bind(Schema(), p) }

// Executor parses, limits, validates and runs operations, whichever way they came.
type Executor struct {
	inner     *executor.Executor
	queries   *queryCache
	persisted *persistedQueries
	cost      *limits.CostLimiter
	hidden    bool
	// navIsOpen says that no field of NavItem has a rule.
	navIsOpen bool
}

// NewExecutor refuses a schema whose rules are not sound.
func NewExecutor(log *slog.Logger) (*Executor, error) {
	if err := schemaRules.CheckShape(); err != nil {
		return nil, err
	}
	if err := schemaRules.GoTypes(reflect.TypeFor[ResolverRoot]()).Check(); err != nil {
		return nil, err
	}
	exec := executor.New(newSchema())
	exec.SetQueryCache(handOver{})
	exec.SetErrorPresenter(presenter(log))
	exec.SetRecoverFunc(func(_ context.Context, cause any) error { return fmt.Errorf("panic: %v\n%s", cause, debug.Stack()) })
	exec.Use(extension.Introspection{})
	return &Executor{inner: exec, queries: newQueryCache(), persisted: newPersistedQueries(),
		cost: limits.NewCostLimiter(Schema(), directory.MaxPage), navIsOpen: access.IsOpen(Schema().Types["NavItem"])}, nil
}

// CreateOperationContext readies an operation, or says why it will not run. PresentInvalid words the faults.
// It writes the text of a persisted query into params, so a subscription goes on after the cache has forgotten it.
func (e *Executor) CreateOperationContext(ctx context.Context, params *graphql.RawParams) (*graphql.OperationContext, gqlerror.List) {
	if err := limits.CheckVariables(params.Variables); err != nil {
		return nil, gqlerror.List{gqlerror.Wrap(err)}
	}
	hashToKeep, err := e.persisted.resolve(params)
	if err != nil {
		return nil, gqlerror.List{gqlerror.Wrap(err)}
	}
	doc, invalid := e.read(params.Query)
	if invalid != nil {
		return nil, invalid
	}
	if hashToKeep != nil {
		e.persisted.keep(*hashToKeep, params.Query)
	}
	operation, invalid := e.inner.CreateOperationContext(context.WithValue(ctx, handOver{}, doc), params)
	if invalid != nil {
		return nil, invalid
	}
	if err := e.cost.Check(operation); err != nil {
		return nil, gqlerror.List{gqlerror.Wrap(err)}
	}
	if e.navIsOpen {
		writeNavInOnePass(operation)
	}
	return operation, nil
}

// DispatchOperation starts an operation. Calling the handler gives its answer.
func (e *Executor) DispatchOperation(ctx context.Context, operation *graphql.OperationContext) (graphql.ResponseHandler, context.Context) {
	return e.inner.DispatchOperation(ctx, operation)
}

// handOver poses as gqlgen's cache to give it a document that is already read, since it has no hook between parsing and validating.
type handOver struct{}

func (h handOver) Get(ctx context.Context, _ string) (*ast.QueryDocument, bool) {
	return ctx.Value(h).(*ast.QueryDocument), true
}

func (handOver) Add(context.Context, string, *ast.QueryDocument) {}

// CountAnswers has the metrics count the fields by which an app asks for a decision. Call it before the first operation.
func (e *Executor) CountAnswers() { e.inner.AroundFields(countAnswers) }

func countAnswers(ctx context.Context, next graphql.Resolver) (any, error) {
	result, err := next(ctx)
	if err != nil {
		return result, err
	}
	switch answer := result.(type) {
	case directory.Decision:
		metrics.Decided(ctx, "can", answer.Allowed)
	case *directory.RouteDecision:
		metrics.Decided(ctx, "route", answer.Allowed)
	case bool:
		if graphql.GetFieldContext(ctx).Field.Name == "hasRole" {
			metrics.Decided(ctx, "hasRole", answer)
		}
	}
	return result, nil
}

func init() {
	// gqlgen offers @defer to every schema. A deferred field would run after its request's rights were read and
	// beside later writes, so it is taken out, and a query that uses it fails validation.
	delete(parsedSchema.Directives, "defer")
	access.Describe(parsedSchema)
}
