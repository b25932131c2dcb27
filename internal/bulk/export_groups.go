package bulk

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/read"
)

func exportRoles(ctx context.Context, q *read.Queries, write rowWriter) error {
	return eachPaged(func(last read.ExportCustomRolesRow) ([]read.ExportCustomRolesRow, error) {
		return q.ExportCustomRoles(ctx, last.Slug, last.Key, ledger.BatchRows)
	}, func(role read.ExportCustomRolesRow) error {
		return write(sheet.Row{
			Org: role.Slug, Role: role.Key, Retired: role.Retired, CustomLabel: role.Label, CustomBase: role.Base, CustomPermissions: role.Permissions,
		})
	})
}

func exportGroups(ctx context.Context, q *read.Queries, write rowWriter) error {
	var held map[uuid.UUID][]read.ExportGroupGrantsRow
	nextPage := func(last read.ExportGroupsRow) ([]read.ExportGroupsRow, error) {
		groups, err := q.ExportGroups(ctx, last.Slug, last.Name, ledger.BatchRows)
		if err != nil {
			return nil, err
		}
		grants, err := q.ExportGroupGrants(ctx, lists.Map(groups, func(g read.ExportGroupsRow) uuid.UUID { return g.ID }))
		held = lists.GroupBy(grants, func(g read.ExportGroupGrantsRow) uuid.UUID { return g.GroupID })
		return groups, err
	}
	return eachPaged(nextPage, func(g read.ExportGroupsRow) error { return write.all(rowsOfGroup(g, held[g.ID])) })
}

// rowsOfGroup has a row that makes the group, unless it is built in, and one for each grant.
func rowsOfGroup(group read.ExportGroupsRow, grants []read.ExportGroupGrantsRow) []sheet.Row {
	var rows []sheet.Row
	if !group.IsEveryone {
		rows = append(rows, sheet.Row{Org: group.Slug, Group: group.Name, ParentGroup: null.OrZero(group.ParentName)})
	}
	for _, g := range grants {
		rows = append(rows, sheet.Row{
			Org: group.Slug, Group: group.Name, Role: g.Role, Retired: g.RoleRetired, Resource: resourceCell(g.Kind, g.ID), ExpiresAt: g.ExpiresAt,
		})
	}
	return rows
}
