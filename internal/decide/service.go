package decide

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/rightsapi"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// ForService tells a service that uses gqlauth what it needs to judge its caller. It applies no ceiling, so it is for a trusted key only.
func (d *Decider) ForService(ctx context.Context, c *rights.Caller, request rightsapi.Request) (rightsapi.Answer, error) {
	answer := d.policyToSend(c.Rules).Answer(request)
	if !c.SignedIn() {
		return answer, nil
	}
	var err error
	if answer.Orgs, err = findOrgs(ctx, c, request.Orgs); err != nil {
		return answer, fmt.Errorf("looking up orgs: %w", err)
	}
	if answer.Resources, err = findResources(ctx, c, request.Resources); err != nil {
		return answer, fmt.Errorf("looking up resources: %w", err)
	}
	if request.List != nil {
		if answer.Listed, err = listShared(ctx, c, *request.List); err != nil {
			return answer, fmt.Errorf("listing resources: %w", err)
		}
	}

	paths := lists.Map(answer.Resources, func(r rightsapi.Resource) []uuid.UUID { return r.Path })
	subjects, err := c.WithShares(ctx, slices.Concat(paths...), c.Subject)
	if err != nil {
		return answer, err
	}
	answer.Caller = rightsapi.CallerOf(subjects[c.Subject.ID], c.OrgChoice())
	if !c.Subject.IsService() {
		answer.Caller.ClerkID, answer.Caller.Impersonator = c.ClerkID, c.Impersonator
	}
	return answer, nil
}

func (d *Decider) policyToSend(rules *authz.Rules) *rightsapi.Policy {
	if last := d.sentPolicy.Load(); last != nil && last.Rules == rules {
		return last
	}
	p := rightsapi.PolicyOf(rules)
	d.sentPolicy.Store(p)
	return p
}

// findOrgs sends no statement for the caller's own orgs.
func findOrgs(ctx context.Context, c *rights.Caller, names []string) (map[string]uuid.UUID, error) {
	found := map[string]uuid.UUID{}
	var ids []uuid.UUID
	var slugs []string
	for _, name := range names {
		switch id, slug := input.IDOrName(name); {
		case slug != "":
			slugs = append(slugs, slug)
		case c.Subject.MemberOf(id):
			found[id.String()] = id
		default:
			ids = append(ids, id)
		}
	}
	if len(ids)+len(slugs) == 0 {
		return found, nil
	}
	rows, err := c.Queries.OrgsByIDOrSlug(ctx, ids, slugs)
	for _, row := range rows {
		found[row.ID.String()], found[row.Slug] = row.ID, row.ID
	}
	return found, err
}

func findResources(ctx context.Context, c *rights.Caller, names []rightsapi.ResourceName) ([]rightsapi.Resource, error) {
	var kinds, ids []string
	for _, name := range names {
		if c.Rules.Kinds[name.Kind] != nil && input.Storable(name.ID) {
			kinds, ids = append(kinds, name.Kind), append(ids, name.ID)
		}
	}
	if len(ids) == 0 {
		return nil, nil
	}
	rows, err := c.Queries.ResourcesByName(ctx, kinds, ids)
	return lists.Map(rows, func(row read.Resource) rightsapi.Resource { return rightsapi.ResourceOf(rights.ScopeOf(row)) }), err
}

// listShared leaves out what only a platform or org role reaches, which the service works out from the caller's grants.
func listShared(ctx context.Context, c *rights.Caller, list rightsapi.List) ([]string, error) {
	permission, known := c.Rules.Permission(list.Permission)
	extent, err := c.ExtentWith(ctx, c.Subject, permission)
	if err != nil || !known || c.Rules.Kinds[list.Kind] == nil || extent.Everywhere {
		return nil, err
	}
	extent.WholeOrgs = nil
	rows, err := c.ResourcesIn(ctx, c.Subject.ID, extent, list.Kind, nil, rights.Window{MaxRows: rightsapi.MaxListed + 1})
	return lists.Map(rows, func(row read.Resource) string { return row.ID }), err
}
