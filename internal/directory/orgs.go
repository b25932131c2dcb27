package directory

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Org is an organization.
type Org struct {
	ID         uuid.UUID
	Name, Slug string
	CreatedAt  time.Time
	cohort     *cohort[*Org]
}

// PlaceFor is the org itself.
func (o *Org) PlaceFor(v *Viewer) Place { return v.placeAt(authz.Scope{Org: o.ID, Name: o.Name}) }

// ShowTo refuses anyone but platform admins and the org's active members.
func (o *Org) ShowTo(v *Viewer) error { return v.rules.RequireOrgInSight(v.subject, o.ID) }

func orgID(o *Org) uuid.UUID { return o.ID }

func orgsOf(rows []db.Org) []*Org {
	all := &cohort[*Org]{}
	all.rows = each(rows, func(row db.Org) *Org { return &Org{row.ID, row.Name, row.Slug, row.CreatedAt, all} })
	return all.rows
}

// orgs loads orgs as one cohort, in one statement.
func (r reader) orgs(ctx context.Context, ids ...uuid.UUID) (map[uuid.UUID]*Org, error) {
	orgs := map[uuid.UUID]*Org{}
	if len(ids) == 0 {
		return orgs, nil
	}
	rows, err := r.q.OrgsByID(ctx, ids)
	for _, org := range orgsOf(rows) {
		orgs[org.ID] = org
	}
	return orgs, err
}

// org loads one org. It returns nil when there is none.
func (r reader) org(ctx context.Context, id uuid.UUID) (*Org, error) {
	orgs, err := r.orgs(ctx, id)
	return orgs[id], err
}

func (v *Viewer) existingOrg(ctx context.Context, id uuid.UUID) (*Org, error) {
	org, err := v.org(ctx, id)
	if err == nil && org == nil {
		err = v.rules.Missing(v.subject, "org")
	}
	return org, err
}

// FindOrg loads an org by id, for a field under @ceiling.
func (v *Viewer) FindOrg(ctx context.Context, id string) (*Org, error) {
	var in input
	org := in.id("id", id)
	if in.err != nil {
		return nil, in.err
	}
	return v.existingOrg(ctx, org)
}

// Orgs lists every org for a platform admin, and their own for anyone else, oldest first.
func (v *Viewer) Orgs(ctx context.Context, paging Paging, search *string, ownerless *bool) (*Page[*Org], error) {
	var in input
	w, pattern := in.window(orgList, paging), nullable(in.search(search))
	if in.err != nil {
		return nil, in.err
	}
	var only []uuid.UUID
	if !v.rules.IsAdmin(v.subject) {
		only = append([]uuid.UUID{}, v.subject.ActiveOrgs()...)
	}
	var lacking *string
	if valueOf(ownerless) {
		lacking = v.ownerRole()
	}
	rows, err := v.q.OrgList(ctx, db.OrgListParams{OnlyIDs: only, Pattern: pattern, LackingRole: lacking, After: w.after, Most: w.most()})
	if err != nil {
		return nil, err
	}
	page := pageOf(w, orgsOf(rows), orgID)
	page.count = func(ctx context.Context) (int64, error) { return v.q.OrgCount(ctx, only, pattern, lacking) }
	return page, nil
}

// ownerRole is the key of the highest org role. With no org roles it is empty, which nobody holds.
func (r reader) ownerRole() *string { return new(valueOf(r.rules.Top(policy.Org)).Key) }

// HasOwner reports whether anyone active holds the highest org role for good.
func (v *Viewer) HasOwner(ctx context.Context, org *Org) (*bool, error) {
	ownerless, err := together(org.cohort, "ownerless", func(orgs []*Org) ([]db.Org, error) {
		return v.q.OrgList(ctx, db.OrgListParams{OnlyIDs: each(orgs, orgID), LackingRole: v.ownerRole(), Most: len(orgs)})
	})
	return new(!slices.ContainsFunc(ownerless, func(row db.Org) bool { return row.ID == org.ID })), err
}

// CreateOrgInput is the input of CreateOrg.
type CreateOrgInput struct {
	Name          string
	Slug, OwnerID *string
}

// CreateOrg makes an org, owned by its creator or by the user that a platform admin names.
func (v *Viewer) CreateOrg(ctx context.Context, args CreateOrgInput) (*Org, error) {
	var in input
	id, name, slug, ownerID := newID(), in.name("name", args.Name), in.slug(args.Slug), in.optionalID("ownerId", args.OwnerID)
	if in.err != nil {
		return nil, in.err
	}
	return write(ctx, v, lockOrg(id), func(t *tx) (*Org, error) {
		if err := t.rules.Require(t.actor.subject, policy.OrgsCreate, authz.Platform); err != nil {
			return nil, err
		}
		owner, err := t.firstOwner(ctx, ownerID)
		if err != nil {
			return nil, err
		}
		org, err := t.addOrg(ctx, id, name, slug)
		if err != nil || owner == nil {
			return org, err
		}
		return org, t.change(ctx, authz.Replacing(owner, authz.InOrg(id), t.rules.Top(policy.Org)), event{action: "ownership.received"})
	})
}

// firstOwner is nil when platform staff name nobody: the org then starts empty.
func (t *tx) firstOwner(ctx context.Context, id uuid.UUID) (*authz.Subject, error) {
	actor := t.actor.subject
	switch {
	case id == uuid.Nil && actor.Exclusive():
		return nil, nil
	case id == uuid.Nil || id == actor.ID:
		return actor, nil
	case !t.rules.IsAdmin(actor):
		return nil, fault.New(fault.Forbidden, "Only a platform admin may name another owner.")
	}
	owner, err := t.target(ctx, id, authz.Platform)
	switch {
	case err != nil:
		return nil, err
	case !t.rules.Ceiling(actor, uuid.Nil).Covers(owner.subject):
		return nil, authz.Hidden("person")
	case owner.subject.Suspended:
		return nil, fault.Because(fault.Conflict, fault.Suspended, "Ownership cannot go to someone who is suspended.")
	}
	return owner.subject, nil
}

// addOrg makes a slug from the name when none is given.
func (t *tx) addOrg(ctx context.Context, id uuid.UUID, name, slug string) (*Org, error) {
	if t.rules.Top(policy.Org) == nil {
		return nil, fault.New(fault.BadInput, "The policy has no org roles, so there can be no orgs.")
	}
	candidates := []string{slug}
	if slug == "" {
		candidates = []string{slugOf(name), slugOf(name) + "-" + strings.ToLower(rand.Text()[:8])}
	}
	for _, slug := range candidates {
		if created, err := t.q.OrgInsert(ctx, id, name, slug); err != nil {
			return nil, err
		} else if created > 0 {
			if err := t.record(ctx, event{action: "org.created", scope: authz.InOrg(id), after: (&Org{Name: name, Slug: slug}).values()}); err != nil {
				return nil, err
			}
			return t.org(ctx, id)
		}
	}
	return nil, errSlugTaken(candidates[0])
}

func errSlugTaken(slug string) error {
	return fault.Because(fault.Conflict, fault.Taken, "The slug %q is taken.", slug)
}

// UpdateOrgInput is the input of UpdateOrg. What is nil stays as it is.
type UpdateOrgInput struct {
	OrgID              string
	Name, Slug, Reason *string
}

// UpdateOrg changes an org's name or slug.
func (v *Viewer) UpdateOrg(ctx context.Context, args UpdateOrgInput) (*Org, error) {
	var in input
	id, name, slug, reason := in.id("orgId", args.OrgID), "", in.slug(args.Slug), in.reason(args.Reason)
	if args.Name != nil {
		name = in.name("name", *args.Name)
	}
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, address{org: id}, policy.OrgManage, func(t *tx, at Place) (*Org, error) {
		org, err := t.actor.existingOrg(ctx, id)
		if err != nil {
			return nil, err
		}
		was := *org
		if org.Name, org.Slug = cmp.Or(name, was.Name), cmp.Or(slug, was.Slug); *org == was {
			return org, nil
		}
		if err := t.q.OrgUpdate(ctx, org.Name, org.Slug, id); fault.Is(err, fault.Conflict) {
			return nil, errSlugTaken(slug)
		} else if err != nil {
			return nil, err
		}
		return org, t.record(ctx, event{action: "org.updated", scope: at.scope, reason: reason, before: was.values(), after: org.values()})
	})
}

func (o *Org) values() values { return values{"name": o.Name, "slug": o.Slug} }

// DeleteOrg deletes an org with its memberships, resources and invitations. Its audit events stay.
func (v *Viewer) DeleteOrg(ctx context.Context, orgID string, why *string) (*string, error) {
	var in input
	id, reason := in.id("orgId", orgID), in.reason(why)
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, address{org: id}, policy.OrgDelete, func(t *tx, at Place) (*string, error) {
		org, err := t.actor.existingOrg(ctx, id)
		if err != nil {
			return nil, err
		}
		if err := t.q.OrgDelete(ctx, id); err != nil {
			return nil, err
		}
		return new(id.String()), t.record(ctx, event{action: "org.deleted", scope: at.scope, reason: reason, before: org.values()})
	})
}
