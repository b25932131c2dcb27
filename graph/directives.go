package graph

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// A check is one directive's question. It returns the scope that it was judged at, if it has one.
type check func(*rights.Caller) (*authz.Scope, error)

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
	err := v.Caller().RequireSignedIn()
	if err == nil {
		at, err = check(v.Caller())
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
	return guard(ctx, next, func(*rights.Caller) (*authz.Scope, error) { return nil, nil })
}

func hasRole(ctx context.Context, _ any, next graphql.Resolver, least string) (any, error) {
	return guard(ctx, next, func(c *rights.Caller) (*authz.Scope, error) { return nil, c.RequireRole(least) })
}

func can(ctx context.Context, parent any, next graphql.Resolver, permission string, orAdmin bool) (any, error) {
	return guard(ctx, next, func(c *rights.Caller) (*authz.Scope, error) {
		at, _, err := scopeOfField(ctx, c, parent)
		if err != nil {
			return nil, err
		}
		if orAdmin && c.Rules.IsAdmin(at.Subject) {
			return &at.Scope, nil
		}
		return &at.Scope, c.RequirePermission(ctx, permissionNamed(ctx, c, permission), at)
	})
}

// permissionNamed has no error: Bind has checked the name, and the zero Permission allows nothing.
func permissionNamed(ctx context.Context, c *rights.Caller, name string) policy.Permission {
	field := graphql.GetFieldContext(ctx)
	p, _ := access.PermissionOf(field.Object, field.Field.Name, name, c.Rules.Policy)
	return p
}

func canAtRow(ctx context.Context, _ any, next graphql.Resolver, permission string) (any, error) {
	return guard(ctx, next, func(c *rights.Caller) (*authz.Scope, error) {
		args := rawArguments(ctx)
		require, named := directory.RequireAtInvitation, args[access.IDArg]
		switch graphql.GetFieldContext(ctx).Field.Name {
		case "deleteServiceAccount":
			require = directory.RequireAtAccount
		case "issueApiKey":
			input, _ := args[access.InputArg].(map[string]any)
			require, named = directory.RequireAtAccount, input["userId"]
		case "revokeApiKey":
			require = directory.RequireAtKey
		}
		id, err := idOf(named)
		if err != nil {
			return nil, err
		}
		return nil, require(ctx, c, id, permissionNamed(ctx, c, permission))
	})
}

func oversees(ctx context.Context, parent any, next graphql.Resolver) (any, error) {
	return guard(ctx, next, func(c *rights.Caller) (*authz.Scope, error) {
		at, _, err := scopeOfField(ctx, c, parent)
		if err != nil {
			return nil, err
		}
		return &at.Scope, c.RequireOverseer(at)
	})
}

func orgRole(ctx context.Context, parent any, next graphql.Resolver, anyOf []string) (any, error) {
	return guard(ctx, next, func(c *rights.Caller) (*authz.Scope, error) {
		at, named, err := scopeOfField(ctx, c, parent)
		// Only a query falls back on the active org. A write never takes its scope from a header.
		if err == nil && !named && graphql.GetFieldContext(ctx).Object == "Query" {
			at, err = c.AtActiveOrg()
		}
		if err != nil {
			return nil, err
		}
		return &at.Scope, c.RequireOrgRole(ctx, anyOf, at)
	})
}

// ceilinged is a row that knows whether a viewer may see it.
type ceilinged interface {
	ShowTo(*rights.Caller) error
}

func ceiling(ctx context.Context, parent any, next graphql.Resolver) (any, error) {
	if graphql.GetFieldContext(ctx).Object != "Query" {
		return guard(ctx, next, func(c *rights.Caller) (*authz.Scope, error) { return nil, showField(ctx, parent, c) })
	}
	row, err := signedIn(ctx, parent, next)
	if err == nil {
		err = show(row, viewer(ctx).Caller())
	}
	if err != nil {
		return nil, err
	}
	return row, nil
}

// showField guards a field of a row that the caller has reached. They know that it exists, so the refusal does not say that it may not.
func showField(ctx context.Context, row any, c *rights.Caller) error {
	err := show(row, c)
	if err == nil || fault.From(err).Reason != fault.Ceiling {
		return err
	}
	field := graphql.GetFieldContext(ctx)
	return fault.Because(fault.Forbidden, fault.Ceiling, "This %s is beyond your reach, so its %s is hidden from you.", field.Object, field.Field.Name)
}

func show(row any, c *rights.Caller) error {
	if row, ok := row.(ceilinged); ok {
		return row.ShowTo(c)
	}
	return fmt.Errorf("@ceiling cannot judge a %T", row)
}
