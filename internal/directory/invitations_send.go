package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
)

// InviteInput is the input of invite.
type InviteInput struct{ OrgID, Email, Role string }

// Send offers a role in an org. It replaces earlier invitations to the address that the caller could revoke.
// The caller needs invites.manage, with a rank above the role.
func (s InvitationService) Send(ctx context.Context, args InviteInput) (sent *Invitation, err error) {
	var in input.Checker
	org := s.OrgID(ctx, &in, "orgId", args.OrgID)
	email := in.Email("email", args.Email)
	if in.Err() != nil {
		return nil, in.Err()
	}
	_, err = s.writeAt(ctx, policy.InvitesManage, inOrg(org), func(tx *ledger.Tx) error {
		role, err := tx.Rules.NamedRole(args.Role)
		if err != nil {
			return err
		}
		invitee, err := findInvitee(ctx, tx, email)
		if err != nil {
			return err
		}
		if err := tx.Rules.MayInvite(tx.At.Subject, invitee, org, role); err != nil {
			return err
		}
		// Acceptance checks the sender again, when their token is long gone.
		if !tx.Rules.Backs(tx.At.Subject, org, role) {
			return fault.New(fault.Forbidden, "A role from a token claim cannot invite. Add the person to the org directly.")
		}
		replaceable := tx.Rules.MayGiveRoles(tx.At.Subject, tx.At.Scope, policy.InvitesManage)
		row, err := tx.Invite(ctx, org, email, role, replaceable)
		if err != nil {
			return err
		}
		sent, err = invitationOf(ctx, tx.Reader, row)
		return err
	})
	if err != nil {
		return nil, err
	}
	return sent, nil
}

// findInvitee finds whom the address belongs to. Where strangers may be invited it returns only the sender,
// or a member whom the sender can see anyway, so that no answer depends on who else has an account.
func findInvitee(ctx context.Context, tx *ledger.Tx, email string) (*authz.Subject, error) {
	sender, org := tx.Actor.User, tx.At.Scope.Org
	if email == input.FoldEmail(null.OrZero(sender.Email)) || input.HasEmail(sender.VerifiedEmails, email) {
		return tx.At.Subject, nil
	}
	user, err := tx.UserByEmail(ctx, email)
	strangers := tx.Rules.Invitations.Strangers
	switch {
	case err != nil || user == nil && strangers:
		return nil, err
	case user == nil:
		return nil, fault.Because(fault.BadInput, fault.NoAccount, "Nobody has an account with that verified email. Ask them to sign up first.")
	case !strangers || user.Subject.MemberOf(org) && tx.Rules.Ceiling(tx.At.Subject, org).Covers(user.Subject):
		return user.Subject, nil
	}
	return nil, nil
}
