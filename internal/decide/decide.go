// Package decide answers questions that have no viewer: those of a trusted back end, by AuthZEN or gqlauth, and what a role token says.
// No ceiling applies to them.
package decide

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/rightsapi"
	"github.com/lintel-authz/lintel/internal/store"
)

// Decider is one replica's way to answer.
type Decider struct {
	source  *rights.Source
	lookups *store.Gather[lookup, factRows]
	// sentPolicy is the last one that gqlauth was sent.
	sentPolicy atomic.Pointer[rightsapi.Policy]
}

// New makes a Decider.
func New(source *rights.Source) *Decider {
	fetch := func(ctx context.Context, lookups []lookup) (map[lookup]factRows, error) {
		return readFacts(ctx, source.Queries, lookups)
	}
	return &Decider{source: source, lookups: store.NewGather(fetch)}
}

// Question asks whether a user has a permission on an entity. There is no session behind it, so roles from token claims
// do not count. Any text is safe in any part: what names nothing allows nothing.
type Question struct {
	// User is a Lintel id or a Clerk id.
	User       string
	Permission string
	Entity     Entity
	// WithReason asks for the decision's Reason, which costs more than the decision.
	WithReason bool
}

// Entity is the platform, an org by id or slug, a resource of one of the policy's kinds, or a row that Lintel does not know.
type Entity struct {
	Type, ID string
	// Org is an id or a slug. An unknown row is judged there, or on the platform for nil. A resource must be in it.
	Org *string
	// Owner is the Lintel id, the Clerk id or a verified email of whoever owns the entity.
	Owner *string
}

// org is the name of the org that the entity is, or is said to be in.
func (e Entity) org() *string {
	switch e.Type {
	case policy.Platform:
		return nil
	case policy.Org:
		return &e.ID
	}
	return e.Org
}

// Decide answers a question, in one statement that it shares with other requests.
func (d *Decider) Decide(ctx context.Context, q Question) (rights.Decision, error) {
	f, err := d.readOne(ctx, q.User, q.Entity)
	if err != nil {
		return rights.Decision{}, err
	}
	return f.decide(q), nil
}

// DecideAll answers questions from one snapshot. Its one statement is its own, so that no single question waits for it.
func (d *Decider) DecideAll(ctx context.Context, questions []Question) ([]rights.Decision, error) {
	lookups := lists.Map(questions, func(q Question) lookup { return lookupOf(q.User, q.Entity) })
	found, err := readFacts(ctx, d.source.Queries, lookups)
	if err != nil {
		return nil, err
	}
	decisions := make([]rights.Decision, len(questions))
	for i, q := range questions {
		f, err := d.factsOf(ctx, q.Entity, found[lookups[i]])
		if err != nil {
			return nil, err
		}
		decisions[i] = f.decide(q)
	}
	return decisions, nil
}

func (f facts) decide(q Question) rights.Decision {
	p, known := f.permission(q.Permission)
	switch {
	case !q.WithReason:
		return rights.Decision{Allowed: f.at.Subject.Can(p, f.at.Scope)}
	case !f.hasUser():
		return rights.Decision{Reason: "There is no such user."}
	case !known:
		_, unknown := f.Rules.NamedPermission(q.Permission)
		return rights.Refusal(unknown)
	case f.at.Missing:
		return rights.Decision{Reason: f.whatIsMissing()}
	}
	return f.Decide(p, f.at)
}

func (f facts) whatIsMissing() string {
	e := f.entity
	switch {
	case f.lacksOrg():
		return fmt.Sprintf("There is no org %s.", fault.Quote(*e.org()))
	case e.org() != nil:
		return fmt.Sprintf("There is no %s %s in that org.", e.Type, fault.Quote(e.ID))
	}
	return fmt.Sprintf("There is no %s %s.", e.Type, fault.Quote(e.ID))
}
