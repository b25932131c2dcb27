package gqlauth

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
)

// Guard is the gqlgen extension that enforces a schema's rules. Its methods are for gqlgen to call.
//
// It is field middleware, since gqlgen skips a directive on a type behind an interface, and runs one only once for a subscription.
type Guard struct {
	schema  *access.Schema
	goTypes *access.GoTypes
	fields  map[coordinate]*fieldPlan
	lintel  *client
	token   func(context.Context) string
	log     *slog.Logger
}

var (
	_ graphql.OperationInterceptor = (*Guard)(nil)
	_ graphql.FieldInterceptor     = (*Guard)(nil)
)

// ExtensionName is its name in gqlgen.
func (g *Guard) ExtensionName() string { return "LintelAccessRules" }

// Validate refuses any other schema than the one that New checked.
func (g *Guard) Validate(schema graphql.ExecutableSchema) error {
	if schema.Schema() != g.schema.Schema {
		return errors.New("gqlauth: the server's schema is not the one that was given to New")
	}
	return nil
}

// fieldState is what a field leaves in the context, for its resolver and for the fields below it.
type fieldState struct {
	field *graphql.FieldContext
	// at is where the field's rule was judged, or nil for a rule with no scope.
	at *authz.Scope
	// level is nil where no resource rows can follow.
	level *level
}

type fieldKey struct{}

// InterceptField judges the field's rule, runs its resolver, and then judges the rows that it returned.
func (g *Guard) InterceptField(ctx context.Context, next graphql.Resolver) (any, error) {
	field := graphql.GetFieldContext(ctx)
	plan := g.fields[coordinate{field.Object, field.Field.Name}]
	if plan == nil {
		return next(ctx)
	}
	op, err := operationOf(ctx)
	if err != nil {
		return nil, g.present(ctx, err)
	}
	state := fieldState{field: field}
	var visit *visit
	if plan.leadsToResources && plan.Type != g.schema.Subscription {
		visit = levelAbove(ctx).enter(levelName(plan, field.Field))
		defer visit.leave()
		state.level = visit.level
	}

	if state.at, err = op.judgeField(ctx, plan, field); err != nil {
		return nil, g.present(ctx, err)
	}
	if field.IsMethod || state.level != nil { // nothing else can read the state
		ctx = context.WithValue(ctx, fieldKey{}, new(state))
	}
	result, err := op.resolve(ctx, plan, next)
	switch {
	case err != nil:
		return nil, err
	case plan.Type == g.schema.Subscription:
		return op.openStream(ctx, plan, state.at, result), nil
	case !plan.returnsGuardedRows && !plan.leadsToResources:
		return result, nil
	}
	return op.withoutRefusedRows(ctx, plan, visit, result)
}

func (op *operation) judgeField(ctx context.Context, plan *fieldPlan, field *graphql.FieldContext) (*authz.Scope, error) {
	var row any
	var rowScope, fieldScope *authz.Scope
	var err error
	if field.Parent != nil {
		row = field.Parent.Result
	}
	// A row is judged when it is returned. Behind an interface or a union its type was only a guess then, and now it is certain.
	// A resolver has it judged again too, for ScopeOf.
	if plan.parentRule != nil && (field.IsResolver || !isReturnedByName(field)) {
		if rowScope, err = op.judge(ctx, plan.parentRule, row); err != nil {
			return nil, err
		}
	}
	if plan.rule != nil {
		if fieldScope, err = op.judge(ctx, plan.rule, row); err != nil {
			return nil, err
		}
	}
	if plan.isBatched { // its resolver has rows from many scopes
		return nil, nil
	}
	return cmp.Or(fieldScope, rowScope), nil
}

func (op *operation) judge(ctx context.Context, rule *access.Rule, row any) (*authz.Scope, error) {
	c, err := op.session.Load().signedIn(ctx)
	if err != nil {
		return nil, err
	}
	return rule.Judge(ctx, c, row)
}

// isReturnedByName reports whether the field's row came from a field whose type is the row's own.
func isReturnedByName(field *graphql.FieldContext) bool {
	above := field.Parent
	for above != nil && above.Index != nil {
		above = above.Parent
	}
	return above != nil && above.Field.Field != nil && above.Field.Definition.Type.Name() == field.Object
}

// resolve forgets the caller's rights after a mutation, even a failed one, since it may have changed them.
func (op *operation) resolve(ctx context.Context, plan *fieldPlan, next graphql.Resolver) (any, error) {
	if plan.Type == op.schema.Mutation {
		defer op.forgetRights()
	}
	return next(ctx)
}
