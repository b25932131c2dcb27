package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// UpdateOrgInput is the input of updateOrg. What is nil stays as it is.
type UpdateOrgInput struct {
	OrgID              string
	Name, Slug, Reason *string
	Metadata           map[string]any
}

// Update changes an org's name, slug or metadata. The caller needs org.manage, and for the metadata must act for the platform.
func (s OrgService) Update(ctx context.Context, args UpdateOrgInput) (*Org, error) {
	var in input.Checker
	id := s.OrgID(ctx, &in, "orgId", args.OrgID)
	fields := ledger.OrgFields{Slug: in.Slug(args.Slug), Metadata: in.Metadata(args.Metadata)}
	reason := in.Reason(args.Reason)
	if args.Name != nil {
		fields.Name = in.Name("name", *args.Name)
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	var org read.Org
	_, err := s.writeAt(ctx, policy.OrgManage, inOrg(id), func(tx *ledger.Tx) error {
		if err := maySetMetadata(tx, fields); err != nil {
			return err
		}
		was, err := findOrg(ctx, tx.Actor, id)
		if err != nil {
			return err
		}
		org, err = tx.UpdateOrg(ctx, was, fields, reason)
		return err
	})
	return shownOrg(org, err)
}

// maySetMetadata keeps an org from choosing its own plan.
func maySetMetadata(tx *ledger.Tx, fields ledger.OrgFields) error {
	if fields.Metadata == "" {
		return nil
	}
	return tx.Rules.RequireActsForPlatform(tx.Actor.Subject, "write an org's metadata")
}

// Delete deletes an org with all that is in it. The caller needs a standing org.delete.
func (s OrgService) Delete(ctx context.Context, orgID string, why *string) (*string, error) {
	var in input.Checker
	id := s.OrgID(ctx, &in, "orgId", orgID)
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
	org := s.OptionalOrgID(ctx, &in, "orgId", orgID)
	if in.Err() != nil {
		return in.Err()
	}
	_, err := s.write(ctx, ledger.LockOrg(org), rights.Wanted{}, func(tx *ledger.Tx) error {
		if org != authz.NoOrg {
			if err := tx.Actor.Subject.RequireMember(org); err != nil {
				return err
			}
		}
		return tx.SetActiveOrg(ctx, org)
	})
	return err
}
