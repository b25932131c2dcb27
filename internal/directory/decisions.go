package directory

import (
	"context"
	"fmt"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Decision is the answer to "may I?", with a reason fit to show the person.
type Decision struct {
	Allowed bool
	Reason  string
}

// Permissions lists the viewer's permissions at a scope.
func (v *Viewer) Permissions(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.Place(ctx, Where{orgID, resource})
	if err != nil {
		return nil, err
	}
	return v.permissionsAt(at), nil
}

func (v *Viewer) permissionsAt(at Place) []string {
	return v.rules.PermissionsOf(authz.RolesOf(at.subject.InForce(at.scope))...)
}

// Can decides a permission at a scope. ownerID is the owner of the row in question, by Lintel id or Clerk id.
func (v *Viewer) Can(ctx context.Context, permission string, orgID *string, resource *ResourceRef, ownerID *string) (Decision, error) {
	at, err := v.Place(ctx, Where{orgID, resource})
	if err != nil {
		return Decision{}, err
	}
	p, known := v.rules.Permission(permission)
	if !known {
		return v.noSuchPermission(permission), nil
	}
	if ownerID != nil {
		p.Own = v.self.isNamed(*ownerID)
	}
	if at.missing || at.subject.Can(p, at.scope) {
		return v.decision(p, at), nil
	}
	refusal := v.require(ctx, p, at)
	if !fault.Is(refusal, fault.Forbidden) {
		return Decision{}, refusal
	}
	return Decision{Reason: fault.From(refusal).Message}, nil
}

func (r reader) decision(p policy.Permission, at Place) Decision {
	if err := r.rules.Require(at.subject, p, at.scope); err != nil {
		return Decision{Reason: fault.From(err).Message}
	}
	return Decision{Allowed: true, Reason: at.subject.Allows(p, at.scope)}
}

func (r reader) noSuchPermission(name string) Decision {
	return Decision{Reason: fmt.Sprintf("There is no permission %s.%s", fault.Quote(name), r.rules.SuggestPermission(name))}
}

// isNamed reports whether id is the person's Lintel id or Clerk id.
func (p *Person) isNamed(id string) bool {
	var in input
	return id == p.ClerkID || in.id("", id) == p.ID && in.err == nil
}

// HasRole reports whether the viewer holds a role in the way that match asks.
func (v *Viewer) HasRole(ctx context.Context, role string, orgID *string, resource *ResourceRef, match *authz.Match) (bool, error) {
	wanted, err := v.rules.NamedRole(role)
	if err != nil {
		return false, err
	}
	if match == nil {
		match = new(authz.Applies)
	}
	if *match == authz.Anywhere {
		rows, err := v.q.GrantsAtAnyResource(ctx, v.ID())
		if err != nil {
			return false, err
		}
		grants, err := v.grantsOf(rows)
		return v.subject.With(grants...).HasRole(wanted, authz.Platform, *match), err
	}
	at, err := v.Place(ctx, Where{orgID, resource})
	return err == nil && at.subject.HasRole(wanted, at.scope, *match), err
}

// AccessibleRoles lists the keys of the viewer's own role at a scope and of all below it, lowest first.
func (v *Viewer) AccessibleRoles(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.Place(ctx, Where{orgID, resource})
	if err != nil {
		return nil, err
	}
	return policy.Keys(v.rules.AccessibleRoles(at.subject, at.scope)), nil
}
