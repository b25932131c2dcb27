package bulk

import (
	"context"
	"io"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// export streams CSV from one snapshot.
func export(ctx context.Context, st *store.Store, to io.Writer, write func(context.Context, *read.Queries, sheet.Writer) error) error {
	w := sheet.NewWriter(to)
	return st.InSnapshot(ctx, func(conn store.Conn) error {
		q := read.New(conn)
		if _, err := q.BulkBegin(ctx); err != nil {
			return err
		}
		if err := write(ctx, q, w); err != nil {
			return err
		}
		return w.Flush()
	})
}

// rowWriter writes a row in the columns that the export has.
type rowWriter func(sheet.Row) error

func (write rowWriter) all(rows []sheet.Row) error {
	for _, row := range rows {
		if err := write(row); err != nil {
			return err
		}
	}
	return nil
}

// eachPaged visits every row. next gets the last row of the page before, or the zero row at first.
func eachPaged[T any](next func(last T) ([]T, error), visit func(T) error) error {
	var last T
	for {
		page, err := next(last)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, last = range page {
			if err := visit(last); err != nil {
				return err
			}
		}
	}
}

// Export writes orgs, resources, orgs' own roles, groups, people and the live grants, as Import reads them.
func Export(ctx context.Context, st *store.Store, to io.Writer) error {
	return export(ctx, st, to, exportState)
}

// exportState has the columns of groups and of orgs' own roles only if some row needs them.
func exportState(ctx context.Context, q *read.Queries, w sheet.Writer) error {
	needsAll, err := q.ExportHasGroupsOrRoles(ctx)
	if err != nil {
		return err
	}
	headings, cells := sheet.Headings(), sheet.Row.Cells
	if needsAll {
		headings, cells = sheet.AllHeadings(), sheet.Row.AllCells
	}
	if err := w.Write(headings); err != nil {
		return err
	}
	write := func(row sheet.Row) error { return w.Write(cells(row)) }
	for _, part := range []func(context.Context, *read.Queries, rowWriter) error{exportOrgs, exportResources, exportRoles, exportGroups, exportPeople} {
		if err := part(ctx, q, write); err != nil {
			return err
		}
	}
	return nil
}

func resourceCell(kind, id *string) string {
	if kind == nil {
		return ""
	}
	return *kind + ":" + null.OrZero(id)
}

func exportOrgs(ctx context.Context, q *read.Queries, write rowWriter) error {
	return eachPaged(func(last read.Org) ([]read.Org, error) { return q.ExportOrgs(ctx, last.Slug, ledger.BatchRows) },
		func(org read.Org) error { return write(sheet.Row{Org: org.Slug, OrgName: org.Name}) })
}

func exportResources(ctx context.Context, q *read.Queries, write rowWriter) error {
	return eachPaged(func(last read.ExportResourcesRow) ([]read.ExportResourcesRow, error) {
		return q.ExportResources(ctx, last.Kind, last.ID, ledger.BatchRows)
	}, func(res read.ExportResourcesRow) error {
		return write(sheet.Row{Org: null.OrZero(res.Slug), Resource: resourceCell(&res.Kind, &res.ID), Parent: resourceCell(res.ParentKind, res.ParentID)})
	})
}

func exportPeople(ctx context.Context, q *read.Queries, write rowWriter) error {
	var held map[uuid.UUID][]read.ExportGrantsRow
	var left map[uuid.UUID][]read.SuspendedFormerMembersRow
	var placed map[uuid.UUID][]read.ExportPlacesRow
	nextPage := func(last read.ExportUsersRow) ([]read.ExportUsersRow, error) {
		users, err := q.ExportUsers(ctx, last.ClerkID, ledger.BatchRows)
		if err != nil {
			return nil, err
		}
		ids := lists.Map(users, func(u read.ExportUsersRow) uuid.UUID { return u.ID })
		grants, err := q.ExportGrants(ctx, ids)
		if err != nil {
			return nil, err
		}
		places, err := q.ExportPlaces(ctx, ids)
		if err != nil {
			return nil, err
		}
		placed = lists.GroupBy(places, func(p read.ExportPlacesRow) uuid.UUID { return p.UserID })
		former, err := q.SuspendedFormerMembers(ctx, ids)
		held = lists.GroupBy(grants, func(g read.ExportGrantsRow) uuid.UUID { return g.UserID })
		left = lists.GroupBy(former, func(m read.SuspendedFormerMembersRow) uuid.UUID { return m.UserID })
		return users, err
	}
	return eachPaged(nextPage, func(u read.ExportUsersRow) error {
		return write.all(rowsOfPerson(u, held[u.ID], placed[u.ID], left[u.ID]))
	})
}

// rowsOfPerson has a row for each grant, and one with no role for each of their groups and each org that they left while suspended.
func rowsOfPerson(u read.ExportUsersRow, grants []read.ExportGrantsRow, places []read.ExportPlacesRow, former []read.SuspendedFormerMembersRow) []sheet.Row {
	account := sheet.Row{
		ClerkID: u.ClerkID, Email: null.OrZero(u.Email), Name: null.OrZero(u.Name), VerifiedEmails: u.VerifiedEmails,
		Status: statusWord(ledger.Account{Suspended: u.Suspended, Banned: u.Banned, Deleted: u.Deleted}),
	}
	var rows []sheet.Row
	for _, g := range grants {
		row := account
		row.Role, row.Retired, row.ExpiresAt = g.Role, g.RoleRetired, g.ExpiresAt
		row.Org, row.Resource = null.OrZero(g.Slug), resourceCell(g.Kind, g.ID)
		if row.Org != "" && row.Resource == "" || g.AsGuest {
			row.MemberName = null.OrZero(g.MemberName)
			row.MemberStatus = memberStatusWord(g.MembershipSuspended, g.AsGuest)
		}
		rows = append(rows, row)
	}
	for _, p := range places {
		row := account
		row.Org, row.Group = p.Slug, p.Name
		rows = append(rows, row)
	}
	for _, m := range former {
		row := account
		row.Org, row.MemberStatus = m.Slug, memberStatusWord(true, m.OnlyGuest)
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		return []sheet.Row{account}
	}
	return rows
}

func memberStatusWord(suspended, guest bool) string {
	word := statusWord(ledger.Account{Suspended: suspended})
	if guest {
		return word + " " + wordGuest
	}
	return word
}

// ExportAudit writes the whole audit log, oldest first.
func ExportAudit(ctx context.Context, st *store.Store, to io.Writer) error {
	return export(ctx, st, to, exportEvents)
}

// exportEvents has the column group_id only if some event needs it.
func exportEvents(ctx context.Context, q *read.Queries, w sheet.Writer) error {
	headings := []string{"event_id", "at", "action", "actor", "impersonator", "target", "org_id", "org", "resource",
		"previous_role", "role", "before", "after", "name_before", "name_after", "reason", "request_id"}
	hasGroups, err := q.ExportHasGroupEvents(ctx)
	if err != nil {
		return err
	}
	if hasGroups {
		headings = append(headings, "group_id")
	}
	if err := w.Write(headings); err != nil {
		return err
	}
	return eachPaged(func(last read.ExportEventsRow) ([]read.ExportEventsRow, error) {
		return q.ExportEvents(ctx, last.AuditEvent.Seq, ledger.BatchRows)
	}, func(row read.ExportEventsRow) error {
		e := row.AuditEvent
		cells := []string{e.ID.String(), sheet.Time(e.At), e.Action, null.OrZero(row.Actor), null.OrZero(e.Impersonator), null.OrZero(row.Target),
			idCell(e.OrgID), null.OrZero(row.Slug), resourceCell(e.ResourceKind, e.ResourceID), null.OrZero(e.PreviousRole), null.OrZero(e.Role),
			string(e.Before), string(e.After), null.OrZero(row.NameBefore), null.OrZero(row.NameAfter), null.OrZero(e.Reason), e.RequestID,
			idCell(e.GroupID)}
		return w.Write(cells[:len(headings)])
	})
}

func idCell(id *uuid.UUID) string {
	if id == nil {
		return ""
	}
	return id.String()
}
