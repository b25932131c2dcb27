package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Follow takes in an event from Clerk. Events may come twice and in any order, and end in the same state.
func (d *Directory) Follow(ctx context.Context, requestID string, e clerk.Event) error {
	switch {
	case e.Profile != nil:
		return d.transact(ctx, lockNothing, requestID, func(t *tx) error { return t.takeProfile(ctx, e.Profile) })
	case e.DeletedUser != "":
		return d.transact(ctx, lockPlatform, requestID, func(t *tx) error { return t.deleteUser(ctx, e.DeletedUser) })
	case e.EndedSession != "":
		return d.Store.Queries.SessionEnd(ctx, e.EndedSession)
	}
	return nil
}

// takeProfile creates or updates a user, unless they are deleted or a newer profile has been seen.
func (t *tx) takeProfile(ctx context.Context, p *clerk.Profile) error {
	if err := t.addUser(ctx, p.ID); err != nil {
		return err
	}
	known, err := t.q.UserLockByClerkID(ctx, p.ID)
	if err != nil || known.DeletedAt != nil || known.ClerkUpdatedAt != nil && known.ClerkUpdatedAt.After(p.UpdatedAt) {
		return err
	}
	if known.Banned != p.Banned {
		e := event{action: "user.unbanned", target: known.ID, before: values{"banned": known.Banned}, after: values{"banned": p.Banned}}
		if p.Banned {
			e.action = "user.banned"
		}
		if err := t.record(ctx, e); err != nil {
			return err
		}
	}
	return t.q.UserSetProfile(ctx, db.UserSetProfileParams{
		ID: known.ID, Email: nullable(p.Email), VerifiedEmails: each(p.VerifiedEmails, foldEmail),
		Name: nullable(fitName(p.Name)), ImageURL: nullable(p.ImageURL), Banned: p.Banned, ClerkUpdatedAt: &p.UpdatedAt,
	})
}

// deleteUser takes all a user's grants, even a last owner's, and erases their name and email.
// A user who was never seen gets a row too, so that a late event cannot create them.
func (t *tx) deleteUser(ctx context.Context, clerkID string) error {
	if _, err := t.q.UserInsert(ctx, newID(), clerkID); err != nil {
		return err
	}
	known, err := t.q.UserLockByClerkID(ctx, clerkID)
	if err != nil || known.DeletedAt != nil {
		return err
	}
	if err := t.takeAllGrants(ctx, known.ID); err != nil {
		return err
	}
	if err := t.q.UserErase(ctx, known.ID); err != nil {
		return err
	}
	return t.q.UserEraseTraces(ctx, &known.ID, append(known.VerifiedEmails, foldEmail(valueOf(known.Email))))
}

func (t *tx) takeAllGrants(ctx context.Context, user uuid.UUID) error {
	p, err := t.person(ctx, user)
	if err != nil {
		return err
	}
	// Grants at an org's resources end with the membership, which leaves those at resources in no org.
	shared, err := t.q.UserSharesEverywhere(ctx, user)
	if err != nil {
		return err
	}
	scopes := append(each(p.subject.Orgs(), authz.InOrg), each(shared, scopeOf)...)
	subjects, err := t.withShares(ctx, each(shared, func(row db.Resource) uuid.UUID { return row.Key }), p.subject)
	if err != nil {
		return err
	}
	for _, at := range scopes {
		c, e := authz.Clearing(subjects[user], at), event{action: "role.revoked", reason: "The user was deleted."}
		if c.Leaves() {
			e.action = memberRemoved
		}
		if err := t.writeGrants(ctx, c, e); err != nil {
			return err
		}
	}
	return t.writeGrants(ctx, authz.Clearing(p.subject, authz.Platform), event{action: "user.deleted"})
}
