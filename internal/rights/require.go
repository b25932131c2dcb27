package rights

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// RequireSignedIn refuses someone signed out or suspended.
func (c *Caller) RequireSignedIn() error {
	if !c.SignedIn() {
		return authz.ErrSignedOut()
	}
	return c.Subject.RequireActive(authz.Platform)
}

// RequirePermission refuses a caller who lacks the permission at the scope.
func (c *Caller) RequirePermission(ctx context.Context, p policy.Permission, at Scoped) error {
	return c.Require(ctx, at, func(scope authz.Scope) error { return c.Rules.Require(at.Subject, p, scope) })
}

// RequireOverseer refuses a caller who may not ask about other people's rights at the scope.
func (c *Caller) RequireOverseer(at Scoped) error {
	if err := c.Rules.RequireFound(c.Subject, at); err != nil {
		return err
	}
	return c.Rules.RequireOverseer(at.Subject, at.Scope)
}

// Require runs a check at a scope. A refusal calls the org by its name if the caller may know that, which is read only then.
func (c *Caller) Require(ctx context.Context, at Scoped, check func(authz.Scope) error) error {
	if err := c.Rules.RequireFound(c.Subject, at); err != nil {
		return err
	}
	scope := at.Scope
	refusal := check(scope)
	if refusal != nil && scope == authz.Platform && c.OrgHeader != "" {
		withHint := *fault.From(refusal)
		withHint.Message += " This was judged on the platform: only an orgId argument names an org here, and X-Organization-Id does not."
		return &withHint
	}
	if refusal == nil || scope.Kind() != policy.Org || scope.Name != "" || c.Rules.RequireOrgInSight(c.Subject, scope.Org) != nil {
		return refusal
	}
	orgs, err := c.Queries.OrgsByID(ctx, []uuid.UUID{scope.Org})
	if err != nil {
		return err
	}
	for _, org := range orgs {
		scope.Name = org.Name
	}
	return check(scope)
}

// Decision is the answer to "may I?", with a reason fit to show the person.
type Decision struct {
	Allowed bool
	Reason  string
}

// Decide says whether someone has the permission at their scope, and why.
func (r Reader) Decide(p policy.Permission, at Scoped) Decision {
	if err := r.Rules.Require(at.Subject, p, at.Scope); err != nil {
		return Refusal(err)
	}
	return Decision{Allowed: true, Reason: at.Subject.Allows(p, at.Scope)}
}

// Refusal is the decision that an error stands for.
func Refusal(err error) Decision { return Decision{Reason: fault.From(err).Message} }

// Permissions lists what someone may do at their scope.
func (r Reader) Permissions(at Scoped) []string {
	return r.Rules.PermissionsOf(authz.RolesOf(at.Subject.InForce(at.Scope))...)
}
