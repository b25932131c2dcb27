package rls

import (
	"cmp"
	"fmt"
	"strings"
)

// Every call that reads Lintel's tables stands in a subquery that names no column. Postgres runs such a
// subquery at most once a statement, and not at all if no row needs it.

const ownSuffix = ":own"

// The platform and everywhere, as caller_scopes names them.
const platform, everywhere = "'00000000-0000-0000-0000-000000000000'", "'ffffffff-ffff-ffff-ffff-ffffffffffff'"

// filter is the condition that the caller has the permission on a row.
func (t Table) filter(permission string) string {
	switch {
	case t.hasBothScopes():
		return t.eitherScope(t.filterAtResource(permission), t.orgOnly().filter(permission))
	case t.OrgColumn != "":
		return fmt.Sprintf("%s && (SELECT lintel.caller_keys(%s, %t))", t.rowKeys(), quoteText(permission), t.OwnerIsClerkID)
	}
	return t.filterAtResource(permission)
}

func (t Table) filterAtResource(permission string) string {
	return t.orOwned(t.heldAtResource(permission), permission)
}

func (t Table) hasBothScopes() bool { return t.OrgColumn != "" && t.ResourceColumn != "" }

// orgOnly is the table as it is for the rows that have no resource.
func (t Table) orgOnly() Table {
	t.ResourceColumn, t.ResourceKind = "", ""
	return t
}

// eitherScope judges a row at its org only if it has no resource. atResource never holds for such a row.
func (t Table) eitherScope(atResource, atOrg string) string {
	return fmt.Sprintf("(%s\nOR %s AND %s)", atResource, t.hasNoResource(), atOrg)
}

// andResourceIsInOrg keeps a right at one org's resource from writing a row in another org's name.
// It is the one call that is made for each row, and only for rows that are written.
func (t Table) andResourceIsInOrg(permission string) string {
	if !t.hasBothScopes() {
		return ""
	}
	// can passes over a null org, so text that is no id becomes the nil UUID, which is no resource's org.
	return fmt.Sprintf("\n   AND (%s OR %s IS NULL\n    OR lintel.can(%s, coalesce(%s, %s), %s, %s))", t.hasNoResource(), quoteName(t.OrgColumn),
		quoteText(permission+ownSuffix), t.orgID(), platform, quoteText(t.ResourceKind), t.resourceID())
}

// search means exactly what filter does, in two forms between which lintel.test_each_row chooses. One is cheap to test
// row by row. An index serves the other, so that the work follows the caller's rows and not the table's.
//
// Each indexed condition has a second that is always true, but that the planner takes to keep 1 row in 200. Without it the
// planner expects the caller's rows to be common, and walks the whole table in a page's order for someone who has three.
func (t Table) search(permission string) string {
	var tested, indexed string
	switch {
	case t.hasBothScopes():
		testedAtOrg, indexedAtOrg := t.orgOnly().searchAtOrg(permission)
		testedAtResource, indexedAtResource := t.searchAtResource(permission)
		tested, indexed = t.eitherScope(testedAtResource, testedAtOrg), t.eitherScope(indexedAtResource, indexedAtOrg)
	case t.OrgColumn != "":
		tested, indexed = t.searchAtOrg(permission)
	case t.ResourceColumn != "":
		tested, indexed = t.searchAtResource(permission)
	default:
		return t.filter(permission)
	}
	return fmt.Sprintf("CASE WHEN lintel.test_each_row(%s, %s, %t) THEN %s ELSE %s END",
		quoteText(permission), quoteText(cmp.Or(t.OrgColumn, t.ResourceColumn)), t.OwnerColumn != "", tested, indexed)
}

func (t Table) searchAtOrg(permission string) (tested, indexed string) {
	// Within coalesce, the planner expects half the rows to pass.
	inFull := fmt.Sprintf("coalesce(%s\n        && (SELECT lintel.caller_scopes(%s)), false)", t.rowScopes(), quoteText(permission))
	indexed = fmt.Sprintf("(\n    %s\n    AND %s @> (SELECT '{}'::text[])\n)", t.filter(permission), t.rowKeys())
	return t.orOwned([]string{inFull}, permission), indexed
}

func (t Table) searchAtResource(permission string) (tested, indexed string) {
	rare := fmt.Sprintf("\n        AND (%s) BETWEEN (SELECT false) AND true", t.hasNoResource())
	permitted := fmt.Sprintf("(SELECT lintel.permitted_resources(%s, %s))::text[]", quoteText(permission), quoteText(t.ResourceKind))
	ways := []string{fmt.Sprintf("%s = ANY (%s)", t.resourceID(), permitted) + rare}
	if !t.hasBothScopes() {
		ways = append(ways, t.unplaced(permission)+rare)
	}
	return t.filterAtResource(permission), t.orOwned(ways, permission)
}

// orOwned joins the ways of having the permission in full, and adds that for the caller's own rows, if rows have an owner.
func (t Table) orOwned(ways []string, permission string) string {
	ways = append(ways, t.unregistered(permission)...)
	if t.OwnerColumn != "" {
		caller, held := "user_id", t.filter
		if t.OwnerIsClerkID {
			caller = "clerk_id"
		}
		if t.OrgColumn == "" || t.hasBothScopes() {
			held = func(p string) string { return strings.Join(t.heldAtResource(p+ownSuffix), "\n        OR ") }
		}
		ways = append(ways, fmt.Sprintf("%s = (SELECT lintel.%s()) AND (\n        %s)", quoteName(t.OwnerColumn), caller, held(permission)))
	}
	return "(\n    " + strings.Join(ways, "\n    OR ") + "\n)"
}

// indexes are what search needs, each as it follows the table's name in CREATE INDEX.
func (t Table) indexes() (all []string) {
	if t.OrgColumn != "" {
		// With fastupdate, every page would first read through the newest writes.
		byOrg := fmt.Sprintf("USING gin (%s) WITH (fastupdate = off)", t.rowKeys())
		if t.hasBothScopes() {
			byOrg += " WHERE " + t.hasNoResource()
		}
		all = append(all, byOrg)
	}
	if t.ResourceColumn != "" {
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
	return fmt.Sprintf("ARRAY[%s,\n            CASE WHEN %s IS NULL THEN %s ELSE nullif(%s, %[3]s) END]",
		everywhere, quoteName(t.OrgColumn), platform, t.orgID())
}

// orgID is the row's org as a uuid. It is null for text that is no id.
func (t Table) orgID() string {
	column := quoteName(t.OrgColumn)
	if t.OrgIsText {
		return fmt.Sprintf("CASE WHEN %s ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN %[1]s::uuid END", column)
	}
	return column
}

// heldAtResource lists the ways in which the caller may have the permission at the row's resource. With none, that is the platform,
// unless the table has an org column to judge the row by.
func (t Table) heldAtResource(permission string) []string {
	if t.ResourceColumn == "" {
		return []string{fmt.Sprintf("(SELECT lintel.can(%s))", quoteText(permission))}
	}
	// IN makes a hash table, where ANY would read a long list again for each row.
	held := fmt.Sprintf("%s IN (SELECT unnest(lintel.permitted_resources(%s, %s)))", t.resourceID(), quoteText(permission), quoteText(t.ResourceKind))
	if t.hasBothScopes() {
		return []string{held}
	}
	return []string{held, t.unplaced(permission)}
}

func (t Table) unplaced(permission string) string {
	return fmt.Sprintf("%s IS NULL AND (SELECT lintel.can(%s))", t.resourceID(), quoteText(permission))
}

func (t Table) resourceID() string    { return quoteName(t.ResourceColumn) + "::text" }
func (t Table) hasNoResource() string { return quoteName(t.ResourceColumn) + " IS NULL" }
