package directory

import (
	"context"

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

// Accept gives the caller the role, if the invitation is theirs and every rule that let it be sent still holds.
// It returns their membership, which is nil for a guest.
func (s InvitationService) Accept(ctx context.Context, id string) (*OrgRole, error) {
	accepted, err := s.answerAsInvitee(ctx, id, func(tx *ledger.Tx, i *Invitation, row read.Invitation) (read.Invitation, error) {
		invitee, err := tx.SubjectAt(ctx, authz.InOrg(row.OrgID), i.viewer)
		if err != nil {
			return row, err
		}
		// A membership that expires runs no code, so this is where its invitations close.
		if former := invitee.Membership(row.OrgID); !former.Current && former.EndsAt != nil && row.CreatedAt.Before(*former.EndsAt) {
			return row, fault.Because(fault.Conflict, fault.Closed, "This invitation was sent before your last membership ended. Ask for a new one.")
		}
		change, err := tx.Rules.Accept(i.sender, invitee, i.at, i.role)
		if err != nil {
			return row, err
		}
		if row, err = tx.CloseInvitation(ctx, row, ledger.Accepted); err != nil {
			return row, err
		}
		if i.Resource != nil {
			return row, tx.Apply(ctx, ledger.Change{Change: change, Action: ledger.RoleChanged})
		}
		return row, tx.Apply(ctx, ledger.Change{Change: change, Action: ledger.MemberJoined})
	})
	if err != nil {
		return nil, err
	}
	return orgRoleOf(s.self(), accepted.Org), nil
}

// Decline closes an invitation to the caller.
func (s InvitationService) Decline(ctx context.Context, id string) (*Invitation, error) {
	return s.answerAsInvitee(ctx, id, func(tx *ledger.Tx, _ *Invitation, row read.Invitation) (read.Invitation, error) {
		return tx.CloseInvitation(ctx, row, ledger.Declined)
	})
}

// Revoke closes an invitation that the caller could have sent.
func (s InvitationService) Revoke(ctx context.Context, id string) (*Invitation, error) {
	found, err := findInvitation(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	return s.change(ctx, found.Invitation, managesOpen, func(tx *ledger.Tx, i *Invitation, row read.Invitation) (read.Invitation, error) {
		if err := i.requireOutranked(tx.Rules); err != nil {
			return row, err
		}
		return tx.CloseInvitation(ctx, row, ledger.Revoked)
	})
}

// RequireAtInvitation refuses a caller who lacks the permission in an invitation's org, or roles.manage at its resource,
// as if there were no such invitation.
func RequireAtInvitation(ctx context.Context, c *rights.Caller, id string, p policy.Permission) error {
	found, err := findInvitation(ctx, c, id)
	if err != nil {
		return err
	}
	scopes, err := c.ScopesOfInvitations(ctx, []read.Invitation{found.Invitation}, c.Subject)
	if err != nil {
		return err
	}
	at := scopes.Of(found.Invitation)
	if at.Resource != nil {
		p = authz.PermissionToInvite(at)
	}
	if !scopes.Subjects[c.Subject.ID].Can(p, at) {
		return authz.Hidden("invitation")
	}
	return nil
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

// A gate refuses a caller who may not change an invitation. One that they may not see is as good as missing.
type gate func(*Invitation, read.InvitationGetRow) error

func isInviteeOfOpen(i *Invitation, found read.InvitationGetRow) error {
	if !i.IsForViewer {
		return authz.Hidden("invitation")
	}
	return requireOpen(found)
}

func managesOpen(i *Invitation, found read.InvitationGetRow) error {
	if !i.isManaged {
		return authz.Hidden("invitation")
	}
	return requireOpen(found)
}

// An invitationChange changes an invitation, and returns its new row.
type invitationChange func(*ledger.Tx, *Invitation, read.Invitation) (read.Invitation, error)

// answerAsInvitee first asks Clerk which addresses the caller has now, since a webhook about one may be late or lost.
func (s InvitationService) answerAsInvitee(ctx context.Context, id string, work invitationChange) (*Invitation, error) {
	found, err := findInvitation(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	if requireOpen(found) == nil && !s.Subject.IsService() {
		if err := s.dir.Provisioner.Refresh(ctx, s.request.ID, s.ClerkID); err != nil {
			return nil, err
		}
	}
	return s.change(ctx, found.Invitation, isInviteeOfOpen, work)
}

// change reads an invitation again under its org's lock, and changes it.
func (s InvitationService) change(ctx context.Context, row read.Invitation, allowed gate, work invitationChange) (changed *Invitation, err error) {
	_, err = s.write(ctx, ledger.LockOrg(row.OrgID), rights.Wanted{}, func(tx *ledger.Tx) error {
		found, err := readInvitation(ctx, tx.Actor, row.ID)
		if err != nil {
			return err
		}
		before, err := s.invitationOf(ctx, tx.Actor, found.Invitation)
		if err != nil {
			return err
		}
		if err := allowed(before, found); err != nil {
			return err
		}
		if row, err = work(tx, before, found.Invitation); err != nil {
			return err
		}
		changed, err = s.invitationOf(ctx, tx.Actor, row)
		return err
	})
	if err != nil {
		return nil, err
	}
	return changed, nil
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
