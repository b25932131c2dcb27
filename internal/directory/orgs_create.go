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
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateOrgInput is the input of createOrg.
type CreateOrgInput struct {
	Name              string
	ID, Slug, OwnerID *string
	Metadata          map[string]any
}

// newOrg is a checked CreateOrgInput. Its JSON is what a retry is known by, so its form must not change.
type newOrg struct {
	ledger.OrgFields
	// Owner is the nil UUID when none is named.
	Owner uuid.UUID
}

// Create makes an org, owned by its creator or by the user that is named. The caller needs orgs.create.
// With an id of the caller's choosing, the same input again gives the same org.
func (s OrgService) Create(ctx context.Context, args CreateOrgInput) (*Org, error) {
	var in input.Checker
	var asked newOrg
	asked.Name = in.Name("name", args.Name)
	asked.Slug = in.Slug(args.Slug)
	asked.Metadata = in.Metadata(args.Metadata)
	id := ledger.NewID()
	if args.ID != nil {
		id = in.ID("id", *args.ID)
	}
	if id == rights.NoSuchID {
		in.Fail("id must not be the lowest or the highest UUID.")
	}
	var want rights.Wanted
	if args.OwnerID != nil {
		asked.Owner = s.namedUser(ctx, &in, "ownerId", *args.OwnerID)
		want.Targets = []uuid.UUID{asked.Owner}
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	var org read.Org
	_, err := s.write(ctx, ledger.LockOrg(id), want, func(tx *ledger.Tx) (err error) {
		if err := tx.Rules.Require(tx.Actor.Subject, policy.OrgsCreate, authz.Platform); err != nil {
			return err
		}
		if args.ID != nil {
			org, err = createOrgOnce(ctx, tx, id, asked)
		} else {
			org, err = createOrg(ctx, tx, id, asked)
		}
		return err
	})
	return shownOrg(org, err)
}

// createOrgOnce is createOrg for an id that the caller chose.
func createOrgOnce(ctx context.Context, tx *ledger.Tx, id uuid.UUID, asked newOrg) (read.Org, error) {
	if err := tx.Rules.RequireActsForPlatform(tx.Actor.Subject, "choose an org's id"); err != nil {
		return read.Org{}, err
	}
	used, err := tx.Queries.OrgIDIsUsed(ctx, id)
	if err != nil {
		return read.Org{}, err
	}
	if used {
		return orgCreatedWith(ctx, tx, id, asked)
	}
	org, err := createOrg(ctx, tx, id, asked)
	if err != nil {
		return org, err
	}
	return org, tx.RememberCreation(ctx, authz.InOrg(id), asked)
}

func orgCreatedWith(ctx context.Context, tx *ledger.Tx, id uuid.UUID, asked newOrg) (read.Org, error) {
	isRetry, err := tx.WasCreatedWith(ctx, authz.InOrg(id), asked)
	if err != nil {
		return read.Org{}, err
	}
	orgs, err := tx.Queries.OrgsByID(ctx, []uuid.UUID{id})
	switch {
	case err != nil:
		return read.Org{}, err
	case len(orgs) == 0:
		return read.Org{}, fault.Because(fault.Conflict, fault.Taken, "That id was in use before, and an org cannot have it.")
	case !isRetry:
		return read.Org{}, fault.Because(fault.Conflict, fault.Taken, "An org with that id exists, and was not made with this input.")
	}
	return orgs[0], nil
}

func createOrg(ctx context.Context, tx *ledger.Tx, id uuid.UUID, asked newOrg) (read.Org, error) {
	if err := maySetMetadata(tx, asked.OrgFields); err != nil {
		return read.Org{}, err
	}
	owner, err := firstOwner(ctx, tx, asked.Owner)
	if err != nil {
		return read.Org{}, err
	}
	org, err := tx.CreateOrg(ctx, id, asked.OrgFields)
	if err != nil || owner == nil {
		return org, err
	}
	ownership := authz.SetRole(owner, authz.InOrg(id), tx.Rules.Top(policy.Org))
	return org, tx.Apply(ctx, ledger.Change{Change: ownership, Action: ledger.OwnershipReceived})
}

// firstOwner is nil when platform staff or a service account name nobody: the org then starts empty.
func firstOwner(ctx context.Context, tx *ledger.Tx, named uuid.UUID) (*authz.Subject, error) {
	actor := tx.Actor.Subject
	if named == uuid.Nil && (actor.Exclusive() || actor.IsService()) {
		return nil, nil
	}
	owner, err := namedCreator(ctx, tx, actor, named)
	if err != nil {
		return nil, err
	}
	return owner, tx.Rules.MayOwnNewOrg(actor, owner)
}

// namedCreator is the user in whose name something is made: the actor, unless another is named.
// It refuses an actor who may name nobody before it looks, so that they do not learn who exists.
func namedCreator(ctx context.Context, tx *ledger.Tx, actor *authz.Subject, named uuid.UUID) (*authz.Subject, error) {
	if named == uuid.Nil || named == actor.ID {
		return actor, nil
	}
	if err := tx.Rules.RequireActsForPlatform(actor, "name another owner"); err != nil {
		return nil, err
	}
	user, err := tx.Target(ctx, named)
	if err != nil {
		return nil, err
	}
	return user.Subject, nil
}
