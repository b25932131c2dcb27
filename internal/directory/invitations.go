package directory

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// InvitationService has the use cases about invitations.
type InvitationService struct{ *call }

// Invitations acts as the viewer.
func Invitations(v *Viewer) InvitationService { return InvitationService{&v.call} }

// Invitation offers a role in an org to whoever has verified an email address.
type Invitation struct {
	ID                   uuid.UUID
	Email, Role          string
	Status               ledger.InvitationStatus
	CreatedAt, ExpiresAt time.Time
	Org                  *Org
	InvitedBy            *Person
}

// Scoped is the caller in the invitation's org.
func (i *Invitation) Scoped(caller *authz.Subject) rights.Scoped { return i.Org.Scoped(caller) }

func invitationsOf(ctx context.Context, r rights.Reader, rows []read.Invitation) ([]*Invitation, error) {
	orgs, err := loadOrgs(ctx, r, lists.Map(rows, func(row read.Invitation) uuid.UUID { return row.OrgID })...)
	if err != nil {
		return nil, err
	}
	senders, err := loadPeople(ctx, r, lists.Map(rows, func(row read.Invitation) uuid.UUID { return row.SenderID })...)
	return lists.Map(rows, func(row read.Invitation) *Invitation {
		return &Invitation{
			ID: row.ID, Email: row.Email, Role: row.Role, Status: ledger.InvitationStatus(row.Status),
			CreatedAt: row.CreatedAt, ExpiresAt: row.ExpiresAt, Org: orgs[row.OrgID], InvitedBy: senders[row.SenderID],
		}
	}), err
}

func invitationOf(ctx context.Context, r rights.Reader, row read.Invitation) (*Invitation, error) {
	invitations, err := invitationsOf(ctx, r, []read.Invitation{row})
	if err != nil {
		return nil, err
	}
	return invitations[0], nil
}

// Received lists the open invitations to the caller's verified addresses.
func (s InvitationService) Received(ctx context.Context, paging Paging) (*Page[*Invitation], error) {
	return s.page(ctx, paging, func(w window) ([]read.Invitation, error) {
		emails := input.EmailSpellings(input.VerifiedEmails(s.User.VerifiedEmails)...)
		return s.Lists.InvitationListByEmail(ctx, read.InvitationListByEmailParams{
			Emails: emails, UserID: s.User.ID, After: w.After, MaxRows: w.MaxRows,
		})
	})
}

// OfOrg lists an org's open invitations, but for those to roles above the caller.
func (s InvitationService) OfOrg(ctx context.Context, orgID string, paging Paging) (*Page[*Invitation], error) {
	at, err := s.AtArgs(ctx, rights.ScopeArgs{OrgID: &orgID})
	if err != nil {
		return nil, err
	}
	roles := policy.Keys(s.Rules.OrgRolesInSight(at.Subject, at.Scope.Org))
	return s.page(ctx, paging, func(w window) ([]read.Invitation, error) {
		return s.Lists.InvitationListByOrg(ctx, read.InvitationListByOrgParams{OrgID: at.Scope.Org, Roles: roles, After: w.After, MaxRows: w.MaxRows})
	})
}

func (s InvitationService) page(ctx context.Context, paging Paging, list func(window) ([]read.Invitation, error)) (*Page[*Invitation], error) {
	var in input.Checker
	w := checkPaging(&in, invitationList, paging)
	if in.Err() != nil {
		return nil, in.Err()
	}
	rows, err := list(w)
	if err != nil {
		return nil, err
	}
	invitations, err := invitationsOf(ctx, s.Reader, rows)
	if err != nil {
		return nil, err
	}
	page := pageOf(w, invitations, func(i *Invitation) uuid.UUID { return i.ID })
	// A sender's role can expire with no code running, so the ledger may not have closed their invitations yet.
	return page.keep(func(i *Invitation) bool {
		return i.Org != nil && s.Rules.Backs(i.InvitedBy.Subject, i.Org.ID, s.Rules.Role(i.Role))
	}), nil
}
