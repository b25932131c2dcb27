package authz_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
)

func firmWithRoutes(t *testing.T) firm {
	t.Helper()
	return newFirm(t, "version: 1\n", `version: 1
sign_in: /in
routes:
  - {path: /in, public: true}
  - {path: /desk, signed_in: true}
  - {path: /team, min: LEAD, redirect: home}
  - {path: /sign, any: [SIGNER], redirect: /desk}
  - {path: /reports, permission: read}
  - {path: /admin, min: ADMIN, redirect: home}
  - {path: /root, min: ROOT, redirect: /desk, verify: /in}
nav:
  - {label: Desk, href: /desk}
  - {label: More, children: [{label: Team, href: /team}, {label: Reports, href: /reports, any: [EXPERT]}]}
`)
}

// seat is of someone whose active org is acme. With no phrases they are signed out.
func (f firm) seat(phrases string) authz.Seat {
	if phrases == "" {
		return authz.Seat{}
	}
	return authz.SeatOf(f.person(phrases), acme.Org, nil)
}

func TestRoute(t *testing.T) {
	type decision = authz.RouteDecision
	allowed := decision{Allowed: true}
	f := firmWithRoutes(t)
	for _, row := range []struct {
		who, path string
		want      decision
	}{
		{"", "/in", allowed},
		{"", "/desk", decision{Redirect: "/in"}},
		{"USER", "/desk", allowed},
		{"suspended", "/desk", decision{}},
		{"ROOT", "/unlisted", decision{}},
		{"RECRUITER at acme", "/team", allowed},
		{"AUDITOR", "/team", allowed},
		{"CHIEF at globex", "/team", decision{Redirect: "/desk"}},
		{"CHIEF at acme, suspended at acme", "/team", decision{Redirect: "/desk"}},
		{"suspended", "/team", decision{}},
		{"CHIEF at acme", "/admin", decision{Redirect: "/team"}},
		{"SIGNER at acme", "/sign", allowed},
		{"CHIEF at acme", "/sign", decision{Redirect: "/desk"}},
		{"ROOT", "/sign", allowed},
		{"LEAD at acme", "/reports", allowed},
		{"GUEST at top", "/reports", decision{}},
		{"seen as ROOT", "/root", decision{Redirect: "/desk"}},
	} {
		expect(t, row.who+", at "+row.path, f.Route(f.seat(row.who), row.path), row.want)
	}

	waiting := authz.SeatOf(f.person("USER"), authz.NoOrg, []authz.Grant{{Role: f.role("ROOT")}})
	expect(t, "a claim that waits for a second factor", f.Route(waiting, "/root"), decision{Redirect: "/in"})
}

func navWritten(items []authz.NavItem) string {
	var written []string
	for _, item := range items {
		entry := item.Label + " " + item.Href
		if len(item.Children) > 0 {
			entry += " (" + navWritten(item.Children) + ")"
		}
		written = append(written, entry)
	}
	return strings.Join(written, ", ")
}

func TestNavHomeAndPreviews(t *testing.T) {
	const withTeam = "Desk /desk, More /team (Team /team)"
	f := firmWithRoutes(t)
	for _, row := range []struct {
		story               string
		seat                authz.Seat
		nav, home, previews string
	}{
		{"signed out", f.seat(""), "", "/", ""},
		{"staff", f.seat("STAFF at acme"), "Desk /desk", "/desk", ""},
		{"an expert", f.seat("EXPERT at acme"), "Desk /desk, More /team (Team /team, Reports /reports)", "/desk", ""},
		{"a chief", f.seat("CHIEF at acme"), withTeam, "/team", "STAFF"},
		{"another org's chief", f.seat("CHIEF at globex"), "Desk /desk", "/desk", ""},
		{"an admin", f.seat("ADMIN"), withTeam, "/admin", "CHIEF STAFF"},
		{"a preview of a chief", f.SeatAs(f.role("CHIEF")), withTeam, "/team", "STAFF"},
		{"a preview of a user", f.SeatAs(f.role("USER")), "Desk /desk", "/desk", ""},
	} {
		expect(t, row.story, navWritten(f.NavOf(row.seat, "")), row.nav)
		expect(t, row.story, f.HomeOf(row.seat), row.home)
		expect(t, row.story, roleKeys(row.seat.Previews()), row.previews)
	}
}
