package directory

// This file is what the resolvers of an adopter's own fields build on. docs/own-fields.md is its manual.

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// OwnQueries runs the adopter's own statements outside any transaction. They know nothing of the viewer's rights.
// Each is planned for its arguments, since a list with optional filters has no one good plan.
func OwnQueries(v *Viewer) *db.Queries {
	return db.New(store.PlanEachTime(v.call.dir.Ledger.Store.Conn()))
}

// Event is what a write adds to the audit log, beside who acted, where, and in which request.
// Events cannot be erased, so it should hold ids and nothing personal.
type Event struct {
	// Action is required, such as ticket.closed.
	Action        string
	Before, After map[string]any
	Reason        string
}

// WriteOwn runs work and records its event in one transaction, under the lock of the scope.
// It first hands allowed the caller as read again under that lock.
func WriteOwn(ctx context.Context, v *Viewer, at authz.Scope, allowed func(*rights.Caller) error, work func(*db.Queries) (Event, error)) error {
	// On the platform too the shared lock is enough, since such a write changes nobody's rights.
	_, err := v.call.write(ctx, ledger.LockOrg(at.Org), rights.Wanted{}, func(tx *ledger.Tx) error {
		if err := allowed(tx.Actor); err != nil {
			return err
		}
		e, err := work(db.New(tx.Conn()))
		if err != nil {
			return err
		}
		if e.Action == "" {
			return errors.New("the write returned an audit event with no Action")
		}
		return tx.RecordOwn(ctx, ledger.Action(e.Action), at, e.Before, e.After, e.Reason)
	})
	return err
}

// Arguments checks a caller's arguments one after another, and keeps the first fault.
type Arguments struct{ in input.Checker }

// ID reads a UUID.
func (a *Arguments) ID(name, text string) uuid.UUID { return a.in.ID(name, text) }

// Line reads one line of 1 to 200 characters, and trims it.
func (a *Arguments) Line(name, text string) string { return a.in.Name(name, text) }

// Text reads text that may be empty or have several lines, of at most limit characters.
func (a *Arguments) Text(name, text string, limit int) string { return a.in.Text(name, text, limit) }

// Err is the first fault, as BAD_USER_INPUT, or nil.
func (a *Arguments) Err() error { return a.in.Err() }
