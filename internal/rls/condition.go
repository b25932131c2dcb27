package rls

import (
	"cmp"
	"fmt"
	"strings"
)

// Every call to one of Lintel's functions stands in a subquery that names no column. Postgres runs such a
// subquery at most once a statement, and not at all if no row needs it.

const (
	ownSuffix = ":own"
	// platformKey stands for the platform in permitted_orgs, and no org has noOrgKey.
	platformKey = "'00000000-0000-0000-0000-000000000000'::uuid"
	noOrgKey    = "'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid"
)

// filter is the condition that the caller has the permission on a row, in the form that is cheapest to test row by row.
func (t Table) filter(permission string) string {
	return anyOf(append(t.heldAtScope(permission), t.owned(permission)...))
}

// search means exactly what filter does. For most callers it takes a form in which an index serves every alternative,
// so that the work follows the caller's rows and not the table's.
func (t Table) search(permission string) string {
	var indexed []string
	switch name := quoteText(permission); {
	case t.Narrowed:
		return t.filter(permission)
	case t.OrgColumn != "":
		indexed = []string{
			fmt.Sprintf("%s = ANY ((SELECT lintel.permitted_orgs(%s))::uuid[])", t.scopeKey(), name),
			// All keys or none. A plain OR of the flag would rule out the index.
			fmt.Sprintf("%s BETWEEN (SELECT %s WHERE lintel.permitted_everywhere(%s)) AND %s", t.scopeKey(), platformKey, name, noOrgKey),
		}
	case t.ResourceColumn != "":
		indexed = []string{
			fmt.Sprintf("%s = ANY ((SELECT lintel.permitted_resources(%s, %s))::text[])", t.scopeKey(), name, quoteText(t.ResourceKind)),
			t.unplaced(permission),
		}
	default:
		return t.filter(permission)
	}
	// Always true, but the planner takes a range with an unknown end to keep 1 row in 200. Without it the planner expects
	// the caller's rows to be common, and walks the whole table in a page's order for someone who has three.
	for i := range indexed {
		indexed[i] += fmt.Sprintf("\n        AND (%s) BETWEEN (SELECT false) AND true", t.scopeIsNull())
	}
	return fmt.Sprintf("CASE WHEN lintel.plan_for_all(%s) THEN %s ELSE %s END",
		quoteText(permission), t.filter(permission), anyOf(append(indexed, t.owned(permission)...)))
}

// heldAtScope lists the ways in which the caller may have the permission at the row's scope.
func (t Table) heldAtScope(permission string) []string {
	switch name := quoteText(permission); {
	case t.OrgColumn != "":
		return []string{
			fmt.Sprintf("(SELECT lintel.permitted_everywhere(%s))", name),
			fmt.Sprintf("%s = ANY ((SELECT lintel.permitted_orgs(%s))::uuid[])", t.scopeKey(), name),
		}
	case t.ResourceColumn != "":
		// IN makes a hash table, where ANY would read a long list again for each row.
		return []string{
			fmt.Sprintf("%s IN (SELECT unnest(lintel.permitted_resources(%s, %s)))", t.scopeKey(), name, quoteText(t.ResourceKind)),
			t.unplaced(permission),
		}
	default:
		return []string{fmt.Sprintf("(SELECT lintel.can(%s))", name)}
	}
}

// unplaced judges a row that names no resource at the platform.
func (t Table) unplaced(permission string) string {
	return fmt.Sprintf("%s IS NULL AND (SELECT lintel.can(%s))", t.scopeKey(), quoteText(permission))
}

// owned is the alternative for the caller's own rows, if rows have an owner.
func (t Table) owned(permission string) []string {
	if t.OwnerColumn == "" {
		return nil
	}
	caller := "user_id"
	if t.OwnerIsClerkID {
		caller = "clerk_id"
	}
	return []string{fmt.Sprintf("%s = (SELECT lintel.%s()) AND (\n        %s)",
		quoteName(t.OwnerColumn), caller, strings.Join(t.heldAtScope(permission+ownSuffix), "\n        OR "))}
}

// scopeKey is the row's scope as the permitted_ functions name it. It gives the platform a key like any org's,
// because a test for null would have everyone read all the rows that have no org.
func (t Table) scopeKey() string {
	if t.ResourceColumn != "" {
		return quoteName(t.ResourceColumn) + "::text"
	}
	column := quoteName(t.OrgColumn)
	org := column
	if t.OrgIsText {
		org = fmt.Sprintf("CASE WHEN %s ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN %[1]s::uuid END", column)
	}
	return fmt.Sprintf("CASE WHEN %s IS NULL THEN %s ELSE coalesce(nullif(%s, %[2]s), %[4]s) END", column, platformKey, org, noOrgKey)
}

func (t Table) scopeIsNull() string {
	return quoteName(cmp.Or(t.OrgColumn, t.ResourceColumn)) + " IS NULL"
}

func (t Table) indexKeys() []string {
	if t.Narrowed || t.OrgColumn == "" && t.ResourceColumn == "" {
		return nil
	}
	keys := []string{fmt.Sprintf("(%s), (%s)", t.scopeKey(), t.scopeIsNull())}
	if t.OwnerColumn != "" {
		keys = append(keys, quoteName(t.OwnerColumn))
	}
	return keys
}

func anyOf(alternatives []string) string {
	return "(\n    " + strings.Join(alternatives, "\n    OR ") + "\n)"
}
