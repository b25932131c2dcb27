package mail

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// errNotOpen means that nobody could accept the invitation any more.
var errNotOpen = errors.New("the invitation is no longer open")

// readInvitation gives the invitation as it is now, or errNotOpen.
func (w *Worker) readInvitation(ctx context.Context, id uuid.UUID) (Invitation, error) {
	reader, err := w.Rights.Reader(ctx, w.Rights.Statements)
	if err != nil {
		return Invitation{}, err
	}
	row, err := readPending(ctx, reader, id)
	if err != nil {
		return Invitation{}, err
	}
	sender, err := readBackingSender(ctx, reader, row)
	if err != nil {
		return Invitation{}, err
	}
	orgs, err := reader.Queries.OrgsByID(ctx, []uuid.UUID{row.OrgID})
	if err != nil {
		return Invitation{}, err
	}
	if len(orgs) == 0 {
		return Invitation{}, errNotOpen
	}
	role, err := reader.NamedRoleIn(ctx, row.OrgID, row.Role)
	if err != nil {
		return Invitation{}, err
	}
	link, err := linkTo(id, reader.Rules.Policy, w.PublicURL)
	if err != nil {
		return Invitation{}, err
	}
	return Invitation{
		To:           row.Email,
		Sender:       null.OrZero(sender.Name),
		Org:          orgs[0].Name,
		Role:         role.Label.String(),
		ResourceKind: null.OrZero(row.ResourceKind),
		ResourceID:   null.OrZero(row.ResourceID),
		Link:         link,
		ExpiresAt:    row.ExpiresAt.UTC(),
	}, nil
}

func readPending(ctx context.Context, reader rights.Reader, id uuid.UUID) (read.Invitation, error) {
	found, err := reader.Queries.InvitationGet(ctx, id)
	switch {
	case store.IsNoRows(err):
		return read.Invitation{}, errNotOpen
	case err != nil:
		return read.Invitation{}, err
	case found.Expired || ledger.InvitationStatus(found.Invitation.Status) != ledger.Pending:
		return read.Invitation{}, errNotOpen
	}
	return found.Invitation, nil
}

// readBackingSender returns errNotOpen if the sender could no longer send it. Their role can expire with no write that would revoke it.
func readBackingSender(ctx context.Context, reader rights.Reader, row read.Invitation) (*rights.User, error) {
	sender, err := reader.UserByID(ctx, row.SenderID)
	if err != nil {
		return nil, err
	}
	if sender == nil {
		return nil, errNotOpen
	}
	scopes, err := reader.ScopesOfInvitations(ctx, []read.Invitation{row}, sender.Subject)
	if err != nil {
		return nil, err
	}
	if !reader.Rules.Backs(scopes.Subjects[sender.ID], scopes.Of(row), scopes.RoleOf(row)) {
		return nil, errNotOpen
	}
	return sender, nil
}
