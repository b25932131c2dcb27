package ledger

import (
	"context"

	"github.com/google/uuid"
)

// guestChanges is who, in one batch of an import, becomes a guest, and which guests become members.
type guestChanges struct{ beginning, promoted members }

func (b *batch) sendGuests(ctx context.Context) error {
	if len(b.guests.beginning.users) > 0 {
		if err := b.beginGuests(ctx, b.guests.beginning); err != nil {
			return err
		}
	}
	if len(b.guests.promoted.users) == 0 {
		return nil
	}
	return b.promoteGuests(ctx, b.guests.promoted)
}

// formerKind is the kind of the membership that is made only to keep a suspension.
func (s *ScopeChange) formerKind() string {
	if s.LeftAsGuest {
		return "former_guest"
	}
	return "member"
}

// shareOf names a user's roles at a resource.
type shareOf struct{ user, resource uuid.UUID }

// revokeShareInvitations closes the invitations that could undo a change to a share, as afterShareChange does.
func (b *batch) revokeShareInvitations(ctx context.Context) error {
	for _, share := range b.invitedShares {
		revoked, err := b.now.InvitationsRevokeAtResource(ctx, share.user, share.resource)
		if err != nil {
			return err
		}
		if err := b.recordRevoked(ctx, revoked); err != nil {
			return err
		}
	}
	return nil
}
