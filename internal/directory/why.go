package directory

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// WhyService answers questions about the rights of people under the caller's ceiling.
// Roles from token claims do not count, since there is no token to read.
type WhyService struct{ *call }

// Why acts as the viewer.
func Why(v *Viewer) WhyService { return WhyService{&v.call} }

// Explanation says why someone has a permission at a scope, or what they lack.
type Explanation struct {
	Allowed    bool
	Reason     string
	Grants     []*Ground
	WouldAllow []Remedy
}

// Ground is a grant that brings a permission.
type Ground struct {
	Role, Scope string
	Org         *Org
	// Resource is nil too when the grant is at one that the caller cannot reach.
	Resource  *Resource
	ExpiresAt *time.Time
	HeldBy    GroupRef
	OwnOnly   bool
	Through   []string
}

// Remedy is a role that would bring a permission, and the kind of scope to give it at.
type Remedy struct{ Role, Scope string }

// question reads the permission and the scope that are asked about.
func (s WhyService) question(ctx context.Context, in *input.Checker, permission string, args rights.ScopeArgs) (policy.Permission, authz.Scope, error) {
	p, err := s.Rules.NamedPermission(permission)
	in.Check(err)
	ref := s.CheckScope(ctx, in, args)
	if in.Err() != nil {
		return p, authz.Scope{}, in.Err()
	}
	at, err := s.At(ctx, ref)
	if err != nil {
		return p, authz.Scope{}, err
	}
	// The schema's rule has asked this too, but a resource can have been deleted and made again since.
	return p, at.Scope, s.RequireOverseer(at)
}

// Explain says whether a user has a permission, as Can would tell them, and why.
func (s WhyService) Explain(ctx context.Context, userID, permission string, args rights.ScopeArgs, ownerID *string) (*Explanation, error) {
	var in input.Checker
	id := s.namedUser(ctx, &in, "userId", userID)
	p, at, err := s.question(ctx, &in, permission, args)
	if err != nil {
		return nil, err
	}
	user, err := s.findPerson(ctx, id)
	if err != nil {
		return nil, err
	}
	if !s.Rules.Ceiling(s.Subject, at.Org).Covers(user.Subject) {
		return nil, authz.Hidden("person")
	}
	subject, err := s.SubjectAt(ctx, at, user.Subject)
	if err != nil {
		return nil, err
	}
	if ownerID != nil {
		p.Own = user.IsNamed(*ownerID)
	}

	e := &Explanation{Allowed: subject.Can(p, at)}
	if e.Grants, err = s.grounds(ctx, subject, p, at); err != nil {
		return nil, err
	}
	switch {
	case e.Allowed:
		e.Reason, err = s.whyAllowed(ctx, *authz.Highest(subject.Granting(p, at)))
		return e, err
	case subject.Suspended:
		e.Reason = "Their account is suspended."
	case subject.SuspendedIn(at.Org):
		e.Reason = "Their membership of this org is suspended."
	case len(e.Grants) > 0:
		e.Reason = "They may do this to their own rows only."
	default:
		e.Reason = "No role of theirs allows this here."
	}
	rules, err := s.RulesIn(ctx, at.Org)
	e.WouldAllow = remedies(rules, p, at)
	return e, err
}

func (s WhyService) whyAllowed(ctx context.Context, g authz.Grant) (string, error) {
	label := g.Role.Label.In(s.request.Language)
	groups, err := s.loadGroups(ctx, groupIDsOf([]authz.Grant{g}))
	if group := groups[g.Group]; group != nil {
		return fmt.Sprintf("Their role %s, through the group %s, allows this.", label, group.Name), err
	}
	return fmt.Sprintf("Their role %s allows this.", label), err
}

// remedies lists the roles that could be given to bring the permission, lowest first.
func remedies(rules *authz.Rules, p policy.Permission, at authz.Scope) []Remedy {
	var all []Remedy
	for _, g := range slices.Backward(rules.Sources(p, at)) {
		for _, kind := range g.Role.Scopes {
			remedy := Remedy{Role: g.Role.Key, Scope: kind}
			if g.IsAtKind(kind) && g.Role.Claim == nil && !slices.Contains(all, remedy) {
				all = append(all, remedy)
			}
		}
	}
	return all
}

// grounds lists the grants that bring the permission at the scope, if only on the subject's own rows.
func (s WhyService) grounds(ctx context.Context, subject *authz.Subject, p policy.Permission, at authz.Scope) ([]*Ground, error) {
	everyRow, ownRows := p, p
	everyRow.Own, ownRows.Own = false, true
	grants := subject.Granting(ownRows, at)
	slices.SortFunc(grants, authz.ByHeight)
	scopes, err := s.loadScopes(ctx, grants)
	return lists.Map(grants, func(g authz.Grant) *Ground {
		scope := scopes.of(g)
		ground := &Ground{Role: g.Role.Key, Scope: scope.kind, Org: scope.org, ExpiresAt: g.ExpiresAt, OwnOnly: !g.Role.Grants(everyRow)}
		ground.HeldBy = GroupRef{g.Group, scopes.groups}
		ground.Through = policy.Keys(g.Role.Chain(everyRow))
		if ground.OwnOnly {
			ground.Through = policy.Keys(g.Role.Chain(ownRows))
		}
		if scope.resource != nil && scope.resource.ShowTo(s.Caller) == nil {
			ground.Resource = scope.resource
		}
		return ground
	}), err
}

// grantScopes holds the orgs, resources and groups of some grants.
type grantScopes struct {
	orgs      map[uuid.UUID]*Org
	resources map[uuid.UUID]*Resource
	groups    *cohort[uuid.UUID]
}

// shownScope is where a grant is held.
type shownScope struct {
	kind     string
	org      *Org
	resource *Resource
}

func (c *call) loadScopes(ctx context.Context, grants []authz.Grant) (scopes grantScopes, err error) {
	scopes.groups = &cohort[uuid.UUID]{rows: groupIDsOf(grants)}
	if scopes.orgs, err = loadOrgs(ctx, c.Reader, lists.Map(grants, func(g authz.Grant) uuid.UUID { return g.Org })...); err != nil {
		return scopes, err
	}
	scopes.resources, err = c.loadResources(ctx, lists.Map(grants, func(g authz.Grant) uuid.UUID { return g.Resource }))
	return scopes, err
}

func (scopes grantScopes) of(g authz.Grant) shownScope {
	scope := shownScope{kind: authz.InOrg(g.Org).Kind(), org: scopes.orgs[g.Org], resource: scopes.resources[g.Resource]}
	if scope.resource != nil {
		scope.kind = scope.resource.Kind
	}
	return scope
}

// WhoCan lists the users who have a permission at a scope, oldest first.
func (s WhyService) WhoCan(ctx context.Context, permission string, args rights.ScopeArgs, paging Paging) (*Page[*Person], error) {
	var in input.Checker
	w := checkPaging(&in, holderList, paging)
	p, at, err := s.question(ctx, &in, permission, args)
	if err != nil {
		return nil, err
	}
	ceiling := s.Rules.Ceiling(s.Subject, at.Org)
	rows, err := s.Holders(ctx, p, at, nil, ceiling, w.Window)
	if err != nil {
		return nil, err
	}
	return s.pageOfPeople(ctx, w, lists.Map(rows, func(row read.HolderListRow) uuid.UUID { return row.ID }), ceiling)
}
