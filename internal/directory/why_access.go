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

// Access is what a user or a group holds at one scope.
type Access struct {
	Scope    string
	Org      *Org
	Resource *Resource
	Status   Status
	Grants   []Grant

	held  []authz.Grant
	rules *authz.Rules
}

// Permissions lists what the roles held at this scope grant.
func (a *Access) Permissions() []string {
	if a.Status != Active {
		return []string{}
	}
	return a.rules.PermissionsOf(authz.RolesOf(a.held)...)
}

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
	all := s.accessOf(grants, scopes, func(org uuid.UUID) bool { return user.Subject.RequireActive(authz.InOrg(org)) == nil })
	return pageOf(w, all, func(a *Access) uuid.UUID { return a.held[0].ScopeKey() }), nil
}

// accessOf makes a row for each scope of the grants, which are in the order of their scopes.
func (c *call) accessOf(grants []authz.Grant, scopes grantScopes, isActiveIn func(org uuid.UUID) bool) []*Access {
	byScope := lists.GroupBy(grants, authz.Grant.ScopeKey)
	return lists.Map(slices.Compact(lists.Map(grants, authz.Grant.ScopeKey)), func(key uuid.UUID) *Access {
		held := byScope[key]
		scope := scopes.of(held[0])
		return &Access{
			Scope: scope.kind, Org: scope.org, Resource: scope.resource, Status: statusOf(!isActiveIn(held[0].Org)),
			Grants: shownGrants(held, scopes.groups), held: held, rules: c.Rules,
		}
	})
}

// grantsInSight reads the user's grants at a page of scopes, in the order of the scopes.
func (s WhyService) grantsInSight(ctx context.Context, user *Person, w window) ([]authz.Grant, error) {
	self := user.ID == s.User.ID
	managed, err := s.ExtentWith(ctx, s.Subject, policy.RolesManage)
	if err != nil {
		return nil, err
	}
	// The platform's key is the nil UUID, so only hasCursor tells the start from the page after it.
	var after *uuid.UUID
	if w.hasCursor {
		after = &w.After
	}
	rows, err := s.Lists.AccessList(ctx, read.AccessListParams{
		UserID: user.ID, After: after, MaxRows: w.MaxRows, SeenOrgs: s.Rules.SeenOrgs(s.Subject, user.Subject),
		Viewer: s.User.ID, OwnShares: self, Everywhere: managed.Everywhere || self && s.Rules.IsAdmin(s.Subject),
		WholeOrgs: managed.WholeOrgs, Roles: policy.StoredKeys(managed.Roles), CascadingRoles: policy.StoredKeys(managed.Cascading),
	})
	if err != nil {
		return nil, err
	}
	grants, err := rights.GrantsByUser(s.Reader, rows)
	return grants[user.ID], err
}
