package bulk

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// importedResource is a resource that the file names, as a row's own or as a parent.
type importedResource struct {
	ref rights.ResourceRef
	// lines are those of its own rows.
	lines  []int
	parent agreedCell
	org    uuid.UUID
	// scope has no Resource until it is found or placed.
	scope authz.Scope
	// wasDeleted is set if a resource with this id once was.
	wasDeleted bool
	placing    bool
	err        error
}

func (r *importRun) resourceNamed(text string) *importedResource {
	res := r.resources[text]
	if res == nil {
		var in input.Checker
		kind, id, found := strings.Cut(text, ":")
		if !found {
			in.Fail("A resource is written as kind:id, and %s is not.", fault.Quote(text))
		}
		res = &importedResource{ref: r.Rules.CheckResource(&in, rights.ResourceRef{Kind: kind, ID: id})}
		res.err, r.resources[text] = in.Err(), res
	}
	return res
}

func (r *importRun) planResources(ctx context.Context) error {
	r.resources = map[string]*importedResource{}
	err := oneByOne(ctx, r, "", r.File.Rows, func(row sheet.Row) {
		if row.Resource == "" {
			if row.Parent != "" {
				r.refusef(row.Line, "parent needs a resource in the same row. A group's parent goes in parent_group.")
			}
			return
		}
		res := r.resourceNamed(row.Resource)
		res.lines, res.org = append(res.lines, row.Line), cmp.Or(res.org, r.orgs[row.Org])
		r.agree(&res.parent, row.Line, "parent", row.Parent)
		if row.Parent != "" {
			r.resourceNamed(row.Parent)
		}
	})
	if err != nil {
		return err
	}
	all := lists.Map(slices.Sorted(maps.Keys(r.resources)), r.resourceNamed)
	err = inBatches(ctx, r, "", all, func(batch []*importedResource) error { return r.loadResources(ctx, batch) })
	if err != nil {
		return err
	}
	return oneByOne(ctx, r, "", all, func(res *importedResource) {
		err := r.placeResource(res)
		if err == nil && res.parent.text != "" {
			path, parent := res.scope.Resource.Path, r.resources[res.parent.text]
			if len(path) < 2 || path[len(path)-2] != parent.scope.Key() {
				r.refusef(res.parent.line, "The %s %s already hangs somewhere else, and an import moves nothing.", res.ref.Kind, fault.Quote(res.ref.ID))
			}
		}
		for _, line := range res.lines {
			r.refuse(line, err)
		}
	})
}

// loadResources gives the known resources their scope.
func (r *importRun) loadResources(ctx context.Context, batch []*importedResource) error {
	var kinds, ids []string
	for _, res := range batch {
		if res.err == nil {
			kinds = append(kinds, res.ref.Kind)
			ids = append(ids, res.ref.ID)
		}
	}
	known, err := r.Queries.ImportKnownResources(ctx, kinds, ids)
	if err != nil {
		return err
	}
	for _, row := range known {
		r.resources[row.Kind+":"+row.ID].scope = rights.ScopeOf(row)
	}
	deleted, err := r.Queries.ImportDeletedResources(ctx, kinds, ids)
	for _, row := range deleted {
		r.resources[row.Kind+":"+row.ID].wasDeleted = true
	}
	return err
}

// placeResource plans a new resource, after its ancestors.
func (r *importRun) placeResource(res *importedResource) error {
	switch {
	case res.err != nil || res.scope.Resource != nil:
		return res.err
	case res.placing:
		return fault.New(fault.BadInput, "The parents of this resource go round in a circle.")
	case len(res.lines) == 0 && !r.Rules.IsImplicit(res.ref.Kind):
		return fault.New(fault.BadInput, "The parent %s does not exist. Give it a row of its own.", fault.Quote(res.ref.Kind+":"+res.ref.ID))
	}
	res.placing = true
	under := authz.InOrg(res.org)
	if res.parent.text != "" {
		parent := r.resources[res.parent.text]
		if res.err = r.placeResource(parent); res.err != nil {
			return res.err
		}
		under = parent.scope
	}
	at := under.Child(ledger.NewID(), res.ref.Kind, res.ref.ID)
	if res.err = r.Rules.CheckParent(res.ref.Kind, under, len(at.Path())); res.err != nil {
		return res.err
	}
	res.scope = at
	r.newResources = append(r.newResources, ledger.NewResource{Scope: at, Parent: under.Resource})
	r.Resources++
	if res.wasDeleted && !r.Rules.IsImplicit(res.ref.Kind) {
		r.note(res.lines[0], "Resources whose id was used before, and which so get any rows of yours that still name it")
	}
	return nil
}

// scopeOfRow reports false for a scope that is refused.
func (r *importRun) scopeOfRow(row sheet.Row) (authz.Scope, bool) {
	org, known := r.orgs[row.Org]
	if row.Resource == "" || !known {
		return authz.InOrg(org), known
	}
	at := r.resources[row.Resource].scope
	if at.Resource != nil && org != uuid.Nil && org != at.Org {
		r.refusef(row.Line, "The %s %s is not in the org %s.", at.Kind(), fault.Quote(at.Resource.ID), fault.Quote(row.Org))
		return at, false
	}
	return at, at.Resource != nil
}
