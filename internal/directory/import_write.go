package directory

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// write stores the plan, with a few statements for each batch. outside is not in the import's transaction.
func (r *importRun) write(ctx context.Context, outside *db.Queries) error {
	merge, stop := mergeAside(ctx, outside)
	defer stop()
	if err := writeAll(ctx, r, "Writing orgs", r.newOrgs, (*batch).addOrg, merge); err != nil {
		return err
	}
	if err := writeAll(ctx, r, "Writing resources", r.newResources, (*batch).addResource, merge); err != nil {
		return err
	}
	if err := writeAll(ctx, r, "Writing people", r.users, (*batch).addUser, merge); err != nil {
		return err
	}
	if r.Users+r.Updated+r.Orgs+r.Resources+r.Grants < analyzeFrom {
		return nil
	}
	if err := r.q.ImportAnalyze(ctx); err != nil {
		return err
	}
	return r.q.ImportMergeIndexes(ctx)
}

// mergeAside has a second connection, and so a second processor, do the merging for the search indexes.
// Nothing waits for it or depends on it.
func mergeAside(ctx context.Context, q *db.Queries) (merge, stop func()) {
	ctx, stop = context.WithCancel(ctx)
	var busy sync.Mutex
	return func() {
		if busy.TryLock() {
			go func() {
				defer busy.Unlock()
				_ = q.ImportMergeIndexes(ctx) // what it leaves, the import merges at its end
			}()
		}
	}, stop
}

// writeAll fills each batch while Postgres is busy with the one before.
func writeAll[T any](ctx context.Context, r *importRun, step string, all []T, add func(*batch, T), merge func()) error {
	filled, ended := make(chan *batch), make(chan struct{})
	defer close(ended)
	go func() {
		for some := range slices.Chunk(all, bulkRows) {
			b := &batch{run: r}
			for _, one := range some {
				add(b, one)
			}
			select {
			case filled <- b:
			case <-ended:
				return
			}
		}
	}()
	return inBatches(ctx, r, step, all, func(some []T) error {
		if len(some) == bulkRows {
			defer merge()
		}
		return (<-filled).write(ctx)
	})
}

// batch is the rows that a part of the plan comes to.
type batch struct {
	run               *importRun
	orgs              []db.ImportOrgsParams
	resources         []db.ImportResourcesParams
	users             []db.ImportUsersParams
	userChanges       db.ImportUserChangesParams
	memberships       []db.ImportMembershipsParams
	membershipChanges db.ImportMembershipChangesParams
	grants            []db.ImportGrantsParams
	events            []db.ImportEventsParams
	eventNames        []db.ImportEventNamesParams
	// These run in step: the known users whose grants change, where, and whether they join there.
	changed, scopes []uuid.UUID
	joins           []bool
}

func (b *batch) write(ctx context.Context) error {
	q := b.run.q
	for _, statement := range []func() error{
		copying(ctx, q.ImportOrgs, b.orgs),
		copying(ctx, q.ImportResources, b.resources),
		copying(ctx, q.ImportUsers, b.users),
		func() error { return q.ImportUserChanges(ctx, b.userChanges) },
		func() error { return q.ImportClear(ctx, b.changed, b.scopes, b.joins) },
		copying(ctx, q.ImportMemberships, b.memberships),
		func() error { return q.ImportMembershipChanges(ctx, b.membershipChanges) },
		copying(ctx, q.ImportGrants, b.grants),
		copying(ctx, q.ImportEvents, b.events),
		copying(ctx, q.ImportEventNames, b.eventNames),
	} {
		if err := statement(); err != nil {
			return err
		}
	}
	return b.run.revokeSessions(ctx, b.changed...)
}

func copying[Row any](ctx context.Context, into func(context.Context, []Row) (int64, error), rows []Row) func() error {
	return func() (err error) {
		if len(rows) > 0 {
			_, err = into(ctx, rows)
		}
		return err
	}
}

func (b *batch) record(e event) {
	e.reason = b.run.Reason
	row, names := b.run.rowsOf(e)
	b.events = append(b.events, db.ImportEventsParams(row))
	if names != nil {
		b.eventNames = append(b.eventNames, db.ImportEventNamesParams(*names))
	}
}

func (b *batch) addOrg(org db.Org) {
	b.orgs = append(b.orgs, db.ImportOrgsParams{ID: org.ID, Name: org.Name, Slug: org.Slug})
	b.record(event{action: "org.created", scope: authz.InOrg(org.ID), after: values{"name": org.Name, "slug": org.Slug}})
}

func (b *batch) addResource(res *importedResource) {
	at := res.scope.Resource
	b.resources = append(b.resources, db.ImportResourcesParams{Key: at.Key, Kind: at.Kind, ID: at.ID, OrgID: nullable(res.scope.Org), Path: at.Path})
	b.record(event{action: "resource.created", scope: res.scope, after: parentValues(res.under)})
}

func (b *batch) addUser(u *importedUser) {
	for _, h := range u.holdings {
		b.addMembership(u, h)
		b.addGrants(u, h)
		b.recordStanding("member", event{target: u.id, scope: h.scope}, h.was, h.is)
	}
	was, is := valueOf(u.was), u.is
	switch c := &b.userChanges; {
	case u.was == nil:
		row := db.ImportUsersParams{ID: u.id, ClerkID: u.clerkID, Email: nullable(is.email), VerifiedEmails: strings.Fields(is.verified),
			Name: nullable(is.name), Suspended: is.suspended, Banned: is.banned}
		if is.deleted {
			row.DeletedAt = &b.run.now
			b.record(grantsEvent(authz.Change{}, event{action: "user.deleted", target: u.id}))
		}
		b.users = append(b.users, row)
		was.name, was.email, was.verified = is.name, is.email, is.verified
	case was != is:
		c.Ids, c.Emails, c.Verified = append(c.Ids, u.id), append(c.Emails, is.email), append(c.Verified, is.verified)
		c.Names, c.Suspended, c.Banned = append(c.Names, is.name), append(c.Suspended, is.suspended), append(c.Banned, is.banned)
	}
	if was.banned != is.banned {
		b.record(event{action: "user.banned", target: u.id, before: values{"banned": false}, after: values{"banned": true}})
	}
	if was.email != is.email || was.verified != is.verified {
		b.record(event{action: "user.email_changed", target: u.id})
	}
	b.recordStanding("user", event{target: u.id}, membership{was.name, was.suspended}, membership{is.name, is.suspended})
}

// recordStanding records a change of name or status, of an account or of a membership.
func (b *batch) recordStanding(noun string, e event, was, is membership) {
	if was.name != is.name {
		b.record(event{action: noun + ".renamed", target: e.target, scope: e.scope, names: &[2]*string{nullable(was.name), &is.name}})
	}
	if was.suspended != is.suspended {
		b.record(suspension(e, noun, is.suspended))
	}
}

func (b *batch) addMembership(u *importedUser, h *holding) {
	switch c := &b.membershipChanges; {
	case h.change().Joins():
		b.memberships = append(b.memberships, db.ImportMembershipsParams{OrgID: h.scope.Org, UserID: u.id, Name: nullable(h.is.name), Suspended: h.is.suspended})
	case h.was != h.is:
		c.OrgIDs, c.UserIds = append(c.OrgIDs, h.scope.Org), append(c.UserIds, u.id)
		c.Names, c.Suspended = append(c.Names, h.is.name), append(c.Suspended, h.is.suspended)
	}
}

func (b *batch) addGrants(u *importedUser, h *holding) {
	c := h.change()
	if c.Idle() {
		return
	}
	if u.was != nil {
		b.changed, b.scopes, b.joins = append(b.changed, u.id), append(b.scopes, h.scope.Key()), append(b.joins, c.Joins())
	}
	for _, g := range h.after {
		b.grants = append(b.grants, db.ImportGrantsParams{UserID: u.id, Role: g.Role.Key, OrgID: nullable(g.Org), ResourceKey: nullable(g.Resource), ExpiresAt: g.ExpiresAt})
	}
	e := event{action: "role.changed", target: u.id}
	if u.was == nil && h.scope.Kind() == policy.Platform {
		e.action = "user.created"
	} else if len(h.after) > len(h.before) {
		e.action = "role.granted"
	}
	b.record(grantsEvent(c, e))
}
