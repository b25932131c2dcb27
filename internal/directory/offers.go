package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// bearing is how a cohort of people stand to the viewer at one scope.
type bearing struct {
	Place
	subjects map[uuid.UUID]*authz.Subject
}

func (v *Viewer) bearing(ctx context.Context, p *Person, w Where) (address, bearing, error) {
	var in input
	a := v.address(&in, w)
	if in.err != nil {
		return a, bearing{}, in.err
	}
	b, err := together(p.cohort, a, func(people []*Person) (b bearing, err error) {
		if b.Place, err = v.place(ctx, a); err != nil {
			return b, err
		}
		b.subjects, err = v.withShares(ctx, valueOf(b.scope.Resource).Path, each(people, func(p *Person) *authz.Subject { return p.subject })...)
		return b, err
	})
	return a, b, err
}

// CanManage reports whether the viewer may change the person's role at the scope, or edit, suspend or remove them there.
func (v *Viewer) CanManage(ctx context.Context, p *Person, w Where) (bool, error) {
	_, b, err := v.bearing(ctx, p, w)
	if err != nil {
		return false, err
	}
	may := func(permission policy.Permission) bool {
		return v.rules.MayActOn(b.subject, b.subjects[p.ID], permission, b.scope) == nil
	}
	return may(policy.RolesManage) || b.scope.Resource == nil && may(policy.MembersManage), nil
}

// AssignableRoles lists the keys of the roles that ChangeRole would accept. It asks the same two questions.
func (v *Viewer) AssignableRoles(ctx context.Context, p *Person, w Where) ([]string, error) {
	a, b, err := v.bearing(ctx, p, w)
	if err != nil || v.rules.MayActOn(b.subject, b.subjects[p.ID], policy.RolesManage, b.scope) != nil {
		return nil, err
	}
	type holdersAt address
	holders, err := together(p.cohort, holdersAt(a), func(people []*Person) (map[uuid.UUID]authz.Holders, error) {
		return v.holders(ctx, b.scope, each(people, personID)...)
	})
	if err != nil {
		return nil, err
	}
	var keys []string
	for _, role := range v.rules.Givable(b.scope.Kind()) {
		if c, refused := v.rules.Replace(b.subject, b.subjects[p.ID], b.scope, role); refused == nil && v.rules.Sound(c, holders[p.ID]) == nil {
			keys = append(keys, role.Key)
		}
	}
	return keys, nil
}

// GivableRoles lists the keys of the roles that the viewer ranks high enough to give at a scope.
// It is for when there is no target yet to ask AssignableRoles about, as in an invitation.
func (v *Viewer) GivableRoles(ctx context.Context, orgID *string, resource *ResourceRef) ([]string, error) {
	at, err := v.Place(ctx, Where{orgID, resource})
	if err != nil {
		return nil, err
	}
	return policy.Keys(v.rules.MayGiveRoles(at.subject, at.scope)), nil
}
