package directory

import (
	"context"
	"io"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// export streams CSV from one snapshot.
func (d *Directory) export(ctx context.Context, to io.Writer, headings []string, parts ...func(context.Context, *db.Queries, sheet.Writer) error) error {
	w := sheet.NewWriter(to)
	return d.Store.InSnapshot(ctx, func(q *db.Queries) error {
		if _, err := q.BulkBegin(ctx); err != nil {
			return err
		}
		if err := w.Write(headings); err != nil {
			return err
		}
		for _, part := range parts {
			if err := part(ctx, q, w); err != nil {
				return err
			}
		}
		return w.Flush()
	})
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

// Export writes orgs, resources, people and their live grants, as Import reads them.
func (d *Directory) Export(ctx context.Context, to io.Writer) error {
	return d.export(ctx, to, sheet.Headings(), exportOrgs, exportResources, exportPeople)
}

func resourceCell(kind, id *string) string {
	if kind == nil {
		return ""
	}
	return *kind + ":" + valueOf(id)
}

func exportOrgs(ctx context.Context, q *db.Queries, w sheet.Writer) error {
	return eachPaged(func(last db.Org) ([]db.Org, error) { return q.ExportOrgs(ctx, last.Slug, bulkRows) },
		func(org db.Org) error { return w.Write(sheet.Row{Org: org.Slug, OrgName: org.Name}.Cells()) })
}

func exportResources(ctx context.Context, q *db.Queries, w sheet.Writer) error {
	return eachPaged(func(last db.ExportResourcesRow) ([]db.ExportResourcesRow, error) {
		return q.ExportResources(ctx, last.Kind, last.ID, bulkRows)
	}, func(res db.ExportResourcesRow) error {
		return w.Write(sheet.Row{Org: valueOf(res.Slug), Resource: resourceCell(&res.Kind, &res.ID), Parent: resourceCell(res.ParentKind, res.ParentID)}.Cells())
	})
}

func exportPeople(ctx context.Context, q *db.Queries, w sheet.Writer) error {
	var held map[uuid.UUID][]db.ExportGrantsRow
	return eachPaged(func(last db.ExportUsersRow) ([]db.ExportUsersRow, error) {
		users, err := q.ExportUsers(ctx, last.ClerkID, bulkRows)
		if err != nil {
			return nil, err
		}
		grants, err := q.ExportGrants(ctx, each(users, func(u db.ExportUsersRow) uuid.UUID { return u.ID }))
		held = groupBy(grants, func(g db.ExportGrantsRow) uuid.UUID { return g.UserID })
		return users, err
	}, func(u db.ExportUsersRow) error {
		row := sheet.Row{ClerkID: u.ClerkID, Email: valueOf(u.Email), Name: valueOf(u.Name), VerifiedEmails: u.VerifiedEmails,
			Status: account{suspended: u.Suspended, banned: u.Banned, deleted: u.Deleted}.status()}
		if len(held[u.ID]) == 0 {
			return w.Write(row.Cells())
		}
		for _, g := range held[u.ID] {
			row.Role, row.Retired, row.ExpiresAt, row.Org, row.Resource = g.Role, g.Retired, g.ExpiresAt, valueOf(g.Slug), resourceCell(g.Kind, g.ID)
			if row.MemberName, row.MemberStatus = valueOf(g.MemberName), ""; g.MemberSuspended != nil {
				row.MemberStatus = account{suspended: *g.MemberSuspended}.status()
			}
			if err := w.Write(row.Cells()); err != nil {
				return err
			}
		}
		return nil
	})
}

// ExportAudit writes the whole audit log, oldest first.
func (d *Directory) ExportAudit(ctx context.Context, to io.Writer) error {
	headings := []string{"event_id", "at", "action", "actor", "impersonator", "target", "org_id", "org", "resource",
		"previous_role", "role", "before", "after", "name_before", "name_after", "reason", "request_id"}
	return d.export(ctx, to, headings, func(ctx context.Context, q *db.Queries, w sheet.Writer) error {
		return eachPaged(func(last db.ExportEventsRow) ([]db.ExportEventsRow, error) {
			return q.ExportEvents(ctx, last.AuditEvent.Seq, bulkRows)
		}, func(row db.ExportEventsRow) error {
			e, org := row.AuditEvent, ""
			if e.OrgID != nil {
				org = e.OrgID.String()
			}
			return w.Write([]string{e.ID.String(), sheet.Time(e.At), e.Action, valueOf(row.Actor), valueOf(e.Impersonator), valueOf(row.Target),
				org, valueOf(row.Slug), resourceCell(e.ResourceKind, e.ResourceID), valueOf(e.PreviousRole), valueOf(e.Role),
				string(e.Before), string(e.After), valueOf(row.NameBefore), valueOf(row.NameAfter), valueOf(e.Reason), e.RequestID})
		})
	})
}
