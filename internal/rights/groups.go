package rights

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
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

// AppendGroupGrants reads what the SQL function group_grant_lines wrote. Someone with several roles in an org has that
// in the row of each, so it adds nothing if the grants have a group's in that org already.
func (r Reader) AppendGroupGrants(grants []authz.Grant, org uuid.UUID, lines string) ([]authz.Grant, error) {
	if lines == "" || slices.ContainsFunc(grants, func(g authz.Grant) bool { return g.Org == org && !g.IsDirect() }) {
		return grants, nil
	}
	grants = slices.Grow(grants, strings.Count(lines, "\n")+1)
	for line := range strings.SplitSeq(lines, "\n") {
		g, err := r.groupGrantOf(line)
		if err != nil {
			return nil, fmt.Errorf("reading a group's grant: %w", err)
		}
		g.Org = org
		grants = append(grants, g)
	}
	return grants, nil
}

func (r Reader) groupGrantOf(line string) (g authz.Grant, err error) {
	group, line, _ := strings.Cut(line, "\t")
	role, line, _ := strings.Cut(line, "\t")
	resource, line, _ := strings.Cut(line, "\t")
	end, definition, _ := strings.Cut(line, "\t")
	if g.Group, err = uuid.Parse(group); err != nil {
		return g, err
	}
	if resource != "" {
		if g.Resource, err = uuid.Parse(resource); err != nil {
			return g, err
		}
	}
	if end != "" {
		microseconds, err := strconv.ParseInt(end, 10, 64)
		if err != nil {
			return g, err
		}
		g.ExpiresAt = new(time.UnixMicro(microseconds))
	}
	g.Role, err = r.StoredRole(role, []byte(definition))
	return g, err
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
