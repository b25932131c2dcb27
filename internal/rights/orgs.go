package rights

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/store"
)

// OrgNamed finds an org by its id or its slug. It returns NoOrg if there is none, and any text is safe.
func (r Reader) OrgNamed(ctx context.Context, idOrSlug string) (uuid.UUID, error) {
	id, slug := input.IDOrName(idOrSlug)
	if slug != "" {
		org, err := r.Queries.OrgBySlug(ctx, slug)
		if store.IsNoRows(err) {
			return authz.NoOrg, nil
		}
		return org.ID, err
	}
	orgs, err := r.Queries.OrgsByID(ctx, []uuid.UUID{id})
	if len(orgs) == 0 {
		return authz.NoOrg, err
	}
	return id, err
}
