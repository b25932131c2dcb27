package directory

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// write stores the plan, with a few statements for each batch.
func (r *importRun) write(ctx context.Context) error {
	if err := inBatches(ctx, r, "Writing orgs", r.newOrgs, func(orgs []db.Org) error { return r.writeOrgs(ctx, orgs) }); err != nil {
		return err
	}
	err := inBatches(ctx, r, "Writing resources", r.newResources, func(all []*importedResource) error { return r.writeResources(ctx, all) })
	if err != nil {
		return err
	}
	if err := inBatches(ctx, r, "Writing people", r.users, func(users []*importedUser) error { return r.writeUsers(ctx, users) }); err != nil {
		return err
	}
	if r.Users+r.Orgs+r.Resources+r.Grants < analyzeFrom {
		return nil
	}
	return r.q.ImportAnalyze(ctx)
}

func (r *importRun) writeOrgs(ctx context.Context, orgs []db.Org) error {
	var ids []uuid.UUID
	var names, slugs []string
	var events []event
	for _, org := range orgs {
		ids, names, slugs = append(ids, org.ID), append(names, org.Name), append(slugs, org.Slug)
		events = append(events, event{action: "org.created", scope: authz.InOrg(org.ID), after: values{"name": org.Name, "slug": org.Slug}})
	}
	if err := r.q.ImportOrgs(ctx, ids, names, slugs); err != nil {
		return err
	}
	return r.recordAll(ctx, events)
}

func (r *importRun) writeResources(ctx context.Context, resources []*importedResource) error {
	var p db.ImportResourcesParams
	var events []event
	for _, res := range resources {
		p.Keys, p.Kinds, p.Ids = append(p.Keys, res.scope.Key()), append(p.Kinds, res.ref.Kind), append(p.Ids, res.ref.ID)
		p.OrgIDs, p.Paths = append(p.OrgIDs, res.scope.Org), append(p.Paths, strings.Join(each(res.scope.Resource.Path, uuid.UUID.String), " "))
		events = append(events, event{action: "resource.created", scope: res.scope, after: parentValues(res.under)})
	}
	if err := r.q.ImportResources(ctx, p); err != nil {
		return err
	}
	return r.recordAll(ctx, events)
}

// userBatch collects the statements' arguments for a batch of users.
type userBatch struct {
	users       db.ImportUsersParams
	memberships db.ImportMembershipsParams
	grants      db.ImportGrantsParams
	events      []event
	// The first three run in step: the known users whose grants change, where, and whether they join there.
	changed, scopes []uuid.UUID
	joins           []bool
}

func (r *importRun) writeUsers(ctx context.Context, users []*importedUser) error {
	var b userBatch
	for _, u := range users {
		for _, h := range u.holdings {
			b.addHolding(u, h)
		}
		b.addAccount(u)
	}
	if err := r.q.ImportUsers(ctx, b.users); err != nil {
		return err
	}
	if err := r.q.ImportClear(ctx, b.changed, b.scopes, b.joins); err != nil {
		return err
	}
	if err := r.q.ImportMemberships(ctx, b.memberships); err != nil {
		return err
	}
	if err := r.q.ImportGrants(ctx, b.grants); err != nil {
		return err
	}
	if err := r.recordAll(ctx, b.events); err != nil {
		return err
	}
	return r.revokeSessions(ctx, b.changed...)
}

func (b *userBatch) addAccount(u *importedUser) {
	was, is, p := valueOf(u.was), u.is, &b.users
	if u.was != nil && was == is {
		return
	}
	p.Ids, p.ClerkIDs, p.Names = append(p.Ids, u.id), append(p.ClerkIDs, u.clerkID), append(p.Names, is.name)
	p.Emails, p.Verified = append(p.Emails, is.email), append(p.Verified, is.verified)
	p.Suspended, p.Banned, p.Deleted = append(p.Suspended, is.suspended), append(p.Banned, is.banned), append(p.Deleted, is.deleted)
	if is.deleted {
		b.events = append(b.events, grantsEvent(authz.Change{}, event{action: "user.deleted", target: u.id}))
	}
	if is.banned != was.banned {
		b.events = append(b.events, event{action: "user.banned", target: u.id, before: values{"banned": false}, after: values{"banned": true}})
	}
	if u.was == nil {
		was.name = is.name
	} else if was.email != is.email || was.verified != is.verified {
		b.events = append(b.events, event{action: "user.email_changed", target: u.id})
	}
	b.addStanding("user", event{target: u.id}, membership{was.name, was.suspended}, membership{is.name, is.suspended})
}

// addStanding records a change of name or status, of an account or of a membership.
func (b *userBatch) addStanding(noun string, e event, was, is membership) {
	if was.name != is.name {
		b.events = append(b.events, event{action: noun + ".renamed", target: e.target, scope: e.scope, names: &[2]*string{&was.name, &is.name}})
	}
	if was.suspended != is.suspended {
		e.action, e.before, e.after = noun+".reinstated", values{"status": statusOf(was.suspended)}, values{"status": statusOf(is.suspended)}
		if is.suspended {
			e.action = noun + ".suspended"
		}
		b.events = append(b.events, e)
	}
}

func (b *userBatch) addHolding(u *importedUser, h *holding) {
	c := h.change()
	if m := &b.memberships; c.Joins() || h.was != h.is {
		m.OrgIDs, m.UserIds = append(m.OrgIDs, h.scope.Org), append(m.UserIds, u.id)
		m.Names, m.Suspended = append(m.Names, h.is.name), append(m.Suspended, h.is.suspended)
	}
	if !c.Idle() {
		if u.was != nil {
			b.changed, b.scopes, b.joins = append(b.changed, u.id), append(b.scopes, h.scope.Key()), append(b.joins, c.Joins())
		}
		for _, g := range h.after {
			p, end := &b.grants, ""
			if !g.Standing() {
				end = sheet.Time(*g.ExpiresAt)
			}
			p.UserIds, p.Roles, p.Ends = append(p.UserIds, u.id), append(p.Roles, g.Role.Key), append(p.Ends, end)
			p.OrgIDs, p.Keys = append(p.OrgIDs, g.Org), append(p.Keys, g.Resource)
		}
		e := event{action: "role.changed", target: u.id}
		if u.was == nil && h.scope.Kind() == policy.Platform {
			e.action = "user.created"
		} else if len(h.after) > len(h.before) {
			e.action = "role.granted"
		}
		b.events = append(b.events, grantsEvent(c, e))
	}
	b.addStanding("member", event{target: u.id, scope: h.scope}, h.was, h.is)
}

// recordAll is record for many events.
func (r *importRun) recordAll(ctx context.Context, events []event) error {
	p, n := db.ImportEventsParams{Reason: r.Reason, RequestID: r.requestID}, db.ImportRenamesParams{Reason: r.Reason, RequestID: r.requestID}
	for _, e := range events {
		if e.names != nil {
			n.Actions, n.Targets, n.OrgIDs = append(n.Actions, e.action), append(n.Targets, e.target), append(n.OrgIDs, e.scope.Org)
			n.Befores, n.Afters = append(n.Befores, *e.names[0]), append(n.Afters, *e.names[1])
			continue
		}
		res := valueOf(e.scope.Resource)
		p.Actions, p.Targets, p.OrgIDs = append(p.Actions, e.action), append(p.Targets, e.target), append(p.OrgIDs, e.scope.Org)
		p.Kinds, p.Ids = append(p.Kinds, res.Kind), append(p.Ids, res.ID)
		p.PreviousRoles, p.Roles = append(p.PreviousRoles, e.previousRole), append(p.Roles, e.role)
		p.Befores, p.Afters = append(p.Befores, string(e.before.json())), append(p.Afters, string(e.after.json()))
	}
	if err := r.q.ImportEvents(ctx, p); err != nil {
		return err
	}
	return r.q.ImportRenames(ctx, n)
}
