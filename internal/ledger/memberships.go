package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
)

// members is pairs of an org and a user, as two lists that run in step.
type members struct{ orgs, users []uuid.UUID }

func (m *members) add(org, user uuid.UUID) {
	m.orgs = append(m.orgs, org)
	m.users = append(m.users, user)
}

func memberOf(c Change) members {
	return members{orgs: []uuid.UUID{c.Scope.Org}, users: []uuid.UUID{c.Target.ID}}
}

// join runs the steps of becoming a member or a guest, which come before the first grant.
func (t *Tx) join(ctx context.Context, c Change) error {
	var err error
	switch {
	case c.BeginsGuest:
		err = t.beginGuest(ctx, c)
	case c.Target.GuestOf(c.Scope.Org):
		err = t.promoteGuests(ctx, memberOf(c))
	default:
		err = t.beginMemberships(ctx, memberOf(c))
	}
	if err != nil || !c.Reinstates {
		return err
	}
	if err := t.queued.MembershipSetSuspended(ctx, write.MembershipSetSuspendedParams{OrgID: c.Scope.Org, UserID: c.Target.ID}); err != nil {
		return err
	}
	return t.record(ctx, suspensionEvent(c.Target.ID, c.Scope.Org, false, c.Reason))
}

// beginMemberships is what joining does, by any road. Nothing is left of an earlier membership but its suspension.
func (t *Tx) beginMemberships(ctx context.Context, joining members) error {
	if err := t.queued.GrantsDeleteInOrgs(ctx, joining.orgs, joining.users); err != nil {
		return err
	}
	return t.promoteGuests(ctx, joining)
}

// promoteGuests makes members of people who keep their shares, and their invitations to the org's resources.
func (t *Tx) promoteGuests(ctx context.Context, joining members) error {
	if err := t.revokeInvitations(ctx, joining, invitationsTo{org: true}); err != nil {
		return err
	}
	return t.queued.MembershipsBegin(ctx, joining.orgs, joining.users)
}

// leave runs the steps of leaving. The membership's row stays, with the rank that the member had.
func (t *Tx) leave(ctx context.Context, c Change) error {
	leaving := memberOf(c)
	if err := t.revokeInvitations(ctx, leaving, invitationsTo{org: true, resources: true}); err != nil {
		return err
	}
	if err := t.queued.GrantsDeleteInOrgs(ctx, leaving.orgs, leaving.users); err != nil {
		return err
	}
	return t.recordLeaving(ctx, c)
}

func (t *Tx) recordLeaving(ctx context.Context, c Change) error {
	if c.EndsGuest {
		return t.recordGuestLeaving(ctx, c)
	}
	lastRole := authz.Highest(c.Target.AllHeldAt(c.Scope)).Role.InPolicy()
	if err := t.queued.MembershipEnd(ctx, lastRole.Key, c.Scope.Org, c.Target.ID); err != nil {
		return err
	}
	return t.record(ctx, c.event(c.Target.ID))
}

// invitationsTo picks invitations by what they are to. Those from before a membership ended are always picked.
type invitationsTo struct{ org, resources bool }

// revokeInvitations closes each user's invitations in the org, which would otherwise be a way back in.
func (t *Tx) revokeInvitations(ctx context.Context, m members, to invitationsTo) error {
	revoked, err := t.now.InvitationsRevokeForUsers(ctx, write.InvitationsRevokeForUsersParams{
		OrgIDs: m.orgs, UserIds: m.users, ToOrg: to.org, ToResources: to.resources,
	})
	if err != nil {
		return err
	}
	return t.recordRevoked(ctx, revoked)
}

// withKeptShares adds a member's keep_one shares in the org, which count only while the membership is active and has no end.
func (t *Tx) withKeptShares(ctx context.Context, member *authz.Subject, org uuid.UUID) (*authz.Subject, error) {
	isResource := func(kind string) bool { return t.Rules.Kinds[kind] != nil }
	kept := lists.Filter(t.Rules.Roles, func(role *policy.Role) bool { return slices.ContainsFunc(role.KeepOne, isResource) })
	if len(kept) == 0 || org == authz.NoOrg {
		return member, nil
	}
	rows, err := t.Queries.SharesInOrg(ctx, member.ID, org, policy.Keys(kept))
	if err != nil {
		return nil, err
	}
	shares, err := rights.GrantsByUser(t.Reader, rows)
	return member.With(shares[member.ID]...), err
}
