package directory

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// MemberService has the use cases about memberships.
type MemberService struct{ *call }

// Members acts as the viewer.
func Members(v *Viewer) MemberService { return MemberService{&v.call} }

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

	// place is where it stands in the list that it was loaded for.
	place memberPlace
}

// ID is the same for a user in an org whenever it is asked, even after they leave and join again.
func (m *OrgRole) ID() uuid.UUID { return uuid.NewSHA1(m.Org.ID, m.User.ID[:]) }

// Scoped is the caller in the membership's org.
func (m *OrgRole) Scoped(caller *authz.Subject) rights.Scoped { return m.Org.Scoped(caller) }

// orgRoleOf is nil when the membership or the org ended between two statements of a request.
func orgRoleOf(p *Person, org *Org) *OrgRole {
	if org == nil || !p.Subject.MemberOf(org.ID) {
		return nil
	}
	grants := shownGrants(p.Subject.AllHeldAt(authz.InOrg(org.ID)), p.groups)
	return &OrgRole{
		Org: org, User: p, Name: cmp.Or(p.NameIn(org.ID), p.Name), Role: grants[0].Role, ExpiresAt: grants[0].ExpiresAt,
		Status: statusOf(p.Subject.SuspendedIn(org.ID)), Grants: grants,
	}
}

// OfPerson lists the person's memberships in the orgs where the caller can list them.
func (s MemberService) OfPerson(ctx context.Context, p *Person) ([]*OrgRole, error) {
	all, err := loadOnce(p.cohort, "memberships", func(people []*Person) (map[uuid.UUID][]*OrgRole, error) {
		seen := lists.Map(people, func(p *Person) []uuid.UUID { return s.Rules.ListedOrgs(s.Subject, p.Subject) })
		orgs, err := loadOrgs(ctx, s.Reader, slices.Concat(seen...)...)
		all := make(map[uuid.UUID][]*OrgRole, len(people))
		for i, p := range people {
			memberships := lists.Map(seen[i], func(org uuid.UUID) *OrgRole { return orgRoleOf(p, orgs[org]) })
			all[p.ID] = slices.DeleteFunc(memberships, func(m *OrgRole) bool { return m == nil })
		}
		return all, err
	})
	return all[p.ID], err
}

// JoinedAt is when the membership began.
func (s MemberService) JoinedAt(ctx context.Context, m *OrgRole) (*time.Time, error) {
	type membership struct{ user, org uuid.UUID }
	starts, err := loadOnce(m.User.cohort, "joined", func(people []*Person) (map[membership]*time.Time, error) {
		rows, err := s.Queries.MembershipStarts(ctx, lists.Map(people, personID))
		starts := make(map[membership]*time.Time, len(rows))
		for _, row := range rows {
			starts[membership{row.UserID, row.OrgID}] = &row.StartedAt
		}
		return starts, err
	})
	start := starts[membership{m.User.ID, m.Org.ID}]
	if err == nil && start == nil {
		err = fault.New(fault.Conflict, "The org was deleted while this was being read.")
	}
	return start, err
}

// List lists the members of the org that is named, or else of the active org.
func (s MemberService) List(ctx context.Context, orgID *string, paging Paging, narrow Filter, order *MemberOrder) (*Page[*OrgRole], error) {
	at, err := s.AtActiveOrg()
	if orgID != nil {
		at, err = s.AtArgs(ctx, rights.ScopeArgs{OrgID: orgID})
	}
	if err != nil {
		return nil, err
	}
	org, err := shownOrg(findOrg(ctx, s.Caller, at.Scope.Org))
	if err != nil {
		return nil, err
	}
	return s.OfOrg(ctx, org, paging, narrow, order)
}

// OfOrg lists the org's members under the caller's ceiling there. With no order, the oldest account comes first.
func (s MemberService) OfOrg(ctx context.Context, org *Org, paging Paging, narrow Filter, order *MemberOrder) (*Page[*OrgRole], error) {
	var in input.Checker
	w := checkMemberPaging(&in, paging, null.OrZero(order))
	f := checkFilter(&in, s.Rules, narrow)
	if in.Err() != nil {
		return nil, in.Err()
	}
	type membersKey struct {
		memberWindow
		filter
	}
	members, err := loadOnce(org.cohort, membersKey{w, f}, func(orgs []*Org) (map[uuid.UUID][]*OrgRole, error) {
		return s.loadPages(ctx, orgs, w, f)
	})
	if err != nil {
		return nil, err
	}
	ceiling := s.Rules.MemberCeiling(s.Subject, org.ID)
	page := pageWithCursors(w.window, members[org.ID], w.cursorOf)
	page.keep(func(m *OrgRole) bool { return m.Org != nil && ceiling.Covers(m.User.Subject) })
	page.count = func(ctx context.Context) (int64, error) { return s.count(ctx, org, f) }
	return page, nil
}

func (s MemberService) count(ctx context.Context, org *Org, f filter) (int64, error) {
	counts, err := loadOnce(org.cohort, f, func(orgs []*Org) (map[uuid.UUID]int64, error) {
		q, err := s.query(ctx, orgs, f, "")
		if err != nil {
			return nil, err
		}
		rows, err := s.Lists.MemberCounts(ctx, q)
		counts := make(map[uuid.UUID]int64, len(rows))
		for _, row := range rows {
			counts[row.OrgID] = row.Total
		}
		return counts, err
	})
	return counts[org.ID], err
}

// query puts the caller's ceiling in each org into the form that SQL takes.
func (s MemberService) query(ctx context.Context, orgs []*Org, f filter, order MemberOrder) (read.MemberCountsParams, error) {
	var q read.MemberCountsParams
	q.Pattern, q.Role, q.Suspended = f.columns()
	for _, org := range orgs {
		c := s.Rules.MemberCeiling(s.Subject, org.ID)
		q.Viewer, q.PlatformLevel = c.Viewer, c.Platform
		if c.ListsMembers() {
			q.OrgIDs = append(q.OrgIDs, org.ID)
			q.RanksPlatform = append(q.RanksPlatform, c.Members[0])
			q.RanksOrg = append(q.RanksOrg, c.Members[1])
		}
	}
	testsEach, err := s.mustTestEachMember(ctx, q.OrgIDs, f.role, order)
	if testsEach {
		q.Role, q.CommonRole = nil, q.Role
	}
	return q, err
}

// mustTestEachMember reports whether starting from the role's own holders would miss some, or sort too many.
func (s MemberService) mustTestEachMember(ctx context.Context, orgs []uuid.UUID, role string, order MemberOrder) (bool, error) {
	switch {
	case policy.IsCustomKey(role):
		return true, nil
	case role == "" || order == "" && !s.Rules.Groups:
		return false, nil
	}
	return s.Lists.RoleIsCommon(ctx, orgs, role)
}

func (s MemberService) loadPages(ctx context.Context, orgs []*Org, w memberWindow, f filter) (map[uuid.UUID][]*OrgRole, error) {
	q, err := s.query(ctx, orgs, f, w.order)
	if err != nil {
		return nil, err
	}
	list := read.MemberListParams{
		OrgIDs: q.OrgIDs, RanksPlatform: q.RanksPlatform, RanksOrg: q.RanksOrg, Viewer: q.Viewer, PlatformLevel: q.PlatformLevel,
		Pattern: q.Pattern, Role: q.Role, CommonRole: q.CommonRole, Suspended: q.Suspended, MaxRows: w.MaxRows,
		OrderBy: string(w.order), After: w.After, AfterName: w.after.sortName, AfterStart: w.after.startedAt,
	}
	rows, err := s.Lists.MemberList(ctx, list)
	if err != nil {
		return nil, err
	}
	people, err := loadPeople(ctx, s.Reader, lists.Map(rows, func(row read.MemberListRow) uuid.UUID { return row.UserID })...)
	if err != nil {
		return nil, err
	}
	byOrg := lists.GroupBy(rows, func(row read.MemberListRow) uuid.UUID { return row.OrgID })
	members := make(map[uuid.UUID][]*OrgRole, len(orgs))
	for _, org := range orgs {
		for _, row := range byOrg[org.ID] {
			// Someone who has just left has no Org, and only holds their place in the page.
			p := people[row.UserID]
			m := cmp.Or(orgRoleOf(p, org), &OrgRole{User: p})
			m.place = memberPlace{sortName: row.SortName, startedAt: row.StartedAt}
			members[org.ID] = append(members[org.ID], m)
		}
	}
	return members, nil
}
