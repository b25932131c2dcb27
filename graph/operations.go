package graph

import (
	"context"

	"github.com/lintel-authz/lintel/graph/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/rights"
)

// operations names the queries and mutations whose rule the viewer passes at a scope.
// It makes the checks that the directives make, so a client needs no copy of any rule.
func operations(ctx context.Context, c *rights.Caller, args rights.ScopeArgs) ([]string, error) {
	at, err := c.AtArgs(ctx, args)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, f := range rootFields {
		if !f.Guarded() || passesRule(c, f, at) {
			names = append(names, f.Name)
		}
	}
	return names, nil
}

// passesRule words no refusal, so it sends no statement.
func passesRule(c *rights.Caller, f access.Field, at rights.Scoped) bool {
	permission, _ := f.PermissionIn(c.Rules.Policy)
	return c.RequireSignedIn() == nil &&
		(f.MinRole() == "" || c.RequireRole(f.MinRole()) == nil) &&
		(f.OrgRoles() == nil || c.Rules.HasOrgRole(at.Subject, at.Scope.Org, authz.Known(c.Rules.Policy, f.OrgRoles()))) &&
		(f.Permission() == "" || at.Subject.Can(permission, at.Scope) || f.OrAdmin() && c.Rules.IsAdmin(at.Subject)) &&
		(!f.ForOverseers() || c.RequireOverseer(at) == nil)
}

var rootFields = func() (fields []access.Field) {
	for _, f := range access.Fields(Schema()) {
		if f.Type == Schema().Query || f.Type == Schema().Mutation {
			fields = append(fields, f)
		}
	}
	return fields
}()
