package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
)

// CreateResourceInput is the input of createResource.
type CreateResourceInput struct {
	Kind, ID       string
	OrgID, OwnerID *string
	Parent         *ResourceRef
}

// newResource is where a resource is made, and for whom. Its JSON is what a retry is known by, so its form must not change.
type newResource struct {
	// Owner is the nil UUID when none is named.
	Parent, Owner uuid.UUID
}

// Create registers a resource under a parent, an org or the platform, and gives its creator their role. The caller needs
// resources.create there. For a service account, and for whoever names the owner, the same input again gives the same resource.
func (s ResourceService) Create(ctx context.Context, args CreateResourceInput) (created *Resource, err error) {
	var in input.Checker
	ref := s.Rules.CheckResource(&in, ResourceRef{Kind: args.Kind, ID: args.ID})
	want := rights.Wanted{Scope: s.CheckScope(ctx, &in, rights.ScopeArgs{OrgID: args.OrgID, Resource: args.Parent})}
	var owner uuid.UUID
	if args.OwnerID != nil {
		owner = s.namedUser(ctx, &in, "ownerId", *args.OwnerID)
		want.Targets = []uuid.UUID{owner}
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	_, err = s.writeAt(ctx, policy.ResourcesCreate, want, func(tx *ledger.Tx) (err error) {
		actor := tx.Actor.Subject
		if owner == uuid.Nil && actor.IsService() || owner != uuid.Nil && tx.Rules.ActsForPlatform(actor) {
			err = createResourceOnce(ctx, tx, ref, owner)
		} else {
			_, err = createResource(ctx, tx, ref, owner)
		}
		if err != nil {
			return err
		}
		created, err = findResource(ctx, tx.Actor, ref)
		return err
	})
	if err != nil {
		return nil, err
	}
	return created, nil
}

// createResourceOnce does nothing if the resource was made with the same input.
func createResourceOnce(ctx context.Context, tx *ledger.Tx, ref ResourceRef, owner uuid.UUID) (err error) {
	if err := tx.Rules.CheckManaged(tx.Actor.Subject, ref.Kind); err != nil {
		return err
	}
	if tx.At.Scope, err = tx.Register(ctx, tx.At.Scope); err != nil {
		return err
	}
	asked := newResource{Parent: tx.At.Scope.Key(), Owner: owner}
	row, err := tx.Queries.ResourceGet(ctx, ref.Kind, ref.ID)
	if err == nil {
		if isRetry, err := tx.WasCreatedWith(ctx, rights.ScopeOf(row), asked); err != nil || isRetry {
			return err
		}
	} else if !store.IsNoRows(err) {
		return err
	}
	made, err := createResource(ctx, tx, ref, owner)
	if err != nil {
		return err
	}
	return tx.RememberCreation(ctx, made, asked)
}

func createResource(ctx context.Context, tx *ledger.Tx, ref ResourceRef, owner uuid.UUID) (authz.Scope, error) {
	creator, err := namedCreator(ctx, tx, tx.At.Subject, owner)
	if err != nil {
		return authz.Scope{}, err
	}
	at, err := tx.CreateResource(ctx, ref, tx.At.Scope)
	if err != nil {
		return at, err
	}
	role := tx.Rules.Kinds[ref.Kind].Creator
	switch {
	// A service account gets no creator's role. Nor do platform staff in an org, since they are members of none.
	case owner == uuid.Nil && (role == nil || creator.IsService() || !creator.MayHoldIn(at.Org)):
		return at, nil
	case role == nil:
		return at, fault.New(fault.BadInput, "The policy gives the creator of a %s no role, so there is no owner to name.", ref.Kind)
	}
	if err := tx.Rules.MayNameCreator(tx.At.Subject, creator); err != nil {
		return at, err
	}
	return at, tx.Apply(ctx, ledger.Change{Change: authz.SetRole(creator, at, role), Action: ledger.OwnershipReceived})
}
