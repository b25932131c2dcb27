package rights

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Grant converts a stored grant. customRole is what the SQL function custom_role gave for its role.
func (r Reader) Grant(roleKey string, customRole []byte, org, resource *uuid.UUID, expiresAt *time.Time) (authz.Grant, error) {
	role, err := r.StoredRole(roleKey, customRole)
	return authz.Grant{Role: role, Org: null.OrZero(org), Resource: null.OrZero(resource), ExpiresAt: expiresAt}, err
}

// GrantRow is the row of each statement that reads whole grants. sqlc gives it another name for each.
type GrantRow = struct {
	UserID      uuid.UUID
	Role        string
	OrgID       *uuid.UUID
	ResourceKey *uuid.UUID
	ExpiresAt   *time.Time
	ScopeKey    uuid.UUID
	GroupID     *uuid.UUID
	CustomRole  []byte
}

// GrantsByUser converts stored grants, and keeps their order for each user.
func GrantsByUser[Row ~GrantRow](r Reader, rows []Row) (map[uuid.UUID][]authz.Grant, error) {
	grants := map[uuid.UUID][]authz.Grant{}
	for _, named := range rows {
		row := GrantRow(named)
		g, err := r.Grant(row.Role, row.CustomRole, row.OrgID, row.ResourceKey, row.ExpiresAt)
		if err != nil {
			return nil, err
		}
		g.Group = null.OrZero(row.GroupID)
		grants[row.UserID] = append(grants[row.UserID], g)
	}
	return grants, nil
}

// Subjects holds subjects by id.
type Subjects = map[uuid.UUID]*authz.Subject

func idOf(s *authz.Subject) uuid.UUID { return s.ID }

// WithShares returns the subjects with their grants at the resources that have these keys.
func (r Reader) WithShares(ctx context.Context, keys []uuid.UUID, subjects ...*authz.Subject) (Subjects, error) {
	var rows []read.SharesAtResourcesRow
	if len(keys) > 0 {
		var err error
		if rows, err = r.Queries.SharesAtResources(ctx, lists.Map(subjects, idOf), keys); err != nil {
			return nil, fmt.Errorf("reading shares: %w", err)
		}
	}
	shares, err := GrantsByUser(r, rows)
	full := make(Subjects, len(subjects))
	for _, s := range subjects {
		full[s.ID] = s.With(shares[s.ID]...)
	}
	return full, err
}

// WithShareOfEachRole returns the subject with enough of their shares to say which roles they hold anywhere.
func (r Reader) WithShareOfEachRole(ctx context.Context, s *authz.Subject) (*authz.Subject, error) {
	rows, err := r.Queries.SharesOfEachRole(ctx, s.ID)
	if err != nil {
		return nil, fmt.Errorf("reading shares: %w", err)
	}
	shares, err := GrantsByUser(r, rows)
	return s.With(shares[s.ID]...), err
}

// SubjectsAt returns the subjects with all that a decision at the scope needs: at a resource their shares
// along its path, and in an org what is left of a membership that has ended.
func (r Reader) SubjectsAt(ctx context.Context, at authz.Scope, subjects ...*authz.Subject) (Subjects, error) {
	full, err := r.WithShares(ctx, at.Path(), subjects...)
	outsiders := lists.Filter(subjects, func(s *authz.Subject) bool { return !s.MayHoldIn(at.Org) })
	if err != nil || at.Kind() != policy.Org || len(outsiders) == 0 {
		return full, err
	}
	rows, err := r.Queries.FormerMemberships(ctx, at.Org, lists.Map(outsiders, idOf))
	if err != nil {
		return nil, fmt.Errorf("reading former memberships: %w", err)
	}
	for _, row := range rows {
		former := authz.Membership{Org: at.Org, Guest: row.WasGuest, Suspended: row.Suspended, EndsAt: row.EndsAt, LastRole: r.lastRole(row)}
		full[row.UserID] = full[row.UserID].WithMembership(former)
	}
	return full, nil
}

// lastRole is the role that a former member is judged by. It is nil if that is not known.
func (r Reader) lastRole(row read.FormerMembershipsRow) *policy.Role {
	last, err := r.StoredRole(null.OrZero(row.LastRole), row.CustomRole)
	if err != nil {
		return nil
	}
	if throughGroup := r.Rules.Role(null.OrZero(row.SuspendedAs)); throughGroup != nil && throughGroup.Weight() > last.Weight() {
		return throughGroup
	}
	return last
}

// SubjectAt is SubjectsAt for one.
func (r Reader) SubjectAt(ctx context.Context, at authz.Scope, s *authz.Subject) (*authz.Subject, error) {
	full, err := r.SubjectsAt(ctx, at, s)
	return full[s.ID], err
}

// Counter counts the holders of roles in the database.
func (r Reader) Counter(ctx context.Context) authz.Counter {
	return func(wanted []authz.RoleAt, upTo int) (map[authz.RoleAt]authz.Headcount, error) {
		keys := lists.Map(wanted, func(at authz.RoleAt) uuid.UUID { return at.ScopeKey })
		roles := lists.Map(wanted, func(at authz.RoleAt) string { return at.Role.Key })
		rows, err := r.Queries.Headcounts(ctx, upTo, keys, roles)
		if err != nil {
			return nil, fmt.Errorf("counting a role's holders: %w", err)
		}
		counts := make(map[authz.RoleAt]authz.Headcount, len(rows))
		for _, row := range rows {
			at := authz.RoleAt{ScopeKey: row.ScopeKey, Role: r.Rules.Role(row.Role)}
			counts[at] = authz.Headcount{Kind: row.Kind, Holders: row.Holders, Keepers: row.Keepers}
		}
		return counts, nil
	}
}
