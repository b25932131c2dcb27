//go:build tools

package main

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// shop is Lintel running as the owner, with a guarded table that has a quote in each of two orgs. Ann may see one.
type shop struct {
	*hosting
	world      *World
	ann        *Person
	owner, app string
}

func openShop(t *testing.T) *shop {
	h := newHosting(t)
	s := &shop{hosting: h, owner: h.url("app_owner", "app"), app: h.url("app_user", "app")}
	s.world = NewOn(t, s.owner, "default")
	acme := s.world.Org("Acme")
	s.ann = s.world.Named("Ann").Holding(acme, "ORG_ADMIN")
	s.sql(s.owner, fmt.Sprintf(`CREATE TABLE quotes (id serial PRIMARY KEY, org_id uuid, folder bigint, created_by uuid, customer text);
		INSERT INTO quotes (org_id, customer) VALUES ('%s', ' a '), ('%s', ' b ')`, acme, s.world.Org("Globex")))
	s.sql(s.owner, run(t, 0, nil, guardQuotes("app_user")...))
	return s
}

func guardQuotes(role string) []string {
	return strings.Fields(`policy rls --table quotes --read files.read --update files.write --org-column org_id
		--resource-column folder --resource-kind folder --owner-column created_by --role ` + role)
}

// staysGuarded checks a database with --verify, and with the recipe for one person's job.
func (s *shop) staysGuarded(database string) {
	s.t.Helper()
	app := s.url("app_user", database)
	run(s.t, 0, []string{"DATABASE_URL=" + s.url("app_owner", database)}, append(guardQuotes(s.named("app_user")), "--verify")...)
	s.expect(app, "SELECT count(*) FROM quotes", "0")
	s.expect(app, strings.ReplaceAll(s.recipe("backups.md", "job-for-one"), "user_2abc", s.ann.ClerkID), s.ann.String()+"\n1")
}

func TestTheRecipesForMigrationsAndJobsReachEveryRow(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	s.expect(s.owner, "UPDATE quotes SET customer = '' RETURNING id", "")

	backfill := s.recipe("backups.md", "backfill")
	forgotten, _ := s.trySQL(s.owner, strings.Replace(backfill, "NO FORCE", "FORCE", 1))
	Contains(t, forgotten, "would be affected by row-level security")
	s.sql(s.owner, backfill)

	s.sql(s.url("app_admin", "app"), s.recipe("backups.md", "job-role"))
	s.setPassword("app_jobs")
	s.sql(s.owner, s.recipe("backups.md", "job-policy"))
	jobs := s.url("app_jobs", "app")
	s.expect(jobs, "SELECT string_agg(customer, '' ORDER BY id) FROM quotes", "ab")
	s.expect(jobs, `INSERT INTO quotes (id, folder) VALUES (3, 1); UPDATE quotes SET customer = 'c';
		DELETE FROM quotes WHERE id = 3; SELECT string_agg(customer, '') FROM quotes`, "cc")
	s.staysGuarded("app")
}

func TestTheRecipesBackUpAndRestoreEveryRow(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	s.world.Close()
	s.sql(s.url("app_admin", "app"), s.recipe("backups.md", "backup-role"))
	s.setPassword("app_backup")
	backUp := func() (string, error) {
		return s.shell(s.recipe("backups.md", "backup"), "", "BACKUP_DATABASE_URL="+s.url("app_backup", "app"))
	}
	withoutPolicy, _ := backUp()
	Contains(t, withoutPolicy, "permission denied for function")
	s.sql(s.owner, s.recipe("backups.md", "backup-policy"))
	s.succeeds(backUp())

	const indexes = "SELECT string_agg(indexname, ' ' ORDER BY indexname) FROM pg_indexes WHERE schemaname IN ('lintel', 'public')"
	contents := func(database string) string { return (&World{T: t, DatabaseURL: s.url("", database)}).Dump() }
	for name, prepare := range map[string]string{
		"with no pg_trgm":            "",
		"with another role's":        "CREATE EXTENSION pg_trgm",
		"with one in another schema": "CREATE SCHEMA extensions; GRANT USAGE ON SCHEMA extensions TO PUBLIC; CREATE EXTENSION pg_trgm SCHEMA extensions",
	} {
		t.Log("restoring into a database", name)
		s.sql(s.superuser, "DROP DATABASE IF EXISTS app_restored WITH (FORCE); CREATE DATABASE app_restored OWNER app_owner")
		s.sql(s.url("", "app_restored"), prepare)
		restored := s.url("app_owner", "app_restored")
		s.succeeds(s.shell(s.recipe("backups.md", "restore"), "", "NEW_DATABASE_URL="+restored))

		if contents("app_restored") != contents("app") {
			t.Error("the restored rows differ")
		}
		s.expect(restored, indexes, s.sql(s.owner, indexes))
		s.expect(restored, "SELECT has_function_privilege('app_backup', 'lintel.identify(text, jsonb)', 'EXECUTE')", "f")
		s.staysGuarded("app_restored")
		Contains(t, run(t, 0, []string{"DATABASE_URL=" + restored}, "migrate"), "Migrations run: 0.")
	}
}

func TestComposeRunsLintelAsARoleThatRowSecurityHolds(t *testing.T) {
	t.Parallel()
	s := openShop(t)
	var compose struct {
		Services map[string]struct {
			Environment map[string]string
			Volumes     []string
		}
	}
	Must(t, yaml.Unmarshal([]byte(s.file("compose.yaml")), &compose))
	postgres := compose.Services["postgres"]
	Contains(t, strings.Join(postgres.Volumes, " "), "./examples/roles.sql:/docker-entrypoint-initdb.d/")
	Contains(t, fmt.Sprint(postgres.Environment), "DB_OWNER_PASSWORD:${DB_OWNER_PASSWORD", "DB_APP_PASSWORD:${DB_APP_PASSWORD")

	given, err := url.Parse(strings.Replace(compose.Services["lintel"].Environment["DATABASE_URL"], "${DB_OWNER_PASSWORD}", "x", 1))
	Must(t, err)
	lintel := s.url(given.User.Username(), strings.TrimPrefix(given.Path, "/"))
	s.expect(lintel, "SELECT current_schema, row_security_active('quotes'), count(*) FROM quotes", "public|t|0")
}

func TestARoleNamedLintelCanKeepItsTablesOutOfLintelsSchema(t *testing.T) {
	t.Parallel()
	h := &hosting{t: t, superuser: Database(t), dir: t.TempDir()}
	h.sql(h.superuser, "CREATE ROLE lintel LOGIN; ALTER SCHEMA lintel OWNER TO lintel")
	h.setPassword("lintel")
	database := h.sql(h.superuser, "SELECT current_database()")
	lintel := h.url("lintel", database)
	h.expect(lintel, "SELECT current_schema", "lintel")
	h.sql(lintel, h.recipe("operating.md", "search-path"))
	h.expect(lintel, "SELECT current_schema", "public")
	h.sql(h.superuser, "REASSIGN OWNED BY lintel TO CURRENT_USER; DROP ROLE lintel")
}
