package operator

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// Invitation is an offer of a role in an org.
type Invitation struct {
	// Sender is a Clerk id.
	Sender string
	Org    authz.Scope
	Email  string
	Role   *policy.Role
}

// Invite makes an invitation in a user's name, and mails nothing. It is the one write here that has an actor,
// since an invitation lasts only while its sender could send it.
func Invite(ctx context.Context, l *ledger.Ledger, i Invitation) error {
	sender, err := l.Rights.Caller(ctx, rights.Credentials{ClerkID: i.Sender})
	if err != nil {
		return err
	}
	return l.Run(ctx, ledger.Write{Lock: ledger.LockOrg(i.Org.Org), Wanted: rights.Wanted{Caller: sender}}, func(tx *ledger.Tx) error {
		role, err := tx.Rules.NamedRole(i.Role.Key)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayInvite(tx.Actor.Subject, nil, i.Org, role); err != nil {
			return err
		}
		_, err = tx.Invite(ctx, ledger.Offer{At: i.Org, Email: i.Email, Role: role, Unmailed: true}, nil)
		return err
	})
}
