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
	byID     map[uuid.UUID]read.Org
	// byName has each org under the looseName of its name.
	byName map[string][]read.Org
}

func (x orgIndex) add(org read.Org) {
	x.byHandle[org.Slug], x.byHandle[org.ID.String()] = org.ID, org.ID
	x.byID[org.ID] = org
	name := looseName(org.Name)
	x.byName[name] = append(x.byName[name], org)
}

// orgRows is what the rows with one text in the column org say.
type orgRows struct {
	text     string
	lines    []int
	name, id agreedCell
}

// collectOrgRows groups the rows by their org cell, and sorts the groups by it.
func (r *importRun) collectOrgRows() []*orgRows {
	byText := map[string]*orgRows{}
	for _, row := range r.File.Rows {
		switch {
		case row.Org != "":
			if byText[row.Org] == nil {
				byText[row.Org] = &orgRows{text: row.Org}
			}
			rows := byText[row.Org]
			rows.lines = append(rows.lines, row.Line)
			r.agree(&rows.name, row.Line, "org_name", row.OrgName)
			r.agree(&rows.id, row.Line, "This org's org_id", row.OrgID)
		case row.OrgName != "":
			r.refusef(row.Line, "org_name needs the org's slug in the column org.")
		case row.OrgID != "":
			r.refusef(row.Line, "org is empty, and org_id is not.")
		}
	}
	return slices.SortedFunc(maps.Values(byText), func(a, b *orgRows) int { return strings.Compare(a.text, b.text) })
}

// lookalikes pairs each org cell with one that differs only in case, accents or spacing. They may be one customer or two.
// A slug that comes with an org_name is beyond doubt.
func lookalikes(all []*orgRows) map[*orgRows]*orgRows {
	bare := lists.Filter(all, func(rows *orgRows) bool { return rows.name.text == "" })
	pairs := map[*orgRows]*orgRows{}
	for _, group := range lists.GroupBy(bare, func(rows *orgRows) string { return looseName(rows.text) }) {
		for _, rows := range group {
			differs := func(other *orgRows) bool { return norm.NFC.String(other.text) != norm.NFC.String(rows.text) }
			if i := slices.IndexFunc(group, differs); i >= 0 {
				pairs[rows] = group[i]
			}
		}
	}
	return pairs
}

// planOrgs resolves every org cell. One that is refused is left out of r.orgs.
func (r *importRun) planOrgs(ctx context.Context) error {
	stored, err := r.Queries.ImportKnownOrgs(ctx)
	if err != nil {
		return err
	}
	index := orgIndex{map[string]uuid.UUID{}, map[uuid.UUID]read.Org{}, map[string][]read.Org{}}
	for _, org := range stored {
		index.add(org)
	}
	existing := maps.Clone(index.byID)
	all := r.collectOrgRows()
	// Slugs with a name come first and bare slugs last, so that "Acme Inc" and acme-inc in one file are one org.
	var turns [3][]*orgRows
	for _, rows := range all {
		turn := 1
		if rows.name.text != "" {
			turn = 0
		} else if input.IsSlug(rows.text) {
			turn = 2
		}
		turns[turn] = append(turns[turn], rows)
	}
	r.orgs, r.orgsByID = map[string]uuid.UUID{"": uuid.Nil}, index.byID
	alike := lookalikes(all)
	return oneByOne(ctx, r, "", slices.Concat(turns[:]...), func(rows *orgRows) {
		id, err := r.resolveOrg(index, rows, alike[rows])
		if err != nil {
			for _, line := range rows.lines {
				r.refuse(line, err)
			}
			return
		}
		r.orgs[rows.text] = id
		if org, existed := existing[id]; existed && !rows.identify(org) {
			r.MatchedOrgs = append(r.MatchedOrgs, MatchedOrg{Name: org.Name, Slug: org.Slug, Rows: len(rows.lines), Line: rows.lines[0]})
		}
	})
}

// identify reports whether the rows give the org's id, or both its slug and its name. A slug alone may be another customer's name.
func (rows *orgRows) identify(org read.Org) bool {
	return rows.text == org.ID.String() || rows.id.text == org.ID.String() || rows.text == org.Slug && rows.name.text == org.Name
}

// resolveOrg finds or plans the org of some rows. lookalike is nil unless the file spells the name another way too.
func (r *importRun) resolveOrg(index orgIndex, rows, lookalike *orgRows) (uuid.UUID, error) {
	if lookalike != nil {
		return uuid.Nil, fault.New(fault.BadInput, "The org %s differs from %s on line %d only in case, accents or spacing. "+
			"If they are one org, spell them alike. If not, give each its own slug in org and its name in org_name.",
			fault.Quote(rows.text), fault.Quote(lookalike.text), lookalike.lines[0])
	}
	id, err := r.findOrg(index, rows.text, rows.name.text)
	if named, known := index.byHandle[rows.id.text]; err == nil && known && named != id && uuid.Validate(rows.id.text) == nil {
		return uuid.Nil, fault.New(fault.BadInput, "org_id is that of the org %s, and org names another.", index.byID[named].Slug)
	}
	return id, err
}

// findOrg never takes two names for one org because they are alike or give the same slug: that would merge two tenants.
func (r *importRun) findOrg(index orgIndex, text, name string) (uuid.UUID, error) {
	if id, known := index.byHandle[text]; known {
		return id, nil
	}
	in := r.checker()
	org := read.Org{ID: ledger.NewID(), Slug: text}
	alike := index.byName[looseName(text)]
	same := lists.Filter(alike, func(o read.Org) bool { return tidyName(o.Name) == tidyName(text) })
	switch {
	case r.Rules.Top(policy.Org) == nil:
		in.Fail("The policy has no org roles, so there can be no orgs.")
	case name != "":
		org.Name, org.Slug = in.Name("org_name", name), in.Slug(&text)
	case len(same) == 1:
		return same[0].ID, nil
	case len(same) > 1:
		slugs := slices.Sorted(slices.Values(lists.Map(same, func(o read.Org) string { return o.Slug })))
		in.Fail("%d orgs are named %s. Use the slug of one, such as %s or %s.", len(same), fault.Quote(text), slugs[0], slugs[1])
	case len(alike) > 0:
		in.Fail("%s differs from the org %s only in case, accents or spacing. If you mean that org, write %s. "+
			"If not, give a new slug in org and the name in org_name.", fault.Quote(text), fault.Quote(alike[0].Name), alike[0].Slug)
	case uuid.Validate(text) == nil:
		in.Fail("No org has the id %s. Name a new org by its slug or its name.", text)
	case input.IsSlug(text):
		org.Name = text
	default:
		org.Name, org.Slug = in.Name("org", text), input.SlugOf(text)
		taken := func(slug string) bool { return index.byHandle[slug] != uuid.Nil || r.Rules.IsReservedSlug(slug) }
		for base, sum := org.Slug, sha256.Sum256([]byte(text)); taken(org.Slug); sum = sha256.Sum256(sum[:]) {
			org.Slug = fmt.Sprintf("%s-%x", base, sum[:4])
		}
	}
	if !r.File.IsExport {
		in.Check(r.Rules.CheckSlug(org.Slug))
	}
	if in.Err() == nil {
		index.add(org)
		r.newOrgs = append(r.newOrgs, org)
		r.Orgs++
	}
	return org.ID, in.Err()
}
