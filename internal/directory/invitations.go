package directory

import (
	"context"
	"maps"
	"slices"
	"strings"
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

// Invitation offers a role in an org, or at one of its resources, to whoever has verified an email address.
type Invitation struct {
	ID                   uuid.UUID
	Email, Role          string
	RoleLabel            string
	Status               ledger.InvitationStatus
	CreatedAt, ExpiresAt time.Time
	Org                  *Org
	Resource             *ResourceRef
	InvitedBy            *Person
	// IsForViewer and ViewerCanManage are about the caller who loaded it.
	IsForViewer, ViewerCanManage bool

	at authz.Scope
	// role is nil for one that no longer exists.
	role *policy.Role
	// sender and viewer have their shares along the resource's path.
	sender, viewer *authz.Subject
	// isManaged says that the caller may know of it as one who manages its scope.
	isManaged bool
}

// Scoped is the caller in the invitation's org.
func (i *Invitation) Scoped(caller *authz.Subject) rights.Scoped { return i.Org.Scoped(caller) }

func (s InvitationService) invitationsOf(ctx context.Context, c *rights.Caller, rows []read.Invitation) ([]*Invitation, error) {
	orgs, err := loadOrgs(ctx, c.Reader, lists.Map(rows, func(row read.Invitation) uuid.UUID { return row.OrgID })...)
	if err != nil {
		return nil, err
	}
	senders, err := loadPeople(ctx, c.Reader, lists.Map(rows, func(row read.Invitation) uuid.UUID { return row.SenderID })...)
	if err != nil {
		return nil, err
	}
	// The caller comes last, so that their roles from a token are kept. Backs leaves those out for a sender.
	subjects := lists.Map(slices.Collect(maps.Values(senders)), func(p *Person) *authz.Subject { return p.Subject })
	scopes, err := c.ScopesOfInvitations(ctx, rows, append(subjects, c.Subject)...)
	if err != nil {
		return nil, err
	}
	return lists.Map(rows, func(row read.Invitation) *Invitation {
		i := &Invitation{
			ID: row.ID, Email: row.Email, Role: row.Role, Status: ledger.InvitationStatus(row.Status),
			CreatedAt: row.CreatedAt, ExpiresAt: row.ExpiresAt, Org: orgs[row.OrgID], InvitedBy: senders[row.SenderID],
			at: scopes.Of(row), role: scopes.RoleOf(row), sender: scopes.Subjects[row.SenderID], viewer: scopes.Subjects[c.Subject.ID],
		}
		i.RoleLabel = row.Role
		if i.role != nil {
			i.RoleLabel = i.role.Label.In(s.request.Language)
		}
		if r := i.at.Resource; r != nil {
			i.Resource = &ResourceRef{Kind: r.Kind, ID: r.ID}
		}
		i.IsForViewer = input.HasEmail(c.User.VerifiedEmails, row.Email) && (i.Resource == nil || c.Rules.MayBeSharedWith(c.Subject, row.OrgID))
		i.isManaged = c.Rules.SeesInvitation(i.viewer, i.at, i.role, row.SenderID)
		i.ViewerCanManage = i.isManaged && i.Status == ledger.Pending && i.requireOutranked(c.Rules) == nil
		return i
	}), nil
}

func (s InvitationService) invitationOf(ctx context.Context, c *rights.Caller, row read.Invitation) (*Invitation, error) {
	invitations, err := s.invitationsOf(ctx, c, []read.Invitation{row})
	if err != nil {
		return nil, err
	}
	return invitations[0], nil
}

// requireOutranked refuses a viewer who could not give the invitation's role.
func (i *Invitation) requireOutranked(rules *authz.Rules) error {
	if i.role == nil {
		return nil
	}
	return rules.MayGive(i.viewer, authz.PermissionToInvite(i.at), i.at.Grant(i.role), i.at)
}

// isBacked is asked on reading too. A sender's role can expire with no code running, so the ledger may not have closed their invitations yet.
func (i *Invitation) isBacked(rules *authz.Rules) bool {
	return i.Org != nil && rules.Backs(i.sender, i.at, i.role)
}

// Find loads an invitation, open or not, for its invitee or for someone who manages it.
func (s InvitationService) Find(ctx context.Context, id string) (*Invitation, error) {
	found, err := findInvitation(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	i, err := s.invitationOf(ctx, s.Caller, found.Invitation)
	if err != nil {
		return nil, err
	}
	if i.Org == nil || !i.IsForViewer && !i.isManaged {
		return nil, authz.Hidden("invitation")
	}
	return i, nil
}

// Received lists the open invitations to the caller's verified addresses.
func (s InvitationService) Received(ctx context.Context, paging Paging) (*Page[*Invitation], error) {
	page, err := s.page(ctx, paging, func(w window) ([]read.Invitation, error) {
		emails := input.EmailSpellings(input.VerifiedEmails(s.User.VerifiedEmails)...)
		return s.Lists.InvitationListByEmail(ctx, read.InvitationListByEmailParams{
			Emails: emails, UserID: s.User.ID, After: w.After, MaxRows: w.MaxRows,
		})
	})
	if err != nil {
		return nil, err
	}
	return page.keep(func(i *Invitation) bool { return i.IsForViewer }), nil
}

// OfOrg lists the open invitations to join an org, but for those to roles above the caller.
func (s InvitationService) OfOrg(ctx context.Context, orgID string, paging Paging) (*Page[*Invitation], error) {
	at, err := s.AtArgs(ctx, rights.ScopeArgs{OrgID: &orgID})
	if err != nil {
		return nil, err
	}
	rules, err := s.RulesIn(ctx, at.Scope.Org)
	if err != nil {
		return nil, err
	}
	roles := policy.Keys(rules.RolesInSight(at.Subject, at.Scope))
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
	invitations, err := s.invitationsOf(ctx, s.Caller, rows)
	if err != nil {
		return nil, err
	}
	return s.pageOfBacked(w, invitations), nil
}

func (s InvitationService) pageOfBacked(w window, invitations []*Invitation) *Page[*Invitation] {
	page := pageOf(w, invitations, func(i *Invitation) uuid.UUID { return i.ID })
	return page.keep(func(i *Invitation) bool { return i.isBacked(s.Rules) })
}

// OfResource lists the open invitations to a resource that the caller may know of.
func (s InvitationService) OfResource(ctx context.Context, r *Resource, paging Paging) (*Page[*Invitation], error) {
	var in input.Checker
	w := checkPaging(&in, invitationList, paging)
	if in.Err() != nil {
		return nil, in.Err()
	}
	// One statement serves all the resources where the caller sees the same.
	type sight struct {
		window
		roles   string
		isGuest bool
	}
	rules, err := loadOnce(r.cohort, "rules", func(resources []*Resource) (rights.OrgRules, error) {
		return s.RulesOfOrgs(ctx, lists.Map(resources, func(r *Resource) uuid.UUID { return r.at.Scope.Org })...)
	})
	if err != nil {
		return nil, err
	}
	roles := policy.Keys(rules.In(r.at.Scope.Org).RolesInSight(r.at.Subject, r.at.Scope))
	key := sight{w, strings.Join(roles, " "), s.Subject.GuestOf(r.at.Scope.Org)}
	all, err := loadOnce(r.cohort, key, func(resources []*Resource) (map[uuid.UUID][]*Invitation, error) {
		list := read.InvitationListByResourcesParams{Keys: lists.Map(resources, resourceKey), Roles: roles, After: w.After, MaxRows: w.MaxRows}
		if key.isGuest {
			list.SenderID = &s.User.ID
		}
		rows, err := s.Lists.InvitationListByResources(ctx, list)
		if err != nil {
			return nil, err
		}
		invitations, err := s.invitationsOf(ctx, s.Caller, rows)
		return lists.GroupBy(invitations, func(i *Invitation) uuid.UUID { return i.at.Key() }), err
	})
	return s.pageOfBacked(w, all[resourceKey(r)]), err
}
