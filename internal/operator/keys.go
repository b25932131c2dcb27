package operator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// KeyArgs is a key that the operator asks for.
type KeyArgs struct {
	// Name is the platform service account's. Role may be empty if the account exists.
	Name, Role string
	ExpiresAt  *time.Time
	Reason     string
}

// CreatedKey is a key that was just issued.
type CreatedKey struct {
	read.Key
	Secret  apikey.Secret
	Account *rights.User
}

// CreateKey issues a key for a service account of the platform, and makes the account if there is none of that name.
func CreateKey(ctx context.Context, l *ledger.Ledger, args KeyArgs) (created CreatedKey, err error) {
	var in input.Checker
	name := in.Name("--name", args.Name)
	key := ledger.NewKey{Secret: apikey.New(), ExpiresAt: in.End("The key's end", args.ExpiresAt), OpensAuthZEN: true}
	reason := in.Reason(&args.Reason)
	if in.Err() != nil {
		return created, in.Err()
	}
	err = Run(ctx, l, reason, func(o Operator) (err error) {
		if created.Account, err = o.ensureAccount(ctx, name, args.Role); err != nil {
			return err
		}
		created.Secret = key.Secret
		created.Key, err = o.tx.IssueKey(ctx, created.Account, key, reason)
		return err
	})
	return created, err
}

// ensureAccount never changes the role of an account that exists, since its other keys would change with it.
func (o Operator) ensureAccount(ctx context.Context, name, roleName string) (*rights.User, error) {
	account, err := o.accountNamed(ctx, name)
	switch {
	case err != nil || account != nil && roleName == "":
		return account, err
	case roleName == "":
		return nil, fmt.Errorf("there is no service account %q yet. Give it a role with --role", name)
	}
	role, err := o.Rules.NamedRole(roleName)
	if err != nil {
		return nil, err
	}
	if err := authz.GivableToAccount(role, authz.Platform); err != nil {
		return nil, err
	}
	if account == nil {
		return o.tx.CreateServiceAccount(ctx, authz.Platform, name, role, o.reason)
	}
	if held := o.Rules.PlatformRole(account.Subject); held != role {
		return nil, fmt.Errorf("the service account %q is %s, not %s. Leave --role out, or change it first with `lintel role set --account`", name, held.Key, role.Key)
	}
	return account, nil
}

// accountNamed finds a service account of the platform by its name or its id. It returns nil if there is none.
func (o Operator) accountNamed(ctx context.Context, name string) (*rights.User, error) {
	all, err := o.ServiceAccounts(ctx, authz.NoOrg)
	named := lists.Filter(all, func(u *rights.User) bool { return null.OrZero(u.Name) == name || u.IsNamed(name) })
	switch {
	case err != nil || len(named) == 0:
		return nil, err
	case len(named) > 1:
		ids := lists.Map(named, func(u *rights.User) string { return u.ID.String() })
		return nil, fmt.Errorf("%d service accounts have the name %q. Name one by its id: %s", len(named), name, strings.Join(ids, ", "))
	}
	return named[0], nil
}

// RevokeKey ends the key that has this id, prefix or secret, whether its account is the platform's or an org's.
func RevokeKey(ctx context.Context, l *ledger.Ledger, named, why string) (revoked read.AllKeysRow, err error) {
	var in input.Checker
	reason := in.Reason(&why)
	if in.Err() != nil {
		return revoked, in.Err()
	}
	err = Run(ctx, l, reason, func(o Operator) (err error) {
		if revoked, err = o.findKey(ctx, strings.TrimSpace(named)); err != nil {
			return err
		}
		account, err := o.UserByID(ctx, revoked.Key.UserID)
		if err != nil {
			return err
		}
		revoked.Key, err = o.tx.RevokeKey(ctx, account, revoked.Key.ID, reason)
		return err
	})
	return revoked, err
}

// findKey never quotes the text, which may be a secret.
func (o Operator) findKey(ctx context.Context, text string) (read.AllKeysRow, error) {
	all, err := o.Queries.AllKeys(ctx)
	hash := apikey.Secret(text).Hash()
	found := lists.Filter(all, func(row read.AllKeysRow) bool {
		return strings.EqualFold(text, row.Key.ID.String()) || text == row.Key.Prefix || bytes.Equal(row.Key.Hash, hash[:])
	})
	switch {
	case err != nil:
		return read.AllKeysRow{}, err
	case len(found) == 0:
		return read.AllKeysRow{}, errors.New("no key has that id, prefix or secret. `lintel key list` shows them")
	case len(found) > 1:
		return read.AllKeysRow{}, errors.New("several keys have that prefix. Name one by its id, which `lintel key list` shows")
	}
	return found[0], nil
}
