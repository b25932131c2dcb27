package directory

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// ResourceService has the use cases about resources.
type ResourceService struct{ *call }

// Resources acts as the viewer.
func Resources(v *Viewer) ResourceService { return ResourceService{&v.call} }

// Resource is one of the adopter's things, loaded with the caller's grants along its path.
type Resource struct {
	Kind, ID string
	OrgID    *uuid.UUID
	at       rights.Scoped
	cohort   *cohort[*Resource]
}

// Scoped is the caller at the resource itself.
func (r *Resource) Scoped(*authz.Subject) rights.Scoped { return r.at }

// ShowTo refuses anyone but platform admins and those with a role that applies at the resource.
func (r *Resource) ShowTo(c *rights.Caller) error {
	if len(r.at.Subject.InForce(r.at.Scope)) == 0 && !c.Rules.IsAdmin(c.Subject) {
		return authz.Hidden(r.Kind)
	}
	return nil
}

// Role is the key of the highest role that the caller holds at the resource or at one above it, or nil.
func (r *Resource) Role() *string {
	shares := lists.Filter(r.at.Subject.InForce(r.at.Scope), func(g authz.Grant) bool { return g.IsAtKind(r.Kind) })
	return null.IfZero(authz.HighestKey(shares))
}

// PermissionsAt lists the caller's permissions at the resource.
func (s ResourceService) PermissionsAt(r *Resource) []string { return s.Permissions(r.at) }

func resourceKey(r *Resource) uuid.UUID { return r.at.Scope.Key() }

// cohortOfResources makes the caller's rights at some resources into one cohort.
func cohortOfResources(scoped ...rights.Scoped) []*Resource {
	all := &cohort[*Resource]{}
	all.rows = lists.Map(scoped, func(at rights.Scoped) *Resource {
		return &Resource{Kind: at.Scope.Kind(), ID: at.Scope.Resource.ID, OrgID: null.IfZero(at.Scope.Org), at: at, cohort: all}
	})
	return all.rows
}

// resourcesOf makes rows into one cohort, with one statement for the caller's grants.
func (c *call) resourcesOf(ctx context.Context, rows []read.Resource) ([]*Resource, error) {
	paths := lists.Map(rows, func(row read.Resource) []uuid.UUID { return row.Path })
	subjects, err := c.WithShares(ctx, slices.Concat(paths...), c.Subject)
	if err != nil {
		return nil, err
	}
	return cohortOfResources(lists.Map(rows, func(row read.Resource) rights.Scoped {
		return rights.Scoped{Scope: rights.ScopeOf(row), Subject: subjects[c.Subject.ID]}
	})...), nil
}

// loadResources loads resources by key, as one cohort.
func (c *call) loadResources(ctx context.Context, keys []uuid.UUID) (map[uuid.UUID]*Resource, error) {
	rows, err := c.Queries.ResourcesByKey(ctx, keys)
	if err != nil {
		return nil, err
	}
	resources, err := c.resourcesOf(ctx, rows)
	byKey := make(map[uuid.UUID]*Resource, len(resources))
	for _, r := range resources {
		byKey[resourceKey(r)] = r
	}
	return byKey, err
}

// Find loads a resource, for a field under @ceiling.
func (s ResourceService) Find(ctx context.Context, ref ResourceRef) (*Resource, error) {
	return findResource(ctx, s.Caller, ref)
}

func findResource(ctx context.Context, c *rights.Caller, ref ResourceRef) (*Resource, error) {
	at, err := c.AtArgs(ctx, rights.ScopeArgs{Resource: &ref})
	if err != nil {
		return nil, err
	}
	if at.Missing {
		return nil, c.Rules.Missing(c.Subject, ref.Kind)
	}
	return cohortOfResources(at)[0], nil
}

// ParentOf is the resource above, or nil when there is none that the caller can reach.
func (s ResourceService) ParentOf(ctx context.Context, r *Resource) (*Resource, error) {
	if !hasParent(r) {
		return nil, nil
	}
	parents, err := loadOnce(r.cohort, "parents", func(all []*Resource) (map[uuid.UUID]*Resource, error) {
		return s.loadResources(ctx, lists.Map(lists.Filter(all, hasParent), parentKey))
	})
	if parent := parents[parentKey(r)]; parent != nil && parent.ShowTo(s.Caller) == nil {
		return parent, nil
	}
	return nil, err
}

func hasParent(r *Resource) bool { return len(r.at.Scope.Path()) > 1 }

func parentKey(r *Resource) uuid.UUID {
	path := r.at.Scope.Path()
	return path[len(path)-2]
}

// ResourceFilter narrows the resources of a kind: to an org, to roles that grant a permission, and to roles held at the resource itself.
type ResourceFilter struct {
	Kind              string
	OrgID, Permission *string
	Direct            *bool
}

// List lists the resources where a role of the caller's applies, oldest first.
func (s ResourceService) List(ctx context.Context, paging Paging, f ResourceFilter) (*Page[*Resource], error) {
	var in input.Checker
	w := checkPaging(&in, resourceList, paging)
	onlyOrg := null.IfZero(s.OptionalOrgID(ctx, &in, "orgId", f.OrgID))
	_, err := s.Rules.NamedKind(f.Kind)
	in.Check(err)
	counts := func(*policy.Role) bool { return true }
	if f.Permission != nil {
		needed, err := s.Rules.NamedPermission(*f.Permission)
		in.Check(err)
		counts = func(role *policy.Role) bool { return role.Grants(needed) }
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	extent, err := s.ExtentOf(ctx, s.Subject, counts, null.OrZero(f.Direct))
	if err != nil {
		return nil, err
	}
	rows, err := s.ResourcesIn(ctx, s.Subject.ID, extent, f.Kind, onlyOrg, w.Window)
	if err != nil {
		return nil, err
	}
	resources, err := s.resourcesOf(ctx, rows)
	return pageOf(w, resources, resourceKey), err
}
