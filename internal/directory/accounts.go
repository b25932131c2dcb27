package directory

import (
	"bytes"
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// AccountService has the use cases about service accounts and their keys.
type AccountService struct{ *call }

// ServiceAccounts acts as the viewer.
func ServiceAccounts(v *Viewer) AccountService { return AccountService{&v.call} }

// APIKey is a key without its secret.
type APIKey struct {
	ID                               uuid.UUID
	Prefix                           string
	CreatedAt                        time.Time
	ExpiresAt, LastUsedAt, RevokedAt *time.Time
}

func shownKey(row read.Key) *APIKey {
	return &APIKey{
		ID: row.ID, Prefix: row.Prefix, CreatedAt: row.CreatedAt,
		ExpiresAt: row.ExpiresAt, LastUsedAt: row.LastUsedAt, RevokedAt: row.RevokedAt,
	}
}

// List lists the accounts of an org, or of the platform, that are under the caller's ceiling, oldest first.
// A scope has few, so all are read and the ceiling is applied here.
func (s AccountService) List(ctx context.Context, orgID *string, paging Paging) (*Page[*Person], error) {
	var in input.Checker
	w := checkPaging(&in, accountList, paging)
	home := s.OptionalOrgID(ctx, &in, "orgId", orgID)
	if in.Err() != nil {
		return nil, in.Err()
	}
	all, err := s.ServiceAccounts(ctx, home)
	if err != nil {
		return nil, err
	}
	ceiling := s.Rules.Ceiling(s.Subject, home)
	seen := lists.Filter(all, func(u *rights.User) bool { return ceiling.Covers(u.Subject) })
	rest := lists.Filter(seen, func(u *rights.User) bool { return bytes.Compare(u.ID[:], w.After[:]) > 0 })
	rows := rest[:min(len(rest), w.MaxRows)]

	byID := map[uuid.UUID]*rights.User{}
	for _, u := range rows {
		byID[u.ID] = u
	}
	people := peopleOf(s.Rules, byID)
	page := pageOf(w, lists.Map(rows, func(u *rights.User) *Person { return people[u.ID] }), personID)
	page.count = func(context.Context) (int64, error) { return int64(len(seen)), nil }
	return page, nil
}

// keysShown is more than an account may have live, so only old ones are left out.
const keysShown = 100

// KeysOf lists an account's live keys and then its others, each newest first. It is nil for a person,
// and for a caller who is not the account and may not list it.
func (s AccountService) KeysOf(ctx context.Context, p *Person) ([]*APIKey, error) {
	mayRead := func(p *Person) bool { return s.Rules.ReadsKeys(s.Subject, p.Subject) }
	if !mayRead(p) {
		return nil, nil
	}
	keys, err := loadOnce(p.cohort, "keys", func(people []*Person) (map[uuid.UUID][]read.Key, error) {
		rows, err := s.Queries.KeysOfAccounts(ctx, lists.Map(lists.Filter(people, mayRead), personID), keysShown)
		return lists.GroupBy(rows, func(row read.Key) uuid.UUID { return row.UserID }), err
	})
	return append([]*APIKey{}, lists.Map(keys[p.ID], shownKey)...), err
}

// RequireAtAccount refuses a caller who lacks the permission where a service account belongs, as if there were no such account.
func RequireAtAccount(ctx context.Context, c *rights.Caller, id string, p policy.Permission) error {
	account, err := findAccount(ctx, c, id)
	return requireAtHome(c, account, p, "service account", err)
}

// RequireAtKey is RequireAtAccount for the account that a key is of.
func RequireAtKey(ctx context.Context, c *rights.Caller, id string, p policy.Permission) error {
	_, account, err := findKey(ctx, c, id)
	return requireAtHome(c, account, p, "key", err)
}

func requireAtHome(c *rights.Caller, account *rights.User, p policy.Permission, what string, findErr error) error {
	switch {
	// Nobody has the permission anywhere, so saying so tells nothing of the row.
	case p.IsOff():
		return c.Rules.Lacks(c.Subject, p, authz.Platform)
	case findErr != nil:
		return findErr
	case !c.Rules.Sees(c.Subject, account.Subject):
		return authz.Hidden(what)
	}
	return c.Rules.Require(c.Subject, p, *account.Subject.Home)
}

func findAccount(ctx context.Context, c *rights.Caller, id string) (*rights.User, error) {
	var in input.Checker
	userID := c.UserID(ctx, &in, "A service account's id", id)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return readAccount(ctx, c, userID, "service account")
}

func findKey(ctx context.Context, c *rights.Caller, id string) (keyID uuid.UUID, account *rights.User, err error) {
	var in input.Checker
	keyID = in.ID("id", id)
	if in.Err() != nil {
		// The usual message would quote the text, which may be the secret.
		return keyID, nil, fault.New(fault.BadInput, "id must be a key's id, which is a UUID, and not its secret or its prefix.")
	}
	key, err := c.Queries.KeyGet(ctx, keyID)
	if err != nil && !store.IsNoRows(err) {
		return keyID, nil, err
	}
	account, err = readAccount(ctx, c, key.UserID, "key")
	return keyID, account, err
}

// readAccount takes a person, and an account that was deleted, as missing. what is the refusal's word for it.
func readAccount(ctx context.Context, c *rights.Caller, id uuid.UUID, what string) (*rights.User, error) {
	user, err := c.UserByID(ctx, id)
	if err == nil && (user == nil || user.DeletedAt != nil || !user.Subject.IsService()) {
		return nil, c.Rules.Missing(c.Subject, what)
	}
	return user, err
}
