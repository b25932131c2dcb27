// Package directory holds the use cases: users, orgs, grants, invitations, resources and the audit log.
// It reads the facts from the store, asks authz, and writes the outcome with its audit event.
package directory

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/roletoken"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Config is what a Directory is made of.
type Config struct {
	Store *store.Store
	// Bind checks a policy against the schema. A policy that it refuses is never applied or followed.
	Bind func(*policy.Policy) (*authz.Rules, error)
	// Clerk gives new users their profile. It may be nil.
	Clerk *clerk.Client
	// RoleTokens may be nil where no request is served.
	RoleTokens *roletoken.Signer
	Log        *slog.Logger
}

// Directory is one replica's way to the data. It caches compiled policies, and no rights.
type Directory struct {
	Config
	callers *store.Gather[caller, standing]
	lookups *store.Gather[lookup, facts]
	signUps signUps
	watches watches

	// Two policies are kept, since requests that began under the last one may still be running.
	compiled  [2]atomic.Pointer[compiledPolicy]
	compiling sync.Mutex
}

type compiledPolicy struct {
	id    uuid.UUID
	rules *authz.Rules
}

// New makes a Directory.
func New(config Config) *Directory {
	d := &Directory{Config: config}
	d.callers = store.NewGather(func(ctx context.Context, callers []caller) (map[caller]standing, error) {
		return readCallers(ctx, d.Store.Queries, callers)
	})
	d.lookups = store.NewGather(func(ctx context.Context, lookups []lookup) (map[lookup]facts, error) {
		return readFacts(ctx, d.Store.Queries, lookups)
	})
	return d
}

// ErrNoPolicy means that the database has never been given a policy.
var ErrNoPolicy = errors.New("the database has no policy yet: start `lintel serve`, or run `lintel policy apply`")

// reader reads the database, in a transaction or outside one, under one policy.
type reader struct {
	q     *db.Queries
	rules *authz.Rules
}

// Rules returns the policy in force.
func (d *Directory) Rules(ctx context.Context) (*authz.Rules, error) {
	return d.rulesInForce(ctx, d.Store.Queries)
}

func (d *Directory) rulesInForce(ctx context.Context, q *db.Queries) (*authz.Rules, error) {
	id, err := q.PolicyInForce(ctx)
	if store.IsNoRows(err) {
		return nil, ErrNoPolicy
	} else if err != nil {
		return nil, err
	}
	return d.rulesByID(ctx, q, id)
}

func (d *Directory) rulesByID(ctx context.Context, q *db.Queries, id uuid.UUID) (*authz.Rules, error) {
	if rules := d.cached(id); rules != nil {
		return rules, nil
	}
	stored, err := q.PolicyGet(ctx, id)
	if err != nil {
		return nil, err
	}
	d.compiling.Lock()
	defer d.compiling.Unlock()
	if rules := d.cached(id); rules != nil {
		return rules, nil
	}
	var rules *authz.Rules
	p, err := policy.Parse(stored.Name, []byte(stored.Source))
	if err == nil {
		rules, err = d.Bind(p)
	}
	if err != nil {
		// Going on under the last policy would keep rights that this one may have revoked.
		return nil, fault.Outage(fmt.Errorf("this build cannot run the stored policy: %w", err))
	}
	d.compiled[1].Store(d.compiled[0].Swap(&compiledPolicy{id, rules}))
	return rules, nil
}

func (d *Directory) cached(id uuid.UUID) *authz.Rules {
	for i := range d.compiled {
		if c := d.compiled[i].Load(); c != nil && c.id == id {
			return c.rules
		}
	}
	return nil
}
