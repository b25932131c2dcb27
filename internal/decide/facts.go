package decide

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// lookup is the names in a question, each fit for a statement that other requests share. A zero part finds nothing.
type lookup struct {
	user, org     uuid.UUID
	clerkID, slug string
	resource      rights.ResourceRef
}

// lookupOf cannot tell a kind from any other type, since the policy is read by the same statement. So it asks for both readings.
func lookupOf(user string, e Entity) lookup {
	var l lookup
	l.user, l.clerkID = input.IDOrName(user)
	l.org, l.slug = input.IDOrName(null.OrZero(e.org()))
	if e.Type != policy.Platform && e.Type != policy.Org && input.Storable(e.Type) && input.Storable(e.ID) {
		l.resource = rights.ResourceRef{Kind: e.Type, ID: e.ID}
	}
	return l
}

// factRows is what a lookup found: a row for each grant that may matter, or one row with none. All repeat the rest.
type factRows []read.QuestionFactsRow

func readFacts(ctx context.Context, q *read.Queries, lookups []lookup) (map[lookup]factRows, error) {
	found := make(map[lookup]factRows, len(lookups))
	distinct := make([]lookup, 0, len(lookups))
	numbers := make([]int, 0, len(lookups))
	for _, l := range lookups {
		if _, seen := found[l]; !seen {
			found[l] = nil
			numbers = append(numbers, len(distinct))
			distinct = append(distinct, l)
		}
	}
	rows, err := q.QuestionFacts(ctx, read.QuestionFactsParams{
		Numbers:     numbers,
		UserIds:     lists.Map(distinct, func(l lookup) uuid.UUID { return l.user }),
		ClerkIDs:    lists.Map(distinct, func(l lookup) string { return l.clerkID }),
		OrgIDs:      lists.Map(distinct, func(l lookup) uuid.UUID { return l.org }),
		Slugs:       lists.Map(distinct, func(l lookup) string { return l.slug }),
		Kinds:       lists.Map(distinct, func(l lookup) string { return l.resource.Kind }),
		ResourceIDs: lists.Map(distinct, func(l lookup) string { return l.resource.ID }),
	})
	for _, row := range rows {
		l := distinct[row.N]
		found[l] = append(found[l], row)
	}
	return found, err
}

// facts is a user and an entity as one snapshot had them, with the policy then in force.
type facts struct {
	rights.Reader
	entity Entity
	// found has the user and the org that were named, each with the nil id if there is none.
	found *read.QuestionFactsRow
	// at is the user at the entity's scope.
	at rights.Scoped
}

func (f facts) hasUser() bool { return f.found.UserID != uuid.Nil }

// lacksOrg reports whether the entity names an org that does not exist.
func (f facts) lacksOrg() bool { return f.entity.org() != nil && f.found.OrgID == authz.NoOrg }

// readOne shares its statement with other requests.
func (d *Decider) readOne(ctx context.Context, user string, e Entity) (facts, error) {
	rows, err := d.lookups.Get(ctx, lookupOf(user, e))
	if err != nil {
		return facts{}, err
	}
	return d.factsOf(ctx, e, rows)
}

func (d *Decider) factsOf(ctx context.Context, e Entity, rows factRows) (f facts, err error) {
	f = facts{entity: e, found: &rows[0]}
	if f.Reader, err = d.source.ReaderUnder(ctx, d.source.Statements, f.found.PolicyID); err != nil {
		return f, err
	}
	f.at.Scope, f.at.Missing = f.scope()
	if f.at.Missing {
		rows = nil
	}
	f.at.Subject, err = f.subject(rows)
	return f, err
}

func (f facts) scope() (_ authz.Scope, missing bool) {
	path := f.found.Path
	if len(path) == 0 && f.needsNoRow() {
		return authz.Unregistered(f.entity.Type, f.entity.ID), false
	}
	if len(path) == 0 {
		return authz.InOrg(f.found.OrgID), f.lacksOrg() || f.Rules.Kinds[f.entity.Type] != nil
	}
	resource := &authz.Resource{Key: path[len(path)-1], Kind: f.entity.Type, ID: f.entity.ID, Path: path}
	inAnotherOrg := f.entity.org() != nil && f.found.OrgID != f.found.ResourceOrgID
	return authz.Scope{Org: f.found.ResourceOrgID, Resource: resource}, f.lacksOrg() || inAnotherOrg
}

// needsNoRow reports whether the entity is a resource of an implicit kind, with an id that one can have. Those are in no org.
func (f facts) needsNoRow() bool {
	if !f.Rules.IsImplicit(f.entity.Type) || f.entity.org() != nil {
		return false
	}
	var in input.Checker
	f.Rules.CheckResource(&in, rights.ResourceRef{Kind: f.entity.Type, ID: f.entity.ID})
	return in.Err() == nil
}

// subject is enough for a decision: it knows no ends.
func (f facts) subject(rows factRows) (*authz.Subject, error) {
	grants := make([]authz.Grant, 0, len(rows))
	var memberships []authz.Membership
	for i := range rows {
		row := &rows[i]
		if row.Role == "" {
			continue
		}
		g, err := f.Grant(row.Role, row.CustomRole, &row.GrantOrgID, &row.GrantResourceKey, nil)
		if err != nil {
			return nil, err
		}
		if grants, err = f.AppendGroupGrants(append(grants, g), g.Org, row.GroupGrants); err != nil {
			return nil, err
		}
		if g.Org != authz.NoOrg {
			memberships = append(memberships, authz.Membership{Org: g.Org, Current: true, Suspended: row.MemberSuspended})
		}
	}
	return authz.StoredSubject(f.found.UserID, f.found.Suspended, grants, memberships), nil
}

// permission finds a permission, and lets a grant on the user's own rows count if they own the entity.
func (f facts) permission(name string) (policy.Permission, bool) {
	p, known := f.Rules.Permission(name)
	if f.entity.Owner != nil {
		p.Own = f.owns()
	}
	return p, known
}

func (f facts) owns() bool {
	id, name := input.IDOrName(null.OrZero(f.entity.Owner))
	if name != "" {
		return name == f.found.ClerkID || input.HasEmail(f.found.VerifiedEmails, name)
	}
	return f.hasUser() && id == f.found.UserID
}
