// Package quotes shows the storefront preset's rules held by Postgres, on an application's own table.
// schema.sql makes the table, and row_security.sql is what this command prints:
//
//	lintel policy rls --policy storefront --table quotes --read quotes.read --insert quotes.create --update quotes.update --org-column org_id --owner-column created_by --role quotes_app
package quotes
