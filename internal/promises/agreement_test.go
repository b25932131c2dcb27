package promises_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/rls"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestEveryDoorGivesTheSameAnswer(t *testing.T) {
	var seen tally
	t.Run("seed", func(t *testing.T) {
		for seed := *firstSeed * 3; seed < (*firstSeed+*rounds)*3; seed++ {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				w := randomWithServices(t, seed, func(c *server.Config) { c.APIKeys = []string{apiKey} })
				before := everyDecision(w, "notes.read")
				addGroupsAndOwnRoles(w, seed)
				if everyDecision(w, "notes.read") != before {
					seen.add("a group or an own role decided")
				}
				d := newDoors(w)
				app, guarded := guardEveryPlace(w)
				for _, p := range w.People {
					for _, permission := range append(w.Permissions, "no.such") {
						can := decisions(w, p, permission)
						app.As(forRowSecurity(p), func(tx pgx.Tx) { agree(t, tx, p, permission, can, guarded[permission]) })
						for _, answer := range can {
							seen.add(string(answer))
							if hasKey(p) {
								seen.add(string(answer) + " for a key")
							}
						}
					}
				}
				d.agree()
			})
		}
	})
	seen.require(t, "t", "f", "t for a key", "f for a key", "a group or an own role decided")
	if allowed, denied := seen.counts["t"], seen.counts["f"]; allowed < denied/20 || denied < allowed/20 {
		t.Errorf("%d allowed and %d denied say too little", allowed, denied)
	}
}

// guardEveryPlace makes the table cases, with a row for each place and owner, and guarded copies of it for each permission.
// It returns, by permission, the copies' names with the condition for the cases that each holds.
func guardEveryPlace(w *Population) (*App, map[string]map[string]string) {
	w.Exec(`CREATE TABLE cases (place integer, org uuid, org_text text, kind text, resource text, owner uuid, clerk text)`)
	for i, at := range w.Places {
		var org, kind, id any
		if at.Resource != nil {
			kind, id = at.Resource.Kind, at.Resource.ID
		} else if at != Platform {
			org = at.Org
		}
		w.Exec(`INSERT INTO cases SELECT $1, $2::uuid, upper($2::text), $3, $4, id, clerk_id FROM lintel.users`, i, org, kind, id)
	}
	var tables []rls.Table
	create, guarded := "", map[string]map[string]string{}
	for _, permission := range append(w.Permissions, "no.such") {
		guarded[permission] = map[string]string{}
		for holds, table := range map[string]rls.Table{
			"kind IS NULL":                      {OrgColumn: "org", OwnerColumn: "owner"},
			"resource IS NULL":                  {OrgColumn: "org_text", OrgIsText: true, OwnerColumn: "clerk", OwnerIsClerkID: true},
			"(kind = 'folder' OR place = 0)":    {ResourceColumn: "resource", ResourceKind: "folder", OwnerColumn: "owner"},
			"(kind = 'folder' OR kind IS NULL)": {OrgColumn: "org", ResourceColumn: "resource", ResourceKind: "folder", OwnerColumn: "owner"},
			"place = 0":                         {OwnerColumn: "owner"},
		} {
			table.Name, table.Read = fmt.Sprint("copy", len(tables)), permission
			create += fmt.Sprintf("CREATE TABLE %s AS SELECT * FROM cases WHERE %s;", table.Name, holds)
			tables, guarded[permission][table.Name] = append(tables, table), holds
		}
	}
	return w.Guard(create, tables...), guarded
}

// decisions asks GraphQL about someone else's row and the person's own, at each place, and writes each answer as t or f.
func decisions(w *Population, p *Person, permission string) string {
	var fields, answers strings.Builder
	for i, at := range w.Places {
		for j, owner := range []string{Nobody, p.ClerkID} {
			fmt.Fprintf(&fields, "c%d: can(permission: %q, ownerId: %q, %s) { allowed } ", 2*i+j, permission, owner, at.Arg())
		}
	}
	result := p.Do("{ viewer { %s } }", fields.String())
	if !result.Succeeded() && result.Error("extensions.reason") != "SUSPENDED" {
		result.Fails("UNAUTHENTICATED").Says("no longer exists")
	}
	for i := range 2 * len(w.Places) {
		answers.WriteString(fmt.Sprint(result.Get(fmt.Sprintf("viewer.c%d.allowed", i)).Bool())[:1])
	}
	return answers.String()
}

func agree(t *testing.T, tx pgx.Tx, p *Person, permission, can string, guarded map[string]string) {
	t.Helper()
	// wrong lists the cases, among those that the condition holds, where the answer is not GraphQL's.
	wrong := func(answer, holds string) {
		t.Helper()
		cases := Outcome(t.Context(), tx, `
			SELECT format('%s/%s', place, mine) FROM (SELECT *, owner = $1 AS mine, $3::text AS permission FROM cases) c
			WHERE `+holds+` AND (`+answer+`) IS DISTINCT FROM (substr($2, 2 * place + mine::integer + 1, 1) = 't')`, p.ID, can, permission)
		if cases != "" {
			t.Errorf("%s, %s: %s differs at %s", p.Name, permission, answer, cases)
		}
	}
	const asked = "(SELECT permission || CASE WHEN mine THEN ':own' ELSE '' END)"
	const twoOwners = "(mine OR clerk = (SELECT min(clerk) FROM cases WHERE owner <> $1))"
	wrong("lintel.can(permission, org, kind, resource, CASE WHEN place % 2 = 0 THEN clerk ELSE upper(owner::text) END)", twoOwners)
	wrong("coalesce(org, '"+uuid.Nil.String()+"') = ANY (lintel.permitted_orgs("+asked+"))", twoOwners+" AND kind IS NULL")
	wrong("resource = ANY (lintel.permitted_resources("+asked+", kind))", twoOwners+" AND kind IS NOT NULL")

	// The one difference: a policy does not look up a row's org for someone who has the permission everywhere.
	const orphan = "(org IS NOT DISTINCT FROM '" + Nobody + "' AND lintel.permitted_everywhere(" + asked + "))"
	// The mode and the statement's text choose between the two forms of a policy.
	for mode, text := range map[string]string{"force_custom_plan": "/* org=$ org_text=$ resource=$ */", "force_generic_plan": ""} {
		Outcome(t.Context(), tx, "SELECT set_config('plan_cache_mode', $1, true)", mode)
		for table, holds := range guarded {
			wrong("(place, owner) IN (SELECT place, owner FROM "+table+text+") <> "+orphan, holds)
		}
	}
}
