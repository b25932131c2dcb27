package ledger

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/null"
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
type values = map[string]any

// event is an audit event about to be written. The transaction adds who acted, and in which request.
type event struct {
	action             Action
	target, group      uuid.UUID
	scope              authz.Scope
	previousRole, role string
	before, after      values
	reason             string
	// rename is stored apart from the event, so that it can be erased.
	rename *rename
}

type rename struct{ before, after *string }

// RecordOwn records an event of an adopter's own.
func (t *Tx) RecordOwn(ctx context.Context, action Action, at authz.Scope, before, after map[string]any, reason string) error {
	return t.record(ctx, event{action: action, scope: at, before: before, after: after, reason: reason})
}

func (t *Tx) record(ctx context.Context, e event) error {
	// A write that changes grants has recorded the expiries already, before it touched them.
	if e.target != uuid.Nil && e.before["grants"] == nil {
		if err := t.expireAt(ctx, e.target, e.scope, nil); err != nil {
			return err
		}
	}
	row, names, err := t.rowsOf(e)
	if err != nil {
		return err
	}
	if err := t.queued.AuditInsert(ctx, row); err != nil || names == nil {
		return err
	}
	return t.queued.AuditNamesInsert(ctx, *names)
}

// rowsOf is an event as it is stored. Only a rename has names.
func (t *Tx) rowsOf(e event) (row write.AuditInsertParams, names *write.AuditNamesInsertParams, err error) {
	row = write.AuditInsertParams{
		ID: newEventID(), Action: string(e.action), ActorID: t.actorID(), TargetID: null.IfZero(e.target), OrgID: null.IfZero(e.scope.Org),
		PreviousRole: null.IfZero(e.previousRole), Role: null.IfZero(e.role), Reason: null.IfZero(e.reason), RequestID: t.write.RequestID,
		GroupID: null.IfZero(e.group), Impersonator: t.impersonator(),
	}
	if row.Before, err = encode(e.before); err != nil {
		return row, nil, err
	}
	if row.After, err = encode(e.after); err != nil {
		return row, nil, err
	}
	if r := e.scope.Resource; r != nil {
		row.ResourceKind, row.ResourceID = &r.Kind, &r.ID
	}
	if e.rename != nil {
		names = &write.AuditNamesInsertParams{EventID: row.ID, UserID: e.target, Before: e.rename.before, After: e.rename.after}
	}
	return row, names, nil
}

// newEventID starts with the second, which keeps the index's new entries together. The rest is random,
// since with a finer time the gap between two ids would count the hidden events between them.
func newEventID() uuid.UUID {
	id := uuid.New()
	binary.BigEndian.PutUint32(id[:], uint32(time.Now().Unix())) //nolint:gosec // it may wrap
	return id
}

func encode(v values) ([]byte, error) {
	if v == nil {
		return nil, nil
	}
	encoded, err := json.Marshal(v)
	if err != nil {
		return nil, fmt.Errorf("encoding an audit event: %w", err)
	}
	return encoded, nil
}

// timeText is a time in an event. encoding/json refuses a year past 9999, which would keep such a grant from being revoked.
func timeText(at *time.Time) *string {
	if at == nil {
		return nil
	}
	return new(at.UTC().Format(time.RFC3339Nano))
}
