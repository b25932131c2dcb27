package directory

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// OrgService has the use cases about orgs.
type OrgService struct{ *call }

// Orgs acts as the viewer.
func Orgs(v *Viewer) OrgService { return OrgService{&v.call} }

// Org is an organization.
type Org struct {
	ID         uuid.UUID
	Name, Slug string
	CreatedAt  time.Time
	cohort     *cohort[*Org]
}

// Scoped is the caller in the org itself.
func (o *Org) Scoped(caller *authz.Subject) rights.Scoped {
	return caller.At(authz.Scope{Org: o.ID, Name: o.Name})
}

// ShowTo refuses anyone but platform admins and the org's active members.
func (o *Org) ShowTo(c *rights.Caller) error { return c.Rules.RequireOrgInSight(c.Subject, o.ID) }

func orgID(o *Org) uuid.UUID { return o.ID }

// orgsOf makes rows into one cohort.
func orgsOf(rows ...read.Org) []*Org {
	all := &cohort[*Org]{}
	all.rows = lists.Map(rows, func(row read.Org) *Org {
		return &Org{ID: row.ID, Name: row.Name, Slug: row.Slug, CreatedAt: row.CreatedAt, cohort: all}
	})
	return all.rows
}

// loadOrgs loads orgs as one cohort, in one statement.
func loadOrgs(ctx context.Context, r rights.Reader, ids ...uuid.UUID) (map[uuid.UUID]*Org, error) {
	orgs := map[uuid.UUID]*Org{}
	if len(ids) == 0 {
		return orgs, nil
	}
	rows, err := r.Queries.OrgsByID(ctx, ids)
	for _, org := range orgsOf(rows...) {
		orgs[org.ID] = org
	}
	return orgs, err
}

func findOrg(ctx context.Context, c *rights.Caller, id uuid.UUID) (read.Org, error) {
	rows, err := c.Queries.OrgsByID(ctx, []uuid.UUID{id})
	if err != nil {
		return read.Org{}, err
	}
	if len(rows) == 0 {
		return read.Org{}, c.Rules.Missing(c.Subject, "org")
	}
	return rows[0], nil
}

// Find loads an org by id or slug, for a field under @ceiling.
func (s OrgService) Find(ctx context.Context, id string) (*Org, error) {
	var in input.Checker
	org := s.OrgID(ctx, &in, "id", id)
	if in.Err() != nil {
		return nil, in.Err()
	}
	return shownOrg(findOrg(ctx, s.Caller, org))
}

func shownOrg(row read.Org, err error) (*Org, error) {
	if err != nil {
		return nil, err
	}
	return orgsOf(row)[0], nil
}

// List lists every org for a platform admin, and their own for anyone else, in order of id.
func (s OrgService) List(ctx context.Context, paging Paging, search *string, ownerless *bool) (*Page[*Org], error) {
	var in input.Checker
	w := checkPaging(&in, orgList, paging)
	query := read.OrgListParams{Pattern: null.IfZero(in.Search(search)), After: w.After, MaxRows: w.MaxRows}
	if in.Err() != nil {
		return nil, in.Err()
	}
	if !s.Rules.IsAdmin(s.Subject) {
		query.OnlyIDs = append([]uuid.UUID{}, s.Subject.ActiveOrgs()...)
	}
	if null.OrZero(ownerless) {
		query.LackingRole = new(ownerRoleKey(s.Rules))
	}
	rows, err := s.Lists.OrgList(ctx, query)
	if err != nil {
		return nil, err
	}
	page := pageOf(w, orgsOf(rows...), orgID)
	page.count = func(ctx context.Context) (int64, error) {
		return s.Lists.OrgCount(ctx, query.OnlyIDs, query.Pattern, query.LackingRole)
	}
	return page, nil
}

// ownerRoleKey is the key of the highest org role. With no org roles it is empty, which nobody holds.
func ownerRoleKey(rules *authz.Rules) string { return null.OrZero(rules.Top(policy.Org)).Key }

// HasOwner reports whether anyone active holds the highest org role for good.
func (s OrgService) HasOwner(ctx context.Context, org *Org) (*bool, error) {
	ownerless, err := loadOnce(org.cohort, "ownerless", func(orgs []*Org) ([]read.Org, error) {
		return s.Lists.OrgList(ctx, read.OrgListParams{OnlyIDs: lists.Map(orgs, orgID), LackingRole: new(ownerRoleKey(s.Rules)), MaxRows: len(orgs)})
	})
	return new(!slices.ContainsFunc(ownerless, func(row read.Org) bool { return row.ID == org.ID })), err
}

// Metadata is what the product's back end has stored on the org, or nil.
func (s OrgService) Metadata(ctx context.Context, org *Org) (map[string]any, error) {
	stored, err := loadOnce(org.cohort, "metadata", func(orgs []*Org) (map[uuid.UUID][]read.OrgMetadataRow, error) {
		rows, err := s.Queries.OrgMetadata(ctx, lists.Map(orgs, orgID))
		return lists.GroupBy(rows, func(row read.OrgMetadataRow) uuid.UUID { return row.OrgID }), err
	})
	if err != nil || stored[org.ID] == nil {
		return nil, err
	}
	var metadata map[string]any
	decoder := json.NewDecoder(strings.NewReader(stored[org.ID][0].Metadata))
	decoder.UseNumber() // a float would round a large id
	return metadata, decoder.Decode(&metadata)
}
