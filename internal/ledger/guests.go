package ledger

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
)

// A guest's membership ends with their last share, by the trigger on grants. Each write that can take one then has that recorded.

func (t *Tx) beginGuest(ctx context.Context, c Change) error {
	org := authz.InOrg(c.Scope.Org)
	if err := t.expireAt(ctx, c.Target.ID, org, nil); err != nil {
		return err
	}
	if err := t.beginGuests(ctx, memberOf(c)); err != nil {
		return err
	}
	return t.record(ctx, guestEvent(GuestJoined, c.Target.ID, org, c.Reason))
}

// beginGuests is beginMemberships for guests, who may still accept the org's other invitations.
func (t *Tx) beginGuests(ctx context.Context, joining members) error {
	if err := t.queued.GrantsDeleteInOrgs(ctx, joining.orgs, joining.users); err != nil {
		return err
	}
	if err := t.revokeInvitations(ctx, joining, invitationsTo{}); err != nil {
		return err
	}
	return t.queued.GuestsBegin(ctx, joining.orgs, joining.users)
}

func guestEvent(action Action, guest uuid.UUID, org authz.Scope, reason string) event {
	return event{action: action, target: guest, scope: org, reason: reason}
}

func (t *Tx) recordGuestLeaving(ctx context.Context, c Change) error {
	if err := t.queued.GuestEnd(ctx, c.Scope.Org, c.Target.ID); err != nil {
		return err
	}
	action := GuestRemoved
	if c.Action == MemberLeft {
		action = GuestLeft
	}
	return t.record(ctx, guestEvent(action, c.Target.ID, c.Scope, c.Reason))
}

// afterShareChange closes the user's invitations to a resource in an org, which could otherwise undo the change.
func (t *Tx) afterShareChange(ctx context.Context, c Change) error {
	if c.Scope.Resource == nil || c.Scope.Org == authz.NoOrg {
		return nil
	}
	revoked, err := t.now.InvitationsRevokeAtResource(ctx, c.Target.ID, c.Scope.Key())
	if err != nil {
		return err
	}
	if err := t.recordRevoked(ctx, revoked); err != nil || !c.Target.GuestOf(c.Scope.Org) {
		return err
	}
	return t.queued.GuestsRecordEnded(ctx, c.Scope.Org, &c.Target.ID, t.write.RequestID)
}
