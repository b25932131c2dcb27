package ledger

import (
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// An invitation is unbacked once its sender could no longer send it, and is then revoked for good. Each write that can change
// a sender's rights looks both before and after, since a right that expired meanwhile ran no code, and this write may give it back.

// readTargetsInvitations is the read that saves revokeUnbacked a round trip.
func (t *Tx) readTargetsInvitations(ctx context.Context) []store.Read {
	if len(t.write.Targets) == 0 {
		return nil
	}
	return []store.Read{func(conn store.Conn) (err error) {
		t.sentByTargets, err = read.New(conn).OpenInvitationsBySenders(ctx, t.write.Targets)
		return err
	}}
}

func (t *Tx) sentBy(ctx context.Context, sender uuid.UUID) ([]read.Invitation, error) {
	if slices.Contains(t.write.Targets, sender) {
		return lists.Filter(t.sentByTargets, func(i read.Invitation) bool { return i.SenderID == sender }), nil
	}
	return t.Queries.OpenInvitationsBySenders(ctx, []uuid.UUID{sender})
}

func (t *Tx) backs(sender *authz.Subject, i read.Invitation, scopes rights.InvitationScopes) bool {
	return t.Rules.Backs(sender, scopes.Of(i), scopes.RoleOf(i))
}

// revokeUnbacked looks at the invitations that each transition can bear on: those in its org, or for the platform in any.
func (t *Tx) revokeUnbacked(ctx context.Context, transitions ...authz.Transition) error {
	for _, change := range transitions {
		sent, err := t.sentBy(ctx, change.After.ID)
		if err != nil {
			return err
		}
		sent = lists.Filter(sent, func(i read.Invitation) bool { return change.At == authz.Platform || change.At.Org == i.OrgID })
		scopes, err := t.ScopesOfInvitations(ctx, sent, &authz.Subject{ID: change.After.ID})
		if err != nil {
			return err
		}
		// The transition says what they hold at its own scope. The database may say either.
		shares := lists.Filter(scopes.Subjects[change.After.ID].Grants(), func(g authz.Grant) bool { return g.ScopeKey() != change.At.Key() })
		before, after := change.Before.With(shares...), change.After.With(shares...)
		unbacked := lists.Filter(sent, func(i read.Invitation) bool { return !t.backs(before, i, scopes) || !t.backs(after, i, scopes) })
		if err := t.revoke(ctx, unbacked); err != nil {
			return err
		}
	}
	return nil
}

// revokeAllSentBy is for a sender who has, or had until now, no rights at all.
func (t *Tx) revokeAllSentBy(ctx context.Context, sender uuid.UUID) error {
	sent, err := t.sentBy(ctx, sender)
	if err != nil {
		return err
	}
	return t.revoke(ctx, sent)
}

// revokeEveryUnbacked looks at all open invitations. It needs the platform's lock.
func (t *Tx) revokeEveryUnbacked(ctx context.Context) error {
	all, err := t.Queries.SendersOfOpenInvitations(ctx)
	if err != nil {
		return err
	}
	for ids := range slices.Chunk(all, BatchRows) {
		sent, err := t.Queries.OpenInvitationsBySenders(ctx, ids)
		if err != nil {
			return err
		}
		if err := t.revokeUnbackedAmong(ctx, sent); err != nil {
			return err
		}
	}
	return nil
}

// revokeUnbackedWithin looks at the invitations to a resource and to all below it, since a move changes whose shares reach them.
func (t *Tx) revokeUnbackedWithin(ctx context.Context, at authz.Scope) error {
	if at.Org == authz.NoOrg {
		return nil
	}
	sent, err := t.Queries.OpenInvitationsWithin(ctx, at.Key())
	if err != nil {
		return err
	}
	return t.revokeUnbackedAmong(ctx, sent)
}

// changingRights runs a write that can change the rights of any number of an org's members, as one to a group or a role does.
func (t *Tx) changingRights(ctx context.Context, org uuid.UUID, write func() error) error {
	revokeUnbacked := func() error {
		sent, err := t.Queries.OpenInvitationsInOrg(ctx, org)
		if err != nil {
			return err
		}
		return t.revokeUnbackedAmong(ctx, sent)
	}
	if err := revokeUnbacked(); err != nil {
		return err
	}
	if err := write(); err != nil {
		return err
	}
	return revokeUnbacked()
}

// revokeUnbackedAmong judges each invitation by what its sender holds now.
func (t *Tx) revokeUnbackedAmong(ctx context.Context, sent []read.Invitation) error {
	if len(sent) == 0 {
		return nil
	}
	ids := slices.Collect(maps.Keys(lists.GroupBy(sent, func(i read.Invitation) uuid.UUID { return i.SenderID })))
	senders, err := t.Users(ctx, ids...)
	if err != nil {
		return err
	}
	scopes, err := t.ScopesOfInvitations(ctx, sent, lists.Map(ids, func(id uuid.UUID) *authz.Subject { return senders[id].Subject })...)
	if err != nil {
		return err
	}
	return t.revoke(ctx, lists.Filter(sent, func(i read.Invitation) bool { return !t.backs(scopes.Subjects[i.SenderID], i, scopes) }))
}

func (t *Tx) revoke(ctx context.Context, invitations []read.Invitation) error {
	if len(invitations) == 0 {
		return nil
	}
	revoked, err := t.now.InvitationsRevoke(ctx, lists.Map(invitations, func(i read.Invitation) uuid.UUID { return i.ID }))
	if err != nil {
		return err
	}
	return t.recordRevoked(ctx, revoked)
}
