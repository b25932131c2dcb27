// Package operator writes for whoever has the database's URL, who is above every rank. The policy's invariants
// still hold, and each write is audited with no actor. No request can reach it.
package operator

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
)

// Operator is one transaction of the operator's.
type Operator struct {
	rights.Reader
	tx     *ledger.Tx
	reason string
}

// Run runs work in one transaction, with every other write held off.
func Run(ctx context.Context, l *ledger.Ledger, reason string, work func(Operator) error) error {
	return l.Run(ctx, ledger.Write{Lock: ledger.LockPlatform()}, func(tx *ledger.Tx) error {
		return work(Operator{Reader: tx.Reader, tx: tx, reason: reason})
	})
}

// AddUser makes a user with the default role, unless they exist.
func (o Operator) AddUser(ctx context.Context, profile *clerk.Profile) (*rights.User, error) {
	if err := o.tx.SaveProfile(ctx, ledger.Profile(*profile)); err != nil {
		return nil, err
	}
	return o.UserByClerkID(ctx, profile.ID)
}

// EnsureOrg returns the scope of the org whose slug the name gives, and makes the org if there is none.
func (o Operator) EnsureOrg(ctx context.Context, name string) (authz.Scope, error) {
	org, err := o.Queries.OrgBySlug(ctx, input.SlugOf(name))
	if store.IsNoRows(err) {
		org, err = o.tx.CreateOrg(ctx, ledger.NewID(), ledger.OrgFields{Name: name})
	}
	return authz.InOrg(org.ID), err
}

// EnsureResource returns a resource's scope, and makes the resource if there is none.
func (o Operator) EnsureResource(ctx context.Context, ref rights.ResourceRef, parent authz.Scope) (authz.Scope, error) {
	row, err := o.Queries.ResourceGet(ctx, ref.Kind, ref.ID)
	if store.IsNoRows(err) {
		return o.tx.CreateResource(ctx, ref, parent)
	}
	if err == nil && null.OrZero(row.OrgID) != parent.Org {
		err = fault.Because(fault.Conflict, fault.Taken, "The %s %s is not in that org.", ref.Kind, fault.Quote(ref.ID))
	}
	return rights.ScopeOf(row), err
}

// SetRole replaces a user's standing role at a scope. It lifts no suspension.
func (o Operator) SetRole(ctx context.Context, userID uuid.UUID, at authz.Scope, role *policy.Role) error {
	c, err := o.planRole(ctx, userID, at, role)
	if err != nil {
		return err
	}
	return o.tx.Apply(ctx, ledger.Change{Change: c, Action: ledger.RoleChanged, Reason: o.reason})
}

// SetGuestRole is SetRole at a resource, where someone outside its org becomes a guest.
func (o Operator) SetGuestRole(ctx context.Context, userID uuid.UUID, at authz.Scope, role *policy.Role) error {
	c, err := o.planRole(ctx, userID, at, role)
	if err != nil {
		return err
	}
	return o.tx.Apply(ctx, ledger.Change{Change: c.AsGuest(), Action: ledger.RoleChanged, Reason: o.reason})
}

func (o Operator) planRole(ctx context.Context, userID uuid.UUID, at authz.Scope, role *policy.Role) (authz.Change, error) {
	user, err := o.UserByID(ctx, userID)
	if err != nil {
		return authz.Change{}, err
	}
	subject, err := o.SubjectAt(ctx, at, user.Subject)
	if err != nil {
		return authz.Change{}, err
	}
	return authz.SetRole(subject, at, role), nil
}

// AddServiceAccount makes a service account of an org, with no key.
func (o Operator) AddServiceAccount(ctx context.Context, org authz.Scope, name string, role *policy.Role) error {
	_, err := o.tx.CreateServiceAccount(ctx, org, name, role, o.reason)
	return err
}
