package rights

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Credentials are what a request says of its caller. All but Key and OrgHeader come from a verified token.
type Credentials struct {
	// Key is set, in place of all that a token gives, for a service account.
	Key apikey.Hash
	// ClerkID is empty for someone signed out.
	ClerkID, SessionID string
	// Impersonator is the Clerk id of whoever is acting as the user, or empty.
	Impersonator string
	Claims       map[string]any
	SecondFactor bool
	IssuedAt     time.Time
	// OrgHeader is X-Organization-Id. In a Caller, a slug in it has been replaced by the org's id.
	OrgHeader string
}

// Caller is whoever made a request, with their rights as the database had them after it arrived.
type Caller struct {
	Reader
	Credentials
	// User is nil for someone signed out.
	User *User
	// Subject has the roles from the token's claims too. For someone signed out it has no grants.
	Subject *authz.Subject
	// Unverified are the claim roles that wait for a second factor.
	Unverified []authz.Grant
	// UsedKey is nil for a person.
	UsedKey *UsedKey

	ids *foundIDs
}

// ErrNewUser means that the token's user is not in the database yet.
var ErrNewUser = errors.New("the user has not signed up yet")

// NoSuchUser is the refusal of a token whose user was deleted.
func NoSuchUser() error {
	return fault.New(fault.Unauthenticated, "The session's user no longer exists.")
}

// Caller reads the caller's rights and the policy in force, in one statement that it shares with other requests.
func (s *Source) Caller(ctx context.Context, who Credentials) (*Caller, error) {
	gather := s.people
	switch {
	case who.HasKey():
		gather = s.accounts
	case who.ClerkID == "":
		reader, err := s.Reader(ctx, s.Statements)
		return &Caller{Reader: reader, Subject: &authz.Subject{}, ids: &foundIDs{}}, err
	}
	found, err := gather.Get(ctx, who.session())
	if err != nil {
		return nil, err
	}
	caller, err := s.callerOf(ctx, s.Statements, who, found)
	if err != nil {
		return nil, err
	}
	return caller, caller.resolveOrgHeader(ctx)
}

func (s *Source) callerOf(ctx context.Context, on Statements, who Credentials, found callerRows) (*Caller, error) {
	if who.HasKey() {
		if err := requireLive(found.key); err != nil {
			return nil, err
		}
	}
	switch {
	case len(found.rows) == 0:
		return nil, ErrNewUser
	case found.rows[0].DeletedAt != nil:
		return nil, NoSuchUser()
	case found.sessionEnded:
		return nil, fault.Because(fault.Unauthenticated, fault.SessionEnded, "The session has ended. Sign in again.")
	}
	reader, err := s.ReaderUnder(ctx, on, found.rows[0].PolicyID)
	if err != nil {
		return nil, err
	}
	user, err := reader.userOf(found.rows)
	if err != nil {
		return nil, err
	}
	claimed, unverified := reader.Rules.Claimed(who.Claims, who.SecondFactor)
	who.ClerkID = user.ClerkID
	return &Caller{
		Reader: reader, Credentials: who, User: user, Subject: user.Subject.With(claimed...), Unverified: unverified,
		UsedKey: found.key, ids: &foundIDs{},
	}, nil
}

// Outside returns the caller, who was read in a transaction, for use after it.
func (s *Source) Outside(c *Caller) *Caller {
	outside := *c
	outside.Statements = s.Statements
	return &outside
}

// session is a user in one session, by Clerk's ids, or a service account with one key.
type session struct {
	user, id string
	key      apikey.Hash
}

func (c Credentials) session() session { return session{user: c.ClerkID, id: c.SessionID, key: c.Key} }

// callerRows is what the database says of a session. It has no rows for someone new.
type callerRows struct {
	rows         []read.Person
	sessionEnded bool
	key          *UsedKey
}

// readCallers makes one query. The sessions are all people's, or all service accounts'.
func readCallers(ctx context.Context, q *read.Queries, sessions []session) (map[session]callerRows, error) {
	if sessions[0].key != (apikey.Hash{}) {
		return readKeyCallers(ctx, q, sessions)
	}
	sessionIDs := lists.Map(sessions, func(s session) string { return s.id })
	clerkIDs := lists.Map(sessions, func(s session) string { return s.user })
	rows, err := q.Callers(ctx, sessionIDs, clerkIDs)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	people := make(map[string][]read.Person, len(sessions))
	for i := range rows {
		own := people[rows[i].Person.ClerkID]
		if own == nil {
			own = make([]read.Person, 0, 2) // most people have a platform role and an org role
		}
		people[rows[i].Person.ClerkID] = append(own, rows[i].Person)
	}
	found := make(map[session]callerRows, len(sessions))
	for _, s := range sessions {
		found[s] = callerRows{rows: people[s.user], sessionEnded: slices.Contains(rows[0].Ended, s.id)}
	}
	return found, nil
}

// SignedIn reports whether the request had a session or a key.
func (c *Caller) SignedIn() bool { return c.User != nil }

// Rights is the policy in force, and the caller's platform and org grants.
func (c *Caller) Rights() (*authz.Rules, *authz.Subject) { return c.Rules, c.Subject }

// IsNamed reports whether id is the caller's Lintel id or Clerk id.
func (c *Caller) IsNamed(id string) bool { return c.SignedIn() && c.User.IsNamed(id) }

// ClaimRoles lists the roles that the token names, with or without a second factor, and whether others were last seen.
func (c *Caller) ClaimRoles() (roles []*policy.Role, changed bool) {
	named, _ := c.Rules.Claimed(c.Claims, true)
	roles = authz.RolesOf(named)
	return roles, c.SignedIn() && !slices.Equal(roles, c.User.Subject.SeenClaims)
}

// OrgChoice is what the caller has said about their active org.
func (c *Caller) OrgChoice() authz.OrgChoice {
	if !c.SignedIn() {
		return authz.OrgChoice{}
	}
	return authz.OrgChoice{Header: c.OrgHeader, Saved: c.User.SavedOrg}
}

// ActiveOrg is the org that the caller is working in, or NoOrg.
func (c *Caller) ActiveOrg() (uuid.UUID, error) { return c.Subject.ActiveOrg(c.OrgChoice()) }

// Living passes on a user who can be looked up or acted on. One who is deleted is as missing as one who never was.
func (c *Caller) Living(u *User) (*User, error) {
	if u == nil || u.DeletedAt != nil {
		return nil, c.Rules.Missing(c.Subject, "person")
	}
	return u, nil
}
