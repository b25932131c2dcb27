package decide

import (
	"context"
	"slices"
	"time"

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
		role, err := c.StoredRole(share.Role, share.CustomRole)
		if err != nil {
			return roletoken.Holder{}, err
		}
		roles = append(roles, tokenRole(role, &share.Kind, &share.ID, authz.FirstEnd(share.ExpiresAt, share.MembershipEndsAt)))
	}
	if key := c.UsedKey; key != nil {
		for i := range roles {
			roles[i].Until = authz.FirstEnd(roles[i].Until, key.ExpiresAt)
		}
	}
	return roletoken.Holder{ClerkID: c.ClerkID, UserID: c.User.ID.String(), Impersonator: c.Impersonator, Roles: roles}, nil
}

// rolesAt lists the roles in force that are held at the scope itself, highest first. Each comes once, for as long as its longest grant.
func rolesAt(s *authz.Subject, at authz.Scope, kind, id *string) []roletoken.Role {
	held := lists.Filter(s.InForce(at), func(g authz.Grant) bool { return g.ScopeKey() == at.Key() })
	slices.SortFunc(held, authz.ByHeight)
	var roles []roletoken.Role
	for i, g := range held {
		until := authz.FirstEnd(g.ExpiresAt, s.Membership(g.Org).EndsAt)
		if i == 0 || !g.Role.Is(held[i-1].Role) {
			roles = append(roles, tokenRole(g.Role, kind, id, until))
			continue
		}
		last := &roles[len(roles)-1]
		last.Until = authz.LastEnd(last.Until, until)
	}
	return roles
}

func tokenRole(role *policy.Role, kind, id *string, until *time.Time) roletoken.Role {
	shown := roletoken.Role{Role: role.Key, ScopeType: kind, ScopeID: id, Until: until}
	if role.IsCustom() {
		shown.Base = role.Base.Key
	}
	return shown
}
