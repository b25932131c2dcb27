package ledger

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
)

// AddUser creates the user with the default role, unless another request, replica or webhook already did.
func (t *Tx) AddUser(ctx context.Context, clerkID string) error {
	user := &authz.Subject{ID: NewID()}
	if created, err := t.now.UserInsert(ctx, user.ID, clerkID); err != nil || created == 0 {
		return err
	}
	return t.writeChange(ctx, Change{Change: authz.SetRole(user, authz.Platform, t.Rules.DefaultRole), Action: UserCreated})
}

// Profile is what the identity provider says of a user. It has the fields of clerk.Profile.
type Profile struct {
	ID, Name, ImageURL string
	Email              string
	VerifiedEmails     []string
	Banned             bool
	UpdatedAt          time.Time
}

// SaveProfile creates or updates a user, unless they are deleted or a newer profile has been seen.
// A ban cannot be refused, so it is not held to keep_one.
func (t *Tx) SaveProfile(ctx context.Context, p Profile) error {
	if err := t.AddUser(ctx, p.ID); err != nil {
		return err
	}
	known, err := t.now.UserLockByClerkID(ctx, p.ID)
	if err != nil || known.DeletedAt != nil || null.OrZero(known.ClerkUpdatedAt).After(p.UpdatedAt) {
		return err
	}
	if known.Banned != p.Banned {
		if err := t.record(ctx, banEvent(known.ID, p.Banned)); err != nil {
			return err
		}
		if err := t.revokeAllSentBy(ctx, known.ID); err != nil {
			return err
		}
	}
	return t.queued.UserSetProfile(ctx, write.UserSetProfileParams{
		ID: known.ID, Email: null.IfZero(p.Email), VerifiedEmails: input.VerifiedEmails(p.VerifiedEmails),
		Name: null.IfZero(input.FitName(p.Name)), ImageURL: null.IfZero(p.ImageURL), Banned: p.Banned, ClerkUpdatedAt: &p.UpdatedAt,
	})
}

func banEvent(user uuid.UUID, banned bool) event {
	e := event{action: UserUnbanned, target: user, before: values{"banned": !banned}, after: values{"banned": banned}}
	if banned {
		e.action = UserBanned
	}
	return e
}

// DeleteUser takes all a user's grants, even a last owner's, and erases their name and email.
// A user who was never seen gets a row too, so that a late event cannot create them.
func (t *Tx) DeleteUser(ctx context.Context, clerkID string) error {
	if _, err := t.now.UserInsert(ctx, NewID(), clerkID); err != nil {
		return err
	}
	known, err := t.now.UserLockByClerkID(ctx, clerkID)
	if err != nil || known.DeletedAt != nil {
		return err
	}
	if err := t.revokeAllSentBy(ctx, known.ID); err != nil {
		return err
	}
	user, err := t.UserByID(ctx, known.ID)
	if err != nil {
		return err
	}
	last := Change{Change: authz.ClearRoles(user.Subject, authz.Platform), Action: UserDeleted}
	if err := t.takeAllGrants(ctx, user, last, "The user was deleted."); err != nil {
		return err
	}
	if err := t.queued.UserErase(ctx, known.ID); err != nil {
		return err
	}
	emails := append(input.VerifiedEmails(known.VerifiedEmails), input.FoldEmail(null.OrZero(known.Email)))
	return t.queued.UserEraseTraces(ctx, &known.ID, input.EmailSpellings(emails...))
}

// takeAllGrants records an event for each scope, and deletes with one statement, since a user may be in thousands of orgs.
// last is the change at the scope where the user belongs, and reason is for the others.
func (t *Tx) takeAllGrants(ctx context.Context, user *rights.User, last Change, reason string) error {
	id := user.ID
	// Grants at an org's resources end with the membership, which leaves those at resources in no org.
	rows, err := t.Queries.ResourcesSharedOutsideOrgs(ctx, id)
	if err != nil {
		return err
	}
	resources := lists.Map(rows, rights.ScopeOf)
	subjects, err := t.WithShares(ctx, lists.Map(resources, authz.Scope.Key), user.Subject)
	if err != nil {
		return err
	}
	orgs := user.Subject.AllOrgs()
	leaving := members{orgs: orgs, users: slices.Repeat([]uuid.UUID{id}, len(orgs))}
	if err := t.revokeInvitations(ctx, leaving, invitationsTo{org: true, resources: true}); err != nil {
		return err
	}
	var expiring expiringUsers
	expiring.add(id, subjects[id].Grants())
	if err := t.expireFor(ctx, expiring); err != nil {
		return err
	}
	if err := t.queued.GrantsDeleteAll(ctx, id); err != nil {
		return err
	}
	for _, org := range lists.Filter(orgs, func(org uuid.UUID) bool { return org != last.Scope.Org }) {
		if err := t.recordLeaving(ctx, Change{Change: authz.ClearRoles(user.Subject, authz.InOrg(org)), Action: MemberRemoved, Reason: reason}); err != nil {
			return err
		}
	}
	for _, at := range resources {
		if err := t.record(ctx, Change{Change: authz.ClearRoles(subjects[id], at), Action: RoleRevoked, Reason: reason}.event(id)); err != nil {
			return err
		}
	}
	if last.Leaves() {
		return t.recordLeaving(ctx, last)
	}
	return t.record(ctx, last.event(id))
}

// SetActiveOrg saves the actor's choice of org, or clears it with NoOrg.
func (t *Tx) SetActiveOrg(ctx context.Context, org uuid.UUID) error {
	user := t.Actor.User
	if user.SavedOrg == org {
		return nil
	}
	if err := t.queued.UserSetActiveOrg(ctx, null.IfZero(org), user.ID); err != nil {
		return err
	}
	return t.record(ctx, event{action: UserSwitchedOrg, target: user.ID,
		before: values{"activeOrgId": null.IfZero(user.SavedOrg)}, after: values{"activeOrgId": null.IfZero(org)}})
}
