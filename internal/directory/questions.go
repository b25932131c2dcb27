package directory

import (
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Question asks whether a user has a permission on a thing. It comes from a trusted back end, so no ceiling applies.
// There is no session behind it, so roles from token claims do not count. Any text is safe in any part:
// what names nothing allows nothing.
type Question struct {
	// User is a Lintel id or a Clerk id.
	User       string
	Permission string
	Thing      Thing
	// WithReason asks for the decision's Reason, which costs more than the decision.
	WithReason bool
}

// Thing is the platform, an org by id or slug, a resource of one of the policy's kinds, or a row that Lintel does not know.
type Thing struct {
	Type, ID string
	// Org is an id or a slug. An unknown row is judged there, or on the platform for nil. A resource must be in it.
	Org *string
	// Owner is the Lintel id, the Clerk id or a verified email of whoever owns the thing.
	Owner *string
}

// org is the name of the org that the thing is, or is said to be in.
func (t Thing) org() *string {
	switch t.Type {
	case policy.Platform:
		return nil
	case policy.Org:
		return &t.ID
	}
	return t.Org
}

// lookup is the names in a question, each fit for a statement that other requests share. A zero part finds nothing.
type lookup struct {
	user, org     uuid.UUID
	clerkID, slug string
	resource      ResourceRef
}

// lookupOf cannot tell a kind from any other type, since the policy is read by the same statement. So it asks for both readings.
func lookupOf(user string, t Thing) lookup {
	var l lookup
	l.user, l.clerkID = idOrName(user)
	l.org, l.slug = idOrName(valueOf(t.org()))
	if t.Type != policy.Platform && t.Type != policy.Org && storable(t.Type) && storable(t.ID) {
		l.resource = ResourceRef{t.Type, t.ID}
	}
	return l
}

// idOrName returns the text as one or the other, or as neither if no row can have it.
func idOrName(text string) (uuid.UUID, string) {
	if len(text) == len("00000000-0000-0000-0000-000000000000") {
		if id, err := uuid.Parse(text); err == nil {
			return id, ""
		}
	}
	if !storable(text) {
		return uuid.Nil, ""
	}
	return uuid.Nil, text
}

func storable(text string) bool {
	if len(text) > utf8.UTFMax*maxResourceID {
		return false
	}
	var in input
	in.text("", text, maxResourceID, false)
	return in.err == nil
}

// facts is what a lookup found: a row for each grant that may matter, or one row with none. All repeat the rest.
type facts []db.QuestionFactsRow

func readFacts(ctx context.Context, q *db.Queries, lookups []lookup) (map[lookup]facts, error) {
	found := make(map[lookup]facts, len(lookups))
	distinct, numbers := make([]lookup, 0, len(lookups)), make([]int, 0, len(lookups))
	for _, l := range lookups {
		if _, seen := found[l]; !seen {
			found[l], numbers, distinct = nil, append(numbers, len(distinct)), append(distinct, l)
		}
	}
	rows, err := q.QuestionFacts(ctx, db.QuestionFactsParams{
		Numbers:     numbers,
		UserIds:     each(distinct, func(l lookup) uuid.UUID { return l.user }),
		ClerkIDs:    each(distinct, func(l lookup) string { return l.clerkID }),
		OrgIDs:      each(distinct, func(l lookup) uuid.UUID { return l.org }),
		Slugs:       each(distinct, func(l lookup) string { return l.slug }),
		Kinds:       each(distinct, func(l lookup) string { return l.resource.Kind }),
		ResourceIDs: each(distinct, func(l lookup) string { return l.resource.ID }),
	})
	for _, row := range rows {
		l := distinct[row.N]
		found[l] = append(found[l], row)
	}
	return found, err
}

// situation is a user and a thing as one snapshot had them, with the policy then in force.
type situation struct {
	reader
	thing Thing
	// found has the user and the org that were named, each with the nil id if there is none.
	found *db.QuestionFactsRow
	// at has the user's grants that can apply at the thing. It is missing if the thing is.
	at Place
}

// situate reads one situation, in a statement shared with other requests.
func (d *Directory) situate(ctx context.Context, user string, thing Thing) (situation, error) {
	found, err := d.lookups.Get(ctx, lookupOf(user, thing))
	if err != nil {
		return situation{}, err
	}
	return d.situationOf(ctx, thing, found)
}

func (d *Directory) situationOf(ctx context.Context, thing Thing, rows facts) (s situation, err error) {
	s = situation{reader: reader{q: d.Store.Queries}, thing: thing, found: &rows[0]}
	if s.rules, err = d.rulesByID(ctx, s.q, s.found.PolicyID); err != nil {
		return s, err
	}
	named := thing.org() != nil
	s.at = Place{scope: authz.InOrg(s.found.OrgID), missing: named && s.found.OrgID == uuid.Nil}
	if path := s.found.Path; len(path) > 0 {
		s.at.scope = authz.Scope{Org: s.found.ResourceOrgID, Resource: &authz.Resource{Key: path[len(path)-1], Kind: thing.Type, ID: thing.ID, Path: path}}
		s.at.missing = s.at.missing || named && s.found.OrgID != s.found.ResourceOrgID
	} else if s.rules.Kinds[thing.Type] != nil {
		s.at.missing = true
	}

	var standing, shares []authz.Grant
	for i := range rows {
		row := &rows[i]
		if row.Role == "" || s.at.missing {
			continue
		}
		role, err := s.storedRole(row.Role)
		if err != nil {
			return s, err
		}
		if g := (authz.Grant{Role: role, Org: row.GrantOrgID, Resource: row.GrantResourceKey, Suspended: row.MemberSuspended}); g.Resource == uuid.Nil {
			standing = append(standing, g)
		} else {
			shares = append(shares, g)
		}
	}
	s.at.subject = subjectOf(s.found.UserID, s.found.Suspended, standing).With(shares...)
	return s, nil
}

// permission finds a permission, and lets a grant on the user's own rows count if they own the thing.
func (s situation) permission(name string) (policy.Permission, bool) {
	p, known := s.rules.Permission(name)
	if s.thing.Owner != nil {
		p.Own = s.owns()
	}
	return p, known
}

func (s situation) owns() bool {
	id, name := idOrName(valueOf(s.thing.Owner))
	return id != uuid.Nil && id == s.found.UserID ||
		name != "" && (name == s.found.ClerkID || slices.Contains(s.found.VerifiedEmails, foldEmail(name)))
}

func (s situation) decide(q Question) Decision {
	p, known := s.permission(q.Permission)
	switch {
	case !q.WithReason:
		return Decision{Allowed: s.at.subject.Can(p, s.at.scope)}
	case s.found.UserID == uuid.Nil:
		return Decision{Reason: "There is no such user."}
	case !known:
		return s.noSuchPermission(q.Permission)
	case !s.at.missing:
		return s.decision(p, s.at)
	case q.Thing.org() != nil && s.found.OrgID == uuid.Nil:
		return Decision{Reason: fmt.Sprintf("There is no org %s.", fault.Quote(*q.Thing.org()))}
	case q.Thing.org() != nil:
		return Decision{Reason: fmt.Sprintf("There is no %s %s in that org.", q.Thing.Type, fault.Quote(q.Thing.ID))}
	}
	return Decision{Reason: fmt.Sprintf("There is no %s %s.", q.Thing.Type, fault.Quote(q.Thing.ID))}
}

// Decide answers a question, in one statement that it shares with other requests.
func (d *Directory) Decide(ctx context.Context, q Question) (Decision, error) {
	s, err := d.situate(ctx, q.User, q.Thing)
	if err != nil {
		return Decision{}, err
	}
	return s.decide(q), nil
}

// DecideAll answers questions from one snapshot. Its one statement is its own, so that no single question waits for it.
func (d *Directory) DecideAll(ctx context.Context, questions []Question) ([]Decision, error) {
	lookups := each(questions, func(q Question) lookup { return lookupOf(q.User, q.Thing) })
	found, err := readFacts(ctx, d.Store.Queries, lookups)
	if err != nil {
		return nil, err
	}
	decisions := make([]Decision, len(questions))
	for i, q := range questions {
		s, err := d.situationOf(ctx, q.Thing, found[lookups[i]])
		if err != nil {
			return nil, err
		}
		decisions[i] = s.decide(q)
	}
	return decisions, nil
}
