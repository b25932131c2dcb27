package directory

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateServiceAccountInput is the input of createServiceAccount.
type CreateServiceAccountInput struct {
	Name, Role string
	OrgID      *string
}

// Create makes a service account of an org, or of the platform. The caller needs keys.manage there, with a rank above the role.
func (s AccountService) Create(ctx context.Context, args CreateServiceAccountInput) (*Person, error) {
	var in input.Checker
	name := in.Name("name", args.Name)
	org := s.OptionalOrgID(ctx, &in, "orgId", args.OrgID)
	if in.Err() != nil {
		return nil, in.Err()
	}
	var account *rights.User
	_, err := s.write(ctx, lockOfHome(org), inOrg(org), func(tx *ledger.Tx) error {
		if err := tx.Actor.RequirePermission(ctx, tx.Rules.KeysManage, tx.At); err != nil {
			return err
		}
		role, err := tx.NamedRoleIn(ctx, org, args.Role)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayCreateAccount(tx.At.Subject, tx.At.Scope, role); err != nil {
			return err
		}
		account, err = tx.CreateServiceAccount(ctx, authz.InOrg(org), name, role, "")
		return err
	})
	if err != nil {
		return nil, err
	}
	return peopleOf(s.Rules, map[uuid.UUID]*rights.User{account.ID: account})[account.ID], nil
}

// lockOfHome covers every grant that an account of the org can hold. One of the platform's can hold them anywhere.
func lockOfHome(org uuid.UUID) ledger.Lock {
	if org == authz.NoOrg {
		return ledger.LockPlatform()
	}
	return ledger.LockOrg(org)
}

// Delete deletes a service account with its grants and its keys. The caller needs keys.manage over it.
func (s AccountService) Delete(ctx context.Context, id string, why *string) (*string, error) {
	var in input.Checker
	reason := in.Reason(why)
	if in.Err() != nil {
		return nil, in.Err()
	}
	found, err := findAccount(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	err = s.manageAccount(ctx, found, func(tx *ledger.Tx, account *rights.User) error {
		return tx.DeleteServiceAccount(ctx, account, reason)
	})
	if err != nil {
		return nil, err
	}
	return new(found.ID.String()), nil
}

// IssueAPIKeyInput is the input of issueApiKey.
type IssueAPIKeyInput struct {
	UserID    string
	ExpiresAt *time.Time
}

// NewAPIKey is a key with its secret, which is never shown again.
type NewAPIKey struct {
	Key    *APIKey
	Secret string
}

// IssueKey gives an account one more key. authz.MayIssueKey says who may.
func (s AccountService) IssueKey(ctx context.Context, args IssueAPIKeyInput) (*NewAPIKey, error) {
	var in input.Checker
	key := ledger.NewKey{Secret: apikey.New(), ExpiresAt: in.End("expiresAt", args.ExpiresAt)}
	if in.Err() != nil {
		return nil, in.Err()
	}
	if s.Impersonator != "" {
		return nil, fault.New(fault.Forbidden, "A key would outlast the impersonation, so it cannot be issued during one.")
	}
	found, err := findAccount(ctx, s.Caller, args.UserID)
	if err != nil {
		return nil, err
	}
	var issued read.Key
	err = s.manageAccount(ctx, found, func(tx *ledger.Tx, account *rights.User) (err error) {
		if err := mayIssueKey(ctx, tx, account, key.ExpiresAt); err != nil {
			return err
		}
		key.OpensAuthZEN = account.Subject.IsServiceOf(authz.NoOrg) && tx.Rules.SeesEveryone(tx.Actor.Subject, key.ExpiresAt)
		issued, err = tx.IssueKey(ctx, account, key, "")
		return err
	})
	if err != nil {
		return nil, err
	}
	return &NewAPIKey{Key: shownKey(issued), Secret: string(key.Secret)}, nil
}

// mayIssueKey reads the account's shares, and the actor's along the same paths, since a key brings those too.
func mayIssueKey(ctx context.Context, tx *ledger.Tx, account *rights.User, until *time.Time) error {
	rows, err := tx.Queries.ResourcesSharedWith(ctx, account.ID)
	if err != nil {
		return err
	}
	shared := map[uuid.UUID]authz.Scope{}
	var paths []uuid.UUID
	for _, row := range rows {
		shared[row.Key] = rights.ScopeOf(row)
		paths = append(paths, row.Path...)
	}
	subjects, err := tx.WithShares(ctx, paths, tx.Actor.Subject, account.Subject)
	if err != nil {
		return err
	}
	return tx.Rules.MayIssueKey(subjects[tx.Actor.User.ID], subjects[account.ID], shared, until)
}

// RevokeKey ends a key. The caller needs keys.manage over its account.
func (s AccountService) RevokeKey(ctx context.Context, id string, why *string) (*APIKey, error) {
	var in input.Checker
	reason := in.Reason(why)
	if in.Err() != nil {
		return nil, in.Err()
	}
	keyID, found, err := findKey(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	var revoked read.Key
	err = s.manageAccount(ctx, found, func(tx *ledger.Tx, account *rights.User) (err error) {
		revoked, err = tx.RevokeKey(ctx, account, keyID, reason)
		return err
	})
	if err != nil {
		return nil, err
	}
	return shownKey(revoked), nil
}

// manageAccount runs a write that needs keys.manage over an account, which it reads again under the lock.
func (s AccountService) manageAccount(ctx context.Context, found *rights.User, work func(*ledger.Tx, *rights.User) error) error {
	_, err := s.write(ctx, lockOfHome(found.Subject.Home.Org), rights.Wanted{}, func(tx *ledger.Tx) error {
		account, err := readAccount(ctx, tx.Actor, found.ID, "service account")
		if err != nil {
			return err
		}
		if err := tx.Rules.MayManageAccount(tx.Actor.Subject, account.Subject); err != nil {
			return err
		}
		return work(tx, account)
	})
	return err
}
