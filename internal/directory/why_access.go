package directory

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Access is what a user holds at one scope.
type Access struct {
	Scope    string
	Org      *Org
	Resource *Resource
	Status   Status
	Grants   []Grant

	cursorID uuid.UUID
	rules    *authz.Rules
	// inForce are the roles held here that count.
	inForce []*policy.Role
}

// Permissions lists what the roles held at this scope grant.
func (a *Access) Permissions() []string { return a.rules.PermissionsOf(a.inForce...) }

// Access lists every scope where a user holds a role, as far as the caller may know: the platform, the orgs where
// they can see the user, and the resources whose shares they may list. Of their own shares, they see those that they can open.
func (s WhyService) Access(ctx context.Context, userID string, paging Paging) (*Page[*Access], error) {
	var in input.Checker
	w := checkPaging(&in, accessList, paging)
	id := s.namedUser(ctx, &in, "userId", userID)
	if in.Err() != nil {
		return nil, in.Err()
	}
	user, err := s.findPerson(ctx, id)
	if err != nil {
		return nil, err
	}
	if err := user.ShowTo(s.Caller); err != nil {
		return nil, err
	}
	grants, err := s.grantsInSight(ctx, user, w)
	if err != nil {
		return nil, err
	}
	scopes, err := s.loadScopes(ctx, grants)
	if err != nil {
		return nil, err
	}

	var all []*Access
	byScope := lists.GroupBy(grants, authz.Grant.ScopeKey)
	for _, key := range slices.Compact(lists.Map(grants, authz.Grant.ScopeKey)) {
		held := byScope[key]
		scope := scopes.of(held[0])
		a := &Access{
			Scope: scope.kind, Org: scope.org, Resource: scope.resource, Status: Suspended, Grants: shownGrants(held),
			cursorID: key, rules: s.Rules,
		}
		if user.Subject.RequireActive(authz.InOrg(held[0].Org)) == nil {
			a.Status, a.inForce = Active, authz.RolesOf(held)
		}
		all = append(all, a)
	}
	return pageOf(w, all, func(a *Access) uuid.UUID { return a.cursorID }), nil
}

// grantsInSight reads the user's grants at a page of scopes, in the order of the scopes.
func (s WhyService) grantsInSight(ctx context.Context, user *Person, w window) ([]authz.Grant, error) {
	self := user.ID == s.User.ID
	managed := s.Rules.ExtentWith(s.Subject, policy.RolesManage)
	// The platform's key is the nil UUID, so only hasCursor tells the start from the page after it.
	var after *uuid.UUID
	if w.hasCursor {
		after = &w.After
	}
	rows, err := s.Lists.AccessList(ctx, read.AccessListParams{
		UserID: user.ID, After: after, MaxRows: w.MaxRows, SeenOrgs: s.Rules.SeenOrgs(s.Subject, user.Subject),
		Viewer: s.User.ID, OwnShares: self, Everywhere: managed.Everywhere || self && s.Rules.IsAdmin(s.Subject),
		WholeOrgs: managed.WholeOrgs, Roles: policy.Keys(managed.Roles), CascadingRoles: policy.Keys(managed.Cascading),
	})
	if err != nil {
		return nil, err
	}
	grants, err := rights.GrantsByUser(s.Reader, rows)
	return grants[user.ID], err
}
