package authz_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

func TestCanBelow(t *testing.T) {
	f := newFirm(t)
	for who, want := range map[string]bool{"AUDITOR": true, "CHIEF at acme": true, "LEAD at acme": false, "CHIEF at globex": false} {
		expect(t, who, f.person(who).CanBelow(f.permission("read"), acme), want)
	}
}

func TestHasRole(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ who, asked, matches string }{
		{"EDITOR at top", "EDITOR at top", "APPLIES DIRECT ANYWHERE AT_LEAST"},
		{"EDITOR at top", "EDITOR at inner", "APPLIES ANYWHERE AT_LEAST"},
		{"EDITOR at top", "EDITOR at beside", "ANYWHERE"},
		{"KEEPER at top", "EDITOR at top", "AT_LEAST"},
		{"EDITOR at top", "KEEPER at top", ""},
		{"AUDITOR", "CHIEF at acme", "AT_LEAST"},
		{"PRO", "STAFF at acme", ""},
		{"ROOT", "EDITOR at top", "APPLIES DIRECT ANYWHERE AT_LEAST"},
		{"seen as ROOT", "ADMIN", ""},
		{"EDITOR at top, suspended at acme", "EDITOR at top", ""},
		{"FORMER at acme", "FORMER at acme", ""},
	} {
		g, at := f.grant(row.asked)
		var matches []string
		for _, match := range []authz.Match{authz.Applies, authz.Direct, authz.Anywhere, authz.AtLeast} {
			if f.person(row.who).HasRole(g.Role, at, match) {
				matches = append(matches, string(match))
			}
		}
		expect(t, row.who+", asked for "+row.asked, strings.Join(matches, " "), row.matches)
	}
}

func TestAccessibleRoles(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ who, at, want string }{
		{"PRO", "platform", "USER TRIAL PRO"},
		{"LEAD at acme", "acme", "STAFF SIGNER LEAD"},
		{"LEAD at acme", "top", ""},
		{"CHIEF at acme", "top", "GUEST EDITOR SHARER KEEPER"},
	} {
		expect(t, row.who+", at "+row.at, roleKeys(f.AccessibleRoles(f.person(row.who), f.scope(row.at))), row.want)
	}
}

func TestRequireRoleAndRequireOrgRole(t *testing.T) {
	const suspended = "FORBIDDEN SUSPENDED"
	f := newFirm(t)
	for _, row := range []struct{ who, asAdmin, asLead string }{
		{"FOUNDER", "ok", "ok"},
		{"AUDITOR", "FORBIDDEN", "FORBIDDEN"},
		{"LEAD at acme", "FORBIDDEN", "ok"},
		{"CHIEF at acme", "FORBIDDEN", "FORBIDDEN"},
		{"LEAD at globex", "FORBIDDEN", "FORBIDDEN"},
		{"LEAD at acme, suspended at acme", "FORBIDDEN", suspended},
		{"ADMIN, suspended", suspended, suspended},
	} {
		s := f.person(row.who)
		expect(t, row.who+", as an admin", verdict(s.RequireRole(f.Admin())), row.asAdmin)
		expect(t, row.who+", as an admin", f.IsAdmin(s), row.asAdmin == "ok")
		expect(t, row.who+", as a lead", verdict(f.RequireOrgRole(s, acme, []*policy.Role{f.role("LEAD")})), row.asLead)
		expect(t, row.who+", with no role to ask for", verdict(f.RequireOrgRole(s, acme, nil)), row.asAdmin)
	}
}

func TestRequireStanding(t *testing.T) {
	f := newFirm(t)
	for who, want := range map[string]string{
		"CHIEF at acme":                          "ok",
		"ROOT":                                   "ok",
		"LEAD at acme":                           "FORBIDDEN",
		"LEAD at acme, CHIEF at acme until june": "FORBIDDEN CEILING",
	} {
		expect(t, who, verdict(f.RequireStanding(f.person(who), policy.OrgDelete, acme)), want)
	}
}

func TestARefusalSaysWhatIsMissing(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ who, permission, at, says string }{
		{"STAFF at acme", "org.delete", "acme", "You need Chief in this org."},
		{"GUEST at top", "write", "top", "You need Editor or higher in this folder."},
		{"STAFF at acme", "members.manage", "acme", "You need Chief or Lead in this org."},
		{"STAFF at acme", "audit.read", "acme", "You need the permission audit.read in this org."},
		{"STAFF at acme", "write", "acme", "You may do this to your own rows only."},
		{"CHIEF at acme, suspended", "write", "top", "Your account is suspended."},
		{"CHIEF at acme, suspended at acme", "write", "acme", "Your membership of this org is suspended."},
		// To blame the membership would say that the folder exists.
		{"CHIEF at acme, suspended at acme", "write", "top", "You need Editor or higher in this folder."},
	} {
		err := f.Require(f.person(row.who), f.permission(row.permission), f.scope(row.at))
		expect(t, row.who+", for "+row.permission, fmt.Sprint(err), row.says)
	}
}

func TestAnAllowanceNamesTheHighestRoleThatBringsIt(t *testing.T) {
	f := newFirm(t)
	s := f.person("EDITOR at inner, SHARER at top, KEEPER at beside, GUEST at inner")
	expect(t, "the grants", phrasesOf(s.Granting(f.permission("write"), inner)), "EDITOR at inner, SHARER at top")
	expect(t, "the reason", s.Allows(f.permission("write"), inner), "Your role Sharer allows this.")
}
