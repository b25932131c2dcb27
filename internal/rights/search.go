package rights

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Window is a part of a list in the order of ids: at most MaxRows, of those that follow After. The zero After is the start.
type Window struct {
	After   uuid.UUID
	MaxRows int
}

// Holders lists the users under the ceiling who have the permission at the scope. owner names whoever owns the row
// in question, by either id or a verified email, and for them a grant on their own rows is enough. It may be nil.
func (r Reader) Holders(ctx context.Context, p policy.Permission, at authz.Scope, owner *string, ceiling authz.Ceiling, w Window) ([]read.HolderListRow, error) {
	params := read.HolderListParams{
		Viewer: ceiling.Viewer, PlatformLevel: ceiling.Platform, Org: ceiling.Org, RankPlatform: ceiling.Members[0], RankOrg: ceiling.Members[1],
		After: w.After, MaxRows: w.MaxRows,
	}
	widest := p
	if owner != nil {
		widest.Own = true
		params.OwnerID, params.OwnerClerkID = input.IDOrName(*owner)
		params.OwnerEmails = input.EmailSpellings(input.FoldEmail(params.OwnerClerkID))
	}
	rules, err := r.RulesIn(ctx, at.Org)
	if err != nil {
		return nil, err
	}
	for _, g := range rules.Sources(widest, at) {
		params.ScopeKeys = append(params.ScopeKeys, g.ScopeKey())
		params.Roles = append(params.Roles, g.Role.StoredKey())
		params.Own = append(params.Own, !g.Role.Grants(p))
	}
	return r.Lists.HolderList(ctx, params)
}

// ExtentOf is authz.ExtentOf with the roles of orgs that the subject holds at resources, which cost a statement where orgs can have any.
func (r Reader) ExtentOf(ctx context.Context, s *authz.Subject, test func(*policy.Role) bool, direct bool) (_ authz.Extent, err error) {
	if r.Rules.CustomRoles != nil {
		if s, err = r.WithShareOfEachRole(ctx, s); err != nil {
			return authz.Extent{}, err
		}
	}
	return r.Rules.ExtentOf(s, test, direct), nil
}

// ExtentWith describes where the subject has the permission.
func (r Reader) ExtentWith(ctx context.Context, s *authz.Subject, p policy.Permission) (authz.Extent, error) {
	return r.ExtentOf(ctx, s, func(role *policy.Role) bool { return role.Grants(p) }, false)
}

// ResourcesIn lists the resources of a kind in a user's extent. onlyOrg may be nil.
func (r Reader) ResourcesIn(ctx context.Context, user uuid.UUID, extent authz.Extent, kind string, onlyOrg *uuid.UUID, w Window) ([]read.Resource, error) {
	return r.Lists.ResourceList(ctx, read.ResourceListParams{
		Kind: kind, OrgID: onlyOrg, After: w.After, MaxRows: w.MaxRows, Viewer: user,
		Everywhere: extent.Everywhere, WholeOrgs: extent.WholeOrgs, Roles: policy.StoredKeys(extent.Roles), CascadingRoles: policy.StoredKeys(extent.Cascading),
	})
}
