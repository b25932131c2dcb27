package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
)

// MemberInput names a member of an org.
type MemberInput struct {
	OrgID  string
	UserID string
	Reason *string
}

// Remove ends the membership of a member or a guest, and with it their grants at the org's resources. The caller needs members.manage over them.
func (s MemberService) Remove(ctx context.Context, args MemberInput) (*RoleChange, error) {
	var in input.Checker
	reason := in.Reason(args.Reason)
	var previous string
	user, err := s.manage(ctx, &in, args.UserID, &args.OrgID, func(tx *ledger.Tx, target *rights.User) error {
		c := authz.ClearRoles(target.Subject, tx.At.Scope)
		previous = authz.HighestKey(c.Before)
		return tx.Apply(ctx, ledger.Change{Change: c, Action: ledger.MemberRemoved, Reason: reason})
	})
	if err != nil {
		return nil, err
	}
	return &RoleChange{User: user, PreviousRole: null.IfZero(previous)}, nil
}

// Leave ends the caller's own membership. A suspended member may leave, and the suspension stays.
func (s MemberService) Leave(ctx context.Context, orgID string) error {
	var in input.Checker
	org := s.OrgID(ctx, &in, "orgId", orgID)
	if in.Err() != nil {
		return in.Err()
	}
	_, err := s.write(ctx, ledger.LockOrg(org), rights.Wanted{}, func(tx *ledger.Tx) error {
		if !tx.Actor.Subject.Membership(org).Current {
			return tx.Actor.Subject.RequireMember(org)
		}
		return tx.Apply(ctx, ledger.Change{Change: authz.ClearRoles(tx.Actor.Subject, authz.InOrg(org)), Action: ledger.MemberLeft})
	})
	return err
}
