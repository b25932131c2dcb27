package directory

// This file is what the resolvers of an adopter's own fields build on. docs/own-fields.md is its manual.

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Queries runs statements outside any transaction. They know nothing of the viewer's rights.
func (v *Viewer) Queries() *db.Queries { return v.q }

// Event is what a write adds to the audit log, beside who acted, where, and in which request.
// Events cannot be erased, so it should hold ids and nothing personal.
type Event struct {
	// Action is required, such as ticket.closed.
	Action        string
	Before, After map[string]any
	Reason        string
}

// WriteOwn runs work and records its event in one transaction, under the lock of the scope.
// It first hands allowed the viewer as read again under that lock.
func WriteOwn[T any](ctx context.Context, v *Viewer, at authz.Scope, allowed func(*Viewer) error, work func(*db.Queries) (T, Event, error)) (T, error) {
	// On the platform too the shared lock is enough, since such a write changes nobody's rights.
	return write(ctx, v, lockOrg(at.Org), func(t *tx) (none T, _ error) {
		if err := allowed(t.actor); err != nil {
			return none, err
		}
		result, e, err := work(t.q)
		if err != nil {
			return none, err
		}
		if e.Action == "" {
			return none, errors.New("the write returned an audit event with no Action")
		}
		return result, t.record(ctx, event{action: e.Action, scope: at, before: e.Before, after: e.After, reason: e.Reason})
	})
}

// Arguments checks a caller's arguments one after another, and keeps the first fault.
type Arguments struct{ in input }

// ID reads a UUID.
func (a *Arguments) ID(name, text string) uuid.UUID { return a.in.id(name, text) }

// Line reads one line of 1 to 200 characters, and trims it.
func (a *Arguments) Line(name, text string) string { return a.in.name(name, text) }

// Text reads text that may be empty or have several lines, of at most so many characters.
func (a *Arguments) Text(name, text string, most int) string {
	return a.in.text(name, text, most, true)
}

// Err is the first fault, as BAD_USER_INPUT, or nil.
func (a *Arguments) Err() error { return a.in.err }
