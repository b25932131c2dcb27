package gqlauth

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// Filter says where the caller has a permission, for a statement to keep the rows that match any of its parts:
//
//	WHERE $1 OR org_id = ANY ($2) OR folder_id = ANY ($3)
//
// The zero Filter keeps nothing.
type Filter struct {
	// All is set if a platform role gives the permission everywhere.
	All bool
	// OrgIDs are orgs. From Resources, they are those where the permission holds at every resource.
	OrgIDs []string
	// ResourceIDs are the resources that were shared with the caller, and those below them.
	ResourceIDs []string
}

// Orgs finds the orgs in which the caller has a permission.
// With a permission that ends in :own, it also has those where that holds only for the caller's own rows.
func Orgs(ctx context.Context, permission string) (Filter, error) {
	return withCaller(ctx, func(c *caller) (Filter, error) {
		p, err := c.permission(permission)
		extent := c.rules.ExtentWith(c.subject, p)
		return Filter{All: extent.Everywhere, OrgIDs: textsOf(extent.Orgs)}, err
	})
}

// Resources is Orgs for the resources of a kind. It costs one more call to Lintel,
// and fails with the reason TOO_MANY rather than list more than 100,000.
func Resources(ctx context.Context, kind, permission string) (Filter, error) {
	return withCaller(ctx, func(c *caller) (Filter, error) {
		if _, err := c.permission(permission); err != nil {
			return Filter{}, err
		}
		if c.rules.Kinds[kind] == nil {
			return Filter{}, fmt.Errorf("the policy %s has no kind of resource %q.%s", c.rules.Name, kind, c.rules.SuggestKind(kind))
		}
		filter, err := c.session.list(ctx, rightsapi.List{Kind: kind, Permission: permission})
		if len(filter.ResourceIDs) > rightsapi.MaxListed {
			return Filter{}, fault.Because(fault.BadInput, fault.TooMany, "More than %d of those are shared with you, which is too many to list.", rightsapi.MaxListed)
		}
		// Other resolvers are given the same list.
		filter.OrgIDs, filter.ResourceIDs = slices.Clone(filter.OrgIDs), slices.Clone(filter.ResourceIDs)
		return filter, err
	})
}

func resourceFilter(rules *authz.Rules, subject *authz.Subject, permission string, shared []string) Filter {
	p, _ := rules.Permission(permission) // Resources has checked it
	extent := rules.ExtentWith(subject, p)
	return Filter{All: extent.Everywhere, OrgIDs: textsOf(extent.WholeOrgs), ResourceIDs: shared}
}

// textsOf relies on a subject's grants being in the order of their orgs.
func textsOf(orgs []uuid.UUID) []string { return lists.Map(slices.Compact(orgs), uuid.UUID.String) }
