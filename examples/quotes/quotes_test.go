package quotes_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const (
	list    = "SELECT customer FROM quotes ORDER BY id"
	refused = `ERROR: new row violates row-level security policy for table "quotes" (SQLSTATE 42501)`
)

// team is two orgs, with a quote from each of Acme's people that is named after them.
type team struct {
	*World
	app                                 *App
	acme, globex                        Place
	owner, admin, designer, rep, member *Person
}

func newTeam(t *testing.T) team {
	t.Parallel()
	w, app := shop(t)
	acme := w.Org("Acme")
	s := team{w, app, acme, w.Org("Globex"),
		w.Member(acme, "OWNER"), w.Member(acme, "ADMIN"), w.Member(acme, "DESIGNER"), w.Member(acme, "SALES_REP"), w.Member(acme, "MEMBER")}
	w.Exec(`INSERT INTO quotes (customer, org_id, created_by) VALUES ('owner', $1, $3), ('admin', $1, $4), ('designer', $1, $5),
		('rep', $1, $6), ('member', $1, $7), ('globex', $2, $6), ('personal', NULL, $7)`,
		acme.Org, s.globex.Org, s.owner.ID, s.admin.ID, s.designer.ID, s.rep.ID, s.member.ID)
	return s
}

func (s team) gets(p *Person, want, sql string, args ...any) {
	s.T.Helper()
	if got := s.app.Answer(p, sql, args...); got != want {
		s.T.Errorf("%s\n  got  %q\n  want %q", sql, got, want)
	}
}

func TestEachRoleReadsAndChangesWhatTheMatrixSays(t *testing.T) {
	s := newTeam(t)
	s.gets(nil, "false", `SELECT rolsuper OR rolbypassrls OR oid = (SELECT relowner FROM pg_class WHERE relname = 'quotes') FROM pg_roles WHERE rolname = current_user`)
	const acme = "owner admin designer rep member"
	for p, may := range map[*Person]struct{ read, change string }{
		s.owner: {acme, "5"}, s.admin: {acme, "5"}, s.designer: {"", "0"}, s.rep: {"rep", "1"}, s.member: {"member personal", "0"},
		s.User("ADMIN"): {"personal", "1"}, superAdmin(s.World): {acme + " globex personal", "7"}, s.User("MEMBER"): {"", "0"}, nil: {"", "0"},
	} {
		s.gets(p, may.read, list)
		s.gets(p, "UPDATE "+may.change, "UPDATE quotes SET total_cents = 1")
		s.gets(p, "DELETE "+may.change, "DELETE FROM quotes")
	}
}

func TestASuperAdminNeedsTheClaimAndASecondFactor(t *testing.T) {
	s := newTeam(t)
	claim := Claims{"role": "super-admin"}
	s.gets(s.rep.WithClaims(Claims{"app_metadata": claim, "fva": []int{0, 0}}), "7", "SELECT count(*) FROM quotes")
	s.gets(s.rep.WithClaims(Claims{"app_metadata": claim, "fva": []int{0, -1}}), "rep", list)
	s.gets(s.rep.WithClaims(Claims{"app_metadata": claim, "fva": nil}), "rep", list)
	s.gets(s.rep.WithClaims(Claims{"unsafe_metadata": claim, "fva": []int{0, 0}}), "rep", list)
}

func TestAWriteCannotPutARowOutOfReach(t *testing.T) {
	s := newTeam(t)
	const insert = "INSERT INTO quotes (customer, org_id, created_by) VALUES ('new', $1, $2)"
	s.gets(s.rep, "INSERT 0 1", "INSERT INTO quotes (customer, org_id) VALUES ('new', $1) RETURNING id", s.acme.Org)
	s.gets(s.rep, refused, insert, s.acme.Org, s.admin.ID)
	s.gets(s.rep, refused, insert, s.globex.Org, s.rep.ID)
	s.gets(s.designer, refused, insert, s.acme.Org, s.designer.ID)
	s.gets(nil, refused, insert, s.acme.Org, s.rep.ID)
	s.gets(s.admin, "INSERT 0 1", insert, s.acme.Org, s.rep.ID)
	s.gets(s.admin, refused, insert, Nobody, s.admin.ID)

	s.gets(s.rep, refused, "UPDATE quotes SET created_by = $1", s.admin.ID)
	s.gets(s.rep, refused, "UPDATE quotes SET org_id = NULL")
	s.gets(s.rep, "UPDATE 0", "UPDATE quotes SET created_by = $1 WHERE customer = 'admin'", s.rep.ID)
	s.gets(s.admin, "UPDATE 5", "UPDATE quotes SET created_by = $1", s.rep.ID)
	s.gets(s.admin, refused, "UPDATE quotes SET org_id = $1", s.globex.Org)
	s.gets(s.admin.Holding(s.globex, "ADMIN"), "UPDATE 6", "UPDATE quotes SET org_id = $1", s.globex.Org)
	Contains(t, s.app.Answer(s.rep, `INSERT INTO quotes (id, customer, org_id) OVERRIDING SYSTEM VALUE VALUES (1, 'mine', $1)
		ON CONFLICT (id) DO UPDATE SET created_by = excluded.created_by`, s.acme.Org), "row-level security")
}

func TestACustomerInsertsTheirOwnQuoteAndCannotChangeIt(t *testing.T) {
	s := newTeam(t)
	customer := s.Named("Customer")
	const insert = "INSERT INTO quotes (customer, org_id, created_by) VALUES ('new', $1, $2)"
	s.gets(s.member, "INSERT 0 1", insert, s.acme.Org, s.member.ID)
	s.gets(customer, refused, insert, nil, s.member.ID)
	s.gets(customer, refused, insert, s.acme.Org, customer.ID)
	s.app.As(customer, func(tx pgx.Tx) {
		for _, step := range []struct{ sql, want string }{
			{"INSERT INTO quotes (customer) VALUES ('mine') RETURNING id", "INSERT 0 1"},
			{"UPDATE quotes SET total_cents = 1", "UPDATE 0"},
			{"DELETE FROM quotes", "DELETE 0"},
			{list, "mine"},
		} {
			if got := Outcome(t.Context(), tx, step.sql); got != step.want {
				t.Errorf("%s: got %q, want %q", step.sql, got, step.want)
			}
		}
	})
}

func TestTheCallerEndsWithTheTransaction(t *testing.T) {
	s := newTeam(t)
	for _, id := range []string{s.rep.ClerkID, s.rep.ID.String(), strings.ToUpper(s.rep.ID.String())} {
		Must(t, pgx.BeginFunc(t.Context(), s.app, func(tx pgx.Tx) error {
			Outcome(t.Context(), tx, "SELECT lintel.identify($1)", id)
			if got := Outcome(t.Context(), tx, list); got != "rep" {
				t.Errorf("%s sees %q", id, got)
			}
			return nil
		}))
		s.gets(nil, "", list)
	}
}

func TestTheNextStatementFollowsAnyChangeOfRights(t *testing.T) {
	s := newTeam(t)
	s.app.As(s.rep, func(tx pgx.Tx) {
		sees := func(after, want string) {
			t.Helper()
			if got := Outcome(t.Context(), tx, list); got != want {
				t.Errorf("after %s: got %q, want %q", after, got, want)
			}
		}
		sees("nothing", "rep")
		Must(t, s.Apply(Edited(t, "storefront", `"quotes.read:own", "quotes.update:own"`, "quotes.read", "permissions: [billing", "permissions: [first.one, billing")))
		sees("a new policy", "owner admin designer rep member")
		Must(t, s.Apply("storefront"))
		s.Exec(`INSERT INTO lintel.grants (user_id, role, org_id, expires_at) VALUES ($1, 'ADMIN', $2, now() + '1 hour')`, s.rep.ID, s.acme.Org)
		sees("a grant", "owner admin designer rep member")
		s.ExpireGrants(s.rep)
		sees("its expiry", "rep")
		s.owner.SetStatus(s.rep, "SUSPENDED", s.acme).OK()
		sees("a suspension", "")
		s.owner.SetStatus(s.rep, "ACTIVE", s.acme).OK()
		sees("its end", "rep")
		s.Exec(`UPDATE lintel.users SET banned = true WHERE id = $1`, s.rep.ID)
		sees("a ban", "")
	})
}

func TestTheTablesOwnerIsHeldToo(t *testing.T) {
	s := newTeam(t)
	s.Exec("ALTER TABLE quotes OWNER TO quotes_app")
	s.gets(nil, "", list)
	s.gets(s.rep, "rep", list)
}

func TestAPlanMadeForASuperAdminShowsTheNextCallerNoMore(t *testing.T) {
	s := newTeam(t)
	root := superAdmin(s.World)
	for range 2 { // pgx prepares the statement, and Postgres keeps the first plan of one with no parameters
		s.gets(root, "7", "SELECT count(*) FROM quotes")
		s.gets(s.rep, "1", "SELECT count(*) FROM quotes")
		s.gets(nil, "0", "SELECT count(*) FROM quotes")
		s.gets(s.rep, "1", "SELECT count(id) FROM quotes")
		s.gets(root, "7", "SELECT count(id) FROM quotes")
	}
}
