package directory

import (
	"context"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file is the only one that reads the preview. All that it can reach with it is a Seat.

func (v *Viewer) seat() authz.Seat {
	if !v.call.SignedIn() {
		return authz.Seat{}
	}
	return authz.SeatOf(v.call.Subject, v.activeOrgOrNone(), v.call.Unverified)
}

// preview is the role that the viewer asked to view as, if their present roles allow it.
func (v *Viewer) preview() *policy.Role {
	if v.call.request.Preview == "" {
		return nil
	}
	role := v.call.Rules.Role(v.call.request.Preview)
	if role == nil || role.Key == v.Role() || !slices.Contains(v.seat().Previews(), role) {
		return nil
	}
	return role
}

func (v *Viewer) logIgnoredPreview(ctx context.Context) {
	c := &v.call
	if c.request.Preview == "" || v.preview() != nil {
		return
	}
	role := "(not a role)" // the header is the caller's own text
	if known := c.Rules.Role(c.request.Preview); known != nil {
		role = known.Key
	}
	c.dir.Log.WarnContext(ctx, "ignored a View As role that the caller may not preview", "user_id", v.ID(), "role", role)
}

// wholeSeat is seat with what only some policies ask about: the viewer's shares, and the active org's slug.
func (v *Viewer) wholeSeat(ctx context.Context) (authz.Seat, error) {
	c := &v.call
	if !c.SignedIn() || !c.Rules.UsesAnywhere {
		return v.withActiveSlug(ctx, v.seat())
	}
	subject, err := v.withShareOfEachRole(ctx)
	if err != nil {
		return authz.Seat{}, err
	}
	return v.withActiveSlug(ctx, authz.SeatOf(subject, v.activeOrgOrNone(), c.Unverified))
}

func (v *Viewer) withActiveSlug(ctx context.Context, seat authz.Seat) (authz.Seat, error) {
	if !v.call.Rules.HasOrgRoutes() || v.activeOrgOrNone() == authz.NoOrg {
		return seat, nil
	}
	org, err := v.ActiveOrg(ctx)
	if org == nil {
		return seat, err
	}
	return seat.WithActiveSlug(org.Slug), err
}

func (v *Viewer) shownSeat() (authz.Seat, error) {
	if role := v.preview(); role != nil {
		return v.withActiveSlug(v.requestContext, v.call.Rules.SeatAs(role))
	}
	return v.wholeSeat(v.requestContext)
}

// AvailableRoles lists the keys of the roles that the viewer may preview.
func (v *Viewer) AvailableRoles() []string { return policy.Keys(v.seat().Previews()) }

// IsViewingAs reports whether a preview is on.
func (v *Viewer) IsViewingAs() bool { return v.preview() != nil }

// EffectiveRole is the key of the previewed role, or else Role.
func (v *Viewer) EffectiveRole() string {
	if role := v.preview(); role != nil {
		return role.Key
	}
	return v.Role()
}

// Nav is the navigation that the effective role sees.
func (v *Viewer) Nav() ([]authz.NavItem, error) {
	seat, err := v.shownSeat()
	if err != nil {
		return nil, err
	}
	return v.call.Rules.NavOf(seat, v.call.request.Language), nil
}

// Home is where the effective role lands.
func (v *Viewer) Home() (string, error) {
	seat, err := v.shownSeat()
	if err != nil {
		return "", err
	}
	return v.call.Rules.HomeOf(seat), nil
}

// ViewAs starts a preview. No role, or the viewer's own, ends it.
func (v *Viewer) ViewAs(name *string) (*Viewer, error) {
	if v.call.Subject.IsService() {
		return nil, fault.Because(fault.Forbidden, fault.ServiceAccount, "A service account has no View As.")
	}
	chosen := ""
	if name != nil {
		role, err := v.call.Rules.NamedRole(*name)
		switch {
		case err != nil:
			return nil, err
		case role.Key == v.Role():
		case slices.Contains(v.seat().Previews(), role):
			chosen = role.Key
		default:
			return nil, fault.Because(fault.Forbidden, fault.Ceiling, "You cannot view as %s.", role.Label)
		}
	}
	v.call.request.Preview, v.previewChosen = chosen, true
	return v, nil
}

// PreviewChosen returns what ViewAs last chose in this request, for the cookie. The role is empty to clear it.
func (v *Viewer) PreviewChosen() (role string, chosen bool) {
	return v.call.request.Preview, v.previewChosen
}
