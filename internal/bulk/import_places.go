package bulk

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// A place is one person's being in one group.

func (r *importRun) loadPlaces(ctx context.Context, batch []*importedUser) error {
	known := lists.Filter(batch, func(u *importedUser) bool { return u.Was != nil })
	if len(r.groups.onLine) == 0 || len(known) == 0 {
		return nil
	}
	rows, err := r.Queries.ImportKnownPlaces(ctx, lists.Map(known, func(u *importedUser) uuid.UUID { return u.ID }))
	byUser := lists.GroupBy(rows, func(row read.ImportKnownPlacesRow) uuid.UUID { return row.UserID })
	for _, u := range known {
		u.places = byUser[u.ID]
	}
	return err
}

// planPlaces adds the user to the groups that their rows name. scopes has their settled grants, by the scope's key.
func (r *importRun) planPlaces(u *importedUser, rows []*sheet.Row, scopes map[uuid.UUID]*scopeRows) {
	rows = lists.Filter(rows, func(row *sheet.Row) bool { return r.groups.onLine[row.Line] != nil })
	if len(rows) == 0 {
		return
	}
	after := u.SubjectAfter()
	groupsIn := u.keptGroups(scopes)
	for _, row := range rows {
		g := r.groups.onLine[row.Line]
		switch org := scopes[g.Org]; {
		case r.refuse(row.Line, g.CheckEditable()):
		case org != nil && org.lapsed && len(org.After) == 0:
			r.note(row.Line, "Places in groups skipped because the membership's time has passed")
		case r.refuse(row.Line, authz.CheckGroupMember(after, g.Org)):
		case slices.Contains(groupsIn[g.Org], g.ID):
		case len(groupsIn[g.Org]) >= authz.MaxGroupsPerMember:
			r.refusef(row.Line, "A person is in at most %d of an org's groups.", authz.MaxGroupsPerMember)
		case g.members >= authz.MaxGroupMembers:
			r.refusef(row.Line, "A group has at most %d members.", authz.MaxGroupMembers)
		default:
			groupsIn[g.Org] = append(groupsIn[g.Org], g.ID)
			u.NewGroups = append(u.NewGroups, g.Group)
			g.members++
			r.Places++
		}
	}
}

// keptGroups lists the user's stored groups in each org. Joining an org clears the places that are left of an earlier membership.
func (u *importedUser) keptGroups(scopes map[uuid.UUID]*scopeRows) map[uuid.UUID][]uuid.UUID {
	groupsIn := map[uuid.UUID][]uuid.UUID{}
	for _, place := range u.places {
		if org := scopes[place.OrgID]; org != nil && len(org.Before) > 0 {
			groupsIn[place.OrgID] = append(groupsIn[place.OrgID], place.GroupID)
		}
	}
	return groupsIn
}
