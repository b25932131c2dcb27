package decide

import (
	"context"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/roletoken"
)

// TokenHolder is what a role token says of the caller: their roles in force on the platform, then in orgs, then at resources.
func TokenHolder(ctx context.Context, c *rights.Caller) (roletoken.Holder, error) {
	if err := c.RequireSignedIn(); err != nil {
		return roletoken.Holder{}, err
	}
	roles := rolesAt(c.Subject, authz.Platform, nil, nil)
	for _, org := range c.Subject.ActiveOrgs() {
		roles = append(roles, rolesAt(c.Subject, authz.InOrg(org), new(policy.Org), new(org.String()))...)
	}
	shares, err := c.Queries.SharesInForce(ctx, c.User.ID, roletoken.MostRoles)
	if err != nil {
		return roletoken.Holder{}, err
	}
	for _, share := range shares {
		until := authz.FirstEnd(share.ExpiresAt, share.MembershipEndsAt)
		roles = append(roles, roletoken.Role{Role: share.Role, ScopeType: &share.Kind, ScopeID: &share.ID, Until: until})
	}
	if key := c.UsedKey; key != nil {
		for i := range roles {
			roles[i].Until = authz.FirstEnd(roles[i].Until, key.ExpiresAt)
		}
	}
	return roletoken.Holder{ClerkID: c.ClerkID, UserID: c.User.ID.String(), Impersonator: c.Impersonator, Roles: roles}, nil
}

// rolesAt lists the roles in force that are held at the scope itself, highest first.
func rolesAt(s *authz.Subject, at authz.Scope, kind, id *string) []roletoken.Role {
	held := lists.Filter(s.InForce(at), func(g authz.Grant) bool { return g.ScopeKey() == at.Key() })
	slices.SortFunc(held, authz.ByHeight)
	return lists.Map(held, func(g authz.Grant) roletoken.Role {
		return roletoken.Role{Role: g.Role.Key, ScopeType: kind, ScopeID: id, Until: g.ExpiresAt}
	})
}
