package feed

import (
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/feed/internal/feeddb"
	"github.com/lintel-authz/lintel/internal/null"
)

// message is a webhook's body. Programs read it, so no field is ever removed.
type message struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      eventData `json:"data"`
}

// eventData has the fields of AuditEvent in the GraphQL schema.
type eventData struct {
	ID                  uuid.UUID  `json:"id"`
	At                  time.Time  `json:"at"`
	Action              string     `json:"action"`
	Actor               *user      `json:"actor"`
	Impersonator        *user      `json:"impersonator"`
	ImpersonatorClerkID *string    `json:"impersonatorClerkId"`
	Target              *user      `json:"target"`
	GroupID             *uuid.UUID `json:"groupId"`
	OrgID               *uuid.UUID `json:"orgId"`
	Org                 *org       `json:"org"`
	ResourceKind        *string    `json:"resourceKind"`
	ResourceID          *string    `json:"resourceId"`
	PreviousRole        *string    `json:"previousRole"`
	Role                *string    `json:"role"`
	Before              any        `json:"before"`
	After               any        `json:"after"`
	Reason              *string    `json:"reason"`
	RequestID           string     `json:"requestId"`
	Membership          *string    `json:"membership"`
}

// user has no name or address, since what was sent cannot be erased.
type user struct {
	ID      uuid.UUID `json:"id"`
	Kind    string    `json:"kind"`
	ClerkID *string   `json:"clerkId"`
}

type org struct {
	ID   uuid.UUID `json:"id"`
	Name string    `json:"name"`
	Slug string    `json:"slug"`
}

func messageOf(row feeddb.FeedRangeRow) message {
	e := row.AuditEvent
	data := eventData{
		ID: e.ID, At: e.At.UTC(), Action: e.Action, Reason: e.Reason, RequestID: e.RequestID,
		Actor: userOf(e.ActorID, row.ActorClerkID, row.ActorServiceOf), Target: userOf(e.TargetID, row.TargetClerkID, row.TargetServiceOf),
		Impersonator: userOf(row.ImpersonatorID, e.Impersonator, nil), ImpersonatorClerkID: e.Impersonator,
		GroupID: e.GroupID, OrgID: e.OrgID, ResourceKind: e.ResourceKind, ResourceID: e.ResourceID,
		PreviousRole: e.PreviousRole, Role: e.Role, Before: json.RawMessage(e.Before), After: json.RawMessage(e.After),
		Membership: null.IfZero(row.Membership),
	}
	if row.OrgSlug != nil {
		data.Org = &org{ID: *e.OrgID, Name: *row.OrgName, Slug: *row.OrgSlug}
	}
	if row.HasNames {
		data.Before = map[string]any{"name": row.NameBefore}
		data.After = map[string]any{"name": row.NameAfter}
	}
	return message{Type: data.Action, Timestamp: data.At, Data: data}
}

func userOf(id *uuid.UUID, clerkID *string, serviceOf *uuid.UUID) *user {
	switch {
	case id == nil:
		return nil
	case serviceOf != nil:
		return &user{ID: *id, Kind: "SERVICE"}
	}
	return &user{ID: *id, Kind: "PERSON", ClerkID: clerkID}
}
