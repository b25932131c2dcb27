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

// Offer is an invitation about to be sent.
type Offer struct {
	At    authz.Scope
	Email string
	Role  *policy.Role
	// Unmailed is for an address that could not accept, where the sender may not learn that.
	Unmailed bool
}

// Invite sends the actor's invitation. It revokes the earlier ones to that address and scope that offer a replaceable role.
func (t *Tx) Invite(ctx context.Context, offer Offer, replaceable []*policy.Role) (read.Invitation, error) {
	insert := write.InvitationInsertParams{
		ID: NewID(), OrgID: offer.At.Org, Email: offer.Email, Role: offer.Role.Key, SenderID: t.Actor.User.ID,
		Seconds: t.Rules.Invitations.Lifetime.Seconds(),
	}
	if r := offer.At.Resource; r != nil {
		insert.ResourceKey, insert.ResourceKind, insert.ResourceID = &r.Key, &r.Kind, &r.ID
	}
	revoked, err := t.now.InvitationsRevokeForAddress(ctx, write.InvitationsRevokeForAddressParams{
		OrgID: insert.OrgID, ResourceKey: insert.ResourceKey, Email: insert.Email, Roles: policy.Keys(replaceable),
	})
	if err != nil {
		return read.Invitation{}, err
	}
	row, err := t.now.InvitationInsert(ctx, insert)
	if err != nil {
		return read.Invitation{}, err
	}
	if err := t.recordRevoked(ctx, revoked); err != nil {
		return read.Invitation{}, err
	}
	if err := t.recordInvitation(ctx, row); err != nil {
		return read.Invitation{}, err
	}
	return read.Invitation(row), t.queueMail(ctx, read.Invitation(row), !offer.Unmailed)
}

// Resend starts a pending invitation's time again, with the actor as its sender.
func (t *Tx) Resend(ctx context.Context, id uuid.UUID, offer Offer) (read.Invitation, error) {
	row, err := t.now.InvitationRenew(ctx, t.Actor.User.ID, t.Rules.Invitations.Lifetime.Seconds(), id)
	if err != nil {
		return read.Invitation{}, err
	}
	if err := t.record(ctx, invitationEvent(InvitationResent, row)); err != nil {
		return read.Invitation{}, err
	}
	return read.Invitation(row), t.queueMail(ctx, read.Invitation(row), !offer.Unmailed)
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

// recordInvitation records that an invitation got its status.
func (t *Tx) recordInvitation(ctx context.Context, row write.Invitation) error {
	return t.record(ctx, invitationEvent(invitationActions[InvitationStatus(row.Status)], row))
}

// invitationEvent names no invitee, since the org may not know whether the address has an account.
func invitationEvent(action Action, row write.Invitation) event {
	e := event{action: action, scope: authz.InOrg(row.OrgID), role: row.Role,
		after: values{"invitationId": row.ID, "status": row.Status, "expiresAt": timeText(&row.ExpiresAt)}}
	if row.ResourceKey != nil {
		e.scope.Resource = &authz.Resource{Key: *row.ResourceKey, Kind: *row.ResourceKind, ID: *row.ResourceID}
	}
	return e
}

func (t *Tx) recordRevoked(ctx context.Context, rows []write.Invitation) error {
	for _, row := range rows {
		if err := t.recordInvitation(ctx, row); err != nil {
			return err
		}
	}
	return nil
}
