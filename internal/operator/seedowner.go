package operator

import (
	"context"
	"fmt"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// SeedOwner gives the top platform role to the user with the Clerk id or, if that is empty, the verified email.
func SeedOwner(ctx context.Context, l *ledger.Ledger, email, clerkID string) (owner *rights.User, role *policy.Role, err error) {
	err = Run(ctx, l, "seed-owner", func(o Operator) error {
		if owner, err = o.findUser(ctx, email, clerkID); err != nil {
			return err
		}
		if owner.Subject.Suspended {
			return fmt.Errorf("the user %s is suspended or deleted, so the role would give them nothing", owner.ClerkID)
		}
		role = o.Rules.Top(policy.Platform)
		return o.SetRole(ctx, owner.ID, authz.Platform, role)
	})
	return owner, role, err
}

func (o Operator) findUser(ctx context.Context, email, clerkID string) (*rights.User, error) {
	if clerkID != "" {
		user, err := o.UserByClerkID(ctx, clerkID)
		if err == nil && (user == nil || user.Subject.IsService()) {
			err = fmt.Errorf("no user has the Clerk id %q. They must sign in once first", clerkID)
		}
		return user, err
	}
	users, err := o.UsersByEmail(ctx, email)
	switch {
	case err != nil:
		return nil, err
	case len(users) == 0:
		return nil, fmt.Errorf("no user has the verified email %q. They must sign in once first, and verify it", email)
	case len(users) > 1:
		ids := lists.Map(users, func(u *rights.User) string { return u.ClerkID })
		return nil, fmt.Errorf("%d users have the email %q. Choose one with --clerk-id: %s", len(users), email, strings.Join(ids, ", "))
	}
	return users[0], nil
}
