package authz_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
)

func TestAMembershipLastsAsLongAsItsLongestOrgRole(t *testing.T) {
	f := newFirm(t)
	for who, ends := range map[string]string{
		"STAFF at acme, LEAD at acme until may":            "never",
		"STAFF at acme until june, LEAD at acme until may": "june",
		"STAFF at acme until june, GUEST at top":           "june",
		"STAFF at acme until june, STAFF at globex":        "june",
	} {
		expect(t, who, nameOfTime(f.person(who).Membership(acme.Org).EndsAt), ends)
	}
}

func TestWhichOrgsSomeoneIsIn(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ who, orgs, active, only string }{
		{"STAFF at acme", "acme", "acme", "acme"},
		{"STAFF at acme, STAFF at globex", "acme globex", "acme globex", "platform"},
		{"STAFF at acme, STAFF at globex, suspended at acme", "acme globex", "globex", "globex"},
		{"was STAFF at acme, suspended at acme", "", "", "platform"},
	} {
		s := f.person(row.who)
		expect(t, row.who, namesOfOrgs(s.Orgs()), row.orgs)
		expect(t, row.who, namesOfOrgs(s.ActiveOrgs()), row.active)
		expect(t, row.who, nameOfScope(s.OnlyActiveOrg()), row.only)
	}
}

func TestWhatIsInForceNowAndAfterEveryExpiry(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ who, now, later string }{
		{"AUDITOR until june, EDITOR at top", "AUDITOR until june, EDITOR at top", "EDITOR at top"},
		{"CHIEF at acme until june, EDITOR at top", "CHIEF at acme until june, EDITOR at top", ""},
		{"AUDITOR, EDITOR at top, suspended at acme", "AUDITOR", "AUDITOR"},
		{"AUDITOR, EDITOR at top, suspended", "", ""},
		{"FORMER at acme, GUEST at inner, GUEST at top", "GUEST at inner", "GUEST at inner"},
	} {
		s := f.person(row.who)
		expect(t, row.who+", now", phrasesOf(s.InForce(inner)), row.now)
		expect(t, row.who+", later", phrasesOf(s.AfterExpiry().InForce(inner)), row.later)
	}
}

func TestSomeoneWithManyGrantsIsJudgedAsSomeoneWithFew(t *testing.T) {
	f := newFirm(t)
	few := f.person("AUDITOR, CHIEF at globex, EDITOR at top, KEEPER at loose")
	many := few
	for range 20 {
		many = many.With(folderIn(acme).Grant(f.role("KEEPER")), folderIn(authz.Platform).Grant(f.role("KEEPER")))
	}
	for name, at := range namedScopes {
		expect(t, name, phrasesOf(many.InForce(at)), phrasesOf(few.InForce(at)))
		expect(t, name, many.Rank(at), few.Rank(at))
	}
}

func TestWhatAChangeDoesToAMembership(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ before, after, want string }{
		{"USER", "STAFF at acme until june", "joins"},
		{"STAFF at acme", "USER", "leaves shortens"},
		{"STAFF at acme", "LEAD at acme", ""},
		{"STAFF at acme", "LEAD at acme until june", "shortens"},
		{"STAFF at acme until june", "STAFF at acme until may", "shortens"},
		{"STAFF at acme until june", "STAFF at acme until july", ""},
		{"STAFF at acme until june", "STAFF at acme until june", "nothing"},
	} {
		c := authz.Change{Target: &authz.Subject{}, Scope: acme, Before: f.person(row.before).HeldAt(acme), After: f.person(row.after).HeldAt(acme)}
		var effects []string
		for i, has := range []bool{c.Joins(), c.Leaves(), c.ShortensMembership(), c.IsNoop()} {
			if has {
				effects = append(effects, []string{"joins", "leaves", "shortens", "nothing"}[i])
			}
		}
		expect(t, row.before+" to "+row.after, strings.Join(effects, " "), row.want)
	}
}

func TestLeavingTakesTheSharesInThatOrgAndKeepsTheSuspension(t *testing.T) {
	f := newFirm(t)
	member := f.person("EDITOR at top, GUEST at abroad, GUEST at loose, suspended at acme")

	left := authz.ClearRoles(member, acme).Transition().After
	expect(t, "the grants", phrasesOf(left.Grants()), "GUEST at abroad, GUEST at loose, STAFF at globex, USER")
	expect(t, "a member", left.MemberOf(acme.Org), false)

	back := authz.SetRole(left, acme, f.role("STAFF"))
	expect(t, "suspended on return", back.Transition().After.SuspendedIn(acme.Org), true)
	back.Reinstates = true
	expect(t, "active once reinstated", back.Transition().After.ActiveIn(acme.Org), true)
}
