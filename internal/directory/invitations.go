package directory

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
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

// Invitation offers a role in an org to whoever has verified an email address.
type Invitation struct {
	ID                   uuid.UUID
	Email, Role          string
	Status               InvitationStatus
	CreatedAt, ExpiresAt time.Time
	Org                  *Org
	InvitedBy            *Person
}

// PlaceFor is the invitation's org.
func (i *Invitation) PlaceFor(v *Viewer) Place { return i.Org.PlaceFor(v) }

func (r reader) invitationsOf(ctx context.Context, rows ...db.Invitation) ([]*Invitation, error) {
	orgs, err := r.orgs(ctx, each(rows, func(row db.Invitation) uuid.UUID { return row.OrgID })...)
	if err != nil {
		return nil, err
	}
	senders, err := r.people(ctx, each(rows, func(row db.Invitation) uuid.UUID { return row.SenderID })...)
	invitations := each(rows, func(row db.Invitation) *Invitation {
		return &Invitation{row.ID, row.Email, row.Role, InvitationStatus(row.Status), row.CreatedAt, row.ExpiresAt, orgs[row.OrgID], senders[row.SenderID]}
	})
	return invitations, err
}

func (v *Viewer) invitationPage(ctx context.Context, paging Paging, list func(window) ([]db.Invitation, error)) (*Page[*Invitation], error) {
	var in input
	w := in.window(invitationList, paging)
	if in.err != nil {
		return nil, in.err
	}
	rows, err := list(w)
	if err != nil {
		return nil, err
	}
	invitations, err := v.invitationsOf(ctx, rows...)
	return pageOf(w, invitations, func(i *Invitation) uuid.UUID { return i.ID }).keep(func(i *Invitation) bool { return i.Org != nil }), err
}

// Invitations lists the open invitations to the viewer's verified addresses.
func (v *Viewer) Invitations(ctx context.Context, first *int, after *string) (*Page[*Invitation], error) {
	return v.invitationPage(ctx, Paging{first, after}, func(w window) ([]db.Invitation, error) {
		return v.q.InvitationListByEmail(ctx, v.self.account().VerifiedEmails, w.after, w.most())
	})
}

// OrgInvitations lists an org's open invitations, but for those to roles above the viewer.
func (v *Viewer) OrgInvitations(ctx context.Context, orgID string, paging Paging) (*Page[*Invitation], error) {
	at, err := v.Place(ctx, Where{OrgID: &orgID})
	if err != nil {
		return nil, err
	}
	return v.invitationPage(ctx, paging, func(w window) ([]db.Invitation, error) {
		roles := policy.Keys(v.rules.OrgRolesInSight(at.subject, at.scope.Org))
		return v.q.InvitationListByOrg(ctx, db.InvitationListByOrgParams{OrgID: at.scope.Org, Roles: roles, After: w.after, Most: w.most()})
	})
}

// recordInvitation names no invitee, since the org may not know whether the address has an account.
func (t *tx) recordInvitation(ctx context.Context, action string, row db.Invitation) error {
	return t.record(ctx, event{action: action, scope: authz.InOrg(row.OrgID), role: row.Role,
		after: values{"invitationId": row.ID, "status": row.Status, "expiresAt": row.ExpiresAt}})
}

// revokeInvitations revokes the org's pending invitations to the addresses, of these roles or, for nil, of any.
func (t *tx) revokeInvitations(ctx context.Context, org uuid.UUID, emails, roles []string) error {
	rows, err := t.q.InvitationsRevokeFor(ctx, org, emails, roles)
	if err != nil {
		return err
	}
	return t.recordRevoked(ctx, rows)
}

// revokeStrandedInvitations revokes the invitations to roles that the policy cannot give in an org.
// Their org could no longer list them, yet an alias or a later policy would let them be accepted.
func (t *tx) revokeStrandedInvitations(ctx context.Context) error {
	rows, err := t.q.InvitationsRevokeOtherRoles(ctx, policy.Keys(t.rules.Givable(policy.Org)))
	if err != nil {
		return err
	}
	return t.recordRevoked(ctx, rows)
}

func (t *tx) recordRevoked(ctx context.Context, rows []db.Invitation) error {
	for _, row := range rows {
		if err := t.recordInvitation(ctx, "invitation.revoked", row); err != nil {
			return err
		}
	}
	return nil
}
