package directory

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// Stretch asks for a part of a search: up to Limit matches after the one whose Key is After, or from the start for none.
type Stretch struct {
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

// Matches is a stretch of a search. More says that the search goes on.
type Matches struct {
	List []Match
	More bool
}

// of cuts up to Limit+1 matches to size.
func (s Stretch) of(list []Match) Matches {
	return Matches{List: list[:min(len(list), s.Limit)], More: len(list) > s.Limit}
}

// window is for the searches whose keys are ids.
func (s Stretch) window() (window, error) {
	var in input
	after := in.optionalID("The place to go on from", nullable(s.After))
	return window{first: s.Limit, after: after}, in.err
}

// SearchUsers lists the users for whom Decide would allow the question, oldest first. It does not read q.User.
func (d *Directory) SearchUsers(ctx context.Context, q Question, stretch Stretch) (Matches, error) {
	w, err := stretch.window()
	if err != nil {
		return Matches{}, err
	}
	s, err := d.situate(ctx, "", q.Thing)
	if err != nil || s.at.missing {
		return Matches{}, err
	}
	p, _ := s.permission(q.Permission)
	rows, err := s.usersWith(ctx, p, s.at.scope, q.Thing.Owner, authz.Ceiling{Platform: policy.MaxLevel}, w)
	return stretch.of(each(rows, func(row db.HolderListRow) Match { return Match{row.ID.String(), row.ClerkID} })), err
}

// usersWith lists the users under the ceiling who have the permission at the scope.
// For the owner, if there is one, a grant on their own rows is enough.
func (r reader) usersWith(ctx context.Context, p policy.Permission, at authz.Scope, owner *string, ceiling authz.Ceiling, w window) ([]db.HolderListRow, error) {
	params := db.HolderListParams{Viewer: ceiling.Viewer, PlatformLevel: ceiling.Platform,
		Org: ceiling.Org, RankPlatform: ceiling.Members[0], RankOrg: ceiling.Members[1], After: w.after, Most: w.most()}
	params.OwnerID, params.OwnerClerkID = idOrName(valueOf(owner))
	params.OwnerEmail = foldEmail(params.OwnerClerkID)
	widest := p
	widest.Own = p.Own || owner != nil
	for _, g := range r.rules.Sources(widest, at) {
		params.ScopeKeys = append(params.ScopeKeys, cmp.Or(g.Resource, g.Org))
		params.Roles = append(params.Roles, g.Role.Key)
		params.Own = append(params.Own, !g.Role.Grants(p))
	}
	return r.q.HolderList(ctx, params)
}

// SearchThings lists the things of a type for which Decide would allow the question, oldest first. It does not read
// q.Thing.ID. A type that is not the platform, org or a kind has no matches, since Lintel does not know its rows.
func (d *Directory) SearchThings(ctx context.Context, q Question, stretch Stretch) (Matches, error) {
	w, err := stretch.window()
	if err != nil {
		return Matches{}, err
	}
	q.Thing.ID = ""
	s, err := d.situate(ctx, q.User, q.Thing)
	if err != nil {
		return Matches{}, err
	}
	p, _ := s.permission(q.Permission)
	var list []Match
	switch {
	case s.found.UserID == uuid.Nil:
	case q.Thing.Type == policy.Platform && s.at.subject.Can(p, authz.Platform):
		list = []Match{{uuid.Nil.String(), policy.Platform}}
	case q.Thing.Type == policy.Org:
		list, err = s.orgsWith(ctx, p, w)
	case s.rules.Kinds[q.Thing.Type] != nil && (q.Thing.Org == nil || s.found.OrgID != uuid.Nil):
		list, err = s.resourcesWith(ctx, p, w)
	}
	return stretch.of(list), err
}

func (s situation) orgsWith(ctx context.Context, p policy.Permission, w window) ([]Match, error) {
	user, err := s.person(ctx, s.found.UserID)
	if user == nil {
		return nil, err
	}
	orgs, all := user.subject.OrgsWith(p)
	if len(orgs) == 0 && !all {
		return nil, nil
	}
	rows, err := s.q.OrgList(ctx, db.OrgListParams{OnlyIDs: orgs, After: w.after, Most: w.most()})
	return each(rows, func(row db.Org) Match { return Match{row.ID.String(), row.ID.String()} }), err
}

func (s situation) resourcesWith(ctx context.Context, p policy.Permission, w window) ([]Match, error) {
	user, err := s.person(ctx, s.found.UserID)
	if user == nil {
		return nil, err
	}
	extent := s.rules.ExtentOf(user.subject, func(role *policy.Role) bool { return role.Grants(p) }, false)
	rows, err := s.resourcesIn(ctx, user.subject, extent, s.thing.Type, s.found.OrgID, w)
	return each(rows, func(row db.Resource) Match { return Match{row.Key.String(), row.ID} }), err
}

// SearchPermissions lists the permissions for which Decide would allow the question, by name. It does not read q.Permission.
func (d *Directory) SearchPermissions(ctx context.Context, q Question, stretch Stretch) (Matches, error) {
	s, err := d.situate(ctx, q.User, q.Thing)
	if err != nil {
		return Matches{}, err
	}
	var list []Match
	owns := s.owns()
	for _, name := range s.rules.PermissionsOf(authz.RolesOf(s.at.subject.InForce(s.at.scope))...) {
		if p, _ := s.rules.Permission(name); p.Name > stretch.After && (owns || !p.Own) {
			list = append(list, Match{p.Name, p.Name})
		}
	}
	// Without its :own, a name may belong elsewhere in the order.
	slices.SortFunc(list, func(a, b Match) int { return strings.Compare(a.Key, b.Key) })
	return stretch.of(list), nil
}
