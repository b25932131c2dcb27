package promises_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// editsByHand change a world as time and an operator with psql would. No code of Lintel's runs, but for its triggers.
var editsByHand = []string{
	`SELECT 'nothing yet'`,
	`UPDATE lintel.grants SET expires_at = now() + interval '3 hours' WHERE expires_at IS NULL AND role IN ('R1', 'R2', 'R8')`,
	`UPDATE lintel.grants SET expires_at = expires_at - interval '2 hours'`,
	`DELETE FROM lintel.grants WHERE role = 'R5'`,
	`UPDATE lintel.grants SET expires_at = NULL WHERE role = 'R9'`,
}

// The view grant_states and the column ends_at say in SQL what internal/authz says in Go. Both are held to the bare rows.
func TestGoAndSQLAgreeOnMembershipsAndGrantsInForce(t *testing.T) {
	var seen tally
	t.Run("seed", func(t *testing.T) {
		for seed := *firstSeed * 3; seed < (*firstSeed+*rounds)*3; seed++ {
			t.Run(fmt.Sprint(seed), func(t *testing.T) {
				t.Parallel()
				w := randomWithServices(t, seed)
				p := Policy(t, w.Value(`SELECT source FROM lintel.policies`))
				conn := w.Conn()
				for _, edit := range editsByHand {
					w.Exec(edit)
					all := readBareGrants(t, conn, p)
					all.membershipsEndWithTheirLastRole(t, conn)
					all.areInTheView(t, conn, &seen)
					all.keepersArePeople(t, conn, &seen)
					for _, person := range w.People {
						all.giveTheirRoles(w, withoutClaims(person))
					}
				}
			})
		}
	})
	seen.require(t, inForce, expired, membershipEnded, membershipSuspended, accountSuspended, "a service account is no keeper", "a guest's share")
}

// The states that a grant can be in.
const (
	inForce             = "in force"
	expired             = "expired"
	membershipEnded     = "membership ended"
	holderIsStaff       = "holder is staff"
	membershipSuspended = "membership suspended"
	accountSuspended    = "account suspended"
	roleRetired         = "role retired"
)

// A bareGrant is a row of lintel.grants, with the flags of its user and its membership.
type bareGrant struct {
	User, Role, Org, ScopeKey                                          string
	ExpiresAt                                                          *time.Time
	Expired, AccountSuspended, MembershipSuspended, IsService, IsGuest bool
}

type bareGrants struct {
	policy *policy.Policy
	rows   []bareGrant
}

func collect[T any](t *testing.T, conn *pgx.Conn, query string) []T {
	rows, _ := conn.Query(t.Context(), query)
	all, err := pgx.CollectRows(rows, pgx.RowToStructByPos[T])
	Must(t, err)
	return all
}

func readBareGrants(t *testing.T, conn *pgx.Conn, p *policy.Policy) bareGrants {
	return bareGrants{p, collect[bareGrant](t, conn, `
		SELECT g.user_id::text, g.role, concat(g.org_id), g.scope_key::text, g.expires_at,
		       (g.expires_at <= now()) IS TRUE, u.suspended OR u.banned OR u.deleted_at IS NOT NULL, m.suspended IS TRUE,
		       u.service_of IS NOT NULL, (m.kind = 'guest') IS TRUE
		FROM lintel.grants g JOIN lintel.users u ON u.id = g.user_id
		LEFT JOIN lintel.memberships m ON m.org_id = g.org_id AND m.user_id = g.user_id`)}
}

func (all bareGrants) orgRoles(user, org string) []bareGrant {
	return where(all.rows, func(g bareGrant) bool { return g.User == user && g.ScopeKey == org })
}

func (all bareGrants) stateOf(g bareGrant) string {
	member := slices.ContainsFunc(all.orgRoles(g.User, g.Org), func(role bareGrant) bool { return !role.Expired })
	staff := slices.ContainsFunc(all.rows, func(other bareGrant) bool {
		return other.User == g.User && !other.Expired && all.policy.Role(other.Role).Exclusive
	})
	switch {
	case g.Expired:
		return expired
	case g.Org != "" && !member && !g.IsGuest:
		return membershipEnded
	case g.Org != "" && staff:
		return holderIsStaff
	case g.MembershipSuspended:
		return membershipSuspended
	case g.AccountSuspended:
		return accountSuspended
	case all.policy.Role(g.Role).Retired:
		return roleRetired
	}
	return inForce
}

func (all bareGrants) membershipsEndWithTheirLastRole(t *testing.T, conn *pgx.Conn) {
	type storedMembership struct {
		User, Org string
		EndsAt    *time.Time
		Ended     bool
	}
	const query = `SELECT user_id::text, org_id::text, ends_at, (ends_at <= now()) IS TRUE FROM lintel.memberships`
	for _, m := range collect[storedMembership](t, conn, query) {
		roles := all.orgRoles(m.User, m.Org)
		if len(roles) == 0 {
			roles = where(all.rows, func(g bareGrant) bool { return g.User == m.User && g.Org == m.Org && g.IsGuest && !g.Expired })
		}
		var agrees bool
		switch {
		case len(roles) == 0:
			agrees = m.Ended
		case slices.ContainsFunc(roles, func(g bareGrant) bool { return g.ExpiresAt == nil }):
			agrees = m.EndsAt == nil
		default:
			last := slices.MaxFunc(roles, func(a, b bareGrant) int { return a.ExpiresAt.Compare(*b.ExpiresAt) })
			agrees = m.EndsAt != nil && m.EndsAt.Equal(*last.ExpiresAt)
		}
		if !agrees {
			t.Errorf("a membership ends at %v, and its org roles, or a guest's shares, are %+v", m.EndsAt, roles)
		}
	}
}

func (all bareGrants) areInTheView(t *testing.T, conn *pgx.Conn, seen *tally) {
	type viewRow struct {
		User, Role, ScopeKey string
		Held, InForce        bool
	}
	var want []viewRow
	for _, g := range all.rows {
		state := all.stateOf(g)
		seen.add(state)
		if g.IsGuest {
			seen.add("a guest's share")
		}
		if state != expired {
			held := state != membershipEnded && state != holderIsStaff
			want = append(want, viewRow{g.User, g.Role, g.ScopeKey, held, state == inForce})
		}
	}
	got := collect[viewRow](t, conn, `SELECT user_id::text, role, scope_key::text, held, in_force FROM lintel.grant_states`)
	same(t, "grant_states", got, want)
}

// keepersArePeople holds the view keepers to the grants of people that are in force and outlast every expiry.
func (all bareGrants) keepersArePeople(t *testing.T, conn *pgx.Conn, seen *tally) {
	type keeper struct{ User, Role, ScopeKey string }
	hasNoEnd := func(g bareGrant) bool { return g.ExpiresAt == nil }
	var want []keeper
	for _, g := range where(all.rows, hasNoEnd) {
		staysMember := g.Org == "" || g.IsGuest || slices.ContainsFunc(all.orgRoles(g.User, g.Org), hasNoEnd)
		switch {
		case !staysMember || all.stateOf(g) != inForce:
		case g.IsService:
			seen.add("a service account is no keeper")
		default:
			want = append(want, keeper{g.User, g.Role, g.ScopeKey})
		}
	}
	same(t, "keepers", collect[keeper](t, conn, `SELECT user_id::text, role, scope_key::text FROM lintel.keepers`), want)
}

// giveTheirRoles asks the API, which decides in Go, whether the person has the role of each of their grants where it is held.
func (all bareGrants) giveTheirRoles(w *Population, p *Person) {
	own := where(all.rows, func(g bareGrant) bool { return g.User == p.String() })
	fields := "id "
	for n, g := range own {
		at := slices.IndexFunc(w.Places, func(at Place) bool { return at.Key().String() == g.ScopeKey })
		fields += fmt.Sprintf("g%d: hasRole(role: %q, match: DIRECT, %s) ", n, g.Role, w.Places[at].Arg())
	}
	r := p.Do("{ viewer { %s } }", fields)
	// A superrole passes for other roles too, so for its holder a yes says nothing.
	super := slices.ContainsFunc(own, func(g bareGrant) bool { return all.policy.Role(g.Role).Superrole && all.stateOf(g) == inForce })
	for n, g := range own {
		has, state := r.Get(fmt.Sprint("viewer.g", n)).Bool(), all.stateOf(g)
		if has != (state == inForce) && (!has || !super) {
			w.T.Errorf("hasRole is %t for %+v, whose state is: %s", has, g, state)
		}
	}
}
