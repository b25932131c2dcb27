package directory

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/sheet"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// orgIndex finds the orgs that are stored or planned.
type orgIndex struct {
	// byHandle has each org under its slug and its id.
	byHandle map[string]uuid.UUID
	byName   map[string][]db.Org
}

func foldOrgName(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}

func (x orgIndex) add(org db.Org) {
	x.byHandle[org.Slug], x.byHandle[org.ID.String()] = org.ID, org.ID
	x.byName[foldOrgName(org.Name)] = append(x.byName[foldOrgName(org.Name)], org)
}

// planOrgs resolves every org cell. One that is refused is left out of r.orgs.
func (r *importRun) planOrgs(ctx context.Context) error {
	stored, err := r.q.ImportKnownOrgs(ctx)
	if err != nil {
		return err
	}
	index := orgIndex{map[string]uuid.UUID{}, map[string][]db.Org{}}
	for _, org := range stored {
		index.add(org)
	}
	lines, names := map[string][]int{}, map[string]stated{}
	for _, row := range r.File.Rows {
		if row.Org != "" {
			lines[row.Org] = append(lines[row.Org], row.Line)
			name := names[row.Org]
			r.state(&name, row.Line, "org_name", row.OrgName)
			names[row.Org] = name
		} else if row.OrgName != "" {
			r.refusef(row.Line, "org_name needs the org's slug in the column org.")
		}
	}
	// Slugs with a name come first and bare slugs last, so that "Acme Inc" and acme-inc in one file are one org.
	var turns [3][]string
	for _, text := range slices.Sorted(maps.Keys(lines)) {
		turn := 1
		if names[text].text != "" {
			turn = 0
		} else if isSlug(text) {
			turn = 2
		}
		turns[turn] = append(turns[turn], text)
	}
	r.orgs = map[string]uuid.UUID{"": uuid.Nil}
	return oneByOne(ctx, r, "", slices.Concat(turns[:]...), func(text string) {
		if id, err := r.findOrg(index, text, names[text].text); err == nil {
			r.orgs[text] = id
		} else {
			for _, line := range lines[text] {
				r.refuse(line, err)
			}
		}
	})
}

// findOrg never takes two names for one org because they give the same slug: that would merge two tenants.
func (r *importRun) findOrg(index orgIndex, text, name string) (uuid.UUID, error) {
	if id, known := index.byHandle[text]; known {
		return id, nil
	}
	var in input
	org := db.Org{ID: newID(), Slug: text}
	switch same := index.byName[foldOrgName(text)]; {
	case r.rules.Top(policy.Org) == nil:
		in.fail("The policy has no org roles, so there can be no orgs.")
	case name != "":
		org.Name, org.Slug = in.name("org_name", name), in.slug(&text)
	case len(same) == 1:
		return same[0].ID, nil
	case len(same) > 1:
		slugs := slices.Sorted(slices.Values(each(same, func(o db.Org) string { return o.Slug })))
		in.fail("%d orgs are named %s. Use the slug of one, such as %s or %s.", len(same), fault.Quote(text), slugs[0], slugs[1])
	case uuid.Validate(text) == nil:
		in.fail("No org has the id %s. Name a new org by its slug or its name.", text)
	case isSlug(text):
		org.Name = text
	default:
		org.Name, org.Slug = in.name("org", text), slugOf(text)
		for base, sum := org.Slug, sha256.Sum256([]byte(text)); index.byHandle[org.Slug] != uuid.Nil; sum = sha256.Sum256(sum[:]) {
			org.Slug = fmt.Sprintf("%s-%x", base, sum[:4])
		}
	}
	if in.err == nil {
		index.add(org)
		r.newOrgs = append(r.newOrgs, org)
		r.Orgs++
	}
	return org.ID, in.err
}

// importedResource is a resource that the file names, as a row's own or as a parent.
type importedResource struct {
	ref ResourceRef
	// lines are those of its own rows.
	lines  []int
	parent stated
	org    uuid.UUID
	// scope has no Resource until it is found or placed.
	scope   authz.Scope
	under   *authz.Resource
	placing bool
	err     error
}

func (r *importRun) resourceNamed(text string) *importedResource {
	res := r.resources[text]
	if res == nil {
		var in input
		kind, id, found := strings.Cut(text, ":")
		if !found {
			in.fail("A resource is written as kind:id, and %s is not.", fault.Quote(text))
		}
		res = &importedResource{ref: r.resourceRef(&in, ResourceRef{kind, id})}
		res.err, r.resources[text] = in.err, res
	}
	return res
}

func (r *importRun) planResources(ctx context.Context) error {
	r.resources = map[string]*importedResource{}
	err := oneByOne(ctx, r, "", r.File.Rows, func(row sheet.Row) {
		if row.Resource == "" {
			if row.Parent != "" {
				r.refusef(row.Line, "parent needs a resource in the same row.")
			}
			return
		}
		res := r.resourceNamed(row.Resource)
		res.lines, res.org = append(res.lines, row.Line), cmp.Or(res.org, r.orgs[row.Org])
		if r.state(&res.parent, row.Line, "parent", row.Parent); row.Parent != "" {
			r.resourceNamed(row.Parent)
		}
	})
	if err != nil {
		return err
	}
	all := each(slices.Sorted(maps.Keys(r.resources)), r.resourceNamed)
	err = inBatches(ctx, r, "", all, func(batch []*importedResource) error {
		var kinds, ids []string
		for _, res := range batch {
			if res.err == nil {
				kinds, ids = append(kinds, res.ref.Kind), append(ids, res.ref.ID)
			}
		}
		rows, err := r.q.ImportKnownResources(ctx, kinds, ids)
		for _, row := range rows {
			r.resources[row.Kind+":"+row.ID].scope = scopeOf(row)
		}
		return err
	})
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

// placeResource plans a new resource, after its ancestors.
func (r *importRun) placeResource(res *importedResource) error {
	switch {
	case res.err != nil || res.scope.Resource != nil:
		return res.err
	case res.placing:
		return fault.New(fault.BadInput, "The parents of this resource go round in a circle.")
	case len(res.lines) == 0:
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
	key := newID()
	path := append(slices.Clone(valueOf(under.Resource).Path), key)
	if res.err = r.mayHang(res.ref.Kind, under, len(path)); res.err == nil {
		res.under, res.scope = under.Resource, authz.Scope{Org: under.Org, Resource: &authz.Resource{Key: key, Kind: res.ref.Kind, ID: res.ref.ID, Path: path}}
		r.newResources = append(r.newResources, res)
		r.Resources++
	}
	return res.err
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
