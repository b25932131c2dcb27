package directory

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// GroupService has the use cases about groups.
type GroupService struct{ *call }

// Groups acts as the viewer.
func Groups(v *Viewer) GroupService { return GroupService{&v.call} }

// Group is members of one org who hold roles together. Holding one does not mean that the caller may see it:
// the schema puts all but its name and its org behind @ceiling.
type Group struct {
	ID       uuid.UUID
	Name     string
	Org      *Org
	Everyone bool

	row    read.GroupsByIDRow
	cohort *cohort[*Group]
}

// ShowTo refuses a caller whose ceiling the group is above. It must be the caller who loaded it.
func (g *Group) ShowTo(c *rights.Caller) error { return requireGroupInSight(c, g.row) }

func requireGroupInSight(c *rights.Caller, row read.GroupsByIDRow) error {
	if !c.Rules.SeesGroup(c.Subject, rights.GroupOf(row.Group), row.Level, row.HasViewer) {
		return authz.Hidden("group")
	}
	return nil
}

func groupID(g *Group) uuid.UUID { return g.ID }

// loadGroups loads groups as one cohort, with their orgs.
func (c *call) loadGroups(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*Group, error) {
	if len(ids) == 0 || !c.Rules.Groups {
		return nil, nil
	}
	rows, err := c.Queries.GroupsByID(ctx, ids, c.Subject.ID)
	if err != nil {
		return nil, fmt.Errorf("reading groups: %w", err)
	}
	orgs, err := loadOrgs(ctx, c.Reader, lists.Map(rows, func(row read.GroupsByIDRow) uuid.UUID { return row.Group.OrgID })...)
	groups, all := make(map[uuid.UUID]*Group, len(rows)), &cohort[*Group]{}
	for _, row := range rows {
		g := &Group{ID: row.Group.ID, Name: row.Group.Name, Org: orgs[row.Group.OrgID], row: row, cohort: all}
		g.Everyone = rights.GroupOf(row.Group).IsEveryone()
		if g.Org != nil { // else it was deleted a moment ago
			groups[g.ID] = g
			all.rows = append(all.rows, g)
		}
	}
	return groups, err
}

// GroupRef names the group that holds a grant, among the groups that are loaded with it. It is empty for a grant that is held directly.
type GroupRef struct {
	id     uuid.UUID
	cohort *cohort[uuid.UUID]
}

func groupIDsOf(grants []authz.Grant) (ids []uuid.UUID) {
	for _, g := range grants {
		if !g.IsDirect() {
			ids = append(ids, g.Group)
		}
	}
	return ids
}

// Load is the group that is named, or nil.
func (s GroupService) Load(ctx context.Context, ref GroupRef) (*Group, error) {
	if ref.id == uuid.Nil {
		return nil, nil
	}
	groups, err := loadOnce(ref.cohort, "groups", func(ids []uuid.UUID) (map[uuid.UUID]*Group, error) { return s.loadGroups(ctx, ids) })
	return groups[ref.id], err
}

// Find loads a group, for a field under @ceiling.
func (s GroupService) Find(ctx context.Context, id string) (*Group, error) {
	var in input.Checker
	named := in.ID("id", id)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return s.find(ctx, named)
}

func (s GroupService) find(ctx context.Context, id uuid.UUID) (*Group, error) {
	groups, err := s.loadGroups(ctx, []uuid.UUID{id})
	if err == nil && groups[id] == nil {
		err = s.Rules.Missing(s.Subject, "group")
	}
	return groups[id], err
}

// EveryoneOf is the org's built-in group, or nil under a policy with no groups.
func (s GroupService) EveryoneOf(ctx context.Context, org *Org) (*Group, error) {
	groups, err := loadOnce(org.cohort, "everyone", func(orgs []*Org) (map[uuid.UUID]*Group, error) {
		return s.loadGroups(ctx, lists.Map(orgs, func(org *Org) uuid.UUID { return authz.Everyone(org.ID).ID }))
	})
	return groups[authz.Everyone(org.ID).ID], err
}

// ParentOf is the group above, or nil. Whoever sees a group sees those above it, which bring no more.
func (s GroupService) ParentOf(ctx context.Context, g *Group) (*Group, error) {
	parentID := func(g *Group) uuid.UUID { return rights.GroupOf(g.row.Group).Parent() }
	if parentID(g) == uuid.Nil {
		return nil, nil
	}
	parents, err := loadOnce(g.cohort, "parents", func(groups []*Group) (map[uuid.UUID]*Group, error) {
		return s.loadGroups(ctx, lists.Map(groups, parentID))
	})
	return parents[parentID(g)], err
}

// OfOrg lists the org's groups that the caller can see, oldest first.
func (s GroupService) OfOrg(ctx context.Context, org *Org, paging Paging, search *string) (*Page[*Group], error) {
	var in input.Checker
	type groupsKey struct {
		window
		pattern string
	}
	key := groupsKey{checkPaging(&in, groupList, paging), in.Search(search)}
	if in.Err() != nil {
		return nil, in.Err()
	}
	byOrg, err := loadOnce(org.cohort, key, func(orgs []*Org) (map[uuid.UUID][]*Group, error) {
		ids, err := s.Lists.GroupList(ctx, read.GroupListParams{
			OrgIDs: lists.Map(orgs, orgID), Levels: lists.Map(orgs, func(org *Org) int { return s.Rules.GroupCeiling(s.Subject, org.ID) }),
			Viewer: s.Subject.ID, Pattern: null.IfZero(key.pattern), After: key.After, MaxRows: key.MaxRows,
		})
		if err != nil {
			return nil, fmt.Errorf("listing groups: %w", err)
		}
		groups, err := s.loadGroups(ctx, ids)
		return lists.GroupBy(inOrder(groups, ids), func(g *Group) uuid.UUID { return g.Org.ID }), err
	})
	return pageOf(key.window, byOrg[org.ID], groupID).keep(s.isInSight), err
}

func (s GroupService) isInSight(g *Group) bool { return g.ShowTo(s.Caller) == nil }

// inOrder leaves out a group that was deleted a moment ago.
func inOrder(groups map[uuid.UUID]*Group, ids []uuid.UUID) []*Group {
	all := lists.Map(ids, func(id uuid.UUID) *Group { return groups[id] })
	return lists.Filter(all, func(g *Group) bool { return g != nil })
}

// OfMember lists the groups that a member was added to and the caller can see, oldest first.
func (s GroupService) OfMember(ctx context.Context, m *OrgRole) ([]*Group, error) {
	if !s.Rules.Groups {
		return []*Group{}, nil
	}
	byUser, err := loadOnce(m.User.cohort, "groups", func(people []*Person) (map[uuid.UUID][]*Group, error) {
		rows, err := s.Queries.GroupsOfUsers(ctx, lists.Map(people, personID))
		if err != nil {
			return nil, fmt.Errorf("reading who is in which group: %w", err)
		}
		groups, err := s.loadGroups(ctx, lists.Map(rows, func(row read.GroupsOfUsersRow) uuid.UUID { return row.GroupID }))
		byUser := map[uuid.UUID][]*Group{}
		for _, row := range rows {
			byUser[row.UserID] = append(byUser[row.UserID], inOrder(groups, []uuid.UUID{row.GroupID})...)
		}
		return byUser, err
	})
	isShown := func(g *Group) bool { return g.Org.ID == m.Org.ID && s.isInSight(g) }
	return append([]*Group{}, lists.Filter(byUser[m.User.ID], isShown)...), err
}
