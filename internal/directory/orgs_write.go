package directory

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateOrgInput is the input of createOrg.
type CreateOrgInput struct {
	Name          string
	Slug, OwnerID *string
}

// Create makes an org, owned by its creator or by the user that a platform admin names. The caller needs orgs.create.
func (s OrgService) Create(ctx context.Context, args CreateOrgInput) (*Org, error) {
	var in input.Checker
	name := in.Name("name", args.Name)
	slug := in.Slug(args.Slug)
	var want rights.Wanted
	if args.OwnerID != nil {
		want.Targets = append(want.Targets, in.ID("ownerId", *args.OwnerID))
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	org := read.Org{ID: ledger.NewID()}
	_, err := s.write(ctx, ledger.LockOrg(org.ID), want, func(tx *ledger.Tx) error {
		if err := tx.Rules.Require(tx.Actor.Subject, policy.OrgsCreate, authz.Platform); err != nil {
			return err
		}
		owner, err := firstOwner(ctx, tx, want.Targets)
		if err != nil {
			return err
		}
		if org, err = tx.CreateOrg(ctx, org.ID, name, slug); err != nil || owner == nil {
			return err
		}
		ownership := authz.SetRole(owner, authz.InOrg(org.ID), tx.Rules.Top(policy.Org))
		return tx.Apply(ctx, ledger.Change{Change: ownership, Action: ledger.OwnershipReceived})
	})
	return shownOrg(org, err)
}

// firstOwner is nil when platform staff name nobody: the org then starts empty.
func firstOwner(ctx context.Context, tx *ledger.Tx, named []uuid.UUID) (*authz.Subject, error) {
	actor := tx.Actor.Subject
	switch {
	case len(named) == 0 && actor.Exclusive():
		return nil, nil
	case len(named) == 0 || named[0] == actor.ID:
		return actor, tx.Rules.MayOwnNewOrg(actor, actor)
	case !tx.Rules.IsAdmin(actor):
		return nil, fault.New(fault.Forbidden, "Only a platform admin may name another owner.")
	}
	owner, err := tx.Target(ctx, named[0])
	if err != nil {
		return nil, err
	}
	return owner.Subject, tx.Rules.MayOwnNewOrg(actor, owner.Subject)
}

// UpdateOrgInput is the input of updateOrg. What is nil stays as it is.
type UpdateOrgInput struct {
	OrgID              string
	Name, Slug, Reason *string
}

// Update changes an org's name or slug. The caller needs org.manage.
func (s OrgService) Update(ctx context.Context, args UpdateOrgInput) (*Org, error) {
	var in input.Checker
	id := in.ID("orgId", args.OrgID)
	slug := in.Slug(args.Slug)
	reason := in.Reason(args.Reason)
	var name string
	if args.Name != nil {
		name = in.Name("name", *args.Name)
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	var org read.Org
	_, err := s.writeAt(ctx, policy.OrgManage, inOrg(id), func(tx *ledger.Tx) error {
		was, err := findOrg(ctx, tx.Actor, id)
		if err != nil {
			return err
		}
		org, err = tx.UpdateOrg(ctx, was, cmp.Or(name, was.Name), cmp.Or(slug, was.Slug), reason)
		return err
	})
	return shownOrg(org, err)
}

// Delete deletes an org with its memberships, resources and invitations. The caller needs a standing org.delete.
func (s OrgService) Delete(ctx context.Context, orgID string, why *string) (*string, error) {
	var in input.Checker
	id := in.ID("orgId", orgID)
	reason := in.Reason(why)
	if in.Err() != nil {
		return nil, in.Err()
	}
	_, err := s.writeAt(ctx, policy.OrgDelete, inOrg(id), func(tx *ledger.Tx) error {
		if err := tx.Rules.RequireStanding(tx.At.Subject, policy.OrgDelete, tx.At.Scope); err != nil {
			return err
		}
		org, err := findOrg(ctx, tx.Actor, id)
		if err != nil {
			return err
		}
		return tx.DeleteOrg(ctx, org, reason)
	})
	if err != nil {
		return nil, err
	}
	return new(id.String()), nil
}

// SetActive saves the caller's choice among the orgs that they are an active member of, or clears it.
func (s OrgService) SetActive(ctx context.Context, orgID *string) error {
	var in input.Checker
	org := in.OptionalID("orgId", orgID)
	if in.Err() != nil {
		return in.Err()
	}
	_, err := s.write(ctx, ledger.LockOrg(org), rights.Wanted{}, func(tx *ledger.Tx) error {
		if org != authz.NoOrg {
			if err := tx.Actor.RequireMember(org); err != nil {
				return err
			}
		}
		return tx.SetActiveOrg(ctx, org)
	})
	return err
}
