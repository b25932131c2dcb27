package rls

import (
	"cmp"
	"fmt"
	"strings"
)

// Every call that reads Lintel's tables stands in a subquery that names no column. Postgres runs such a
// subquery at most once a statement, and not at all if no row needs it.

const ownSuffix = ":own"

// filter is the condition that the caller has the permission on a row.
func (t Table) filter(permission string) string {
	if t.OrgColumn != "" {
		return fmt.Sprintf("%s && (SELECT lintel.caller_keys(%s, %t))", t.rowKeys(), quoteText(permission), t.OwnerIsClerkID)
	}
	return t.orOwned(t.heldAtResource(permission), permission)
}

// search means exactly what filter does, in two forms between which lintel.test_each_row chooses. One is cheap to test
// row by row. An index serves the other, so that the work follows the caller's rows and not the table's.
//
// Each indexed condition has a second that is always true, but that the planner takes to keep 1 row in 200. Without it the
// planner expects the caller's rows to be common, and walks the whole table in a page's order for someone who has three.
func (t Table) search(permission string) string {
	var tested, indexed string
	switch name := quoteText(permission); {
	case t.OrgColumn != "":
		// Within coalesce, the planner expects half the rows to pass.
		tested = t.orOwned([]string{fmt.Sprintf("coalesce(%s\n        && (SELECT lintel.caller_scopes(%s)), false)", t.rowScopes(), name)}, permission)
		indexed = fmt.Sprintf("(\n    %s\n    AND %s @> (SELECT '{}'::text[])\n)", t.filter(permission), t.rowKeys())
	case t.ResourceColumn != "":
		rare := fmt.Sprintf("\n        AND (%s) BETWEEN (SELECT false) AND true", t.hasNoResource())
		tested, indexed = t.filter(permission), t.orOwned([]string{
			fmt.Sprintf("%s = ANY ((SELECT lintel.permitted_resources(%s, %s))::text[])", t.resourceID(), name, quoteText(t.ResourceKind)) + rare,
			t.unplaced(permission) + rare,
		}, permission)
	default:
		return t.filter(permission)
	}
	return fmt.Sprintf("CASE WHEN lintel.test_each_row(%s, %s, %t) THEN %s ELSE %s END",
		quoteText(permission), quoteText(cmp.Or(t.OrgColumn, t.ResourceColumn)), t.OwnerColumn != "", tested, indexed)
}

// orOwned joins the ways of having the permission in full, and adds that for the caller's own rows, if rows have an owner.
func (t Table) orOwned(ways []string, permission string) string {
	if t.OwnerColumn != "" {
		caller, held := "user_id", t.filter
		if t.OwnerIsClerkID {
			caller = "clerk_id"
		}
		if t.OrgColumn == "" {
			held = func(p string) string { return strings.Join(t.heldAtResource(p+ownSuffix), "\n        OR ") }
		}
		ways = append(ways, fmt.Sprintf("%s = (SELECT lintel.%s()) AND (\n        %s)", quoteName(t.OwnerColumn), caller, held(permission)))
	}
	return "(\n    " + strings.Join(ways, "\n    OR ") + "\n)"
}

// indexes are what search needs, each as it follows the table's name in CREATE INDEX.
func (t Table) indexes() (all []string) {
	switch {
	case t.OrgColumn != "":
		// With fastupdate, every page would first read through the newest writes.
		all = append(all, fmt.Sprintf("USING gin (%s) WITH (fastupdate = off)", t.rowKeys()))
	case t.ResourceColumn != "":
		all = append(all, fmt.Sprintf("((%s), (%s))", t.resourceID(), t.hasNoResource()))
		if t.OwnerColumn != "" {
			all = append(all, "("+quoteName(t.OwnerColumn)+")")
		}
	}
	return all
}

func (t Table) rowKeys() string {
	owner := "NULL"
	if t.OwnerColumn != "" {
		owner = quoteName(t.OwnerColumn) + "::text"
	}
	return fmt.Sprintf(`lintel.row_keys(%s::text, %s) COLLATE "C"`, quoteName(t.OrgColumn), owner)
}

// rowScopes is everywhere and the row's own scope, as caller_scopes names them. An org column that holds the nil UUID is not the platform.
func (t Table) rowScopes() string {
	const platform, everywhere = "'00000000-0000-0000-0000-000000000000'", "'ffffffff-ffff-ffff-ffff-ffffffffffff'"
	column := quoteName(t.OrgColumn)
	org := column
	if t.OrgIsText {
		org = fmt.Sprintf("CASE WHEN %s ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN %[1]s::uuid END", column)
	}
	return fmt.Sprintf("ARRAY[%s,\n            CASE WHEN %s IS NULL THEN %s ELSE nullif(%s, %[3]s) END]", everywhere, column, platform, org)
}

// heldAtResource lists the ways in which the caller may have the permission at the row's resource. With none, that is the platform.
func (t Table) heldAtResource(permission string) []string {
	if t.ResourceColumn == "" {
		return []string{fmt.Sprintf("(SELECT lintel.can(%s))", quoteText(permission))}
	}
	// IN makes a hash table, where ANY would read a long list again for each row.
	return []string{
		fmt.Sprintf("%s IN (SELECT unnest(lintel.permitted_resources(%s, %s)))", t.resourceID(), quoteText(permission), quoteText(t.ResourceKind)),
		t.unplaced(permission),
	}
}

func (t Table) unplaced(permission string) string {
	return fmt.Sprintf("%s IS NULL AND (SELECT lintel.can(%s))", t.resourceID(), quoteText(permission))
}

func (t Table) resourceID() string    { return quoteName(t.ResourceColumn) + "::text" }
func (t Table) hasNoResource() string { return quoteName(t.ResourceColumn) + " IS NULL" }
