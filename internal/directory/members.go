package directory

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// OrgRole is a membership, with the highest role that the member holds now.
type OrgRole struct {
	Org  *Org
	User *Person
	// Name is the name that the org gave the member, or else their own.
	Name      *string
	Role      string
	ExpiresAt *time.Time
	Status    Status
	Grants    []Grant
}

// PlaceFor is the membership's org.
func (m *OrgRole) PlaceFor(v *Viewer) Place { return m.Org.PlaceFor(v) }

// orgRoleOf is nil when the membership or the org ended between two statements of a request.
func orgRoleOf(p *Person, org *Org) *OrgRole {
	if org == nil || !p.subject.MemberOf(org.ID) {
		return nil
	}
	grants := shownGrants(p.subject.HeldAt(authz.InOrg(org.ID)))
	return &OrgRole{
		Org: org, User: p, Name: cmp.Or(p.nameIn(org.ID), p.Name), Role: grants[0].Role, ExpiresAt: grants[0].ExpiresAt,
		Status: statusOf(p.subject.SuspendedIn(org.ID)), Grants: grants,
	}
}

func isNil[T any](pointer *T) bool { return pointer == nil }

// MembershipsOf lists the person's memberships in the orgs where the viewer may see them.
func (v *Viewer) MembershipsOf(ctx context.Context, p *Person) ([]*OrgRole, error) {
	all, err := together(p.cohort, "memberships", func(people []*Person) (map[uuid.UUID][]*OrgRole, error) {
		seen := each(people, func(p *Person) []uuid.UUID { return v.rules.SeenOrgs(v.subject, p.subject) })
		orgs, err := v.orgs(ctx, slices.Concat(seen...)...)
		all := make(map[uuid.UUID][]*OrgRole, len(people))
		for i, p := range people {
			all[p.ID] = slices.DeleteFunc(each(seen[i], func(org uuid.UUID) *OrgRole { return orgRoleOf(p, orgs[org]) }), isNil)
		}
		return all, err
	})
	return all[p.ID], err
}

// OrgMembers lists the members of the org that is named, or else of the active org.
func (v *Viewer) OrgMembers(ctx context.Context, orgID *string, paging Paging, narrow Filter) (*Page[*OrgRole], error) {
	at, err := v.orgPlace(ctx, orgID)
	if err != nil {
		return nil, err
	}
	org, err := v.existingOrg(ctx, at.scope.Org)
	if err != nil {
		return nil, err
	}
	return v.MembersOf(ctx, org, paging, narrow)
}

// MembersOf lists the org's members under the viewer's ceiling there, oldest account first.
func (v *Viewer) MembersOf(ctx context.Context, org *Org, paging Paging, narrow Filter) (*Page[*OrgRole], error) {
	var in input
	w, f := in.window(memberList, paging), v.filter(&in, narrow)
	if in.err != nil {
		return nil, in.err
	}
	type membersKey struct {
		window
		filter
	}
	members, err := together(org.cohort, membersKey{w, f}, func(orgs []*Org) (map[uuid.UUID][]*OrgRole, error) {
		return v.members(ctx, orgs, w, f)
	})
	if err != nil {
		return nil, err
	}
	ceiling := v.rules.Ceiling(v.subject, org.ID)
	page := pageOf(w, members[org.ID], func(m *OrgRole) uuid.UUID { return m.User.ID }).
		keep(func(m *OrgRole) bool { return m.Org != nil && ceiling.Covers(m.User.subject) })
	page.count = func(ctx context.Context) (int64, error) {
		counts, err := together(org.cohort, f, func(orgs []*Org) (map[uuid.UUID]int64, error) {
			rows, err := v.q.MemberCounts(ctx, v.memberQuery(orgs, f))
			counts := make(map[uuid.UUID]int64, len(rows))
			for _, row := range rows {
				counts[row.OrgID] = row.Total
			}
			return counts, err
		})
		return counts[org.ID], err
	}
	return page, nil
}

// memberQuery puts the viewer's ceiling in each org into the form that SQL takes.
func (v *Viewer) memberQuery(orgs []*Org, f filter) db.MemberCountsParams {
	q := db.MemberCountsParams{Pattern: nullable(f.pattern), Role: nullable(f.role), Suspended: f.suspended()}
	for _, org := range orgs {
		c := v.rules.Ceiling(v.subject, org.ID)
		q.Viewer, q.PlatformLevel = c.Viewer, c.Platform
		if c.Members[0] != authz.Nobody {
			q.OrgIDs = append(q.OrgIDs, org.ID)
			q.RanksPlatform, q.RanksOrg = append(q.RanksPlatform, c.Members[0]), append(q.RanksOrg, c.Members[1])
		}
	}
	return q
}

func (v *Viewer) members(ctx context.Context, orgs []*Org, w window, f filter) (map[uuid.UUID][]*OrgRole, error) {
	q := v.memberQuery(orgs, f)
	rows, err := v.q.MemberList(ctx, db.MemberListParams{
		OrgIDs: q.OrgIDs, RanksPlatform: q.RanksPlatform, RanksOrg: q.RanksOrg, Viewer: q.Viewer, PlatformLevel: q.PlatformLevel,
		Pattern: q.Pattern, Role: q.Role, Suspended: q.Suspended, After: w.after, Most: w.most(),
	})
	if err != nil {
		return nil, err
	}
	people, err := v.people(ctx, each(rows, func(row db.MemberListRow) uuid.UUID { return row.UserID })...)
	if err != nil {
		return nil, err
	}
	byOrg := groupBy(rows, func(row db.MemberListRow) uuid.UUID { return row.OrgID })
	members := make(map[uuid.UUID][]*OrgRole, len(orgs))
	for _, org := range orgs {
		for _, row := range byOrg[org.ID] {
			// Someone who has just left has no Org, and only holds their place in the page.
			members[org.ID] = append(members[org.ID], cmp.Or(orgRoleOf(people[row.UserID], org), &OrgRole{User: people[row.UserID]}))
		}
	}
	return members, nil
}
