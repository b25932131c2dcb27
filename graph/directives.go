package graph

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/metrics"
)

// guard resolves the field only for a signed-in viewer who passes the check.
func guard(ctx context.Context, next graphql.Resolver, check func(*directory.Viewer) error) (any, error) {
	v := viewer(ctx)
	err := v.RequireSignedIn()
	if err == nil {
		err = check(v)
	}
	if err == nil || fault.Is(err, fault.Forbidden) || fault.Is(err, fault.Unauthenticated) {
		metrics.Decided(ctx, "rule", err == nil)
	}
	if err != nil {
		return nil, err
	}
	if field := graphql.GetFieldContext(ctx); field.Object == "Mutation" {
		if err := v.RequireRecentVerification(field.Field.Name); err != nil {
			return nil, err
		}
	}
	return next(ctx)
}

func signedIn(ctx context.Context, _ any, next graphql.Resolver) (any, error) {
	return guard(ctx, next, func(*directory.Viewer) error { return nil })
}

func hasRole(ctx context.Context, _ any, next graphql.Resolver, least string) (any, error) {
	return guard(ctx, next, func(v *directory.Viewer) error { return v.RequireRole(least) })
}

func can(ctx context.Context, parent any, next graphql.Resolver, permission string) (any, error) {
	return guard(ctx, next, func(v *directory.Viewer) error {
		at, _, err := placeOf(ctx, v, parent)
		if err != nil {
			return err
		}
		return v.RequirePermission(permission, at)
	})
}

func orgRole(ctx context.Context, parent any, next graphql.Resolver, anyOf []string) (any, error) {
	return guard(ctx, next, func(v *directory.Viewer) error {
		at, named, err := placeOf(ctx, v, parent)
		// Only a query falls back on the active org. A write never takes its scope from a header.
		if err == nil && !named && graphql.GetFieldContext(ctx).Object == "Query" {
			at, err = v.ActivePlace()
		}
		if err != nil {
			return err
		}
		return v.RequireOrgRole(anyOf, at)
	})
}

// ceilinged is a row that knows whether a viewer may see it.
type ceilinged interface {
	ShowTo(*directory.Viewer) error
}

func ceiling(ctx context.Context, parent any, next graphql.Resolver) (any, error) {
	if graphql.GetFieldContext(ctx).Object != "Query" {
		return guard(ctx, next, func(v *directory.Viewer) error { return show(parent, v) })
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
