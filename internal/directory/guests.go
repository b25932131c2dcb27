package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Guests lists the org's guests under the caller's ceiling there, oldest account first.
func (s MemberService) Guests(ctx context.Context, org *Org, paging Paging) (*Page[*Person], error) {
	var in input.Checker
	w := checkPaging(&in, guestList, paging)
	if in.Err() != nil {
		return nil, in.Err()
	}
	guests, err := loadOnce(org.cohort, w, func(orgs []*Org) (map[uuid.UUID][]*Person, error) { return s.loadGuests(ctx, orgs, w) })
	if err != nil {
		return nil, err
	}
	ceiling := s.Rules.Ceiling(s.Subject, org.ID)
	page := pageOf(w, guests[org.ID], personID)
	page.keep(func(p *Person) bool { return p.Subject.GuestOf(org.ID) && ceiling.Covers(p.Subject) })
	page.count = func(ctx context.Context) (int64, error) { return s.countGuests(ctx, org) }
	return page, nil
}

// guestQuery puts the caller's ceiling in each org into the form that SQL takes.
func (s MemberService) guestQuery(orgs []*Org) read.GuestCountsParams {
	var q read.GuestCountsParams
	for _, org := range orgs {
		c := s.Rules.Ceiling(s.Subject, org.ID)
		q.Viewer, q.PlatformLevel = c.Viewer, c.Platform
		q.OrgIDs = append(q.OrgIDs, org.ID)
		q.RanksPlatform = append(q.RanksPlatform, c.Members[0])
		q.RanksOrg = append(q.RanksOrg, c.Members[1])
	}
	return q
}

func (s MemberService) loadGuests(ctx context.Context, orgs []*Org, w window) (map[uuid.UUID][]*Person, error) {
	q := s.guestQuery(orgs)
	rows, err := s.Lists.GuestList(ctx, read.GuestListParams{
		OrgIDs: q.OrgIDs, RanksPlatform: q.RanksPlatform, RanksOrg: q.RanksOrg, Viewer: q.Viewer, PlatformLevel: q.PlatformLevel,
		After: w.After, MaxRows: w.MaxRows,
	})
	if err != nil {
		return nil, err
	}
	people, err := loadPeople(ctx, s.Reader, lists.Map(rows, func(row read.GuestListRow) uuid.UUID { return row.UserID })...)
	guests := map[uuid.UUID][]*Person{}
	for _, row := range rows {
		guests[row.OrgID] = append(guests[row.OrgID], people[row.UserID])
	}
	return guests, err
}

func (s MemberService) countGuests(ctx context.Context, org *Org) (int64, error) {
	counts, err := loadOnce(org.cohort, "guests", func(orgs []*Org) (map[uuid.UUID]int64, error) {
		rows, err := s.Lists.GuestCounts(ctx, s.guestQuery(orgs))
		counts := make(map[uuid.UUID]int64, len(rows))
		for _, row := range rows {
			counts[row.OrgID] = row.Total
		}
		return counts, err
	})
	return counts[org.ID], err
}

// GuestStatus is nil unless the person is a guest of the org, and under the caller's ceiling there.
func (s MemberService) GuestStatus(ctx context.Context, p *Person, orgID string) (*Status, error) {
	var in input.Checker
	org := s.OrgID(ctx, &in, "orgId", orgID)
	if in.Err() != nil || !p.Subject.GuestOf(org) || !s.Rules.Ceiling(s.Subject, org).Covers(p.Subject) {
		return nil, in.Err()
	}
	return new(statusOf(p.Subject.SuspendedIn(org))), nil
}

// GuestOf lists the orgs where the viewer is a guest.
func (v *Viewer) GuestOf(ctx context.Context) ([]*Org, error) {
	ids := v.call.Subject.GuestOrgs()
	orgs, err := loadOrgs(ctx, v.call.Reader, ids...)
	return lists.Filter(lists.Map(ids, func(id uuid.UUID) *Org { return orgs[id] }), func(org *Org) bool { return org != nil }), err
}
