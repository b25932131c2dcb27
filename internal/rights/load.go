package rights

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Wanted is what a write decides on.
type Wanted struct {
	// Caller is read again. It is nil when the operator or Clerk acts.
	Caller *Caller
	// Scope is looked up for the caller.
	Scope   ScopeRef
	Targets []uuid.UUID
}

// Loaded is what was wanted, as the transaction sees it.
type Loaded struct {
	Reader
	Caller *Caller
	// At is the caller at the scope.
	At Scoped
	// Targets has those that exist, each with their shares along the scope's path.
	Targets map[uuid.UUID]*User
}

// Load reads all that is wanted in one round trip, which also carries what the transaction has queued, and any more reads.
func (s *Source) Load(ctx context.Context, tx *store.Tx, want Wanted, more ...store.Read) (Loaded, error) {
	var rows wantedRows
	if err := tx.ReadTogether(ctx, append(rows.reads(ctx, want), more...)...); err != nil {
		return Loaded{}, err
	}

	var loaded Loaded
	var err error
	if want.Caller == nil {
		loaded.Reader, err = s.ReaderUnder(ctx, StatementsOn(tx), rows.policyID)
	} else if loaded.Caller, err = s.callerOf(ctx, StatementsOn(tx), want.Caller.Credentials, rows.callers[want.Caller.session()]); err == nil {
		loaded.Reader = loaded.Caller.Reader
	}
	if err != nil {
		return Loaded{}, err
	}
	shares, err := GrantsByUser(loaded.Reader, rows.shares)
	if err != nil {
		return Loaded{}, err
	}
	if loaded.Targets, err = loaded.usersOf(rows.targets); err != nil {
		return Loaded{}, err
	}
	for id, target := range loaded.Targets {
		target.Subject = target.Subject.With(shares[id]...)
	}
	if c := loaded.Caller; c != nil {
		scope, exists := rows.scope.scope(c.Rules, want.Scope)
		loaded.At = Scoped{Scope: scope, Subject: c.Subject.With(shares[c.User.ID]...)}
		if !exists {
			loaded.At = c.Subject.Nowhere(scope)
		}
	}
	return loaded, nil
}

type wantedRows struct {
	policyID uuid.UUID
	callers  map[session]callerRows
	scope    scopeRow
	targets  []read.Person
	shares   []read.SharesAlongPathRow
}

func (rows *wantedRows) reads(ctx context.Context, want Wanted) []store.Read {
	var reads []store.Read
	add := func(query func(*read.Queries) error) {
		reads = append(reads, func(conn store.Conn) error { return query(read.New(conn)) })
	}
	everyone := slices.Clone(want.Targets)
	if want.Caller == nil {
		add(func(q *read.Queries) (err error) {
			rows.policyID, err = q.PolicyInForce(ctx)
			return policyError(err)
		})
	} else {
		everyone = append(everyone, want.Caller.User.ID)
		add(func(q *read.Queries) (err error) {
			rows.callers, err = readCallers(ctx, q, []session{want.Caller.session()})
			return err
		})
	}
	if len(want.Targets) > 0 {
		add(func(q *read.Queries) (err error) {
			rows.targets, err = q.PeopleByID(ctx, want.Targets)
			return err
		})
	}
	if want.Scope != (ScopeRef{}) {
		add(func(q *read.Queries) error { return rows.scope.read(ctx, q, want.Scope) })
	}
	if ref := want.Scope.Resource; want.Scope.IsResource() {
		add(func(q *read.Queries) (err error) {
			rows.shares, err = q.SharesAlongPath(ctx, everyone, ref.Kind, ref.ID)
			return err
		})
	}
	return reads
}
