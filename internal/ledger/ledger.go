// Package ledger is the gate that every write goes through. It takes the locks, holds each change to the policy's
// invariants, runs the steps of joining and leaving, and records the event. Whether the actor may is for its caller to ask.
//
// Its statements are in a package that nothing else can import, so there is no other way to write a grant,
// a membership or an event.
package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Ledger is one replica's way to write.
type Ledger struct {
	Store  *store.Store
	Rights *rights.Source
	lines  lockLines
	// mail is nil when mail is off.
	mail *mailSettings
}

// New makes a Ledger.
func New(st *store.Store, source *rights.Source) *Ledger {
	return &Ledger{Store: st, Rights: source, lines: newLockLines()}
}

// Write describes a transaction.
type Write struct {
	Lock Lock
	// RequestID ties its events to a request's log lines. If it is empty, one is made.
	RequestID string
	// Wanted is read once the lock is held, so a write that had to wait cannot use a role that its actor lost meanwhile.
	rights.Wanted
	// WithoutRules leaves the policy unread, for a write that may find none, or one that this build cannot run.
	WithoutRules bool
	// DryRun undoes it all at the end.
	DryRun bool
}

// Tx is one write in progress. It holds its lock, and reads under the policy in force.
//
// Its statements that return nothing are queued, and sent together with the next read or before the commit.
type Tx struct {
	rights.Reader
	// Actor is the caller as read under the lock. It is nil when the operator or Clerk acts.
	Actor *rights.Caller
	// At is the actor at the wanted scope.
	At rights.Scoped

	ledger      *Ledger
	tx          *store.Tx
	now, queued *write.Queries
	write       Write
	targets     map[uuid.UUID]*rights.User
	// sentByTargets has the open invitations that the targets had sent when the write began.
	sentByTargets []read.Invitation
	lastKeptAlive time.Time
}

var errDryRun = errors.New("the write was only tried")

// Run runs work in one transaction, and commits if it returns nil.
func (l *Ledger) Run(ctx context.Context, w Write, work func(*Tx) error) error {
	if w.RequestID == "" {
		w.RequestID = NewRequestID()
	}
	leave, err := l.lines.enter(ctx, w.Lock)
	if err != nil {
		return err
	}
	defer leave()

	err = l.Store.InTx(ctx, func(tx *store.Tx) error {
		t := &Tx{ledger: l, tx: tx, now: write.New(tx), queued: write.New(tx.Queue()), write: w}
		if err := t.begin(ctx); err != nil {
			return err
		}
		if err := work(t); err != nil || !w.DryRun {
			return err
		}
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		return errDryRun
	})
	if errors.Is(err, errDryRun) {
		return nil
	}
	return err
}

// begin sends the locks and the first reads together.
func (t *Tx) begin(ctx context.Context) error {
	if err := t.write.Lock.take(ctx, t.queued); err != nil {
		return err
	}
	if t.write.WithoutRules {
		t.Statements = rights.StatementsOn(t.tx)
		return nil
	}
	loaded, err := t.ledger.Rights.Load(ctx, t.tx, t.write.Wanted, t.readTargetsInvitations(ctx)...)
	t.Reader, t.Actor, t.At, t.targets = loaded.Reader, loaded.Caller, loaded.At, loaded.Targets
	return err
}

// Load sends the queued writes, and reads what is wanted as they leave it, in one round trip.
func (t *Tx) Load(ctx context.Context, want rights.Wanted) (rights.Loaded, error) {
	return t.ledger.Rights.Load(ctx, t.tx, want)
}

// LoadRules reads the policy in force, in a write that began WithoutRules.
func (t *Tx) LoadRules(ctx context.Context) error {
	reader, err := t.ledger.Rights.Reader(ctx, t.Statements)
	if err == nil {
		t.Reader = reader
	}
	return err
}

// Target is one of the wanted users, with all that a decision at the wanted scope needs.
func (t *Tx) Target(ctx context.Context, id uuid.UUID) (*rights.User, error) {
	user, err := t.Actor.Living(t.targets[id])
	if err != nil || t.At.Scope.Resource != nil {
		return user, err
	}
	user.Subject, err = t.SubjectAt(ctx, t.At.Scope, user.Subject)
	return user, err
}

// Conn is for an adopter's own statements.
func (t *Tx) Conn() store.Conn { return t.tx }

// keepAliveGap is well within the time after which Postgres ends an idle transaction.
const keepAliveGap = 5 * time.Second

// KeepAlive must be called now and then during long work that sends no statement.
func (t *Tx) KeepAlive(ctx context.Context) error {
	if time.Since(t.lastKeptAlive) < keepAliveGap {
		return nil
	}
	t.lastKeptAlive = time.Now()
	return t.write.Lock.take(ctx, t.now)
}

// NewID makes an id that sorts by time, so that a list in id order is oldest first.
func NewID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

// actorID is nil when the operator or Clerk acts.
func (t *Tx) actorID() *uuid.UUID {
	if t.Actor == nil {
		return nil
	}
	return &t.Actor.User.ID
}

// impersonator is nil unless someone is acting as the actor.
func (t *Tx) impersonator() *string {
	if t.Actor == nil {
		return nil
	}
	return null.IfZero(t.Actor.Impersonator)
}

// check holds the transitions to the invariants.
func (t *Tx) check(ctx context.Context, transitions ...authz.Transition) error {
	return t.Rules.FirstViolation(t.Counter(ctx), transitions...)
}
