package directory

import (
	"context"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Operator writes for whoever has the database's URL, who is above every rank. The policy's invariants
// still hold, and each write is audited with no actor. No request can reach an Operator.
type Operator struct {
	t      *tx
	reason string
}

// Operate runs work in one transaction, with every other write held off.
func (d *Directory) Operate(ctx context.Context, reason string, work func(Operator) error) error {
	return d.transact(ctx, lockPlatform, NewRequestID(), func(t *tx) error { return work(Operator{t, reason}) })
}

// Rules is the policy in force.
func (o Operator) Rules() *authz.Rules { return o.t.rules }

// UserByClerkID returns nil for someone who has never signed in.
func (o Operator) UserByClerkID(ctx context.Context, clerkID string) (*Person, error) {
	rows, err := o.t.q.PeopleByClerkID(ctx, []string{clerkID})
	if len(rows) == 0 {
		return nil, err
	}
	return o.t.personOf(rows)
}

// usersByEmail lists the users who have verified the address, oldest first.
func (r reader) usersByEmail(ctx context.Context, email string) ([]*Person, error) {
	ids, err := r.q.UserIDsByVerifiedEmail(ctx, foldEmail(strings.TrimSpace(email)))
	if err != nil {
		return nil, err
	}
	people, err := r.people(ctx, ids...)
	return each(ids, func(id uuid.UUID) *Person { return people[id] }), err
}

// ClerkIDOf is the Clerk id of the newest user who has verified the address, or empty.
func (d *Directory) ClerkIDOf(ctx context.Context, email string) (string, error) {
	rules, err := d.Rules(ctx)
	if err != nil {
		return "", err
	}
	people, err := reader{d.Store.Queries, rules}.usersByEmail(ctx, email)
	if err != nil || len(people) == 0 {
		return "", err
	}
	return people[len(people)-1].ClerkID, nil
}

// AddUser makes a user with the default role, unless they exist.
func (o Operator) AddUser(ctx context.Context, profile *clerk.Profile) (*Person, error) {
	if err := o.t.takeProfile(ctx, profile); err != nil {
		return nil, err
	}
	return o.UserByClerkID(ctx, profile.ID)
}

// EnsureOrg returns the org whose slug the name gives, and makes it if there is none.
func (o Operator) EnsureOrg(ctx context.Context, name string) (*Org, error) {
	row, err := o.t.q.OrgBySlug(ctx, slugOf(name))
	if store.IsNoRows(err) {
		return o.t.addOrg(ctx, newID(), name, "")
	}
	return orgsOf([]db.Org{row})[0], err
}

// EnsureResource returns a resource's scope, and makes the resource if there is none.
func (o Operator) EnsureResource(ctx context.Context, ref ResourceRef, under authz.Scope) (authz.Scope, error) {
	row, err := o.t.q.ResourceGet(ctx, ref.Kind, ref.ID)
	if store.IsNoRows(err) {
		return o.t.addResource(ctx, ref, under)
	} else if err == nil && valueOf(row.OrgID) != under.Org {
		err = fault.Because(fault.Conflict, fault.Taken, "The %s %s is not in that org.", ref.Kind, fault.Quote(ref.ID))
	}
	return scopeOf(row), err
}

// SetRole replaces a user's standing role at a scope.
func (o Operator) SetRole(ctx context.Context, user uuid.UUID, at authz.Scope, role *policy.Role) error {
	target, err := o.t.person(ctx, user)
	if err != nil {
		return err
	}
	subject, err := o.t.subjectAt(ctx, target.subject, at)
	if err != nil {
		return err
	}
	return o.t.change(ctx, authz.Replacing(subject, at, role), event{action: "role.changed", reason: o.reason})
}

// SeedOwner gives the top platform role to the user with the Clerk id or, if that is empty, the verified email.
func (d *Directory) SeedOwner(ctx context.Context, email, clerkID string) (owner *Person, role *policy.Role, err error) {
	err = d.Operate(ctx, "seed-owner", func(o Operator) error {
		if owner, err = o.oneUser(ctx, email, clerkID); err != nil {
			return err
		}
		if owner.Status == Suspended {
			return fmt.Errorf("the user %s is suspended or deleted, so the role would give them nothing", owner.ClerkID)
		}
		role = o.Rules().Top(policy.Platform)
		return o.SetRole(ctx, owner.ID, authz.Platform, role)
	})
	return owner, role, err
}

func (o Operator) oneUser(ctx context.Context, email, clerkID string) (*Person, error) {
	if clerkID != "" {
		p, err := o.UserByClerkID(ctx, clerkID)
		if err == nil && p == nil {
			err = fmt.Errorf("no user has the Clerk id %q. They must sign in once first", clerkID)
		}
		return p, err
	}
	switch people, err := o.t.usersByEmail(ctx, email); {
	case err != nil:
		return nil, err
	case len(people) == 0:
		return nil, fmt.Errorf("no user has the verified email %q. They must sign in once first, and verify it", email)
	case len(people) > 1:
		ids := each(people, func(p *Person) string { return p.ClerkID })
		return nil, fmt.Errorf("%d users have the email %q. Choose one with --clerk-id: %s", len(people), email, strings.Join(ids, ", "))
	default:
		return people[0], nil
	}
}
