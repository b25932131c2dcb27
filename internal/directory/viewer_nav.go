package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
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
	if role := v.previewed; role != nil && role.Key != v.Role() && v.seat().MayPreview(role) {
		return role
	}
	return nil
}

// readPreview finds the role that the request asks to view as, and logs one that is ignored.
func (v *Viewer) readPreview(ctx context.Context) error {
	c := &v.call
	if c.request.Preview == "" {
		return nil
	}
	role, err := c.NamedRoleIn(ctx, v.activeOrgOrNone(), c.request.Preview)
	if err != nil && !fault.Is(err, fault.BadInput) {
		return err
	}
	if v.previewed = role; v.preview() != nil {
		return nil
	}
	key := "(not a role)" // the header is the caller's own text
	if role != nil {
		key = role.Key
	}
	c.dir.Log.WarnContext(ctx, "ignored a View As role that the caller may not preview", "user_id", v.ID(), "role", key)
	return nil
}

// wholeSeat is seat with what only some policies ask about: the viewer's shares, and the active org's slug.
func (v *Viewer) wholeSeat(ctx context.Context) (authz.Seat, error) {
	c := &v.call
	if !c.SignedIn() || !c.Rules.UsesAnywhere {
		return v.withActiveSlug(ctx, v.seat())
	}
	subject, err := c.WithShareOfEachRole(ctx, c.Subject)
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

// AvailableRoles lists the keys of the roles that the viewer may preview: the policy's, and the active org's that are built on those.
func (v *Viewer) AvailableRoles() ([]string, error) {
	seat := v.seat()
	roles := seat.Previews()
	if len(roles) == 0 {
		return []string{}, nil
	}
	rules, err := v.call.RulesIn(v.requestContext, v.activeOrgOrNone())
	own := lists.Filter(rules.Roles, func(role *policy.Role) bool { return role.IsCustom() && seat.MayPreview(role) })
	return policy.Keys(append(roles, own...)), err
}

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
func (v *Viewer) ViewAs(ctx context.Context, name *string) (*Viewer, error) {
	if v.call.Subject.IsService() {
		return nil, fault.Because(fault.Forbidden, fault.ServiceAccount, "A service account has no View As.")
	}
	var chosen *policy.Role
	if name != nil {
		role, err := v.call.NamedRoleIn(ctx, v.activeOrgOrNone(), *name)
		switch {
		case err != nil:
			return nil, err
		case role.Key == v.Role():
		case v.seat().MayPreview(role):
			chosen = role
		default:
			return nil, fault.Because(fault.Forbidden, fault.Ceiling, "You cannot view as %s.", role.Label)
		}
	}
	v.previewed, v.previewChosen = chosen, true
	return v, nil
}

// PreviewChosen returns what ViewAs last chose in this request, for the cookie. The role is empty to clear it.
func (v *Viewer) PreviewChosen() (role string, chosen bool) {
	return null.OrZero(v.previewed).Key, v.previewChosen
}
