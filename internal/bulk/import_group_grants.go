package bulk

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
)

func (r *importRun) loadGroupGrants(ctx context.Context, groups []uuid.UUID) error {
	rows, err := r.Queries.GrantsOfGroups(ctx, groups)
	if err != nil {
		return err
	}
	grants, err := rights.GroupGrants(r.Reader, rows)
	for _, g := range grants {
		key := groupAt{g.Group, g.ScopeKey()}
		r.groups.grants[key] = append(r.groups.grants[key], g)
	}
	return err
}

func (row *groupRow) key() groupAt { return groupAt{row.group.ID, row.at.Key()} }

// planGroupGrants takes the rows that give a role to a group.
func (r *importRun) planGroupGrants(ctx context.Context, rows []*groupRow) error {
	byKey := lists.GroupBy(rows, (*groupRow).key)
	return oneByOne(ctx, r, "", rows, func(row *groupRow) {
		if together := byKey[row.key()]; together[0] == row {
			r.planGroupAt(together)
		}
	})
}

// planGroupAt adds what the rows give one group at one scope to what it holds there. A group may hold several roles, so none makes way.
func (r *importRun) planGroupAt(rows []*groupRow) {
	first := rows[0]
	held := r.groups.grants[first.key()]
	given := r.newGroupGrants(rows, held)
	if len(given) == 0 {
		return
	}
	for _, g := range given {
		r.groupTally.add(first.at, g.Role)
		r.GroupGrants++
	}
	kept := lists.Filter(held, func(g authz.Grant) bool { return indexOfRole(given, g.Role) < 0 })
	change := authz.GroupChange{Group: first.group.Group, Scope: first.at, Before: held, After: slices.Concat(kept, given)}
	r.groups.grants[first.key()] = change.After
	r.groups.changes = append(r.groups.changes, change)
}

// newGroupGrants leaves out what is held already, has ended or is refused.
func (r *importRun) newGroupGrants(rows []*groupRow, held []authz.Grant) []authz.Grant {
	var named []authz.Grant
	var lines []int
	for _, row := range rows {
		g, err := r.grantOfRow(row.Row, row.at, row.group.ID, held)
		if r.refuse(row.Line, err) || r.refuse(row.Line, r.Rules.CheckGroupRole(g.Role)) {
			continue
		}
		same, stored := indexOfRole(named, g.Role), indexOfRole(held, g.Role)
		switch {
		case !g.Standing() && !g.ExpiresAt.After(r.now):
			r.note(row.Line, lapsedNote)
		case hasGrant(named, g):
		case same >= 0:
			r.refusef(row.Line, "Line %d gives the group %s here too, with another end.", lines[same], g.Role.Key)
		case stored >= 0 && held[stored].Standing() && !g.Standing():
			r.refusef(row.Line, "The group already holds %s with no end. Take that from it first.", g.Role.Key)
		default:
			if !hasGrant(held, g) {
				r.refuse(row.Line, r.checkMeant(row.Row, g.Role, row.at))
			}
			named = append(named, g)
			lines = append(lines, row.Line)
		}
	}
	return lists.Filter(named, func(g authz.Grant) bool { return !hasGrant(held, g) })
}
