package rights

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// GroupOf converts a stored group.
func GroupOf(row read.Group) authz.Group {
	return authz.Group{ID: row.ID, Org: row.OrgID, Path: row.Path}
}

// GroupGrantRow is the row of each statement that reads the grants of groups. sqlc gives it another name for each.
type GroupGrantRow = struct {
	GroupID     uuid.UUID
	Role        string
	OrgID       uuid.UUID
	ResourceKey *uuid.UUID
	ExpiresAt   *time.Time
	CustomRole  []byte
}

// GroupGrants converts stored grants of groups, and keeps their order.
func GroupGrants[Row ~GroupGrantRow](r Reader, rows []Row) ([]authz.Grant, error) {
	grants := make([]authz.Grant, len(rows))
	for i, named := range rows {
		row := GroupGrantRow(named)
		g, err := r.Grant(row.Role, row.CustomRole, &row.OrgID, row.ResourceKey, row.ExpiresAt)
		if err != nil {
			return nil, err
		}
		g.Group = row.GroupID
		grants[i] = g
	}
	return grants, nil
}

// groupGrantsIn reads the column group_grants of the view people.
func (r Reader) groupGrantsIn(org uuid.UUID, text []byte) ([]authz.Grant, error) {
	var held []struct {
		Group     uuid.UUID        `json:"g"`
		Role      string           `json:"r"`
		ExpiresAt *time.Time       `json:"e"`
		Custom    *json.RawMessage `json:"c"`
	}
	if err := json.Unmarshal(text, &held); err != nil {
		return nil, fmt.Errorf("reading the grants of groups: %w", err)
	}
	rows := make([]GroupGrantRow, len(held))
	for i, g := range held {
		rows[i] = GroupGrantRow{GroupID: g.Group, Role: g.Role, OrgID: org, ExpiresAt: g.ExpiresAt}
		if g.Custom != nil {
			rows[i].CustomRole = *g.Custom
		}
	}
	return GroupGrants(r, rows)
}

// GrantsOfGroups lists what some groups hold themselves, each grant with its scope.
func (r Reader) GrantsOfGroups(ctx context.Context, ids []uuid.UUID) ([]authz.GrantAt, error) {
	rows, err := r.Queries.GrantsOfGroups(ctx, ids)
	if err != nil {
		return nil, fmt.Errorf("reading the grants of groups: %w", err)
	}
	grants, err := GroupGrants(r, rows)
	if err != nil {
		return nil, err
	}
	scopes := map[uuid.UUID]authz.Scope{}
	var keys []uuid.UUID
	for _, g := range grants {
		scopes[g.Org] = authz.InOrg(g.Org)
		keys = append(keys, g.Resource)
	}
	resources, err := r.Queries.ResourcesByKey(ctx, keys)
	if err != nil {
		return nil, fmt.Errorf("reading the resources that groups hold roles at: %w", err)
	}
	for _, row := range resources {
		scopes[row.Key] = ScopeOf(row)
	}
	placed := make([]authz.GrantAt, len(grants))
	for i, g := range grants {
		placed[i] = authz.GrantAt{Grant: g, At: scopes[g.ScopeKey()]}
	}
	return placed, nil
}
