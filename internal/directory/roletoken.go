package directory

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/roletoken"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// RoleToken is a signed list of someone's roles.
type RoleToken = roletoken.Token

// IssueRoleToken signs the viewer's roles in force: on the platform, then in orgs, then at resources.
func (v *Viewer) IssueRoleToken(ctx context.Context) (*RoleToken, error) {
	if err := v.RequireSignedIn(); err != nil {
		return nil, err
	}
	orgs := v.subject.ActiveOrgs()
	roles := v.tokenRolesAt(authz.Platform, nil, nil)
	for _, org := range orgs {
		roles = append(roles, v.tokenRolesAt(authz.InOrg(org), new(policy.Org), new(org.String()))...)
	}
	granting := slices.DeleteFunc(slices.Clone(v.rules.Roles), func(role *policy.Role) bool { return role.Retired })
	shares, err := v.q.SharesInForce(ctx, db.SharesInForceParams{UserID: v.ID(), Roles: policy.Keys(granting), OrgIDs: orgs, Most: roletoken.MostRoles})
	if err != nil {
		return nil, err
	}
	for _, share := range shares {
		until := share.ExpiresAt
		if share.OrgID != nil {
			if end := v.membershipEnd(*share.OrgID); end != nil && (until == nil || end.Before(*until)) {
				until = end
			}
		}
		roles = append(roles, roletoken.Role{Role: share.Role, ScopeType: &share.Kind, ScopeID: &share.ID, Until: until})
	}
	holder := roletoken.Holder{ClerkID: v.self.ClerkID, UserID: v.ID().String(), Impersonator: v.request.Session.Impersonator, Roles: roles}
	return v.dir.RoleTokens.Sign(holder, time.Now())
}

// tokenRolesAt lists the roles held at the scope itself that grant something, highest first.
func (v *Viewer) tokenRolesAt(at authz.Scope, kind, id *string) []roletoken.Role {
	held := authz.Where(v.subject.HeldAt(at), func(g authz.Grant) bool { return !g.Role.Retired })
	slices.SortFunc(held, authz.ByHeight)
	return each(held, func(g authz.Grant) roletoken.Role {
		return roletoken.Role{Role: g.Role.Key, ScopeType: kind, ScopeID: id, Until: g.ExpiresAt}
	})
}

// membershipEnd is when the viewer's last role in the org ends, and their shares there with it. It is nil for never.
func (v *Viewer) membershipEnd(org uuid.UUID) (end *time.Time) {
	for _, g := range v.subject.HeldAt(authz.InOrg(org)) {
		if g.Standing() {
			return nil
		} else if end == nil || g.ExpiresAt.After(*end) {
			end = g.ExpiresAt
		}
	}
	return end
}
