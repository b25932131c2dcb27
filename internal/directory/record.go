package directory

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"math/rand/v2"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// NewRequestID makes the id that ties a request's log lines to its audit events. It is no secret.
func NewRequestID() string {
	const digits = "abcdefghijklmnopqrstuvwxyz234567"
	var id [20]byte
	for i := range id {
		id[i] = digits[rand.IntN(len(digits))] //nolint:gosec // ChaCha8, seeded by the system
	}
	return string(id[:])
}

// values is what an event says was there before, or is there after. It never holds a person's name or email,
// because events cannot be erased and people can.
type values map[string]any

// event is an audit event about to be written. The transaction adds who acted, and in which request.
type event struct {
	action             string
	target             uuid.UUID
	scope              authz.Scope
	previousRole, role string
	before, after      values
	reason             string
	// names is set for a rename: the name before, and after.
	names *[2]*string
}

func (t *tx) record(ctx context.Context, e event) error {
	row, names := t.rowsOf(e)
	if err := t.q.AuditInsert(ctx, row); err != nil || names == nil {
		return err
	}
	return t.q.AuditNamesInsert(ctx, *names)
}

// newEventID starts with the second, which keeps the index's new entries together. The rest is random,
// since with a finer time the gap between two ids would count the hidden events between them.
func newEventID() uuid.UUID {
	id := uuid.New()
	binary.BigEndian.PutUint32(id[:], uint32(time.Now().Unix())) //nolint:gosec // it may wrap
	return id
}

// rowsOf is an event as it is stored. Only a rename has names.
func (t *tx) rowsOf(e event) (row db.AuditInsertParams, names *db.AuditNamesInsertParams) {
	row = db.AuditInsertParams{
		ID: newEventID(), Action: e.action, TargetID: nullable(e.target), OrgID: nullable(e.scope.Org), PreviousRole: nullable(e.previousRole),
		Role: nullable(e.role), Before: e.before.json(), After: e.after.json(), Reason: nullable(e.reason), RequestID: t.requestID,
	}
	if t.actor != nil {
		row.ActorID, row.Impersonator = new(t.actor.ID()), nullable(t.actor.request.Session.Impersonator)
	}
	if r := e.scope.Resource; r != nil {
		row.ResourceKind, row.ResourceID = &r.Kind, &r.ID
	}
	if e.names != nil {
		names = &db.AuditNamesInsertParams{EventID: row.ID, UserID: e.target, Before: e.names[0], After: e.names[1]}
	}
	return row, names
}

// suspension makes e the event in which a user or a member, as noun says, is suspended or reinstated.
func suspension(e event, noun string, suspended bool) event {
	e.action, e.before, e.after = noun+".reinstated", values{"status": statusOf(!suspended)}, values{"status": statusOf(suspended)}
	if suspended {
		e.action = noun + ".suspended"
	}
	return e
}

func (v values) json() []byte {
	if v == nil {
		return nil
	}
	encoded, err := json.Marshal(v)
	if err != nil {
		panic(err) // values holds only text, numbers, ids and times that Postgres accepts
	}
	return encoded
}
