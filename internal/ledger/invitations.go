package ledger

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// InvitationStatus says what became of an invitation.
type InvitationStatus string

// The statuses. An invitation that expires stays pending, and is left out of lists.
const (
	Pending  InvitationStatus = "PENDING"
	Accepted InvitationStatus = "ACCEPTED"
	Declined InvitationStatus = "DECLINED"
	Revoked  InvitationStatus = "REVOKED"
)

var invitationActions = map[InvitationStatus]Action{
	Pending: InvitationSent, Accepted: InvitationAccepted, Declined: InvitationDeclined, Revoked: InvitationRevoked,
}

// Invite sends the actor's invitation. It revokes the earlier ones to that address that offer a replaceable role.
func (t *Tx) Invite(ctx context.Context, org uuid.UUID, email string, role *policy.Role, replaceable []*policy.Role) (read.Invitation, error) {
	revoked, err := t.now.InvitationsRevokeForAddress(ctx, org, email, policy.Keys(replaceable))
	if err != nil {
		return read.Invitation{}, err
	}
	row, err := t.now.InvitationInsert(ctx, write.InvitationInsertParams{
		ID: NewID(), OrgID: org, Email: email, Role: role.Key, SenderID: t.Actor.User.ID, Seconds: t.Rules.Invitations.Lifetime.Seconds(),
	})
	if err != nil {
		return read.Invitation{}, err
	}
	if err := t.recordRevoked(ctx, revoked); err != nil {
		return read.Invitation{}, err
	}
	if err := t.queueMail(ctx, read.Invitation(row), true); err != nil {
		return read.Invitation{}, err
	}
	return read.Invitation(row), t.recordInvitation(ctx, row)
}

// CloseInvitation gives a pending invitation its last status. To accept or decline it, the actor is the invitee.
func (t *Tx) CloseInvitation(ctx context.Context, row read.Invitation, status InvitationStatus) (read.Invitation, error) {
	row.Status = string(status)
	if status != Revoked {
		row.InviteeID = t.actorID()
	}
	if err := t.queued.InvitationClose(ctx, row.Status, row.InviteeID, row.ID); err != nil {
		return row, err
	}
	return row, t.recordInvitation(ctx, write.Invitation(row))
}

// recordInvitation records that an invitation got its status. It names no invitee, since the org may not know whether the address has an account.
func (t *Tx) recordInvitation(ctx context.Context, row write.Invitation) error {
	return t.record(ctx, event{action: invitationActions[InvitationStatus(row.Status)], scope: authz.InOrg(row.OrgID), role: row.Role,
		after: values{"invitationId": row.ID, "status": row.Status, "expiresAt": timeText(&row.ExpiresAt)}})
}

func (t *Tx) recordRevoked(ctx context.Context, rows []write.Invitation) error {
	for _, row := range rows {
		if err := t.recordInvitation(ctx, row); err != nil {
			return err
		}
	}
	return nil
}
