package gqlauth

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
)

// operation is one query, mutation or subscription in progress.
type operation struct {
	*Guard
	graphQL   *graphql.OperationContext
	orgHeader string
	// findToken and scopesInArguments are bound to the operation's own context.
	findToken         func() string
	scopesInArguments func() []scopeName

	session atomic.Pointer[session]
	// stream is set once a subscription's resolver has returned.
	stream *stream
}

type operationKey struct{}

func operationOf(ctx context.Context) (*operation, error) {
	if op, ok := ctx.Value(operationKey{}).(*operation); ok {
		return op, nil
	}
	return nil, errors.New("gqlauth was called outside a resolver, or the server does not use the extension from gqlauth.New")
}

// InterceptOperation calls nobody. An operation that meets no rule never asks Lintel.
func (g *Guard) InterceptOperation(ctx context.Context, next graphql.OperationHandler) graphql.ResponseHandler {
	op := &operation{Guard: g, graphQL: graphql.GetOperationContext(ctx), orgHeader: header(ctx, authz.OrgHeader)}
	op.findToken = func() string { return g.token(ctx) }
	op.scopesInArguments = sync.OnceValue(op.readScopesInArguments)
	op.forgetRights()

	top := newLevels()
	if root := op.rootType(); root != nil {
		op.expectFields(top, &typePlan{Definition: root, satisfies: []string{root.Name}}, op.graphQL.Operation.SelectionSet, 1)
	}
	inner := context.WithValue(ctx, operationKey{}, op)
	respond := next(context.WithValue(inner, fieldKey{}, &fieldState{level: top}))
	if op.stream != nil {
		return op.stream.handler(respond)
	}
	return respond
}

func (op *operation) rootType() *ast.Definition {
	switch op.graphQL.Operation.Operation {
	case ast.Query:
		return op.schema.Query
	case ast.Mutation:
		return op.schema.Mutation
	}
	return nil
}

// forgetRights makes the next rule read the caller's rights again.
func (op *operation) forgetRights() { op.session.Store(newSession(op, op.findToken())) }

// readScopesInArguments lists every scope that the operation's arguments name, so that the first call can take them all.
func (op *operation) readScopesInArguments() []scopeName {
	var names []scopeName
	seen := map[*ast.FragmentDefinition]bool{}
	var walk func(ast.SelectionSet)
	walk = func(selections ast.SelectionSet) {
		for _, selection := range selections {
			switch s := selection.(type) {
			case *ast.Field:
				names = append(names, op.scopesOfField(s)...)
				walk(s.SelectionSet)
			case *ast.InlineFragment:
				walk(s.SelectionSet)
			case *ast.FragmentSpread:
				if !seen[s.Definition] {
					seen[s.Definition] = true
					walk(s.Definition.SelectionSet)
				}
			}
		}
	}
	walk(op.graphQL.Operation.SelectionSet)
	return names
}

func (op *operation) scopesOfField(field *ast.Field) []scopeName {
	if len(field.Arguments) == 0 {
		return nil
	}
	var names []scopeName
	for _, t := range op.schema.ObjectsOf(field.ObjectDefinition.Name) {
		if rule := op.schema.Rule(t.Name, field.Name); rule != nil {
			args, _ := rule.ScopeIn(field.ArgumentMap(op.graphQL.Variables), nil) // a bad id is refused when its field runs
			names = append(names, namesIn(args)...)
		}
	}
	return names
}

// bearerToken reads no cookie. A browser sends one whoever asks, and gqlgen's transports do not check who did.
func bearerToken(ctx context.Context) string {
	scheme, token, _ := strings.Cut(header(ctx, "Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// header looks in a WebSocket's first message too, since a browser cannot set its headers.
func header(ctx context.Context, name string) string {
	for key, value := range transport.GetInitPayload(ctx) {
		if text, isText := value.(string); isText && strings.EqualFold(key, name) {
			return text
		}
	}
	return graphql.GetOperationContext(ctx).Headers.Get(name)
}
