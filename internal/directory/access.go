package directory

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Access is what a user holds at one scope.
type Access struct {
	Scope    string
	Org      *Org
	Resource *Resource
	Status   Status
	Grants   []Grant

	key   uuid.UUID
	rules *authz.Rules
	// inForce are the roles held here that count.
	inForce []*policy.Role
}

// Permissions lists what the roles held at this scope grant.
func (a *Access) Permissions() []string { return a.rules.PermissionsOf(a.inForce...) }

// platformCursor stands for the platform in a cursor, where its own key, the nil UUID, means the start.
var platformCursor = uuid.UUID{15: 1}

// AccessOf lists every scope where a user under the viewer's ceiling holds a role, as far as the viewer may know:
// the platform, the orgs where they can see the user, and the resources whose shares they may list.
func (v *Viewer) AccessOf(ctx context.Context, userID string, paging Paging) (*Page[*Access], error) {
	var in input
	w := in.window(accessList, paging)
	if in.err != nil {
		return nil, in.err
	}
	user, err := v.FindUser(ctx, userID)
	if err == nil {
		err = user.ShowTo(v)
	}
	if err != nil {
		return nil, err
	}
	managed := v.rules.ExtentOf(v.subject, func(role *policy.Role) bool { return role.Grants(policy.RolesManage) }, false)
	rows, err := v.q.AccessList(ctx, db.AccessListParams{
		UserID: user.ID, After: nullable(w.after), Most: w.most(), SeenOrgs: v.rules.SeenOrgs(v.subject, user.subject),
		Viewer: v.ID(), ActiveOrgs: v.subject.ActiveOrgs(), Everywhere: managed.Everywhere || user.ID == v.ID(), WholeOrgs: managed.Orgs,
		Roles: policy.Keys(managed.Roles), CascadingRoles: policy.Keys(managed.Cascading),
	})
	if err != nil {
		return nil, err
	}
	grants, err := v.grantsOf(rows)
	if err != nil {
		return nil, err
	}
	places, err := v.placesOf(ctx, grants)
	if err != nil {
		return nil, err
	}

	var all []*Access
	byScope := groupBy(grants, scopeKey)
	for _, key := range slices.Compact(each(grants, scopeKey)) {
		held := byScope[key]
		at, org, resource := places.of(held[0])
		a := &Access{Scope: at.Kind(), Org: org, Resource: resource, Status: Suspended, Grants: shownGrants(held), key: key, rules: v.rules}
		if user.subject.RequireActive(at) == nil {
			a.Status, a.inForce = Active, authz.RolesOf(held)
		}
		all = append(all, a)
	}
	return pageOf(w, all, func(a *Access) uuid.UUID { return a.key }), nil
}

func scopeKey(g authz.Grant) uuid.UUID { return cmp.Or(g.Resource, g.Org, platformCursor) }
