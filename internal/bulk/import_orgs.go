package bulk

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// orgIndex finds the orgs that are stored or planned.
type orgIndex struct {
	// byHandle has each org under its slug and its id.
	byHandle map[string]uuid.UUID
	byName   map[string][]read.Org
}

func foldOrgName(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}

func (x orgIndex) add(org read.Org) {
	x.byHandle[org.Slug], x.byHandle[org.ID.String()] = org.ID, org.ID
	x.byName[foldOrgName(org.Name)] = append(x.byName[foldOrgName(org.Name)], org)
}

// planOrgs resolves every org cell. One that is refused is left out of r.orgs.
func (r *importRun) planOrgs(ctx context.Context) error {
	stored, err := r.Queries.ImportKnownOrgs(ctx)
	if err != nil {
		return err
	}
	index := orgIndex{map[string]uuid.UUID{}, map[string][]read.Org{}}
	for _, org := range stored {
		index.add(org)
	}
	lines, names := map[string][]int{}, map[string]agreedCell{}
	for _, row := range r.File.Rows {
		if row.Org != "" {
			lines[row.Org] = append(lines[row.Org], row.Line)
			name := names[row.Org]
			r.agree(&name, row.Line, "org_name", row.OrgName)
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
		} else if input.IsSlug(text) {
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
	var in input.Checker
	org := read.Org{ID: ledger.NewID(), Slug: text}
	switch same := index.byName[foldOrgName(text)]; {
	case r.Rules.Top(policy.Org) == nil:
		in.Fail("The policy has no org roles, so there can be no orgs.")
	case name != "":
		org.Name, org.Slug = in.Name("org_name", name), in.Slug(&text)
	case len(same) == 1:
		return same[0].ID, nil
	case len(same) > 1:
		slugs := slices.Sorted(slices.Values(lists.Map(same, func(o read.Org) string { return o.Slug })))
		in.Fail("%d orgs are named %s. Use the slug of one, such as %s or %s.", len(same), fault.Quote(text), slugs[0], slugs[1])
	case uuid.Validate(text) == nil:
		in.Fail("No org has the id %s. Name a new org by its slug or its name.", text)
	case input.IsSlug(text):
		org.Name = text
	default:
		org.Name, org.Slug = in.Name("org", text), input.SlugOf(text)
		for base, sum := org.Slug, sha256.Sum256([]byte(text)); index.byHandle[org.Slug] != uuid.Nil; sum = sha256.Sum256(sum[:]) {
			org.Slug = fmt.Sprintf("%s-%x", base, sum[:4])
		}
	}
	if in.Err() == nil {
		index.add(org)
		r.newOrgs = append(r.newOrgs, org)
		r.Orgs++
	}
	return org.ID, in.Err()
}
