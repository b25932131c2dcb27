package decide

import (
	"context"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Page asks for a part of a search: up to Limit matches after the one whose Key is After, or from the start for none.
type Page struct {
	After string
	Limit int
}

// Match is one result of a search.
type Match struct {
	// Key gives the order. It is Lintel's id for a user, an org or a resource.
	Key string
	// Name is what a Question calls it: a Clerk id, an org's id, the adopter's id for a resource, or a permission.
	Name string
}

// Matches is a page of a search. More says that the search goes on.
type Matches struct {
	List []Match
	More bool
}

// of cuts up to Limit+1 matches to size.
func (p Page) of(list []Match) Matches {
	return Matches{List: list[:min(len(list), p.Limit)], More: len(list) > p.Limit}
}

// window is for the searches whose keys are ids.
func (p Page) window() (rights.Window, error) {
	var in input.Checker
	after := in.OptionalID("The place to go on from", null.IfZero(p.After))
	return rights.Window{After: after, MaxRows: p.Limit + 1}, in.Err()
}

// SearchUsers lists the users for whom Decide would allow the question, oldest first. It does not read q.User.
func (d *Decider) SearchUsers(ctx context.Context, q Question, page Page) (Matches, error) {
	w, err := page.window()
	if err != nil {
		return Matches{}, err
	}
	f, err := d.readOne(ctx, "", q.Entity)
	if err != nil || f.at.Missing {
		return Matches{}, err
	}
	p, _ := f.permission(q.Permission)
	everyone := authz.Ceiling{Platform: policy.MaxLevel}
	rows, err := f.Holders(ctx, p, f.at.Scope, q.Entity.Owner, everyone, w)
	return page.of(lists.Map(rows, func(row read.HolderListRow) Match { return Match{row.ID.String(), row.ClerkID} })), err
}

// SearchEntities lists the entities of a type for which Decide would allow the question, oldest first. It does not read
// q.Entity.ID. A type that is not the platform, org or a kind has no matches, since Lintel does not know its rows.
func (d *Decider) SearchEntities(ctx context.Context, q Question, page Page) (Matches, error) {
	w, err := page.window()
	if err != nil {
		return Matches{}, err
	}
	q.Entity.ID = ""
	f, err := d.readOne(ctx, q.User, q.Entity)
	if err != nil || !f.hasUser() {
		return Matches{}, err
	}
	p, _ := f.permission(q.Permission)
	var list []Match
	switch {
	case q.Entity.Type == policy.Platform && f.at.Subject.Can(p, authz.Platform):
		list = []Match{{authz.Platform.Key().String(), policy.Platform}}
	case q.Entity.Type == policy.Org:
		list, err = f.orgsWith(ctx, p, w)
	case f.Rules.Kinds[q.Entity.Type] != nil && !f.lacksOrg():
		list, err = f.resourcesWith(ctx, p, w)
	}
	return page.of(list), err
}

func (f facts) extentWith(ctx context.Context, p policy.Permission) (authz.Extent, error) {
	user, err := f.UserByID(ctx, f.found.UserID)
	if user == nil {
		return authz.Extent{}, err
	}
	return f.ExtentWith(ctx, user.Subject, p)
}

func (f facts) orgsWith(ctx context.Context, p policy.Permission, w rights.Window) ([]Match, error) {
	extent, err := f.extentWith(ctx, p)
	if err != nil || len(extent.Orgs) == 0 && !extent.Everywhere {
		return nil, err
	}
	query := read.OrgListParams{After: w.After, MaxRows: w.MaxRows}
	if !extent.Everywhere {
		query.OnlyIDs = extent.Orgs
	}
	rows, err := f.Lists.OrgList(ctx, query)
	return lists.Map(rows, func(row read.Org) Match { return Match{row.ID.String(), row.ID.String()} }), err
}

func (f facts) resourcesWith(ctx context.Context, p policy.Permission, w rights.Window) ([]Match, error) {
	extent, err := f.extentWith(ctx, p)
	if err != nil {
		return nil, err
	}
	rows, err := f.ResourcesIn(ctx, f.found.UserID, extent, f.entity.Type, null.IfZero(f.found.OrgID), w)
	return lists.Map(rows, func(row read.Resource) Match { return Match{row.Key.String(), row.ID} }), err
}

// SearchPermissions lists the permissions for which Decide would allow the question, by name. It does not read q.Permission.
func (d *Decider) SearchPermissions(ctx context.Context, q Question, page Page) (Matches, error) {
	f, err := d.readOne(ctx, q.User, q.Entity)
	if err != nil {
		return Matches{}, err
	}
	var list []Match
	owns := f.owns()
	for _, name := range f.Permissions(f.at) {
		if p, _ := f.Rules.Permission(name); p.Name > page.After && (owns || !p.Own) {
			list = append(list, Match{p.Name, p.Name})
		}
	}
	// Without its :own, a name may belong elsewhere in the order.
	slices.SortFunc(list, func(a, b Match) int { return strings.Compare(a.Key, b.Key) })
	return page.of(list), nil
}
