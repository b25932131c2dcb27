package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// PolicyOutline is what a client needs to know of the policy, beside its roles.
type PolicyOutline struct {
	MultipleRoles bool
	ResourceKinds []*policy.Kind
}

// PolicyOutline describes the policy in force.
func (v *Viewer) PolicyOutline() *PolicyOutline {
	return &PolicyOutline{v.rules.MultipleRoles, each(v.rules.ScopeKinds()[2:], func(name string) *policy.Kind { return v.rules.Kinds[name] })}
}

// Inherits lists the keys of the roles whose permissions the role has too.
func (r Role) Inherits() []string { return policy.Keys(r.Role.Inherits) }

// GivableRoles lists the keys of the roles that the viewer ranks high enough to give at a scope.
// It is for when there is no target yet to ask AssignableRoles about, as in an invitation.
func (v *Viewer) GivableRoles(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.Place(ctx, Where{orgID, resource})
	if err != nil {
		return nil, err
	}
	return policy.Keys(v.rules.MayGiveRoles(at.subject, at.scope)), nil
}

// Passes reports whether the viewer passes @hasRole, @orgRole and @can at a place. An empty argument asks nothing.
// It words no refusal, so it sends no statement.
func (v *Viewer) Passes(least string, anyOf []string, permission string, at Place) bool {
	p, _ := v.rules.Permission(permission) // as in RequirePermission
	return v.RequireSignedIn() == nil &&
		(least == "" || v.RequireRole(least) == nil) &&
		(anyOf == nil || v.rules.RequireOrgRole(at.subject, at.scope, authz.Known(v.rules.Policy, anyOf)) == nil) &&
		(permission == "" || at.subject.Can(p, at.scope))
}
