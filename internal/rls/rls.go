// Package rls writes the SQL that puts row-level security on one of the adopter's tables, and verifies that it is still there.
// The functions that this SQL calls are in migrations/00003_row_security.sql.
package rls

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Table says how a table is guarded. Errors name each field by its flag in `lintel policy rls`.
type Table struct {
	// Name is table or schema.table.
	Name string
	// The permission for each command. Insert and Delete default to Update. A command with none is refused to everyone.
	Read, Insert, Update, Delete string
	// A row is judged at the resource in ResourceColumn, else at the org in OrgColumn, else at the platform. A null counts as no column.
	OrgColumn, ResourceColumn, ResourceKind string
	// OrgIsText says that OrgColumn is text, not uuid.
	OrgIsText bool
	// OwnerColumn holds a Lintel id as a uuid or, with OwnerIsClerkID, a Clerk id. Without it, `:own` grants nothing.
	OwnerColumn    string
	OwnerIsClerkID bool
	// Roles are the database roles that get Lintel's public functions.
	Roles []string

	// kindIsImplicit is what the policy, if one is given, says of ResourceKind.
	kindIsImplicit bool
}

// functions is the public interface.
var functions = []string{
	"identify(text, jsonb)", "user_id()", "clerk_id()", "can(text, uuid, text, text, text)",
	"permitted_everywhere(text)", "permitted_orgs(text)", "permitted_resources(text, text)", "caller_scopes(text)", "caller_keys(text, boolean)", "test_each_row(text, text, boolean)",
}

// Migration writes the SQL, which is safe to run again. It shuts the table first, so a run that stops halfway opens nothing.
// Given a policy, it refuses names that the policy lacks.
func (t Table) Migration(p *policy.Policy) (string, error) {
	parts, err := splitTable(t.Name)
	if err = errors.Join(err, t.check(), t.checkAgainst(p)); err != nil {
		return "", err
	}
	table := quoteName(parts...)
	var sql strings.Builder
	write := func(format string, args ...any) { fmt.Fprintf(&sql, format+"\n", args...) }

	write("-- Written by `lintel policy rls`. Run it in one transaction. It is safe to run again.")
	write("ALTER TABLE %s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;", table)
	for _, c := range t.commands() {
		write("\nDROP POLICY IF EXISTS %s ON %s;", quoteName(c.policyName()), table)
		if c.permission != "" {
			write("%s;", t.createPolicy(table, c))
		}
	}
	for i, key := range t.indexes() {
		if i == 0 {
			write("\n-- What the policies find a caller's rows by. On a large table, build each CONCURRENTLY beforehand.")
		}
		write("CREATE INDEX IF NOT EXISTS %s ON %s %s;", quoteName(indexName(parts[len(parts)-1], key)), table, key)
	}
	if len(t.indexes()) > 0 {
		write("ANALYZE %s;", table)
	}
	for _, role := range t.Roles {
		write("\nGRANT USAGE ON SCHEMA lintel TO %s;", quoteName(role))
		write("GRANT EXECUTE ON FUNCTION\n    lintel.%s\nTO %s;", strings.Join(functions, ",\n    lintel."), quoteName(role))
	}
	return sql.String(), nil
}

type command struct{ name, flag, permission string }

func (c command) policyName() string { return "lintel_" + strings.ToLower(c.name) }

func (t Table) createPolicy(table string, c command) string {
	return fmt.Sprintf("CREATE POLICY %s ON %s FOR %s%s", quoteName(c.policyName()), table, c.name, t.clauses(c))
}

func (t Table) commands() []command {
	return []command{
		{"SELECT", "--read", t.Read}, {"INSERT", "--insert", cmp.Or(t.Insert, t.Update)},
		{"UPDATE", "--update", t.Update}, {"DELETE", "--delete", cmp.Or(t.Delete, t.Update)},
	}
}

// clauses asks an update or a delete for the right to read as well. Postgres does so only for a statement
// that reads a column, which would let a bare DELETE reach rows that its caller cannot see.
func (t Table) clauses(c command) string {
	allowed := t.filter(c.permission)
	if c.permission != t.Read && c.name != "INSERT" {
		allowed += "\n   AND " + t.filter(t.Read)
	}
	switch c.name {
	case "SELECT":
		return "\nUSING (" + t.search(c.permission) + ")"
	case "INSERT":
		return "\nWITH CHECK (" + allowed + t.andResourceIsInOrg(c.permission) + ")"
	case "UPDATE":
		return "\nUSING (" + allowed + ")\nWITH CHECK (" + allowed + t.andResourceIsInOrg(c.permission) + ")"
	}
	return "\nUSING (" + allowed + ")"
}

func (t Table) check() error {
	var problems []error
	refuse := func(wrong bool, format string, args ...any) {
		if wrong {
			problems = append(problems, fmt.Errorf(format, args...))
		}
	}
	refuse(t.Read == "", "--read must name a permission")
	refuse(t.OrgColumn != "" && t.OrgColumn == t.ResourceColumn, "--org-column and --resource-column must be two columns")
	refuse((t.ResourceColumn == "") != (t.ResourceKind == ""), "--resource-column and --resource-kind go together")
	refuse(t.ResourceKind != "" && !policy.ValidKind(t.ResourceKind), "--resource-kind %q is not a name that a kind of resource can have", t.ResourceKind)
	refuse(t.OrgIsText && t.OrgColumn == "", "--org-type needs --org-column")
	refuse(t.OwnerIsClerkID && t.OwnerColumn == "", "--owner-id needs --owner-column")
	for _, c := range t.given() {
		own := strings.HasSuffix(c.permission, ownSuffix)
		refuse(own, "%s %s: leave off %s. Which roles have it on their own rows only is for the policy to say", c.flag, c.permission, ownSuffix)
		refuse(!policy.ValidPermission(c.permission), "%s %q is not a name that a permission can have", c.flag, c.permission)
	}
	for _, column := range [][2]string{{"--org-column", t.OrgColumn}, {"--resource-column", t.ResourceColumn}, {"--owner-column", t.OwnerColumn}} {
		if column[1] != "" {
			problems = append(problems, checkName(column[0], column[1]))
		}
	}
	for _, role := range t.Roles {
		problems = append(problems, checkName("--role", role))
		// Postgres reads it as PUBLIC even in quotes.
		refuse(role == "public", "--role public would let every database role act as any user. Name your application's role")
	}
	return errors.Join(problems...)
}

// given lists the permissions as they were typed, with no defaults.
func (t Table) given() []command {
	var given []command
	for i, typed := range []string{t.Read, t.Insert, t.Update, t.Delete} {
		if typed != "" {
			given = append(given, t.commands()[i])
		}
	}
	return given
}

// checkAgainst refuses names that the policy lacks, and notes whether it makes the kind implicit.
func (t *Table) checkAgainst(p *policy.Policy) error {
	if p == nil {
		return nil
	}
	t.kindIsImplicit = p.IsImplicit(t.ResourceKind)
	var problems []error
	for _, c := range t.given() {
		if _, known := p.Permission(c.permission); !known {
			problems = append(problems, fmt.Errorf("%s: the policy %s has no permission %q.%s", c.flag, p.Name, c.permission, p.SuggestPermission(c.permission)))
		}
	}
	if t.ResourceKind != "" && p.Kinds[t.ResourceKind] == nil {
		problems = append(problems, fmt.Errorf("--resource-kind: the policy %s has no kind %q.%s", p.Name, t.ResourceKind, p.SuggestKind(t.ResourceKind)))
	}
	return errors.Join(problems...)
}
