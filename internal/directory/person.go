package directory

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Person is a user, with their platform and org grants. Holding one does not mean that the viewer
// may see them: the schema puts all but the name and image behind @ceiling.
type Person struct {
	ID                    uuid.UUID
	ClerkID               string
	Name, ImageURL, Email *string
	// Role is the key of the highest platform role, or nil for someone deleted.
	Role      *string
	Status    Status
	CreatedAt time.Time
	DeletedAt *time.Time

	subject *authz.Subject
	// rows has one row for each grant, and repeats the account in all.
	rows   []db.Person
	cohort *cohort[*Person]
}

// ShowTo refuses a viewer whose ceiling the person is above.
func (p *Person) ShowTo(v *Viewer) error {
	if !v.rules.Sees(v.subject, p.subject) {
		return authz.Hidden("person")
	}
	return nil
}

// Grants lists the person's platform roles, highest first.
func (p *Person) Grants() []Grant { return shownGrants(p.subject.HeldAt(authz.Platform)) }

func (p *Person) account() *db.Person { return &p.rows[0] }

// nameIn is the name that the org gave its member, or nil.
func (p *Person) nameIn(org uuid.UUID) *string {
	for i := range p.rows {
		if valueOf(p.rows[i].OrgID) == org {
			return p.rows[i].MemberName
		}
	}
	return nil
}

func personID(p *Person) uuid.UUID { return p.ID }

// personOf builds a person from their rows, as a cohort of one.
func (r reader) personOf(rows []db.Person) (*Person, error) {
	account := &rows[0]
	grants := make([]authz.Grant, 0, len(rows))
	for i := range rows {
		row := &rows[i]
		if row.Role == nil {
			continue
		}
		role, err := r.storedRole(*row.Role)
		if err != nil {
			return nil, err
		}
		grants = append(grants, authz.Grant{Role: role, Org: valueOf(row.OrgID), ExpiresAt: row.ExpiresAt, Suspended: valueOf(row.MemberSuspended)})
	}
	s := subjectOf(account.ID, account.Suspended || account.Banned || account.DeletedAt != nil, grants)
	p := &Person{
		ID: account.ID, ClerkID: account.ClerkID, Name: account.Name, ImageURL: account.ImageURL, Email: account.Email,
		Status: statusOf(s.Suspended), CreatedAt: account.CreatedAt, DeletedAt: account.DeletedAt, subject: s, rows: rows,
	}
	if p.DeletedAt == nil {
		p.Role = &r.rules.PlatformRole(s).Key
	}
	p.cohort = &cohort[*Person]{rows: []*Person{p}}
	return p, nil
}

// subjectOf takes a user's stored platform and org grants. Platform staff belong to no org, whatever is stored.
func subjectOf(id uuid.UUID, suspended bool, grants []authz.Grant) *authz.Subject {
	s := &authz.Subject{ID: id, Suspended: suspended, Grants: grants}
	if s.Exclusive() {
		s.Grants = s.HeldAt(authz.Platform)
	}
	return s
}

// storedRole fails only when a new policy brought the role while this request was running.
// Leaving the grant out would lower its holder's rank, so the request is refused instead.
func (r reader) storedRole(key string) (*policy.Role, error) {
	if role := r.rules.Role(key); role != nil {
		return role, nil
	}
	return nil, fault.Outage(fmt.Errorf("the policy changed during the request: role %s is new", key))
}

// role resolves a role that a caller typed.
func (r reader) role(in *input, name string) *policy.Role {
	role, err := r.rules.NamedRole(name)
	in.check(err)
	return role
}

// people loads users as one cohort, in one statement.
func (r reader) people(ctx context.Context, ids ...uuid.UUID) (map[uuid.UUID]*Person, error) {
	people := make(map[uuid.UUID]*Person, len(ids))
	if len(ids) == 0 {
		return people, nil
	}
	rows, err := r.q.PeopleByID(ctx, ids)
	if err != nil {
		return nil, err
	}
	all := &cohort[*Person]{}
	for id, own := range groupBy(rows, func(row db.Person) uuid.UUID { return row.ID }) {
		p, err := r.personOf(own)
		if err != nil {
			return nil, err
		}
		people[id], p.cohort, all.rows = p, all, append(all.rows, p)
	}
	return people, nil
}

// person loads one user. It returns nil when there is none.
func (r reader) person(ctx context.Context, id uuid.UUID) (*Person, error) {
	people, err := r.people(ctx, id)
	return people[id], err
}

// livingPerson loads a user who can be looked up or acted on. One who is deleted is as missing as one who never was.
func (v *Viewer) livingPerson(ctx context.Context, id uuid.UUID) (*Person, error) {
	p, err := v.person(ctx, id)
	if err == nil && (p == nil || p.DeletedAt != nil) {
		return nil, v.rules.Missing(v.subject, "person")
	}
	return p, err
}

// grantsOf converts stored grants.
func (r reader) grantsOf(rows []db.Grant) ([]authz.Grant, error) {
	grants := make([]authz.Grant, len(rows))
	for i, row := range rows {
		role, err := r.storedRole(row.Role)
		if err != nil {
			return nil, err
		}
		grants[i] = authz.Grant{Role: role, Org: valueOf(row.OrgID), Resource: valueOf(row.ResourceKey), ExpiresAt: row.ExpiresAt}
	}
	return grants, nil
}

// withShares returns the subjects, by id, with their grants at the resources that have these keys.
func (r reader) withShares(ctx context.Context, keys []uuid.UUID, subjects ...*authz.Subject) (map[uuid.UUID]*authz.Subject, error) {
	var rows []db.Grant
	if len(keys) > 0 {
		var err error
		if rows, err = r.q.GrantsAtResources(ctx, each(subjects, func(s *authz.Subject) uuid.UUID { return s.ID }), keys); err != nil {
			return nil, err
		}
	}
	shares := groupBy(rows, func(row db.Grant) uuid.UUID { return row.UserID })
	full := make(map[uuid.UUID]*authz.Subject, len(subjects))
	for _, s := range subjects {
		grants, err := r.grantsOf(shares[s.ID])
		if err != nil {
			return nil, err
		}
		full[s.ID] = s.With(grants...)
	}
	return full, nil
}

// subjectAt returns the subject with all the grants that can apply at the scope.
func (r reader) subjectAt(ctx context.Context, s *authz.Subject, at authz.Scope) (*authz.Subject, error) {
	if at.Resource == nil {
		return s, nil
	}
	full, err := r.withShares(ctx, at.Resource.Path, s)
	return full[s.ID], err
}
