// Package rights reads who holds what: the policy in force, users with their grants, and the caller of a request.
// It writes nothing, knows nothing of Clerk but ids, and caches compiled policies and no rights.
package rights

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// ErrNoPolicy means that the database has never been given a policy.
var ErrNoPolicy = errors.New("the database has no policy yet: start `lintel serve`, or run `lintel policy apply`")

// Source is one replica's way to read rights.
type Source struct {
	// Statements run outside any transaction.
	Statements
	// Bind checks a policy against the schema. A policy that it refuses is never applied or followed.
	Bind func(*policy.Policy) (*authz.Rules, error)

	people, accounts *store.Gather[session, callerRows]
	// Two policies are kept, since requests that began under the last one may still be running.
	compiled  [2]atomic.Pointer[compiledPolicy]
	compiling sync.Mutex
}

type compiledPolicy struct {
	id    uuid.UUID
	rules *authz.Rules
}

// NewSource reads from the store.
func NewSource(st *store.Store, bind func(*policy.Policy) (*authz.Rules, error)) *Source {
	s := &Source{Statements: StatementsOn(st.Conn()), Bind: bind}
	fetch := func(ctx context.Context, sessions []session) (map[session]callerRows, error) {
		return readCallers(ctx, s.Queries, sessions)
	}
	s.people, s.accounts = store.NewGather(fetch), store.NewGather(fetch)
	return s
}

// Statements are Lintel's reads on one connection. They apply no rule and no ceiling of themselves.
type Statements struct {
	Queries *read.Queries
	// Lists is for a list or a count with optional filters, which must be planned for its own arguments.
	Lists *read.Queries
}

// StatementsOn runs the reads on a connection.
func StatementsOn(conn store.Conn) Statements {
	return Statements{Queries: read.New(conn), Lists: read.New(store.PlanEachTime(conn))}
}

// Reader reads the database, in a transaction or outside one, under one policy.
type Reader struct {
	Statements
	Rules *authz.Rules
}

// Rules returns the policy in force.
func (s *Source) Rules(ctx context.Context) (*authz.Rules, error) {
	reader, err := s.Reader(ctx, s.Statements)
	return reader.Rules, err
}

// Reader reads with the statements, under the policy that they find in force.
func (s *Source) Reader(ctx context.Context, on Statements) (Reader, error) {
	id, err := on.Queries.PolicyInForce(ctx)
	if err != nil {
		return Reader{}, policyError(err)
	}
	return s.ReaderUnder(ctx, on, id)
}

func policyError(err error) error {
	if store.IsNoRows(err) {
		return ErrNoPolicy
	}
	return err
}

// ReaderUnder reads with the statements, under the policy that has the id.
func (s *Source) ReaderUnder(ctx context.Context, on Statements, policyID uuid.UUID) (Reader, error) {
	if rules := s.cached(policyID); rules != nil {
		return Reader{on, rules}, nil
	}
	stored, err := on.Queries.PolicyGet(ctx, policyID)
	if err != nil {
		return Reader{}, err
	}
	s.compiling.Lock()
	defer s.compiling.Unlock()
	if rules := s.cached(policyID); rules != nil {
		return Reader{on, rules}, nil
	}
	rules, err := s.Compile(stored)
	if err != nil {
		// Going on under the last policy would keep rights that this one may have revoked.
		return Reader{}, fault.Outage(fmt.Errorf("this build cannot run the stored policy: %w", err))
	}
	s.compiled[1].Store(s.compiled[0].Swap(&compiledPolicy{policyID, rules}))
	return Reader{on, rules}, nil
}

// Compile makes rules of a stored policy.
func (s *Source) Compile(stored read.Policy) (*authz.Rules, error) {
	p, err := policy.Parse(stored.Name, []byte(stored.Source))
	if err != nil {
		return nil, err
	}
	return s.Bind(p)
}

func (s *Source) cached(id uuid.UUID) *authz.Rules {
	for i := range s.compiled {
		if c := s.compiled[i].Load(); c != nil && c.id == id {
			return c.rules
		}
	}
	return nil
}

// StoredPolicy is the policy in force as it is stored, whether or not this build can run it.
func (s Statements) StoredPolicy(ctx context.Context) (read.Policy, error) {
	stored, err := s.Queries.StoredPolicy(ctx)
	return stored, policyError(err)
}
