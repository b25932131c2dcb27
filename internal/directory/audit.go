package directory

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// AuditEvent is one write, as the log keeps it.
type AuditEvent struct {
	ID                          uuid.UUID
	At                          time.Time
	Action, RequestID           string
	Actor, Impersonator, Target *Person
	ImpersonatorClerkID         *string
	// OrgID stays when the org is deleted, and Org is then nil.
	OrgID                    *uuid.UUID
	Org                      *Org
	ResourceKind, ResourceID *string
	PreviousRole, Role       *string
	Before, After            map[string]any
	Reason                   *string
}

// AuditFilter narrows the log. UserID is the target of the events.
type AuditFilter struct{ OrgID, UserID, ActorID, Action *string }

// AuditLog lists, newest first, the events in an org or on the platform whose target the viewer can see.
// It has the events of the scopes below too, if the viewer's audit.read reaches them.
func (v *Viewer) AuditLog(ctx context.Context, paging Paging, f AuditFilter) (*Page[*AuditEvent], error) {
	var in input
	w, org := in.window(eventList, paging), in.optionalID("orgId", f.OrgID)
	c := v.rules.Ceiling(v.subject, org)
	query := db.AuditListParams{
		OrgID: nullable(org), TargetID: nullable(in.optionalID("userId", f.UserID)), ActorID: nullable(in.optionalID("actorId", f.ActorID)),
		Action: nullable(in.text("action", valueOf(f.Action), maxName, false)), After: nullable(w.after), Most: w.most(),
		Viewer: c.Viewer, PlatformLevel: c.Platform, RankPlatform: c.Members[0], RankOrg: c.Members[1], RolesInSight: []string{},
	}
	if in.err != nil {
		return nil, in.err
	}
	for _, g := range v.subject.InForce(authz.InOrg(org)) {
		query.Below = query.Below || g.Role.Cascades && g.Role.Grants(policy.AuditRead)
	}
	if c.Members[0] != authz.Nobody {
		query.RolesInSight = policy.Keys(v.rules.OrgRolesInSight(v.subject, org))
	}
	rows, err := v.q.AuditList(ctx, query)
	if err != nil {
		return nil, err
	}
	events, err := v.eventsOf(ctx, rows)
	return pageOf(w, events, func(e *AuditEvent) uuid.UUID { return e.ID }), err
}

func (r reader) eventsOf(ctx context.Context, rows []db.AuditListRow) ([]*AuditEvent, error) {
	var userIDs, orgIDs []uuid.UUID
	for _, row := range rows {
		userIDs = append(userIDs, valueOf(row.AuditEvent.ActorID), valueOf(row.AuditEvent.TargetID), valueOf(row.ImpersonatorID))
		orgIDs = append(orgIDs, valueOf(row.AuditEvent.OrgID))
	}
	people, err := r.people(ctx, userIDs...)
	if err != nil {
		return nil, err
	}
	orgs, err := r.orgs(ctx, orgIDs...)
	return each(rows, func(row db.AuditListRow) *AuditEvent {
		e := row.AuditEvent
		shown := &AuditEvent{
			ID: e.ID, At: e.At, Action: e.Action, RequestID: e.RequestID, Reason: e.Reason,
			Actor: people[valueOf(e.ActorID)], Target: people[valueOf(e.TargetID)],
			Impersonator: people[valueOf(row.ImpersonatorID)], ImpersonatorClerkID: e.Impersonator,
			OrgID: e.OrgID, Org: orgs[valueOf(e.OrgID)], ResourceKind: e.ResourceKind, ResourceID: e.ResourceID,
			PreviousRole: e.PreviousRole, Role: e.Role, Before: valuesOf(e.Before), After: valuesOf(e.After),
		}
		if row.HasNames {
			shown.Before, shown.After = values{"name": row.NameBefore}, values{"name": row.NameAfter}
		}
		return shown
	}), err
}

func valuesOf(stored []byte) values {
	var v values
	_ = json.Unmarshal(stored, &v) // SQL's null is no JSON, and stays nil
	return v
}
