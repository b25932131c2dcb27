package graph

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/rights"
)

var schemaRules = access.OfLintel(parsedSchema)

// directives all do the same: the first to run on a field judges its whole rule, as the schema has it.
var directives = DirectiveRoot{
	SignedIn: guard,
	Oversees: guard,
	Ceiling: func(ctx context.Context, row any, next graphql.Resolver, _ bool) (any, error) {
		return guard(ctx, row, next)
	},
	HasRole: func(ctx context.Context, row any, next graphql.Resolver, _ string) (any, error) {
		return guard(ctx, row, next)
	},
	OrgRole: func(ctx context.Context, row any, next graphql.Resolver, _ []string, _ bool) (any, error) {
		return guard(ctx, row, next)
	},
	Can: func(ctx context.Context, row any, next graphql.Resolver, _ string, _ bool, _ *string) (any, error) {
		return guard(ctx, row, next)
	},
	CanAtRow: func(ctx context.Context, row any, next graphql.Resolver, _ string, _ *string) (any, error) {
		return guard(ctx, row, next)
	},
}

// passed is the rule that a field has passed, kept so that its resolver can use the same scope and ask again.
type passed struct {
	field *graphql.FieldContext
	rule  *access.Rule
	// at is nil for a rule with no scope.
	at *authz.Scope
}

type passedKey struct{}

// passedBy is nil if the field has passed no rule. A field inherits its parent's context, but not its rule.
func passedBy(ctx context.Context) *passed {
	if p, _ := ctx.Value(passedKey{}).(*passed); p != nil && p.field == graphql.GetFieldContext(ctx) {
		return p
	}
	return nil
}

// guard resolves the field only for a viewer who passes its rule.
func guard(ctx context.Context, row any, next graphql.Resolver) (any, error) {
	if passedBy(ctx) != nil {
		return next(ctx)
	}
	v, field := viewer(ctx), graphql.GetFieldContext(ctx)
	rule := schemaRules.Rule(field.Object, field.Field.Name)
	at, err := judge(ctx, rule, v.Caller(), row)
	if err == nil || fault.Is(err, fault.Forbidden) || fault.Is(err, fault.Unauthenticated) {
		metrics.Decided(ctx, "rule", err == nil)
	}
	if err == nil && field.Object == "Mutation" {
		err = v.RequireRecentVerification(field.Field.Name)
	}
	if err != nil {
		return nil, err
	}

	result, err := next(context.WithValue(ctx, passedKey{}, &passed{field, rule, at}))
	if err == nil && rule.ByRow() && field.Object == "Query" {
		err = show(rule, result, v.Caller())
	}
	if err != nil {
		return nil, err
	}
	return result, nil
}

// judge adds the two directives that need one of Lintel's own rows to the rule that every schema has.
func judge(ctx context.Context, rule *access.Rule, c *rights.Caller, row any) (*authz.Scope, error) {
	at, err := rule.Judge(ctx, c, row)
	if err == nil && rule.AtNamedRow() {
		err = requireAtNamedRow(ctx, rule, c)
	}
	if err == nil && rule.ByRow() && rule.Type.Name != "Query" {
		err = showField(rule, row, c)
	}
	return at, err
}

// requireAtNamedRow is @canAtRow.
func requireAtNamedRow(ctx context.Context, rule *access.Rule, c *rights.Caller) error {
	permission, _ := rule.PermissionIn(c.Rules.Policy) // Judge has refused one that the policy lacks
	switch input := graphql.GetFieldContext(ctx).Args[access.InputArg].(type) {
	case directory.IssueAPIKeyInput:
		return directory.RequireAtAccount(ctx, c, input.UserID, permission)
	case directory.GroupMembersInput:
		return directory.RequireAtGroup(ctx, c, input.GroupID, permission, nil)
	case directory.GroupRoleInput:
		return directory.RequireAtGroup(ctx, c, input.GroupID, permission, input.Resource)
	}
	id, err := access.IDOf(access.RawArguments(ctx)[access.IDArg])
	if err != nil {
		return err
	}
	switch rule.Name {
	case "deleteServiceAccount":
		return directory.RequireAtAccount(ctx, c, id, permission)
	case "revokeApiKey":
		return directory.RequireAtKey(ctx, c, id, permission)
	case "renameGroup", "moveGroup", "deleteGroup":
		return directory.RequireAtGroup(ctx, c, id, permission, nil)
	}
	return directory.RequireAtInvitation(ctx, c, id, permission)
}

// ceilinged is a row that knows whether a viewer may see it.
type ceilinged interface {
	ShowTo(*rights.Caller) error
}

// showField is @ceiling on a row that the caller has reached. They know that it exists, so the refusal does not say that it may not.
func showField(rule *access.Rule, row any, c *rights.Caller) error {
	err := show(rule, row, c)
	if err == nil || fault.From(err).Reason != fault.Ceiling {
		return err
	}
	return fault.Because(fault.Forbidden, fault.Ceiling, "This %s is beyond your reach, so its %s is hidden from you.", rule.Type.Name, rule.Name)
}

func show(rule *access.Rule, row any, c *rights.Caller) error {
	if p, isPerson := row.(*directory.Person); isPerson && rule.ShowsColleagues() && c.Rules.IsColleague(c.Subject, p.Subject) {
		return nil
	}
	if row, ok := row.(ceilinged); ok {
		return row.ShowTo(c)
	}
	return fmt.Errorf("@ceiling cannot judge a %T", row)
}
