package bulk

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// everyone is the folded name of the built-in group.
const everyone = "everyone"

// groupPlan has the groups of each org in which the file names one.
type groupPlan struct {
	// folded has each name in the file as Postgres compares it.
	folded map[string]string
	byName map[groupName]*importedGroup
	// onLine has the group of each row that puts a person in one.
	onLine map[int]*importedGroup
	// grants has what each group holds at each scope, as the import leaves it.
	grants map[groupAt][]authz.Grant

	created []ledger.NewGroup
	changes []authz.GroupChange
}

type groupName struct {
	org    uuid.UUID
	folded string
}

type groupAt struct{ group, scope uuid.UUID }

// importedGroup is a group that is stored or planned. A new one has no Path until it is placed.
type importedGroup struct {
	authz.Group
	name  string
	isNew bool
	// lines are those of the rows that name a new one.
	lines []int
	// parent is the one that the file names, on parentLine.
	parent     *importedGroup
	parentLine int
	members    int
}

// groupRow is a row that names a group, with the scope that it names.
type groupRow struct {
	*sheet.Row
	at    authz.Scope
	group *importedGroup
}

// planGroups plans the groups and their grants. Who is in them is left to planPlaces.
func (r *importRun) planGroups(ctx context.Context) error {
	r.groups = groupPlan{
		folded: map[string]string{}, byName: map[groupName]*importedGroup{}, onLine: map[int]*importedGroup{}, grants: map[groupAt][]authz.Grant{},
	}
	rows, err := r.collectGroupRows(ctx)
	if err != nil {
		return err
	}
	if err := r.foldGroupNames(ctx); err != nil {
		return err
	}
	orgs := slices.Collect(maps.Keys(lists.GroupBy(rows, func(row *groupRow) uuid.UUID { return row.at.Org })))
	if err := inBatches(ctx, r, "", orgs, func(batch []uuid.UUID) error { return r.loadGroups(ctx, batch) }); err != nil {
		return err
	}
	for _, step := range []func(*groupRow){r.findGroup, r.findParent} {
		if err := oneByOne(ctx, r, "", rows, step); err != nil {
			return err
		}
	}
	created := r.placeGroups()
	if err := r.planGroupGrants(ctx, lists.Filter(rows, func(row *groupRow) bool { return row.ClerkID == "" && row.Role != "" })); err != nil {
		return err
	}
	r.groups.created = lists.Map(created, r.groups.asNew)
	r.Groups = len(created)
	return nil
}

// collectGroupRows leaves out the rows that are refused.
func (r *importRun) collectGroupRows(ctx context.Context) ([]*groupRow, error) {
	var rows []*groupRow
	err := oneByOne(ctx, r, "", r.File.Rows, func(row sheet.Row) {
		if row.Group+row.ParentGroup == "" || row.DefinesRole() {
			return
		}
		at, ok := r.scopeOfRow(row)
		if !ok || r.refuse(row.Line, r.checkGroupRow(&row, at)) {
			return
		}
		r.groups.folded[row.Group], r.groups.folded[row.ParentGroup] = "", ""
		rows = append(rows, &groupRow{Row: new(row), at: at})
	})
	return rows, err
}

// checkGroupRow also trims the names.
func (r *importRun) checkGroupRow(row *sheet.Row, at authz.Scope) error {
	in := r.checker()
	in.Check(r.Rules.RequireGroups())
	switch {
	case row.Group == "":
		in.Fail("parent_group needs a group in the same row.")
	case at.Org == authz.NoOrg:
		in.Fail("A group is in an org, and this row names none. If the column group holds orgs, give %s.", sheet.NameOption("group", "org"))
	case row.ClerkID == "" && describesPerson(row):
		in.Fail("clerk_id is empty.")
	case row.ClerkID == "" && row.Role == "" && (row.Resource != "" || row.ExpiresAt != nil):
		in.Fail("role is empty.")
	case row.ClerkID != "" && row.ExpiresAt != nil:
		in.Fail("A place in a group has no end. Put group and expires_at in separate rows.")
	}
	row.Group = in.Name("group", row.Group)
	if row.ParentGroup != "" {
		row.ParentGroup = in.Name("parent_group", row.ParentGroup)
	}
	return in.Err()
}

func (r *importRun) foldGroupNames(ctx context.Context) error {
	return inBatches(ctx, r, "", slices.Collect(maps.Keys(r.groups.folded)), func(names []string) error {
		rows, err := r.Queries.ImportFoldNames(ctx, names)
		for _, row := range rows {
			r.groups.folded[row.Name] = row.Folded
		}
		return err
	})
}

// loadGroups reads the orgs' groups and what they hold.
func (r *importRun) loadGroups(ctx context.Context, orgs []uuid.UUID) error {
	// A new org has no row for it yet.
	for _, org := range orgs {
		r.groups.byName[groupName{org, everyone}] = &importedGroup{Group: authz.Everyone(org), name: "Everyone"}
	}
	stored, err := r.Queries.ImportKnownGroups(ctx, orgs)
	if err != nil {
		return err
	}
	var ids []uuid.UUID
	for _, row := range stored {
		g := &importedGroup{Group: rights.GroupOf(row.Group), name: row.Group.Name, members: row.Members}
		r.groups.byName[groupName{g.Org, row.Folded}] = g
		ids = append(ids, g.ID)
	}
	return inBatches(ctx, r, "", ids, func(batch []uuid.UUID) error { return r.loadGroupGrants(ctx, batch) })
}

// findGroup plans the row's group if there is none of that name.
func (r *importRun) findGroup(row *groupRow) {
	name := groupName{row.at.Org, r.groups.folded[row.Group]}
	g := r.groups.byName[name]
	if g == nil {
		g = &importedGroup{Group: authz.Group{ID: ledger.NewID(), Org: name.org}, name: row.Group, isNew: true}
		r.groups.byName[name] = g
	}
	if g.isNew {
		// Of spellings that differ in case, the same one is kept in any order of rows.
		g.name = min(g.name, row.Group)
		g.lines = append(g.lines, row.Line)
	}
	row.group = g
	if row.ClerkID != "" {
		r.groups.onLine[row.Line] = g
	}
}

func (r *importRun) findParent(row *groupRow) {
	if row.ParentGroup == "" {
		return
	}
	g := row.group
	parent := r.groups.byName[groupName{g.Org, r.groups.folded[row.ParentGroup]}]
	switch {
	case r.refuse(row.Line, g.CheckEditable()):
	case parent == nil:
		r.refusef(row.Line, "The parent group %s does not exist. Give it a row of its own.", fault.Quote(row.ParentGroup))
	case !g.isNew && g.Parent() != parent.ID:
		r.refusef(row.Line, "The group %s already hangs somewhere else, and an import moves nothing.", fault.Quote(g.name))
	case g.parent == nil:
		g.parent, g.parentLine = parent, row.Line
	case g.parent != parent:
		r.refusef(row.Line, "parent_group is not the same as on line %d.", g.parentLine)
	}
}

// placeGroups gives each new group its path, and returns them with parents first.
func (r *importRun) placeGroups() []*importedGroup {
	var created []*importedGroup
	countIn := map[uuid.UUID]int{}
	for _, g := range r.groups.byName {
		if g.isNew {
			created = append(created, g)
		} else if !g.IsEveryone() {
			countIn[g.Org]++
		}
	}
	slices.SortFunc(created, func(a, b *importedGroup) int { return cmp.Compare(a.lines[0], b.lines[0]) })
	for _, g := range created {
		if countIn[g.Org]++; countIn[g.Org] > authz.MaxGroupsInOrg {
			r.refusef(g.lines[0], "An org has at most %d groups.", authz.MaxGroupsInOrg)
		}
		under := g.under()
		r.refuse(g.parentLine, authz.CheckGroupParent(g.ID, under, 1))
		g.Group = under.Child(g.ID)
	}
	slices.SortStableFunc(created, func(a, b *importedGroup) int { return cmp.Compare(len(a.Path), len(b.Path)) })
	return created
}

// under is the place where a new group is to hang. It follows parents only as far as shows them to be too deep, since they may go round.
func (g *importedGroup) under() authz.Group {
	place := authz.TopOf(g.Org)
	if g.parent != nil {
		place.ID = g.parent.ID
	}
	for above := g.parent; above != nil && len(place.Path) < authz.MaxGroupDepth; above = above.parent {
		if !above.isNew {
			place.Path = slices.Concat(above.Path, place.Path)
			break
		}
		place.Path = slices.Insert(place.Path, 0, above.ID)
	}
	return place
}

func (p *groupPlan) asNew(g *importedGroup) ledger.NewGroup {
	created := ledger.NewGroup{Group: g.Group, Name: g.name}
	for _, above := range g.Ancestors() {
		created.Inherited = append(created.Inherited, p.grants[groupAt{above, g.Org}]...)
	}
	return created
}
