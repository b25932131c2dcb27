package ledger

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// batch is the rows that a part of an import comes to.
type batch struct {
	*importWriter
	orgs        []write.ImportOrgsParams
	resources   []write.ImportResourcesParams
	users       []write.ImportUsersParams
	userChanges write.ImportUserChangesParams
	// Whoever joins an org is in one of these two, unless they were its guest. Only someone new with no invitation can go in by COPY.
	joining       members
	newMembers    []write.ImportMembershipsParams
	memberChanges write.ImportMembershipChangesParams
	guests        guestChanges
	roles         []*policy.Role
	groups        groupRows
	// invitedShares are the shares that change at resources with a pending invitation.
	invitedShares []shareOf
	// These two run in step: the known users whose grants change, and where.
	changedUsers, changedScopes []uuid.UUID
	grants                      []write.ImportGrantsParams
	eventRows                   []write.ImportEventsParams
	eventNames                  []write.ImportEventNamesParams
	// known are the users who were there before, and so may have grants that have expired.
	known expiringUsers
	// err is the first failure in filling the batch.
	err error
}

func (b *batch) send(ctx context.Context) error {
	if b.err != nil {
		return b.err
	}
	q := b.now
	for _, statement := range []func() error{
		copying(ctx, q.ImportOrgs, b.orgs),
		copying(ctx, q.ImportResources, b.resources),
		copying(ctx, q.ImportUsers, b.users),
		func() error { return b.expireFor(ctx, b.known) },
		func() error { return q.ImportUserChanges(ctx, b.userChanges) },
		func() error { return q.ImportClear(ctx, b.changedUsers, b.changedScopes) },
		func() error { return b.beginMemberships(ctx, b.joining) },
		func() error { return b.sendGuests(ctx) },
		func() error { return b.revokeShareInvitations(ctx) },
		copying(ctx, q.ImportMemberships, b.newMembers),
		func() error { return q.ImportMembershipChanges(ctx, b.memberChanges) },
		copying(ctx, q.ImportGrants, b.grants),
		func() error { return b.sendRoles(ctx) },
		func() error { return b.sendGroups(ctx) },
		copying(ctx, q.ImportEvents, b.eventRows),
		copying(ctx, q.ImportEventNames, b.eventNames),
	} {
		if err := statement(); err != nil {
			return err
		}
	}
	b.events += len(b.eventRows)
	return b.queueSignOuts(ctx, slices.Concat(b.changedUsers, b.groups.knownMembers))
}

func copying[Row any](ctx context.Context, into func(context.Context, []Row) (int64, error), rows []Row) func() error {
	return func() (err error) {
		if len(rows) > 0 {
			_, err = into(ctx, rows)
		}
		return err
	}
}

func (b *batch) addEvent(e event) {
	e.reason = b.plan.Reason
	row, names, err := b.rowsOf(e)
	if err != nil && b.err == nil {
		b.err = err
	}
	b.eventRows = append(b.eventRows, write.ImportEventsParams(row))
	if names != nil {
		b.eventNames = append(b.eventNames, write.ImportEventNamesParams(*names))
	}
}

func (b *batch) addOrg(org read.Org) {
	b.orgs = append(b.orgs, write.ImportOrgsParams{ID: org.ID, Name: org.Name, Slug: org.Slug})
	b.addEvent(orgCreatedEvent(org))
}

func (b *batch) addResource(r NewResource) {
	b.resources = append(b.resources, write.ImportResourcesParams(resourceRow(r.Scope)))
	b.addEvent(resourceCreatedEvent(r.Scope, r.Parent))
}

func (b *batch) addUser(u *UserChange) {
	if u.Was != nil {
		b.known.add(u.ID, u.grantsBefore())
	}
	for _, s := range u.Scopes {
		b.addMembership(u, s)
		b.addGrants(u, s)
		b.addStatusEvents(u.ID, s.Scope.Org, s.Was, s.Is)
	}
	b.addPlaces(u)
	was, is := null.OrZero(u.Was), u.Is
	if u.Was == nil {
		b.addAccount(u)
		was.Name, was.Email, was.Verified = is.Name, is.Email, is.Verified
	} else if was != is {
		b.changeAccount(u.ID, is)
	}
	if was.Banned != is.Banned {
		b.addEvent(banEvent(u.ID, is.Banned))
	}
	if was.Email != is.Email || was.Verified != is.Verified {
		b.addEvent(event{action: UserEmailChanged, target: u.ID})
	}
	b.addStatusEvents(u.ID, authz.NoOrg, Member{Name: was.Name, Suspended: was.Suspended}, Member{Name: is.Name, Suspended: is.Suspended})
}

func (b *batch) addAccount(u *UserChange) {
	row := write.ImportUsersParams{
		ID: u.ID, ClerkID: u.ClerkID, Email: null.IfZero(u.Is.Email), VerifiedEmails: strings.Fields(u.Is.Verified),
		Name: null.IfZero(u.Is.Name), Suspended: u.Is.Suspended, Banned: u.Is.Banned,
	}
	if u.Is.Deleted {
		row.DeletedAt = &b.plan.Now
		b.addEvent(Change{Action: UserDeleted}.event(u.ID))
	}
	b.users = append(b.users, row)
}

func (b *batch) changeAccount(id uuid.UUID, is Account) {
	c := &b.userChanges
	c.Ids = append(c.Ids, id)
	c.Emails = append(c.Emails, is.Email)
	c.Verified = append(c.Verified, is.Verified)
	c.Names = append(c.Names, is.Name)
	c.Suspended = append(c.Suspended, is.Suspended)
	c.Banned = append(c.Banned, is.Banned)
}

// addStatusEvents records a change of name or status, of a membership or, for NoOrg, of the account.
func (b *batch) addStatusEvents(user, org uuid.UUID, was, is Member) {
	if was.Name != is.Name {
		b.addEvent(renameEvent(user, org, null.IfZero(was.Name), is.Name, ""))
	}
	if was.Suspended != is.Suspended {
		b.addEvent(suspensionEvent(user, org, is.Suspended, ""))
	}
}

func (b *batch) addMembership(u *UserChange, s *ScopeChange) {
	org, joins := s.Scope.Org, s.grants().Joins()
	if joins && u.Was == nil && !b.inviting[org] {
		b.newMembers = append(b.newMembers, write.ImportMembershipsParams{OrgID: org, UserID: u.ID, Name: null.IfZero(s.Is.Name), Suspended: s.Is.Suspended})
		return
	}
	switch {
	case joins && s.Was.Guest:
		b.guests.promoted.add(org, u.ID)
	case joins:
		b.joining.add(org, u.ID)
	case s.Is.Guest && !s.Was.Guest:
		b.guests.beginning.add(org, u.ID)
		b.addEvent(guestEvent(GuestJoined, u.ID, s.Scope, ""))
	}
	if s.Was != s.Is {
		c := &b.memberChanges
		c.OrgIDs = append(c.OrgIDs, org)
		c.UserIds = append(c.UserIds, u.ID)
		c.Names = append(c.Names, s.Is.Name)
		c.Suspended = append(c.Suspended, s.Is.Suspended)
		c.Kinds = append(c.Kinds, s.formerKind())
	}
}

func (b *batch) addGrants(u *UserChange, s *ScopeChange) {
	c := Change{Change: s.grants(), Action: RoleChanged}
	if c.IsNoop() {
		return
	}
	if u.Was != nil {
		b.changedUsers = append(b.changedUsers, u.ID)
		b.changedScopes = append(b.changedScopes, s.Scope.Key())
	}
	if s.Scope.Resource != nil && b.inviting[s.Scope.Key()] {
		b.invitedShares = append(b.invitedShares, shareOf{user: u.ID, resource: s.Scope.Key()})
	}
	for _, g := range s.After {
		b.grants = append(b.grants, write.ImportGrantsParams(grantRow(u.ID, g)))
	}
	if u.Was == nil && s.Scope.Kind() == policy.Platform {
		c.Action = UserCreated
	} else if len(s.After) > len(s.Before) {
		c.Action = RoleGranted
	}
	b.addEvent(c.event(u.ID))
}
