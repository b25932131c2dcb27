package graph

import (
	"cmp"
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/rights"
)

// scopeOfField finds the scope that a field's rule is judged at: the one in its arguments, else its parent row's.
// With neither it returns the platform, and named is false.
func scopeOfField(ctx context.Context, c *rights.Caller, parent any) (at rights.Scoped, named bool, err error) {
	args, err := scopeArgsOf(rawArguments(ctx))
	if err != nil {
		return at, false, err
	}
	named = args != rights.ScopeArgs{}
	if row, ok := parent.(directory.ScopedRow); ok && !named {
		return row.Scoped(c), true, nil
	}
	if t := Schema().Types[graphql.GetFieldContext(ctx).Object]; !named && access.InOrg(t) {
		org, err := access.OrgOf(t, parent)
		return c.AtKnown(authz.InOrg(org)), true, err
	}
	at, err = c.AtArgs(ctx, args)
	return at, named, err
}

// rawArguments are the field's arguments as the caller sent them, so that a rule works on any field with no Go code of its own.
func rawArguments(ctx context.Context) map[string]any {
	return graphql.GetFieldContext(ctx).Field.ArgumentMap(graphql.GetOperationContext(ctx).Variables)
}

// scopeArgsOf relies on start-up, which has made sure that the names stand in one place only, and have no defaults.
func scopeArgsOf(raw map[string]any) (args rights.ScopeArgs, err error) {
	input, _ := raw[access.InputArg].(map[string]any)
	arg := func(name string) any {
		if value := raw[name]; value != nil {
			return value
		}
		return input[name]
	}
	text := func(value any) string {
		id, bad := idOf(value)
		err = cmp.Or(err, bad)
		return id
	}
	if org := arg(access.OrgArg); org != nil {
		args.OrgID = new(text(org))
	}
	for _, name := range []string{access.ParentArg, access.ResourceArg} { // resource wins
		if ref, ok := arg(name).(map[string]any); ok {
			args.Resource = &rights.ResourceRef{Kind: text(ref["kind"]), ID: text(ref["id"])}
		}
	}
	return args, err
}

func idOf(value any) (string, error) {
	id, err := graphql.UnmarshalID(value)
	if err != nil {
		return "", fault.New(fault.BadInput, "An id must be text or a whole number.")
	}
	return id, nil
}
