//go:build tools

package compat

import (
	"testing"

	"github.com/jackc/pgx/v5"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// publicFunctions are those of docs/row-security.md, and those that the printed policies call.
var publicFunctions = []string{
	"identify", "user_id", "clerk_id", "can", "permitted_orgs", "permitted_resources", "permitted_everywhere",
	"row_keys", "caller_keys", "caller_scopes", "test_each_row",
}

// signatures must stay exactly as they are. Even an optional argument would break the GRANT in a printed
// policy, which names the types, and a second function of the same name can make a call ambiguous.
func signatures(t *testing.T, tx pgx.Tx) []string {
	t.Helper()
	rows, _ := tx.Query(t.Context(), `
		SELECT format('%s(%s) %s', proname, pg_get_function_arguments(oid), pg_get_function_result(oid))
		       || CASE provolatile WHEN 'i' THEN ' IMMUTABLE' WHEN 's' THEN ' STABLE' ELSE '' END
		       || CASE WHEN prosecdef THEN ' SECURITY DEFINER' ELSE '' END
		FROM pg_proc WHERE pronamespace = 'lintel'::regnamespace AND proname = ANY ($1) ORDER BY 1`, publicFunctions) // CollectRows returns the error
	found, err := pgx.CollectRows(rows, pgx.RowTo[string])
	Must(t, err)
	return found
}

func TestReleasedSQLFunctionsKeepTheirSignatures(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	conn := d.Conn()
	signaturesAfter := func(change string) []string {
		tx, err := conn.Begin(t.Context())
		Must(t, err)
		defer func() { Must(t, tx.Rollback(t.Context())) }()
		_, err = tx.Exec(t.Context(), change)
		Must(t, err)
		return signatures(t, tx)
	}
	d.run(released, "migrate")
	before := signaturesAfter("")
	if len(before) != len(publicFunctions) {
		t.Fatalf("the release has %q, want one for each of %q", before, publicFunctions)
	}

	const (
		orgs     = "permitted_orgs(permission text) uuid[] STABLE SECURITY DEFINER"
		drop     = "DROP FUNCTION lintel.permitted_orgs;"
		create   = "CREATE FUNCTION lintel.permitted_orgs"
		withBody = " LANGUAGE sql STABLE SECURITY DEFINER RETURN NULL"
	)
	for change, want := range map[string][]string{
		drop: {"- " + orgs},
		drop + create + "(name text) RETURNS uuid[]" + withBody + "::uuid[]": {
			"- " + orgs, "+ permitted_orgs(name text) uuid[] STABLE SECURITY DEFINER"},
		drop + create + "(permission text) RETURNS text[]" + withBody + "::text[]": {
			"- " + orgs, "+ permitted_orgs(permission text) text[] STABLE SECURITY DEFINER"},
		create + "(permission text, n int = 1) RETURNS uuid[]" + withBody + "::uuid[]": {
			"+ permitted_orgs(permission text, n integer DEFAULT 1) uuid[] STABLE SECURITY DEFINER"},
		"ALTER FUNCTION lintel.permitted_orgs SECURITY INVOKER": {"- " + orgs, "+ permitted_orgs(permission text) uuid[] STABLE"},
		"ALTER FUNCTION lintel.has_bit RENAME TO is_set":        nil,
	} {
		expectLines(t, change, differences(before, signaturesAfter(change)), want...)
	}

	d.run(current, "migrate")
	expectLines(t, current.name, differences(before, signaturesAfter("")))
}
