package graph

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/metrics"
)

// A check is one directive's question. It returns the scope that it was judged at, if it has one.
type check func(*directory.Viewer) (*authz.Scope, error)

// passed is a check that a field has passed, kept so that its resolver can use the same scope and ask again.
type passed struct {
	field   *graphql.FieldContext
	check   check
	at      *authz.Scope
	earlier *passed
}

type passedKey struct{}

// passedBy is the last check that the field passed, or nil. A field inherits its parent's context, but not its checks.
func passedBy(ctx context.Context) *passed {
	if p, _ := ctx.Value(passedKey{}).(*passed); p != nil && p.field == graphql.GetFieldContext(ctx) {
		return p
	}
	return nil
}

// scope is nil if no check had one. Start-up has made sure that two checks cannot have different ones.
func (p *passed) scope() *authz.Scope {
	for ; p != nil; p = p.earlier {
		if p.at != nil {
			return p.at
		}
	}
	return nil
}

// guard resolves the field only for a signed-in viewer who passes the check.
func guard(ctx context.Context, next graphql.Resolver, check check) (any, error) {
	v, field := viewer(ctx), graphql.GetFieldContext(ctx)
	var at *authz.Scope
	err := v.RequireSignedIn()
	if err == nil {
		at, err = check(v)
	}
	if err == nil || fault.Is(err, fault.Forbidden) || fault.Is(err, fault.Unauthenticated) {
		metrics.Decided(ctx, "rule", err == nil)
	}
	if err != nil {
		return nil, err
	}
	if field.Object == "Mutation" {
		if err := v.RequireRecentVerification(field.Field.Name); err != nil {
			return nil, err
		}
	}
	return next(context.WithValue(ctx, passedKey{}, &passed{field, check, at, passedBy(ctx)}))
}

func signedIn(ctx context.Context, _ any, next graphql.Resolver) (any, error) {
	return guard(ctx, next, func(*directory.Viewer) (*authz.Scope, error) { return nil, nil })
}

func hasRole(ctx context.Context, _ any, next graphql.Resolver, least string) (any, error) {
	return guard(ctx, next, func(v *directory.Viewer) (*authz.Scope, error) { return nil, v.RequireRole(least) })
}

func can(ctx context.Context, parent any, next graphql.Resolver, permission string) (any, error) {
	return guard(ctx, next, func(v *directory.Viewer) (*authz.Scope, error) {
		at, _, err := placeOf(ctx, v, parent)
		if err != nil {
			return nil, err
		}
		return new(at.Scope()), v.RequirePermission(ctx, permission, at)
	})
}

func orgRole(ctx context.Context, parent any, next graphql.Resolver, anyOf []string) (any, error) {
	return guard(ctx, next, func(v *directory.Viewer) (*authz.Scope, error) {
		at, named, err := placeOf(ctx, v, parent)
		// Only a query falls back on the active org. A write never takes its scope from a header.
		if err == nil && !named && graphql.GetFieldContext(ctx).Object == "Query" {
			at, err = v.ActivePlace()
		}
		if err != nil {
			return nil, err
		}
		return new(at.Scope()), v.RequireOrgRole(ctx, anyOf, at)
	})
}

// ceilinged is a row that knows whether a viewer may see it.
type ceilinged interface {
	ShowTo(*directory.Viewer) error
}

func ceiling(ctx context.Context, parent any, next graphql.Resolver) (any, error) {
	if graphql.GetFieldContext(ctx).Object != "Query" {
		return guard(ctx, next, func(v *directory.Viewer) (*authz.Scope, error) { return nil, show(parent, v) })
	}
	row, err := signedIn(ctx, parent, next)
	if err == nil {
		err = show(row, viewer(ctx))
	}
	if err != nil {
		return nil, err
	}
	return row, nil
}

func show(row any, v *directory.Viewer) error {
	if row, ok := row.(ceilinged); ok {
		return row.ShowTo(v)
	}
	return fmt.Errorf("@ceiling cannot judge a %T", row)
}
