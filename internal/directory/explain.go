package directory

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Explanation says why someone has a permission at a scope, or what they lack.
type Explanation struct {
	Allowed    bool
	Reason     string
	Grants     []*Ground
	WouldAllow []Remedy
}

// Ground is a grant that brings a permission.
type Ground struct {
	Role, Scope string
	Org         *Org
	// Resource is nil too when the grant is at one that the viewer cannot reach.
	Resource  *Resource
	ExpiresAt *time.Time
	OwnOnly   bool
	Through   []string
}

// Remedy is a role that would bring a permission, and the kind of scope to give it at.
type Remedy struct{ Role, Scope string }

// inquiry checks a question about other people's rights. It is for those who can list the scope's people anyway:
// platform admins and an org's overseers, who at a resource must manage it too.
func (v *Viewer) inquiry(ctx context.Context, in *input, permission string, w Where) (policy.Permission, Place, error) {
	p, a := v.permission(in, permission), v.address(in, w)
	if in.err != nil {
		return p, Place{}, in.err
	}
	at, err := v.place(ctx, a)
	switch {
	case err != nil:
	case v.rules.IsAdmin(v.subject):
		err = v.notFound(at)
	case !v.rules.Oversees(at.subject, at.scope.Org) || at.scope.Resource != nil && !at.subject.Can(policy.RolesManage, at.scope):
		err = fault.New(fault.Forbidden, "Only platform admins, and those who manage an org's people there, may ask about other people's rights.")
	}
	return p, at, err
}

// permission resolves a permission that a caller typed.
func (r reader) permission(in *input, name string) policy.Permission {
	p, known := r.rules.Permission(name)
	if !known {
		in.fail("%s", r.noSuchPermission(name).Reason)
	}
	return p
}

// Explain says whether a user under the viewer's ceiling has a permission, as Can would tell them, and why.
// Roles from token claims do not count, since there is no token to read.
func (v *Viewer) Explain(ctx context.Context, userID, permission string, w Where, ownerID *string) (*Explanation, error) {
	var in input
	id := in.id("userId", userID)
	p, at, err := v.inquiry(ctx, &in, permission, w)
	if err != nil {
		return nil, err
	}
	user, err := v.livingPerson(ctx, id)
	if err != nil {
		return nil, err
	}
	if !v.rules.Ceiling(v.subject, at.scope.Org).Covers(user.subject) {
		return nil, authz.Hidden("person")
	}
	subject, err := v.subjectAt(ctx, user.subject, at.scope)
	if err != nil {
		return nil, err
	}
	if ownerID != nil {
		p.Own = user.isNamed(*ownerID)
	}

	e := &Explanation{Allowed: subject.Can(p, at.scope)}
	if e.Grants, err = v.grounds(ctx, subject, p, at.scope); err != nil {
		return nil, err
	}
	switch {
	case e.Allowed:
		e.Reason = fmt.Sprintf("Their role %s allows this.", authz.Highest(subject.Granting(p, at.scope)).Role.Label.In(v.request.Language))
		return e, nil
	case subject.Suspended:
		e.Reason = "Their account is suspended."
	case subject.SuspendedIn(at.scope.Org):
		e.Reason = "Their membership of this org is suspended."
	case len(e.Grants) > 0:
		e.Reason = "They may do this to their own rows only."
	default:
		e.Reason = "No role of theirs allows this here."
	}
	for _, g := range slices.Backward(v.rules.Sources(p, at.scope)) {
		for _, kind := range g.Role.Scopes {
			if remedy := (Remedy{g.Role.Key, kind}); g.IsAtKind(kind) && g.Role.Claim == nil && !slices.Contains(e.WouldAllow, remedy) {
				e.WouldAllow = append(e.WouldAllow, remedy)
			}
		}
	}
	return e, nil
}

// grounds lists the grants that bring the permission at the scope, if only on the subject's own rows.
func (v *Viewer) grounds(ctx context.Context, s *authz.Subject, p policy.Permission, at authz.Scope) ([]*Ground, error) {
	everyRow, ownRows := p, p
	everyRow.Own, ownRows.Own = false, true
	grants := s.Granting(ownRows, at)
	slices.SortFunc(grants, authz.ByHeight)
	places, err := v.placesOf(ctx, grants)
	return each(grants, func(g authz.Grant) *Ground {
		ground := &Ground{Role: g.Role.Key, ExpiresAt: g.ExpiresAt, OwnOnly: !g.Role.Grants(everyRow), Through: policy.Keys(g.Role.Chain(everyRow))}
		if ground.OwnOnly {
			ground.Through = policy.Keys(g.Role.Chain(ownRows))
		}
		var at authz.Scope
		at, ground.Org, ground.Resource = places.of(g)
		if ground.Scope = at.Kind(); ground.Resource != nil && ground.Resource.ShowTo(v) != nil {
			ground.Resource = nil
		}
		return ground
	}), err
}

// places holds the orgs and resources of some grants.
type places struct {
	orgs      map[uuid.UUID]*Org
	resources map[uuid.UUID][]*Resource
}

func (v *Viewer) placesOf(ctx context.Context, grants []authz.Grant) (ps places, err error) {
	if ps.orgs, err = v.orgs(ctx, each(grants, func(g authz.Grant) uuid.UUID { return g.Org })...); err != nil {
		return ps, err
	}
	rows, err := v.q.ResourcesByKey(ctx, each(grants, func(g authz.Grant) uuid.UUID { return g.Resource }))
	if err != nil {
		return ps, err
	}
	resources, err := v.resourcesOf(ctx, rows)
	ps.resources = groupBy(resources, resourceKey)
	return ps, err
}

func (ps places) of(g authz.Grant) (authz.Scope, *Org, *Resource) {
	if found := ps.resources[g.Resource]; len(found) > 0 {
		return found[0].place.scope, ps.orgs[g.Org], found[0]
	}
	return authz.InOrg(g.Org), ps.orgs[g.Org], nil
}

// WhoCan lists the users under the viewer's ceiling who have a permission at a scope, oldest first.
func (v *Viewer) WhoCan(ctx context.Context, permission string, where Where, paging Paging) (*Page[*Person], error) {
	var in input
	w := in.window(holderList, paging)
	p, at, err := v.inquiry(ctx, &in, permission, where)
	if err != nil {
		return nil, err
	}
	ceiling := v.rules.Ceiling(v.subject, at.scope.Org)
	rows, err := v.usersWith(ctx, p, at.scope, nil, ceiling, w)
	if err != nil {
		return nil, err
	}
	people, err := v.people(ctx, each(rows, func(row db.HolderListRow) uuid.UUID { return row.ID })...)
	if err != nil {
		return nil, err
	}
	return pageOf(w, each(rows, func(row db.HolderListRow) *Person { return people[row.ID] }), personID).
		keep(func(p *Person) bool { return ceiling.Covers(p.subject) }), nil
}
