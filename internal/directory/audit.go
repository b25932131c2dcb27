package directory

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// AuditService reads the audit log.
type AuditService struct{ *call }

// Audit acts as the viewer.
func Audit(v *Viewer) AuditService { return AuditService{&v.call} }

// AuditEvent is one write, as the log keeps it.
type AuditEvent struct {
	ID                          uuid.UUID
	At                          time.Time
	Action, RequestID           string
	Actor, Impersonator, Target *Person
	ImpersonatorClerkID         *string
	GroupID                     *uuid.UUID
	// OrgID stays when the org is deleted, and Org is then nil.
	OrgID                    *uuid.UUID
	Org                      *Org
	ResourceKind, ResourceID *string
	PreviousRole, Role       *string
	Before, After            map[string]any
	Reason                   *string
	Membership               *MembershipChange
}

// MembershipChange is BEGAN or ENDED. The SQL function membership_change says which.
type MembershipChange string

// AuditFilter narrows the log. UserID is the target of the events.
type AuditFilter struct{ OrgID, UserID, ActorID, Action *string }

// List lists, newest first, the events in an org or on the platform that are about people under the caller's ceiling.
// It has the events of the scopes below too, if the caller's audit.read reaches them.
func (s AuditService) List(ctx context.Context, paging Paging, f AuditFilter) (*Page[*AuditEvent], error) {
	var in input.Checker
	w := checkPaging(&in, eventList, paging)
	org := s.OptionalOrgID(ctx, &in, "orgId", f.OrgID)
	c, err := s.eventCeiling(ctx, org)
	in.Check(err)
	query := read.AuditListParams{
		OrgID:    null.IfZero(org),
		TargetID: null.IfZero(s.OptionalUserID(ctx, &in, "userId", f.UserID)),
		ActorID:  null.IfZero(s.OptionalUserID(ctx, &in, "actorId", f.ActorID)),
		Action:   null.IfZero(in.Line("action", null.OrZero(f.Action), input.MaxName)),
		After:    null.IfZero(w.After), MaxRows: w.MaxRows,
		Below: c.below, Viewer: c.Viewer, PlatformLevel: c.Platform, RankPlatform: c.Members[0], RankOrg: c.Members[1],
		OwnerLevel: c.ownerLevel, RolesInSight: c.rolesInSight,
	}
	if in.Err() != nil {
		return nil, in.Err()
	}
	rows, err := s.Lists.AuditList(ctx, query)
	if err != nil {
		return nil, err
	}
	events, err := eventsOf(ctx, s.Reader, rows)
	return pageOf(w, events, func(e *AuditEvent) uuid.UUID { return e.ID }), err
}

// eventCeiling is the arguments of the SQL function visible_events, which decides for the log and for the feed.
type eventCeiling struct {
	authz.Ceiling
	below        bool
	ownerLevel   int
	rolesInSight []string
}

func (s AuditService) eventCeiling(ctx context.Context, org uuid.UUID) (eventCeiling, error) {
	c := eventCeiling{
		Ceiling:      s.Rules.Ceiling(s.Subject, org),
		below:        s.Subject.CanBelow(policy.AuditRead, authz.InOrg(org)),
		ownerLevel:   null.OrZero(s.Rules.Top(policy.Org)).Level,
		rolesInSight: []string{},
	}
	if !c.ListsMembers() {
		return c, nil
	}
	rules, err := s.RulesIn(ctx, org)
	c.rolesInSight = policy.Keys(rules.RolesInSight(s.Subject, authz.InOrg(org)))
	// An invitation to a resource shows to whoever reads the org's log, as a share does.
	isShare := func(role *policy.Role) bool { return !role.HeldAt(policy.Org) && !role.HeldAt(policy.Platform) }
	c.rolesInSight = append(c.rolesInSight, policy.Keys(lists.Filter(rules.Roles, isShare))...)
	return c, err
}

func eventsOf(ctx context.Context, r rights.Reader, rows []read.AuditListRow) ([]*AuditEvent, error) {
	var userIDs, orgIDs []uuid.UUID
	for _, row := range rows {
		e := row.AuditEvent
		userIDs = append(userIDs, null.OrZero(e.ActorID), null.OrZero(e.TargetID), null.OrZero(row.ImpersonatorID))
		orgIDs = append(orgIDs, null.OrZero(e.OrgID))
	}
	people, err := loadPeople(ctx, r, userIDs...)
	if err != nil {
		return nil, err
	}
	orgs, err := loadOrgs(ctx, r, orgIDs...)
	return lists.Map(rows, func(row read.AuditListRow) *AuditEvent {
		e := row.AuditEvent
		shown := &AuditEvent{
			ID: e.ID, At: e.At, Action: e.Action, RequestID: e.RequestID, Reason: e.Reason,
			Actor: people[null.OrZero(e.ActorID)], Target: people[null.OrZero(e.TargetID)],
			Impersonator: people[null.OrZero(row.ImpersonatorID)], ImpersonatorClerkID: e.Impersonator,
			GroupID: e.GroupID, OrgID: e.OrgID, Org: orgs[null.OrZero(e.OrgID)], ResourceKind: e.ResourceKind, ResourceID: e.ResourceID,
			PreviousRole: e.PreviousRole, Role: e.Role, Before: decodeValues(e.Before), After: decodeValues(e.After),
			Membership: null.IfZero(MembershipChange(row.Membership)),
		}
		if row.HasNames {
			shown.Before = map[string]any{"name": row.NameBefore}
			shown.After = map[string]any{"name": row.NameAfter}
		}
		return shown
	}), err
}

func decodeValues(stored []byte) (values map[string]any) {
	_ = json.Unmarshal(stored, &values) // SQL's null is no JSON, and stays nil
	return values
}
