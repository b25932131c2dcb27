package rollout

import (
	"context"

	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// Holding names a role at a kind of scope, as Holders takes it and returns it.
func Holding(role, kind string) string { return role + "@" + kind }

// HoldingAdded is Holding for any of the orgs' own roles that adds the permission. The statement HoldingPeople writes it the same way.
func HoldingAdded(permission string) string { return "custom:* with " + permission }

// RolesAdding counts the orgs' own roles that add any of the permissions.
func RolesAdding(ctx context.Context, source *rights.Source, permissions []string) (int64, error) {
	return source.Lists.RolesAddingCount(ctx, permissions)
}

// Holders counts the people with each holding that there is, and lists, oldest first, those with any of the given ones.
// A role counts whether it is held directly or through a group, and an org's own role counts as its base.
// A nil limit lists them all. It is for the operator, so no ceiling applies.
func Holders(ctx context.Context, source *rights.Source, holdings []string, limit *int64) (map[string]int64, []read.HoldingPeopleRow, error) {
	rows, err := source.Lists.HoldingCounts(ctx)
	if err != nil {
		return nil, nil, err
	}
	counts := map[string]int64{}
	for _, row := range rows {
		counts[Holding(row.Role, row.Kind)] = row.People
	}
	people, err := source.Lists.HoldingPeople(ctx, holdings, limit)
	return counts, people, err
}
