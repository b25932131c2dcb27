package directory

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Accept makes the caller a member, if the invitation is theirs and every rule that let it be sent still holds.
func (s InvitationService) Accept(ctx context.Context, id string) (*OrgRole, error) {
	accepted, err := s.answerAsInvitee(ctx, id, func(tx *ledger.Tx, row read.Invitation) (read.Invitation, error) {
		invitee, err := tx.SubjectAt(ctx, authz.InOrg(row.OrgID), tx.Actor.Subject)
		if err != nil {
			return row, err
		}
		// A membership that expires runs no code, so this is where its invitations close.
		if former := invitee.Membership(row.OrgID); !former.Current && former.EndsAt != nil && row.CreatedAt.Before(*former.EndsAt) {
			return row, fault.Because(fault.Conflict, fault.Closed, "This invitation was sent before your last membership ended. Ask for a new one.")
		}
		sender, err := tx.UserByID(ctx, row.SenderID)
		if err != nil {
			return row, err
		}
		joining, err := tx.Rules.Accept(sender.Subject, invitee, row.OrgID, tx.Rules.Role(row.Role))
		if err != nil {
			return row, err
		}
		if row, err = tx.CloseInvitation(ctx, row, ledger.Accepted); err != nil {
			return row, err
		}
		return row, tx.Apply(ctx, ledger.Change{Change: joining, Action: ledger.MemberJoined})
	})
	if err != nil {
		return nil, err
	}
	return orgRoleOf(s.self(), accepted.Org), nil
}

// Decline closes an invitation to the caller.
func (s InvitationService) Decline(ctx context.Context, id string) (*Invitation, error) {
	return s.answerAsInvitee(ctx, id, func(tx *ledger.Tx, row read.Invitation) (read.Invitation, error) {
		return tx.CloseInvitation(ctx, row, ledger.Declined)
	})
}

// Revoke closes an invitation that the caller could have sent.
func (s InvitationService) Revoke(ctx context.Context, id string) (*Invitation, error) {
	found, err := findInvitation(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	return s.answer(ctx, found.Invitation, managesInvitation, func(tx *ledger.Tx, row read.Invitation) (read.Invitation, error) {
		at := authz.InOrg(row.OrgID)
		if role := tx.Rules.Role(row.Role); role != nil {
			if err := tx.Rules.MayGive(tx.Actor.Subject, policy.InvitesManage, at.Grant(role), at); err != nil {
				return row, err
			}
		}
		return tx.CloseInvitation(ctx, row, ledger.Revoked)
	})
}

// RequireAtInvitation refuses a caller who lacks the permission in an invitation's org, as if there were no such invitation.
func RequireAtInvitation(ctx context.Context, c *rights.Caller, id string, p policy.Permission) error {
	found, err := findInvitation(ctx, c, id)
	if err == nil && !c.Subject.Can(p, authz.InOrg(found.Invitation.OrgID)) {
		return authz.Hidden("invitation")
	}
	return err
}

func findInvitation(ctx context.Context, c *rights.Caller, id string) (read.InvitationGetRow, error) {
	var in input.Checker
	invitationID := in.ID("id", id)
	if in.Err() != nil {
		return read.InvitationGetRow{}, in.Err()
	}
	return readInvitation(ctx, c, invitationID)
}

func readInvitation(ctx context.Context, c *rights.Caller, id uuid.UUID) (read.InvitationGetRow, error) {
	found, err := c.Queries.InvitationGet(ctx, id)
	if store.IsNoRows(err) {
		err = c.Rules.Missing(c.Subject, "invitation")
	}
	return found, err
}

func isInvitee(c *rights.Caller, row read.Invitation) bool {
	return input.HasEmail(c.User.VerifiedEmails, row.Email)
}

func managesInvitation(c *rights.Caller, row read.Invitation) bool {
	role := c.Rules.Role(row.Role)
	return c.Subject.Can(policy.InvitesManage, authz.InOrg(row.OrgID)) &&
		(role == nil || slices.Contains(c.Rules.OrgRolesInSight(c.Subject, row.OrgID), role))
}

// A closer closes an open invitation, and returns it.
type closer func(*ledger.Tx, read.Invitation) (read.Invitation, error)

// answerAsInvitee first asks Clerk which addresses the caller has now, since a webhook about one may be late or lost.
func (s InvitationService) answerAsInvitee(ctx context.Context, id string, work closer) (*Invitation, error) {
	found, err := findInvitation(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	if requireOpen(found) == nil && !s.Subject.IsService() {
		if err := s.dir.Provisioner.Refresh(ctx, s.request.ID, s.ClerkID); err != nil {
			return nil, err
		}
	}
	return s.answer(ctx, found.Invitation, isInvitee, work)
}

// answer reads an invitation again under its org's lock, and closes it. One that the caller may not see is as good as missing.
func (s InvitationService) answer(ctx context.Context, row read.Invitation, sees func(*rights.Caller, read.Invitation) bool, work closer) (closed *Invitation, err error) {
	_, err = s.write(ctx, ledger.LockOrg(row.OrgID), rights.Wanted{}, func(tx *ledger.Tx) error {
		found, err := readInvitation(ctx, tx.Actor, row.ID)
		if err != nil {
			return err
		}
		if !sees(tx.Actor, found.Invitation) {
			return authz.Hidden("invitation")
		}
		if err := requireOpen(found); err != nil {
			return err
		}
		if row, err = work(tx, found.Invitation); err != nil {
			return err
		}
		closed, err = invitationOf(ctx, tx.Reader, row)
		return err
	})
	if err != nil {
		return nil, err
	}
	return closed, nil
}

func requireOpen(found read.InvitationGetRow) error {
	switch {
	case ledger.InvitationStatus(found.Invitation.Status) != ledger.Pending:
		return fault.Because(fault.Conflict, fault.Closed, "This invitation was already accepted, declined or revoked.")
	case found.Expired:
		return fault.Because(fault.Conflict, fault.Expired, "This invitation has expired. Ask for a new one.")
	}
	return nil
}
