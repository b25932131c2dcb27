package directory

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Resource is one of the adopter's things, loaded with the viewer's grants along its path.
type Resource struct {
	Kind, ID string
	OrgID    *uuid.UUID
	place    Place
	cohort   *cohort[*Resource]
}

// PlaceFor is the resource itself.
func (r *Resource) PlaceFor(*Viewer) Place { return r.place }

// ShowTo refuses anyone but platform admins and those with a role that applies at the resource.
func (r *Resource) ShowTo(v *Viewer) error {
	if len(r.place.subject.InForce(r.place.scope)) == 0 && !v.rules.IsAdmin(v.subject) {
		return authz.Hidden(r.Kind)
	}
	return nil
}

// Role is the key of the highest role that the viewer holds at the resource or at one above it, or nil.
func (r *Resource) Role() *string {
	return nullable(highestKey(authz.Where(r.place.subject.InForce(r.place.scope), func(g authz.Grant) bool { return g.Resource != uuid.Nil })))
}

// PermissionsAt lists the viewer's permissions at the resource.
func (v *Viewer) PermissionsAt(r *Resource) []string { return v.permissionsAt(r.place) }

func resourceKey(r *Resource) uuid.UUID { return r.place.scope.Key() }

// parentKey is nil for a resource that hangs under an org or the platform.
func parentKey(r *Resource) uuid.UUID {
	if path := r.place.scope.Resource.Path; len(path) > 1 {
		return path[len(path)-2]
	}
	return uuid.Nil
}

// resourcesOf makes rows into one cohort, with one statement for the viewer's grants.
func (v *Viewer) resourcesOf(ctx context.Context, rows []db.Resource) ([]*Resource, error) {
	subjects, err := v.withShares(ctx, slices.Concat(each(rows, func(row db.Resource) []uuid.UUID { return row.Path })...), v.subject)
	if err != nil {
		return nil, err
	}
	all := &cohort[*Resource]{}
	all.rows = each(rows, func(row db.Resource) *Resource {
		return &Resource{row.Kind, row.ID, row.OrgID, Place{scope: scopeOf(row), subject: subjects[v.ID()]}, all}
	})
	return all.rows, nil
}

// FindResource loads a resource, for a field under @ceiling.
func (v *Viewer) FindResource(ctx context.Context, ref ResourceRef) (*Resource, error) {
	at, err := v.Place(ctx, Where{Resource: &ref})
	if err != nil {
		return nil, err
	} else if at.missing {
		return nil, v.rules.Missing(v.subject, ref.Kind)
	}
	r := &Resource{Kind: ref.Kind, ID: ref.ID, OrgID: nullable(at.scope.Org), place: at}
	r.cohort = &cohort[*Resource]{rows: []*Resource{r}}
	return r, nil
}

// ParentOf is the resource above, or nil when there is none that the viewer can reach.
func (v *Viewer) ParentOf(ctx context.Context, r *Resource) (*Resource, error) {
	if parentKey(r) == uuid.Nil {
		return nil, nil
	}
	parents, err := together(r.cohort, "parents", func(children []*Resource) (map[uuid.UUID][]*Resource, error) {
		rows, err := v.q.ResourcesByKey(ctx, each(children, parentKey))
		if err != nil {
			return nil, err
		}
		parents, err := v.resourcesOf(ctx, rows)
		return groupBy(parents, resourceKey), err
	})
	if found := parents[parentKey(r)]; len(found) > 0 && found[0].ShowTo(v) == nil {
		return found[0], nil
	}
	return nil, err
}

// Resources lists the resources of a kind where a role of the viewer's applies, oldest first.
// permission narrows that to roles which grant it, and direct to roles held at the resource itself.
func (v *Viewer) Resources(ctx context.Context, kind string, orgID, permission *string, direct *bool, first *int, after *string) (*Page[*Resource], error) {
	var in input
	w, org := in.window(resourceList, Paging{first, after}), in.optionalID("orgId", orgID)
	_, err := v.rules.NamedKind(kind)
	in.check(err)
	var needed policy.Permission
	if permission != nil {
		needed = v.permission(&in, *permission)
	}
	if in.err != nil {
		return nil, in.err
	}
	extent := v.rules.ExtentOf(v.subject, func(role *policy.Role) bool { return permission == nil || role.Grants(needed) }, valueOf(direct))
	rows, err := v.resourcesIn(ctx, v.subject, extent, kind, org, w)
	if err != nil {
		return nil, err
	}
	resources, err := v.resourcesOf(ctx, rows)
	return pageOf(w, resources, resourceKey), err
}

// resourcesIn reads a page of the resources of a kind in the subject's extent. org may be nil.
func (r reader) resourcesIn(ctx context.Context, s *authz.Subject, extent authz.Extent, kind string, org uuid.UUID, w window) ([]db.Resource, error) {
	return r.q.ResourceList(ctx, db.ResourceListParams{
		Kind: kind, OrgID: nullable(org), After: w.after, Most: w.most(), Viewer: s.ID, ActiveOrgs: s.ActiveOrgs(),
		Everywhere: extent.Everywhere, WholeOrgs: extent.Orgs, Roles: policy.Keys(extent.Roles), CascadingRoles: policy.Keys(extent.Cascading),
	})
}

// Share is what one person holds at a resource itself.
type Share struct {
	User      *Person
	Role      string
	ExpiresAt *time.Time
	Grants    []Grant
}

// SharesOf lists who holds a role at the resource itself.
func (v *Viewer) SharesOf(ctx context.Context, r *Resource, paging Paging) (*Page[*Share], error) {
	var in input
	w := in.window(shareList, paging)
	if in.err != nil {
		return nil, in.err
	}
	shares, err := together(r.cohort, w, func(resources []*Resource) (map[uuid.UUID][]*Share, error) { return v.shares(ctx, resources, w) })
	return pageOf(w, shares[resourceKey(r)], func(s *Share) uuid.UUID { return s.User.ID }), err
}

func (v *Viewer) shares(ctx context.Context, resources []*Resource, w window) (map[uuid.UUID][]*Share, error) {
	rows, err := v.q.ShareList(ctx, each(resources, resourceKey), w.after, w.most())
	if err != nil {
		return nil, err
	}
	userOf := func(row db.Grant) uuid.UUID { return row.UserID }
	people, err := v.people(ctx, each(rows, userOf)...)
	if err != nil {
		return nil, err
	}
	shares := map[uuid.UUID][]*Share{}
	for key, atResource := range groupBy(rows, func(row db.Grant) uuid.UUID { return row.ScopeKey }) {
		byUser := groupBy(atResource, userOf)
		for _, user := range slices.Compact(each(atResource, userOf)) {
			held, err := v.grantsOf(byUser[user])
			if err != nil {
				return nil, err
			}
			grants := shownGrants(held)
			shares[key] = append(shares[key], &Share{people[user], grants[0].Role, grants[0].ExpiresAt, grants})
		}
	}
	return shares, nil
}
