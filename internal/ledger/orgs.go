package ledger

import (
	"context"
	"crypto/rand"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// CreateOrg makes an org with no members. It makes a slug from the name when none is given.
func (t *Tx) CreateOrg(ctx context.Context, id uuid.UUID, name, slug string) (read.Org, error) {
	if t.Rules.Top(policy.Org) == nil {
		return read.Org{}, fault.New(fault.BadInput, "The policy has no org roles, so there can be no orgs.")
	}
	if err := t.checkOrgsCreated(ctx); err != nil {
		return read.Org{}, err
	}
	if err := t.Rules.CheckSlug(slug); err != nil {
		return read.Org{}, err
	}
	candidates := []string{slug}
	if slug == "" {
		plain := input.SlugOf(name)
		candidates = []string{plain, plain + "-" + strings.ToLower(rand.Text()[:8])}
		if t.Rules.IsReservedSlug(plain) {
			candidates = candidates[1:]
		}
	}
	for _, slug := range candidates {
		created, err := t.now.OrgInsert(ctx, write.OrgInsertParams{ID: id, Name: name, Slug: slug, CreatedBy: t.actorID()})
		if err != nil {
			return read.Org{}, err
		}
		if len(created) > 0 {
			org := read.Org(created[0])
			return org, t.record(ctx, orgCreatedEvent(org))
		}
	}
	return read.Org{}, errSlugTaken(candidates[0])
}

// checkOrgsCreated is the limit max_orgs_created.
func (t *Tx) checkOrgsCreated(ctx context.Context) error {
	if t.Actor == nil || t.Rules.IsAdmin(t.Actor.Subject) {
		return nil
	}
	// Each new org has a lock of its own, so it is the user's that keeps two at once from both passing.
	if err := t.queued.LockUser(ctx, t.Actor.User.ID); err != nil {
		return err
	}
	created, err := t.Queries.OrgsCreatedBy(ctx, t.Actor.User.ID)
	if limit := t.Rules.MaxOrgsCreated; err == nil && created >= int64(limit) {
		return fault.Because(fault.Conflict, fault.OrgLimit, "You have made as many orgs as one person may (%d). Delete one first.", limit)
	}
	return err
}

// UpdateOrg gives an org a name and a slug.
func (t *Tx) UpdateOrg(ctx context.Context, org read.Org, name, slug, reason string) (read.Org, error) {
	if org.Name == name && org.Slug == slug {
		return org, nil
	}
	if err := t.Rules.CheckSlug(slug); err != nil && slug != org.Slug {
		return org, err
	}
	err := t.now.OrgUpdate(ctx, name, slug, org.ID)
	if fault.Is(err, fault.Conflict) {
		err = errSlugTaken(slug)
	}
	if err != nil {
		return org, err
	}
	before := orgValues(org)
	org.Name, org.Slug = name, slug
	return org, t.record(ctx, event{action: OrgUpdated, scope: authz.InOrg(org.ID), reason: reason, before: before, after: orgValues(org)})
}

// DeleteOrg deletes an org with its memberships, resources and invitations. Its events stay, and its resources' ids stay used.
func (t *Tx) DeleteOrg(ctx context.Context, org read.Org, reason string) error {
	if err := t.expireIn(ctx, org.ID); err != nil {
		return err
	}
	if err := t.queued.OrgDelete(ctx, org.ID); err != nil {
		return err
	}
	return t.record(ctx, event{action: OrgDeleted, scope: authz.InOrg(org.ID), reason: reason, before: orgValues(org)})
}

func orgCreatedEvent(org read.Org) event {
	return event{action: OrgCreated, scope: authz.InOrg(org.ID), after: orgValues(org)}
}

func orgValues(org read.Org) values { return values{"name": org.Name, "slug": org.Slug} }

func errSlugTaken(slug string) error {
	return fault.Because(fault.Conflict, fault.Taken, "The slug %q is taken.", slug)
}
