package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/store/db"
)

// Holding names a role at a kind of scope, as Holders takes it and returns it.
func Holding(role, kind string) string { return role + "@" + kind }

// Holders counts the people with each holding that there is, and lists, oldest first, those with any of the given ones.
// A nil most lists them all. It is for the operator, so no ceiling applies.
func (d *Directory) Holders(ctx context.Context, holdings []string, most *int64) (map[string]int64, []db.HoldingPeopleRow, error) {
	rows, err := d.Store.Queries.HoldingCounts(ctx)
	if err != nil {
		return nil, nil, err
	}
	counts := map[string]int64{}
	for _, row := range rows {
		counts[Holding(row.Role, row.Kind)] = row.People
	}
	people, err := d.Store.Queries.HoldingPeople(ctx, holdings, most)
	return counts, people, err
}
