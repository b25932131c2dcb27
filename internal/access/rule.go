package access

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/authz"
)

// Caller is whoever a rule is judged for. Inside Lintel their rights come from the database, and in gqlauth from Lintel.
type Caller interface {
	// RequireSignedIn refuses someone signed out or suspended.
	RequireSignedIn() error
	// Rights is the policy in force, and the caller's platform and org grants.
	Rights() (*authz.Rules, *authz.Subject)
	// IsNamed reports whether id is the caller's Lintel id or Clerk id.
	IsNamed(id string) bool
	// AtArgs looks up a scope. One that does not exist is no error.
	AtArgs(context.Context, authz.ScopeArgs) (authz.Scoped, error)
	// AtActiveOrg is for a query that names no org.
	AtActiveOrg() (authz.Scoped, error)
	// Require runs a check at a scope, and may word its refusal better.
	Require(ctx context.Context, at authz.Scoped, check func(authz.Scope) error) error
}

// ScopedRow is one of Lintel's own rows that has a scope, which the rules on its fields are judged at.
type ScopedRow interface {
	Scoped(caller *authz.Subject) authz.Scoped
}

// Rule is a guarded field, or a guarded type, made ready to be judged.
type Rule struct {
	Field
	isScoped bool
	args     []scopeArg
	row      rowFields
	// inActiveOrg is for a query with @orgRole. A write never takes its scope from a header.
	inActiveOrg bool
	lastCheck   atomic.Pointer[Check]
}

// Judge refuses a caller who does not pass the rule on a row, which is nil for a root field. It reads a field's
// arguments from the context. It returns the scope that the rule was judged at, or nil for a rule with none.
func (r *Rule) Judge(ctx context.Context, c Caller, row any) (*authz.Scope, error) {
	if err := c.RequireSignedIn(); err != nil {
		return nil, err
	}
	rules, subject := c.Rights()
	check := r.checkUnder(rules)
	if check.isStale {
		return nil, fmt.Errorf("the rule on %s names a role or a permission that the policy %s lacks", r, rules.Name)
	}
	at, err := r.scope(ctx, c, row)
	if err != nil {
		return nil, err
	}
	isOwner, err := r.isOwner(c, row)
	if err != nil {
		return nil, err
	}

	switch unmet := check.firstUnmet(subject, at, isOwner); {
	case unmet == hasRole:
		return nil, check.refusal(unmet, subject, at, isOwner)
	case unmet != "":
		return nil, c.Require(ctx, at, func(named authz.Scope) error {
			return check.refusal(unmet, subject, at.Subject.At(named), isOwner)
		})
	case !r.isScoped:
		return nil, nil
	}
	return new(at.Scope), nil
}

// checkUnder resolves the rule's names once for each policy.
func (r *Rule) checkUnder(rules *authz.Rules) *Check {
	if last := r.lastCheck.Load(); last != nil && last.rules == rules {
		return last
	}
	check := r.CheckUnder(rules)
	if r.has(canAtRow) { // its directive finds the row, and decides the permission there
		check.Permission = nil
	}
	r.lastCheck.Store(check)
	return check
}

// scope is the one in the field's arguments, else its row's, else the active org or the platform.
func (r *Rule) scope(ctx context.Context, c Caller, row any) (authz.Scoped, error) {
	_, subject := c.Rights()
	if !r.isScoped {
		return subject.At(authz.Platform), nil
	}
	if len(r.args) > 0 {
		args, err := r.ScopeIn(RawArguments(ctx), graphql.GetFieldContext(ctx).Args)
		if err != nil {
			return authz.Scoped{}, err
		}
		if args != (authz.ScopeArgs{}) {
			return c.AtArgs(ctx, args)
		}
	}
	if row, ok := row.(ScopedRow); ok {
		return row.Scoped(subject), nil
	}
	if r.inActiveOrg {
		return c.AtActiveOrg()
	}
	ref, err := r.row.scopeOf(row)
	if err != nil || !ref.IsResource() {
		return subject.At(authz.InOrg(ref.Org)), err
	}
	return c.AtArgs(ctx, ref.Args())
}

func (r *Rule) isOwner(c Caller, row any) (bool, error) {
	if r.row.owner == nil || !r.isScoped {
		return false, nil
	}
	owner, _, err := readID(row, r.row.owner)
	return err == nil && owner != "" && c.IsNamed(owner), err
}

// AtRowsResource reports whether judging the rule takes a look-up of the resource that its row names.
func (r *Rule) AtRowsResource() bool { return r.isScoped && r.row.resource != nil }

// RawArguments are the field's arguments as the caller sent them, so that a rule works on any field with no Go code of its own.
func RawArguments(ctx context.Context) map[string]any {
	return graphql.GetFieldContext(ctx).Field.ArgumentMap(graphql.GetOperationContext(ctx).Variables)
}
