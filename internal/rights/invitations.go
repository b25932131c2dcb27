package rights

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// InvitationScopes is where some invitations are to, which roles they offer, and what some people hold there.
type InvitationScopes struct {
	resources map[uuid.UUID]authz.Scope
	rules     OrgRules
	// Subjects have their shares along the path of each resource.
	Subjects Subjects
}

// ScopesOfInvitations sends no statement if all are invitations to join an org, in roles of the policy.
func (r Reader) ScopesOfInvitations(ctx context.Context, invitations []read.Invitation, subjects ...*authz.Subject) (InvitationScopes, error) {
	var keys, paths, orgs []uuid.UUID
	for _, i := range invitations {
		if i.ResourceKey != nil {
			keys = append(keys, *i.ResourceKey)
		}
		if policy.IsCustomKey(i.Role) {
			orgs = append(orgs, i.OrgID)
		}
	}
	rules, err := r.RulesOfOrgs(ctx, orgs...)
	scopes := InvitationScopes{resources: map[uuid.UUID]authz.Scope{}, rules: rules}
	if err != nil {
		return scopes, err
	}
	if keys != nil {
		rows, err := r.Queries.ResourcesByKey(ctx, keys)
		if err != nil {
			return scopes, fmt.Errorf("reading the resources of invitations: %w", err)
		}
		for _, row := range rows {
			scopes.resources[row.Key] = ScopeOf(row)
			paths = append(paths, row.Path...)
		}
	}
	scopes.Subjects, err = r.WithShares(ctx, paths, subjects...)
	return scopes, err
}

// RoleOf is the role that an invitation offers, or nil for one that no longer exists.
func (s InvitationScopes) RoleOf(i read.Invitation) *policy.Role {
	return s.rules.In(i.OrgID).Role(i.Role)
}

// Of is an invitation's scope. A resource that has just been deleted is in no org, and so takes no invitation.
func (s InvitationScopes) Of(i read.Invitation) authz.Scope {
	if i.ResourceKey == nil {
		return authz.InOrg(i.OrgID)
	}
	if at, exists := s.resources[*i.ResourceKey]; exists {
		return at
	}
	return authz.Scope{Resource: &authz.Resource{Key: *i.ResourceKey, Kind: *i.ResourceKind, ID: *i.ResourceID}}
}
