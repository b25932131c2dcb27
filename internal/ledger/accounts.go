package ledger

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Limits that let a scope's accounts, and an account's keys, be read whole. docs/service-accounts.md states them.
const (
	maxAccountsPerScope = 1000
	maxLiveKeys         = 20
)

// CreateServiceAccount makes an account of the platform or of an org, with a role there and nowhere else.
func (t *Tx) CreateServiceAccount(ctx context.Context, home authz.Scope, name string, role *policy.Role, reason string) (*rights.User, error) {
	others, err := t.Queries.ServiceAccountIDs(ctx, home.Org)
	if err != nil {
		return nil, err
	}
	if len(others) >= maxAccountsPerScope {
		return nil, fault.Because(fault.Conflict, fault.TooMany, "There are %d service accounts here, which is the most. Delete one first.", maxAccountsPerScope)
	}
	account := &authz.Subject{ID: NewID(), Home: &home}
	if err := t.queued.ServiceAccountInsert(ctx, account.ID, name, home.Org); err != nil {
		return nil, err
	}
	if err := t.Apply(ctx, Change{Change: authz.SetRole(account, home, role), Action: ServiceAccountCreated, Reason: reason}); err != nil {
		return nil, err
	}
	return t.UserByID(ctx, account.ID)
}

// DeleteServiceAccount takes all the account's grants, and revokes its keys and its invitations. The audit log keeps its name.
func (t *Tx) DeleteServiceAccount(ctx context.Context, account *rights.User, reason string) error {
	if err := t.revokeAllSentBy(ctx, account.ID); err != nil {
		return err
	}
	last := Change{Change: authz.ClearRoles(account.Subject, *account.Subject.Home), Action: ServiceAccountDeleted, Reason: reason}
	if err := t.takeAllGrants(ctx, account, last, "The service account was deleted."); err != nil {
		return err
	}
	return t.queued.ServiceAccountsDelete(ctx, []uuid.UUID{account.ID})
}

// NewKey is a key to be issued.
type NewKey struct {
	Secret       apikey.Secret
	ExpiresAt    *time.Time
	OpensAuthZEN bool
}

// IssueKey gives the account one more key.
func (t *Tx) IssueKey(ctx context.Context, account *rights.User, key NewKey, reason string) (read.Key, error) {
	others, err := t.Queries.KeysOfAccounts(ctx, []uuid.UUID{account.ID}, maxLiveKeys)
	if err != nil {
		return read.Key{}, err
	}
	if live := lists.Filter(others, func(k read.Key) bool { return k.State == rights.KeyLive }); len(live) >= maxLiveKeys {
		return read.Key{}, fault.Because(fault.Conflict, fault.TooMany, "The account has %d live keys, which is the most. Revoke one first.", maxLiveKeys)
	}
	id, hash := NewID(), key.Secret.Hash()
	err = t.queued.KeyInsert(ctx, write.KeyInsertParams{
		ID: id, UserID: account.ID, Hash: slices.Clone(hash[:]), Prefix: key.Secret.Prefix(), OpensAuthZEN: key.OpensAuthZEN, ExpiresAt: key.ExpiresAt,
	})
	if err != nil {
		return read.Key{}, err
	}
	return t.recordKey(ctx, KeyIssued, account, id, reason)
}

// RevokeKey ends one of the account's keys. For one that is revoked already it does nothing.
func (t *Tx) RevokeKey(ctx context.Context, account *rights.User, id uuid.UUID, reason string) (read.Key, error) {
	key, err := t.Queries.KeyGet(ctx, id)
	if err != nil || key.State == rights.KeyRevoked {
		return key, err
	}
	if err := t.queued.KeyRevoke(ctx, id); err != nil {
		return key, err
	}
	return t.recordKey(ctx, KeyRevoked, account, id, reason)
}

// recordKey returns the key as the write has left it.
func (t *Tx) recordKey(ctx context.Context, action Action, account *rights.User, id uuid.UUID, reason string) (read.Key, error) {
	key, err := t.Queries.KeyGet(ctx, id)
	if err != nil {
		return key, err
	}
	return key, t.record(ctx, event{
		action: action, target: account.ID, scope: *account.Subject.Home, reason: reason,
		after: values{"keyId": key.ID, "prefix": key.Prefix, "expiresAt": timeText(key.ExpiresAt)},
	})
}

// NoteKeyUse stores the time of the caller's key's last use, if the stored one is old. It takes no lock and records no event.
func (l *Ledger) NoteKeyUse(ctx context.Context, caller *rights.Caller) error {
	if key := caller.UsedKey; key == nil || !key.UseIsUnnoted {
		return nil
	}
	return write.New(l.Store.Conn()).KeySetUsed(ctx, caller.UsedKey.ID)
}
