package directory

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
)

// RouteDecision says whether a path may be opened and, if not, where to go.
type RouteDecision struct {
	Allowed  bool
	Redirect *string
	// org is the active org, or the one that the path names. It is NoOrg if no role of the viewer's applies in that one.
	org uuid.UUID
}

// Route decides a path by the viewer's real roles.
func (v *Viewer) Route(ctx context.Context, path string) (*RouteDecision, error) {
	const maxPath = 8192
	var in input.Checker
	in.Line("path", path, maxPath)
	if in.Err() != nil {
		return nil, in.Err()
	}
	seat, org, err := v.seatAt(ctx, path)
	if err != nil {
		return nil, err
	}
	decision := v.call.Rules.Route(seat, path)
	return &RouteDecision{Allowed: decision.Allowed, Redirect: null.IfZero(decision.Redirect), org: org}, nil
}

// seatAt reads only what the path's rules need. It also returns the org that they are judged in.
func (v *Viewer) seatAt(ctx context.Context, path string) (seat authz.Seat, org uuid.UUID, err error) {
	c := &v.call
	seat = v.seat()
	if !c.SignedIn() || !c.Rules.UsesAnywhere && !c.Rules.HasOrgRoutes() {
		return seat, v.activeOrgOrNone(), nil
	}
	routes := c.Rules.RoutesFor(path)
	if slices.ContainsFunc(routes, func(r *policy.Route) bool { return r.Anywhere || r.Redirect == policy.RedirectHome }) {
		seat, err = v.wholeSeat(ctx)
	}
	if err != nil || !slices.ContainsFunc(routes, (*policy.Route).HasOrg) {
		return seat, v.activeOrgOrNone(), err
	}
	named := authz.NamedOrg{Name: policy.OrgIn(path, routes)}
	if named.ID, err = c.OrgNamed(ctx, named.Name); err != nil {
		return seat, authz.NoOrg, err
	}
	if len(c.Subject.InForce(authz.InOrg(named.ID))) > 0 {
		org = named.ID
	}
	return seat.WithOrgInPath(named), org, nil
}
