package rights

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// User is an account as it is stored, with its platform and org grants.
type User struct {
	ID uuid.UUID
	// ClerkID is their Lintel id again for a service account, which Clerk does not know.
	ClerkID               string
	Name, ImageURL, Email *string
	VerifiedEmails        []string
	// Suspended is set in Lintel, and Banned in Clerk. HasProfile is false until Clerk's profile has been seen.
	Suspended, Banned, HasProfile bool
	// SavedOrg is their choice of active org, or NoOrg.
	SavedOrg  uuid.UUID
	CreatedAt time.Time
	DeletedAt *time.Time
	Subject   *authz.Subject

	memberNames map[uuid.UUID]*string
}

// NameIn is the name that the org gave its member, or nil.
func (u *User) NameIn(org uuid.UUID) *string { return u.memberNames[org] }

// IsNamed reports whether id is the user's Lintel id or Clerk id.
func (u *User) IsNamed(id string) bool {
	return id == u.ClerkID || strings.EqualFold(id, u.ID.String())
}

// userOf builds a user from their rows. There is one for each grant, and all repeat the account.
func (r Reader) userOf(rows []read.Person) (*User, error) {
	account := &rows[0]
	u := &User{
		ID: account.ID, ClerkID: account.ClerkID, Name: account.Name, ImageURL: account.ImageURL, Email: account.Email,
		VerifiedEmails: account.VerifiedEmails, Suspended: account.Suspended, Banned: account.Banned, HasProfile: account.HasProfile,
		SavedOrg: null.OrZero(account.ActiveOrgID), CreatedAt: account.CreatedAt, DeletedAt: account.DeletedAt,
	}
	grants := make([]authz.Grant, 0, len(rows))
	var memberships []authz.Membership
	for i := range rows {
		row := &rows[i]
		if row.Role == nil {
			continue
		}
		g, err := r.Grant(*row.Role, row.CustomRole, row.OrgID, nil, row.ExpiresAt)
		if err != nil {
			return nil, err
		}
		grants = append(grants, g)
		if g.Org == authz.NoOrg {
			continue
		}
		if grants, err = r.AppendGroupGrants(grants, g.Org, row.GroupGrants); err != nil {
			return nil, err
		}
		memberships = append(memberships, authz.Membership{
			Org: g.Org, Current: true, Suspended: null.OrZero(row.MemberSuspended), EndsAt: row.MembershipEndsAt,
		})
		if row.MemberName != nil {
			u.setNameIn(g.Org, row.MemberName)
		}
	}
	guests, err := u.readGuestMemberships(account.GuestOf)
	if err != nil {
		return nil, err
	}
	memberships = append(memberships, guests...)
	u.Subject = authz.StoredSubject(u.ID, u.Suspended || u.Banned || u.DeletedAt != nil, grants, memberships)
	if account.ServiceOf != nil {
		u.Subject.Home = new(authz.InOrg(*account.ServiceOf))
	}
	for _, key := range account.ClaimRoles {
		if role := r.Rules.Role(key); role != nil && role.Key == key && role.Claim != nil {
			u.Subject.SeenClaims = append(u.Subject.SeenClaims, role)
		}
	}
	return u, nil
}

// readGuestMemberships reads what the SQL function guest_memberships wrote.
func (u *User) readGuestMemberships(text []byte) ([]authz.Membership, error) {
	if text == nil {
		return nil, nil
	}
	var rows []struct {
		Org       uuid.UUID
		Suspended bool
		Name      *string
	}
	if err := json.Unmarshal(text, &rows); err != nil {
		return nil, fmt.Errorf("reading a guest's memberships: %w", err)
	}
	memberships := make([]authz.Membership, len(rows))
	for i, row := range rows {
		memberships[i] = authz.Membership{Org: row.Org, Current: true, Guest: true, Suspended: row.Suspended}
		u.setNameIn(row.Org, row.Name)
	}
	return memberships, nil
}

func (u *User) setNameIn(org uuid.UUID, name *string) {
	if u.memberNames == nil {
		u.memberNames = map[uuid.UUID]*string{}
	}
	u.memberNames[org] = name
}

func (r Reader) usersOf(rows []read.Person) (map[uuid.UUID]*User, error) {
	users := map[uuid.UUID]*User{}
	for id, own := range lists.GroupBy(rows, func(row read.Person) uuid.UUID { return row.ID }) {
		u, err := r.userOf(own)
		if err != nil {
			return nil, err
		}
		users[id] = u
	}
	return users, nil
}

// Users loads users, in one statement.
func (r Reader) Users(ctx context.Context, ids ...uuid.UUID) (map[uuid.UUID]*User, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	rows, err := r.Queries.PeopleByID(ctx, ids)
	if err != nil {
		return nil, fmt.Errorf("reading users: %w", err)
	}
	return r.usersOf(rows)
}

// UserByID returns nil when there is none.
func (r Reader) UserByID(ctx context.Context, id uuid.UUID) (*User, error) {
	users, err := r.Users(ctx, id)
	return users[id], err
}

// UserByClerkID returns nil for someone who has never signed in.
func (r Reader) UserByClerkID(ctx context.Context, clerkID string) (*User, error) {
	rows, err := r.Queries.PeopleByClerkID(ctx, []string{clerkID})
	if len(rows) == 0 {
		return nil, err
	}
	return r.userOf(rows)
}

// UsersByEmail lists the users who have verified the address, oldest first.
func (r Reader) UsersByEmail(ctx context.Context, email string) ([]*User, error) {
	ids, err := r.Queries.UserIDsByVerifiedEmail(ctx, input.EmailSpellings(input.FoldEmail(email)))
	if err != nil {
		return nil, err
	}
	users, err := r.Users(ctx, ids...)
	return lists.Map(ids, func(id uuid.UUID) *User { return users[id] }), err
}

// UserByEmail is the user who has verified the address, or nil. Clerk lets one at a time, so of several it is the newest.
func (r Reader) UserByEmail(ctx context.Context, email string) (*User, error) {
	users, err := r.UsersByEmail(ctx, email)
	if err != nil || len(users) == 0 {
		return nil, err
	}
	return users[len(users)-1], nil
}
