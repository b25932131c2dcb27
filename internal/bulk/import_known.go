package bulk

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// loadUsers gives the known users their state, and the others an id.
func (r *importRun) loadUsers(ctx context.Context, batch []*importedUser) error {
	rows, err := r.Queries.ImportKnownUsers(ctx, lists.Map(batch, func(u *importedUser) string { return u.ClerkID }))
	if err != nil {
		return err
	}
	ids := lists.Map(rows, func(row read.ImportKnownUsersRow) uuid.UUID { return row.ID })
	grants, err := r.Queries.ImportKnownGrants(ctx, ids)
	if err != nil {
		return err
	}
	former, err := r.Queries.SuspendedFormerMembers(ctx, ids)
	if err != nil {
		return err
	}
	known := lists.GroupBy(rows, func(row read.ImportKnownUsersRow) string { return row.ClerkID })
	held := lists.GroupBy(grants, func(row read.ImportKnownGrantsRow) uuid.UUID { return row.UserID })
	left := lists.GroupBy(former, func(row read.SuspendedFormerMembersRow) uuid.UUID { return row.UserID })
	for _, u := range batch {
		if known[u.ClerkID] == nil {
			u.ID = ledger.NewID()
			continue
		}
		u.setAccount(known[u.ClerkID][0])
		u.isService = known[u.ClerkID][0].IsService
		for _, atScope := range lists.GroupBy(held[u.ID], func(row read.ImportKnownGrantsRow) uuid.UUID { return row.ScopeKey }) {
			s, err := r.knownScope(atScope)
			if err != nil {
				return err
			}
			u.Scopes = append(u.Scopes, s)
		}
		u.Scopes = append(u.Scopes, knownGuestScopes(held[u.ID])...)
		for _, row := range left[u.ID] {
			suspended := ledger.Member{Suspended: true}
			u.Scopes = append(u.Scopes, &ledger.ScopeChange{Scope: authz.InOrg(row.OrgID), Was: suspended, Is: suspended})
		}
	}
	return nil
}

func (u *importedUser) setAccount(row read.ImportKnownUsersRow) {
	u.ID = row.ID
	u.hasProfile = row.HasProfile
	u.Is = ledger.Account{
		Email: null.OrZero(row.Email), Verified: strings.Join(row.VerifiedEmails, " "), Name: null.OrZero(row.Name),
		Suspended: row.Suspended, Banned: row.Banned, Deleted: row.Deleted,
	}
	u.Was = new(u.Is)
}

// knownGuestScopes has a change that changes nothing yet for each org where the grants are held as a guest.
func knownGuestScopes(rows []read.ImportKnownGrantsRow) []*ledger.ScopeChange {
	var scopes []*ledger.ScopeChange
	asGuest := lists.Filter(rows, func(row read.ImportKnownGrantsRow) bool { return row.AsGuest })
	for org, shares := range lists.GroupBy(asGuest, func(row read.ImportKnownGrantsRow) uuid.UUID { return *row.OrgID }) {
		guest := ledger.Member{Name: null.OrZero(shares[0].MemberName), Suspended: shares[0].MembershipSuspended, Guest: true}
		scopes = append(scopes, &ledger.ScopeChange{Scope: authz.InOrg(org), Was: guest, Is: guest})
	}
	return scopes
}

// knownScope is a user's stored grants at one scope, as a change that changes nothing yet.
func (r *importRun) knownScope(rows []read.ImportKnownGrantsRow) (*ledger.ScopeChange, error) {
	first := rows[0]
	s := &ledger.ScopeChange{Scope: authz.InOrg(null.OrZero(first.OrgID))}
	if first.ResourceKey != nil {
		s.Scope.Resource = &authz.Resource{Key: *first.ResourceKey, Kind: first.Kind}
	} else {
		s.Was = ledger.Member{Name: null.OrZero(first.MemberName), Suspended: first.MembershipSuspended}
	}
	for _, row := range rows {
		g, err := r.Grant(row.Role, row.CustomRole, row.OrgID, row.ResourceKey, row.ExpiresAt)
		if err != nil {
			return nil, err
		}
		s.Before = append(s.Before, g)
	}
	s.After, s.Is = s.Before, s.Was
	return s, nil
}
