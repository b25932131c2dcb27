package quotes_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// A reader is a caller, with the conditions that a programmer who already knew their rights would write:
// for all that they may see, and for what they may see in their org, if anything. $2 is the org, and $3 the caller.
type reader struct {
	name string
	*Person
	anywhere, inOrg string
}

// stock fills the table. One quote in ten has no org, and the rest are spread over orgs of about 900 quotes and
// 10 sales reps each. An org's quotes lie scattered through the table, as they do when orgs write side by side.
func stock(w *World, quotes int) (Place, []reader) {
	acme := w.Org("Acme")
	admin, rep, member := w.Member(acme, "ADMIN"), w.Member(acme, "SALES_REP"), w.Member(acme, "MEMBER")
	orgs := quotes / 1000
	w.Exec(fmt.Sprintf(`
		INSERT INTO lintel.orgs (id, name, slug) SELECT md5('org' || o)::uuid, o, o FROM generate_series(1, %[1]d - 1) o;
		CREATE TEMP TABLE reps AS SELECT md5('org' || o)::uuid AS org, md5(o || '/' || r)::uuid AS id FROM generate_series(1, %[1]d - 1) o, generate_series(0, 9) r;
		INSERT INTO lintel.users (id, clerk_id) SELECT id, id FROM reps;
		INSERT INTO lintel.memberships (org_id, user_id) SELECT org, id FROM reps;
		INSERT INTO lintel.grants (user_id, role, org_id) SELECT id, 'SALES_REP', org FROM reps UNION ALL SELECT id, 'MEMBER', NULL FROM reps`, orgs))
	w.Exec(`INSERT INTO quotes (org_id, created_by, customer, total_cents)
		SELECT CASE WHEN n / $2 % 10 = 9 THEN NULL WHEN n % $2 = 0 THEN $3 ELSE md5('org' || n % $2)::uuid END,
		       CASE WHEN n % $2 = 0 AND n / $2 IN (11, 12, 13) THEN $5 WHEN n % $2 = 0 AND n / $2 % 10 = 0 THEN $4
		            ELSE md5(n % $2 || '/' || n / $2 % 10)::uuid END, 'Customer ' || n, n
		FROM generate_series(1, $1::integer) n`, quotes, orgs, acme.Org, rep.ID, member.ID)
	w.Exec("VACUUM ANALYZE")
	// Everyone is a MEMBER on the platform, and so sees their own quotes that have no org.
	w.Exec(`INSERT INTO quotes (created_by, customer) SELECT unnest($1::uuid[]), 'Personal'`, []uuid.UUID{admin.ID, rep.ID, member.ID})
	const own, ownInOrg = "created_by = $3 AND (org_id = $2 OR org_id IS NULL)", "org_id = $2 AND created_by = $3"
	return acme, []reader{
		{"org admin", admin, "org_id = $2 OR org_id IS NULL AND created_by = $3", "org_id = $2"},
		{"sales rep", rep, own, ownInOrg},
		{"member", member, own, ownInOrg},
		{"platform admin", w.User("ADMIN"), "org_id IS NULL", ""},
		{"super admin", superAdmin(w), "true", "org_id = $2"},
	}
}

func page(where string) string {
	return "SELECT id, org_id, created_by, customer, total_cents FROM quotes WHERE " + where + " ORDER BY id DESC LIMIT $1"
}

// BenchmarkPage reads the newest 50 of 1,000,000 quotes, under row-level security and with a hand-written WHERE by
// turns. It reports the median of each, for the statement alone and for a whole transaction, which under row-level
// security has lintel.identify in it. The hand-written side is told the caller's rights for nothing.
func BenchmarkPage(b *testing.B) {
	w, app := shop(b)
	acme, readers := stock(w, 1_000_000)
	unguarded := w.Conn()
	read := func(b *testing.B, conn *pgx.Conn, identity []any, where string, r reader) (ids []int64, statement, whole time.Duration) {
		args := []any{50, acme.Org, r.ID}[:1+strings.Count(where, "$")]
		begun := time.Now()
		Must(b, pgx.BeginFunc(b.Context(), conn, func(tx pgx.Tx) (err error) {
			if identity != nil {
				if _, err := tx.Exec(b.Context(), "SELECT lintel.identify($1, $2)", identity...); err != nil {
					return err
				}
			}
			asked := time.Now()
			rows, _ := tx.Query(b.Context(), page(where), args...)
			var id int64
			_, err = pgx.ForEachRow(rows, []any{&id, new(*string), new(string), new(string), new(int64)}, func() error {
				ids = append(ids, id)
				return nil
			})
			statement = time.Since(asked)
			return err
		}))
		return ids, statement, time.Since(begun)
	}
	for _, apps := range []string{"true", "org_id = $2"} {
		for _, r := range readers {
			identity, name, byHand := []any{r.ClerkID, r.TokenClaims()}, "in one org/", r.inOrg
			if apps == "true" {
				name, byHand = "no WHERE/", r.anywhere
			}
			if byHand == "" {
				continue
			}
			b.Run(name+r.name, func(b *testing.B) {
				times := map[string][]time.Duration{}
				for b.Loop() {
					got, guarded, guardedWhole := read(b, app.Conn, identity, apps, r)
					want, plain, plainWhole := read(b, unguarded, nil, byHand, r)
					if len(got) == 0 || !slices.Equal(got, want) {
						b.Fatalf("got the quotes %v, want %v", got, want)
					}
					for unit, took := range map[string]time.Duration{"rls": guarded, "rls-tx": guardedWhole, "hand": plain, "hand-tx": plainWhole} {
						times[unit] = append(times[unit], took)
					}
				}
				median := func(unit string) float64 {
					return float64(slices.Sorted(slices.Values(times[unit]))[len(times[unit])/2].Microseconds())
				}
				for unit := range times {
					b.ReportMetric(median(unit), unit+"-µs")
				}
				b.ReportMetric(median("rls")/median("hand"), "ratio")
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}

func TestAPageReadsFewRowsByIndexAndAsksLintelOnce(t *testing.T) {
	w, app := shop(t)
	acme, readers := stock(w, 100_000)
	// One connection serves everyone in turn, as in a pool, for long enough that Postgres settles on a plan to keep.
	for i, where := range []string{"true", "org_id = $2"} {
		_, err := app.Exec(t.Context(), fmt.Sprintf("PREPARE page%d AS %s", i, page(where)))
		Must(t, err)
	}
	for range 4 {
		for _, r := range readers {
			for _, call := range []string{"page0(50)", fmt.Sprintf("page1(50, '%s')", acme)} {
				var plan string
				app.As(r.Person, func(tx pgx.Tx) {
					Must(t, tx.QueryRow(t.Context(), "EXPLAIN (ANALYZE, VERBOSE, FORMAT JSON) EXECUTE "+call).Scan(&plan))
				})
				if fault := faultOf(gjson.Get(plan, "0.Plan")); fault != "" {
					t.Fatalf("%s, %s: %s\n%s", r.name, call, fault, plan)
				}
			}
		}
	}
}

func TestAPageOfOneOrgStopsAtItsLimitForThoseWhoSeeItAll(t *testing.T) {
	w, app := shop(t)
	acme, readers := stock(w, 100_000)
	for _, where := range []string{"org_id = $2", `quotes."org_id"=$2`, "ORG_ID = '" + acme.String() + "' AND $2::uuid IS NOT NULL"} {
		for _, r := range readers {
			var plan string
			app.As(r.Person, func(tx pgx.Tx) { plan = Outcome(t.Context(), tx, "EXPLAIN ANALYZE "+page(where), 50, acme.Org) })
			if stops := !strings.Contains(plan, "Sort"); r.inOrg != "" && stops != (r.inOrg == "org_id = $2") {
				t.Errorf("%s, %s:\n%s", r.name, where, plan)
			}
		}
	}
}

var askingLintel = regexp.MustCompile(`lintel\.(can|caller|permitted|user_id|test)`)

// faultOf finds a step that reads more than an org's worth of quotes, or that may call Lintel for each row.
func faultOf(step gjson.Result) string {
	switch {
	case step.Get("Node Type").String() == "Seq Scan":
		return "it uses no index"
	case step.Get("Actual Rows").Int()+step.Get("Rows Removed by Filter").Int() > 1000:
		return "it reads other people's rows"
	case step.Get("Actual Loops").Int() > 1, askingLintel.MatchString(step.Get("Filter").String() + step.Get("Recheck Cond").String()):
		return "it asks more than once"
	}
	for _, inner := range step.Get("Plans").Array() {
		if fault := faultOf(inner); fault != "" {
			return fault
		}
	}
	return ""
}
