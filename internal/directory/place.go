package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// ResourceRef names a resource by its kind and the adopter's id.
type ResourceRef struct{ Kind, ID string }

// Where is a scope as a caller names it: the platform, unless OrgID or Resource is given.
type Where struct {
	OrgID    *string
	Resource *ResourceRef
}

// address is a checked Where.
type address struct {
	org      uuid.UUID
	resource ResourceRef
}

func (r reader) address(in *input, w Where) address {
	a := address{org: in.optionalID("orgId", w.OrgID)}
	if w.Resource != nil {
		a.resource = r.resourceRef(in, *w.Resource)
	}
	return a
}

func (r reader) resourceRef(in *input, ref ResourceRef) ResourceRef {
	_, err := r.rules.NamedKind(ref.Kind)
	in.check(err)
	if in.text("A resource's id", ref.ID, maxResourceID, false) == "" {
		in.fail("A resource's id must not be empty.")
	}
	return ref
}

// Place is a scope, with the viewer's grants that can apply there.
type Place struct {
	scope authz.Scope
	// subject has no grants at all in a place that is missing, so every check fails there.
	subject *authz.Subject
	missing bool
}

// Placed is a row that has a scope, which the rules on its fields are judged at.
type Placed interface{ PlaceFor(*Viewer) Place }

// Place looks up a scope. One that does not exist is no error: nothing is allowed there.
func (v *Viewer) Place(ctx context.Context, w Where) (Place, error) {
	var in input
	a := v.address(&in, w)
	if in.err != nil {
		return Place{}, in.err
	}
	return v.place(ctx, a)
}

func (v *Viewer) place(ctx context.Context, a address) (Place, error) {
	if a.resource == (ResourceRef{}) {
		if a.org != uuid.Nil && !v.subject.MemberOf(a.org) {
			if org, err := v.org(ctx, a.org); org == nil {
				return v.nowhere(authz.InOrg(a.org)), err
			}
		}
		return v.placeAt(authz.InOrg(a.org)), nil
	}
	row, err := v.q.ResourceGet(ctx, a.resource.Kind, a.resource.ID)
	if store.IsNoRows(err) || err == nil && a.org != uuid.Nil && a.org != valueOf(row.OrgID) {
		return v.nowhere(scopeOf(db.Resource{Kind: a.resource.Kind, ID: a.resource.ID})), nil
	} else if err != nil {
		return Place{}, err
	}
	at := Place{scope: scopeOf(row)}
	at.subject, err = v.subjectAt(ctx, v.subject, at.scope)
	return at, err
}

// placeAt is the place of the platform or of an org known to exist.
func (v *Viewer) placeAt(scope authz.Scope) Place { return Place{scope: scope, subject: v.subject} }

func (v *Viewer) nowhere(scope authz.Scope) Place {
	return Place{scope: scope, subject: &authz.Subject{ID: v.ID(), Suspended: v.subject.Suspended}, missing: true}
}

// ActivePlace is the active org, for a query that names none.
func (v *Viewer) ActivePlace() (Place, error) {
	org, err := v.activeOrgID()
	switch {
	case org != uuid.Nil || err != nil:
		return v.placeAt(authz.InOrg(org)), err
	case v.rules.IsAdmin(v.subject) || len(v.subject.ActiveOrgs()) > 1:
		return Place{}, fault.New(fault.BadInput, "Say which org: pass orgId, or choose an active org.")
	case len(v.subject.Orgs()) == 1:
		return Place{}, v.requireMember(v.subject.Orgs()[0])
	}
	return Place{}, fault.New(fault.Forbidden, "You are not an active member of any org.")
}

// orgPlace is the org that a query names, or else the active org.
func (v *Viewer) orgPlace(ctx context.Context, orgID *string) (Place, error) {
	if orgID == nil {
		return v.ActivePlace()
	}
	return v.Place(ctx, Where{OrgID: orgID})
}

func scopeOf(row db.Resource) authz.Scope {
	return authz.Scope{Org: valueOf(row.OrgID), Resource: &authz.Resource{Key: row.Key, Kind: row.Kind, ID: row.ID, Path: row.Path}}
}

// notFound tells a platform admin that the place is missing. Anyone else gets the refusal that the check gives.
func (v *Viewer) notFound(at Place) error {
	if at.missing && v.rules.IsAdmin(v.subject) {
		return v.rules.Missing(v.subject, at.scope.Kind())
	}
	return nil
}

// judge runs a check at a place. A refusal calls the org by its name if the viewer may know that, which is read only then.
func (v *Viewer) judge(ctx context.Context, at Place, check func(authz.Scope) error) error {
	if err := v.notFound(at); err != nil {
		return err
	}
	refusal := check(at.scope)
	if refusal == nil || at.scope.Kind() != policy.Org || at.scope.Name != "" || v.rules.RequireOrgInSight(v.subject, at.scope.Org) != nil {
		return refusal
	}
	org, err := v.org(ctx, at.scope.Org)
	if err != nil {
		return err
	}
	at.scope.Name = valueOf(org).Name
	return check(at.scope)
}

func (v *Viewer) require(ctx context.Context, p policy.Permission, at Place) error {
	return v.judge(ctx, at, func(scope authz.Scope) error { return v.rules.Require(at.subject, p, scope) })
}

// RequirePermission is the rule @can.
func (v *Viewer) RequirePermission(ctx context.Context, name string, at Place) error {
	p, _ := v.rules.Permission(name) // Bind has checked the name, and the zero Permission allows nothing
	return v.require(ctx, p, at)
}

// RequireRole is the rule @hasRole.
func (v *Viewer) RequireRole(least string) error {
	role, err := v.rules.NamedRole(least)
	if err != nil {
		return err
	}
	return v.subject.RequireRole(role)
}

// RequireOrgRole is the rule @orgRole.
func (v *Viewer) RequireOrgRole(ctx context.Context, anyOf []string, at Place) error {
	roles := authz.Known(v.rules.Policy, anyOf)
	return v.judge(ctx, at, func(scope authz.Scope) error { return v.rules.RequireOrgRole(at.subject, scope, roles) })
}

// RowPlace is the place of a row that is in the org, or on the platform for the nil UUID.
func (v *Viewer) RowPlace(org uuid.UUID) Place { return v.placeAt(authz.InOrg(org)) }

// Scope says which place it is.
func (p Place) Scope() authz.Scope { return p.scope }

// Passes reports whether the viewer passes @hasRole, @orgRole and @can at a place. An empty argument asks nothing.
// It words no refusal, so it sends no statement.
func (v *Viewer) Passes(least string, anyOf []string, permission string, at Place) bool {
	p, _ := v.rules.Permission(permission) // as in RequirePermission
	return v.RequireSignedIn() == nil &&
		(least == "" || v.RequireRole(least) == nil) &&
		(anyOf == nil || v.rules.RequireOrgRole(at.subject, at.scope, authz.Known(v.rules.Policy, anyOf)) == nil) &&
		(permission == "" || at.subject.Can(p, at.scope))
}
