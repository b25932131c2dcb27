package ledger

import (
	"cmp"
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

// OrgFields are what can be said of an org. One that is empty is not given. Metadata is JSON.
type OrgFields struct{ Name, Slug, Metadata string }

// CreateOrg makes an org with no members. It makes a slug from the name when none is given.
func (t *Tx) CreateOrg(ctx context.Context, id uuid.UUID, fields OrgFields) (read.Org, error) {
	name, slug := fields.Name, fields.Slug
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
			if _, err := t.setMetadata(ctx, org.ID, fields.Metadata); err != nil {
				return org, err
			}
			return org, t.record(ctx, orgCreatedEvent(org))
		}
	}
	return read.Org{}, errSlugTaken(candidates[0])
}

// checkOrgsCreated is the limit max_orgs_created.
func (t *Tx) checkOrgsCreated(ctx context.Context) error {
	if t.Actor == nil || t.Rules.ActsForPlatform(t.Actor.Subject) {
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

// UpdateOrg changes the fields that are given. The event leaves the metadata itself out, since it may name people.
func (t *Tx) UpdateOrg(ctx context.Context, was read.Org, fields OrgFields, reason string) (read.Org, error) {
	org := was
	org.Name, org.Slug = cmp.Or(fields.Name, was.Name), cmp.Or(fields.Slug, was.Slug)
	if err := t.Rules.CheckSlug(org.Slug); err != nil && org.Slug != was.Slug {
		return was, err
	}
	metadataChanged, err := t.setMetadata(ctx, org.ID, fields.Metadata)
	if err != nil || org == was && !metadataChanged {
		return was, err
	}
	err = t.now.OrgUpdate(ctx, org.Name, org.Slug, org.ID)
	if fault.Is(err, fault.Conflict) {
		err = errSlugTaken(org.Slug)
	}
	if err != nil {
		return was, err
	}
	e := event{action: OrgUpdated, scope: authz.InOrg(org.ID), reason: reason, before: orgValues(was), after: orgValues(org)}
	if metadataChanged {
		e.after["metadataChanged"] = true
	}
	return org, t.record(ctx, e)
}

func (t *Tx) setMetadata(ctx context.Context, org uuid.UUID, metadata string) (changed bool, _ error) {
	if metadata == "" {
		return false, nil
	}
	stored, err := t.Queries.OrgMetadata(ctx, []uuid.UUID{org})
	if err != nil || len(stored) > 0 && stored[0].Metadata == metadata {
		return false, err
	}
	return true, t.queued.OrgMetadataSet(ctx, org, metadata)
}

// DeleteOrg deletes an org with its memberships, groups, roles, resources, invitations and service accounts.
// Its events stay, and its resources' ids stay used.
func (t *Tx) DeleteOrg(ctx context.Context, org read.Org, reason string) error {
	if err := t.expireIn(ctx, org.ID); err != nil {
		return err
	}
	accounts, err := t.Queries.ServiceAccountIDs(ctx, org.ID)
	if err != nil {
		return err
	}
	if err := t.queued.ServiceAccountsDelete(ctx, accounts); err != nil {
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
