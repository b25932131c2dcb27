package rls

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The tables that these statements read are Postgres's own, which sqlc does not know.
const (
	findTable = `SELECT oid, relrowsecurity, relforcerowsecurity FROM pg_catalog.pg_class
		WHERE oid = to_regclass($1) AND relkind IN ('r', 'p')`
	// A policy applies to a role that is a member of one of its roles, and to all if it has PUBLIC, which is 0.
	listPolicies = `SELECT polname::text, polpermissive,
			0 = ANY (polroles) OR EXISTS (SELECT FROM unnest(polroles) given, pg_catalog.pg_roles app
				WHERE app.rolname = ANY ($2::text[]) AND pg_has_role(app.oid, nullif(given, 0), 'MEMBER')),
			EXISTS (SELECT FROM pg_catalog.pg_depend d JOIN pg_catalog.pg_proc f ON f.oid = d.refobjid
				WHERE d.classid = 'pg_catalog.pg_policy'::regclass AND d.objid = p.oid
				  AND d.refclassid = 'pg_catalog.pg_proc'::regclass AND f.pronamespace = to_regnamespace('lintel')),
			format('%s %s %s USING %s CHECK %s', polcmd, polpermissive, polroles, pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))
		FROM pg_catalog.pg_policy p WHERE polrelid = $1 ORDER BY 1`
	findRole = `SELECT rolsuper OR rolbypassrls FROM pg_catalog.pg_roles WHERE rolname = $1`

	// expectedTable is an empty copy of the table, which lasts until Verify rolls back.
	expectedTable = "pg_temp.lintel_expected"
)

// storedPolicy is a policy as Postgres has it.
type storedPolicy struct {
	Name         string
	IsPermissive bool
	// AppliesToApp says that it is for everyone, or for one of Table.Roles.
	AppliesToApp bool
	CallsLintel  bool
	Definition   string
}

// Verify returns an error that lists each way in which the table is no longer guarded. It changes nothing.
// If t has only a name and roles, any policies of Lintel's will do. Otherwise they must be those that Migration writes.
func (t Table) Verify(ctx context.Context, conn *pgx.Conn, p *policy.Policy) error {
	parts, err := splitTable(t.Name)
	if t.describesPolicies() {
		err = errors.Join(err, t.check(), t.checkAgainst(p))
	}
	if err != nil {
		return err
	}
	tx, err := conn.Begin(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback(ctx) }() // nothing is ever committed

	tableFaults, err := t.tableFaults(ctx, tx, quoteName(parts...))
	if err != nil {
		return fmt.Errorf("verifying %s: %w", t.Name, err)
	}
	roleFaults, err := t.roleFaults(ctx, tx)
	if err != nil {
		return fmt.Errorf("verifying %s: %w", t.Name, err)
	}
	if faults := slices.Concat(tableFaults, roleFaults); len(faults) > 0 {
		return fmt.Errorf("%s is not guarded:\n  %s", t.Name, strings.Join(faults, "\n  "))
	}
	return nil
}

func (t Table) describesPolicies() bool {
	t.Name, t.Roles = "", nil
	return !reflect.ValueOf(t).IsZero()
}

func (t Table) tableFaults(ctx context.Context, tx pgx.Tx, table string) ([]string, error) {
	var oid uint32
	var enabled, forced bool
	err := tx.QueryRow(ctx, findTable, table).Scan(&oid, &enabled, &forced)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, errors.New("the database has no such table. Check DATABASE_URL, the schema and the letter case")
	} else if err != nil {
		return nil, err
	}
	stored, err := t.policiesOn(ctx, tx, oid)
	if err != nil {
		return nil, err
	}
	var faults []string
	if !enabled {
		faults = append(faults, "Row-level security is off, so every row shows.")
	}
	if !forced {
		faults = append(faults, "Row-level security is not forced, so the table's owner sees every row.")
	}
	ownFaults, err := t.ownPolicyFaults(ctx, tx, table, stored)
	if err != nil {
		return nil, err
	}
	if faults = append(faults, ownFaults...); len(faults) > 0 {
		faults = append(faults, "To guard it again, run the SQL that `lintel policy rls` prints without --verify.")
	}
	return append(faults, t.otherPolicyFaults(stored)...), nil
}

func (t Table) policiesOn(ctx context.Context, tx pgx.Tx, table uint32) ([]storedPolicy, error) {
	rows, _ := tx.Query(ctx, listPolicies, table, t.Roles) // CollectRows returns the error
	return pgx.CollectRows(rows, pgx.RowToStructByPos[storedPolicy])
}

// ownPolicyFaults looks at the four policies that have Lintel's names.
func (t Table) ownPolicyFaults(ctx context.Context, tx pgx.Tx, table string, stored []storedPolicy) (faults []string, err error) {
	var expected []storedPolicy
	if t.describesPolicies() {
		if expected, err = t.expectedPolicies(ctx, tx, table); err != nil {
			return nil, fmt.Errorf("making the expected policies on a temporary copy: %w", err)
		}
	}
	for _, c := range t.commands() {
		got, exists := findPolicy(stored, c.policyName())
		want, isExpected := findPolicy(expected, c.policyName())
		switch {
		case !exists && (isExpected || c.name == "SELECT"):
			faults = append(faults, fmt.Sprintf("The policy %s is missing.", c.policyName()))
		case exists && !got.CallsLintel:
			faults = append(faults, fmt.Sprintf("The policy %s no longer asks Lintel.", got.Name))
		case t.describesPolicies() && got.Definition != want.Definition:
			faults = append(faults, fmt.Sprintf("The policy %s is not what these flags print.", got.Name))
		}
	}
	return faults, nil
}

// expectedPolicies has Postgres read the policies and write them back, since it does not keep the text that it was given.
func (t Table) expectedPolicies(ctx context.Context, tx pgx.Tx, table string) ([]storedPolicy, error) {
	statements := []string{fmt.Sprintf("CREATE TABLE %s (LIKE %s)", expectedTable, table)}
	for _, c := range t.commands() {
		if c.permission != "" {
			statements = append(statements, t.createPolicy(expectedTable, c))
		}
	}
	if _, err := tx.Exec(ctx, strings.Join(statements, ";\n")); err != nil {
		return nil, err
	}
	var oid uint32
	if err := tx.QueryRow(ctx, findTable, expectedTable).Scan(&oid, nil, nil); err != nil {
		return nil, err
	}
	return t.policiesOn(ctx, tx, oid)
}

func findPolicy(policies []storedPolicy, name string) (storedPolicy, bool) {
	if i := slices.IndexFunc(policies, func(p storedPolicy) bool { return p.Name == name }); i >= 0 {
		return policies[i], true
	}
	return storedPolicy{}, false
}

// otherPolicyFaults finds the policies that add to what Lintel's allow. One for other roles, such as a backup's, is no fault.
func (t Table) otherPolicyFaults(stored []storedPolicy) (faults []string) {
	for _, other := range stored {
		isLintels := slices.ContainsFunc(t.commands(), func(c command) bool { return c.policyName() == other.Name })
		switch {
		case isLintels || !other.IsPermissive:
		case other.AppliesToApp:
			faults = append(faults, fmt.Sprintf("The policy %q adds to what Lintel's allow. Drop it, or write it AS RESTRICTIVE.", other.Name))
		case len(t.Roles) == 0:
			faults = append(faults, fmt.Sprintf("The policy %q opens rows to some roles. If your application's is not one, name it with --role.", other.Name))
		}
	}
	return faults
}

func (t Table) roleFaults(ctx context.Context, tx pgx.Tx) (faults []string, err error) {
	for _, role := range t.Roles {
		var isExempt bool
		switch err := tx.QueryRow(ctx, findRole, role).Scan(&isExempt); {
		case errors.Is(err, pgx.ErrNoRows):
			return nil, fmt.Errorf("--role: the database has no role %q", role)
		case err != nil:
			return nil, err
		case isExempt:
			faults = append(faults, fmt.Sprintf("The role %q is a superuser or has BYPASSRLS, so it sees every row. Connect as another.", role))
		}
	}
	return faults, nil
}
