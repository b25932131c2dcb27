package rights

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// The states of a key, as the view key_states gives them.
const (
	KeyLive    = "live"
	KeyRevoked = "revoked"
)

// UsedKey is the key that a service account's request came with.
type UsedKey struct {
	ID           uuid.UUID
	ExpiresAt    *time.Time
	OpensAuthZEN bool
	// UseIsUnnoted says that the stored time of its last use is a few minutes old, or missing.
	UseIsUnnoted bool

	state string
}

// HasKey reports whether the caller says that they are a service account.
func (c Credentials) HasKey() bool { return c.Key != apikey.Hash{} }

func requireLive(key *UsedKey) error {
	switch {
	case key == nil:
		return fault.Because(fault.Unauthenticated, fault.KeyUnknown, "The API key is unknown. It may be of another Lintel.")
	case key.state == KeyLive:
		return nil
	case key.state == KeyRevoked:
		return fault.Because(fault.Unauthenticated, fault.KeyRevoked, "The API key was revoked.")
	}
	return fault.Because(fault.Unauthenticated, fault.KeyExpired, "The API key has expired.")
}

// readKeyCallers reads each key together with its account's grants, so a revoked key fails on the next request.
func readKeyCallers(ctx context.Context, q *read.Queries, sessions []session) (map[session]callerRows, error) {
	rows, err := q.KeyCallers(ctx, lists.Map(sessions, func(s session) []byte { return s.key[:] }))
	if err != nil {
		return nil, err
	}
	byHash := lists.GroupBy(rows, func(row read.KeyCallersRow) apikey.Hash { return apikey.Hash(row.Hash) })
	found := make(map[session]callerRows, len(sessions))
	for _, s := range sessions {
		own := byHash[s.key]
		if len(own) == 0 {
			continue
		}
		key := own[0]
		found[s] = callerRows{
			rows: lists.Map(own, func(row read.KeyCallersRow) read.Person { return row.Person }),
			key:  &UsedKey{ID: key.KeyID, ExpiresAt: key.KeyExpiresAt, OpensAuthZEN: key.OpensAuthZEN, UseIsUnnoted: key.UseIsUnnoted, state: key.State},
		}
	}
	return found, nil
}

// ServiceAccounts lists those of an org or, for NoOrg, of the platform, oldest first.
func (r Reader) ServiceAccounts(ctx context.Context, home uuid.UUID) ([]*User, error) {
	ids, err := r.Queries.ServiceAccountIDs(ctx, home)
	if err != nil {
		return nil, err
	}
	users, err := r.Users(ctx, ids...)
	return lists.Map(ids, func(id uuid.UUID) *User { return users[id] }), err
}
