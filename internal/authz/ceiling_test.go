package authz_test

import "testing"

func TestCeiling(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct {
		story, viewer, target, at string
		covers                    bool
	}{
		{"oneself", "USER", "self", "platform", true},
		{"another user", "PRO", "USER", "platform", false},
		{"an admin sees a peer", "ADMIN", "ADMIN", "platform", true},
		{"and nobody above", "ADMIN", "FOUNDER", "platform", false},
		{"nor anyone seen with a higher claim", "ADMIN", "seen as ROOT", "platform", false},
		{"an overseer sees a peer", "LEAD at acme", "LEAD at acme", "acme", true},
		{"and nobody above", "LEAD at acme", "CHIEF at acme", "acme", false},
		{"unless a role that reads lifts them", "LEAD at acme, AUDITOR", "CHIEF at acme", "acme", true},
		{"nor a former member", "LEAD at acme", "was STAFF at acme", "acme", false},
		{"nor another org's members", "CHIEF at acme", "STAFF at globex", "globex", false},
		{"rank alone shows nobody", "RECRUITER at acme", "STAFF at acme", "acme", false},
		{"a suspended overseer sees nobody", "CHIEF at acme, suspended at acme", "STAFF at acme", "acme", false},
	} {
		viewer, target := f.pair(row.viewer, row.target)
		expect(t, row.story, f.Ceiling(viewer, f.scope(row.at).Org).Covers(target), row.covers)
	}
}

func TestWhereAViewerSeesSomeone(t *testing.T) {
	f := newFirm(t)
	target := f.person("STAFF at acme, CHIEF at globex")
	for viewer, orgs := range map[string]string{
		"ADMIN":                         "acme globex",
		"LEAD at acme, LEAD at globex":  "acme",
		"CHIEF at globex":               "globex",
		"STAFF at acme, LEAD at globex": "",
	} {
		expect(t, viewer, namesOfOrgs(f.SeenOrgs(f.person(viewer), target)), orgs)
		expect(t, viewer, f.Sees(f.person(viewer), target), orgs != "")
	}
	expect(t, "an admin, of someone in no org", f.Sees(f.pair("ADMIN", "USER")), true)
}

func TestRequireOverseer(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct{ viewer, at, want string }{
		{"ADMIN", "platform", "ok"},
		{"ADMIN", "loose", "ok"},
		{"CHIEF at acme", "platform", "FORBIDDEN"},
		{"LEAD at acme", "acme", "ok"},
		{"RECRUITER at acme", "acme", "FORBIDDEN"},
		{"LEAD at acme", "top", "FORBIDDEN"},
		{"KEEPER at top", "top", "FORBIDDEN"},
		{"LEAD at acme, SHARER at top", "top", "ok"},
	} {
		expect(t, row.viewer+", at "+row.at, verdict(f.RequireOverseer(f.person(row.viewer), f.scope(row.at))), row.want)
	}
}

func TestWhoSeesAnOrgAndWhoListsItsMembers(t *testing.T) {
	f := newFirm(t)
	for _, row := range []struct {
		viewer, sight string
		lists         bool
	}{
		{"ADMIN", "ok", true},
		{"LEAD at acme", "ok", true},
		{"STAFF at acme", "ok", false},
		{"AUDITOR", "ok", false},
		{"LEAD at acme, suspended at acme", "FORBIDDEN SUSPENDED", false},
		{"was LEAD at acme, suspended at acme", "hidden", false},
		{"CHIEF at globex", "hidden", false},
	} {
		viewer := f.person(row.viewer)
		expect(t, row.viewer, verdict(f.RequireOrgInSight(viewer, acme.Org)), row.sight)
		expect(t, row.viewer, f.Ceiling(viewer, acme.Org).ListsMembers(), row.lists)
	}
}

func TestOnlyAnAdminCanTellMissingFromHidden(t *testing.T) {
	f := newFirm(t)
	expect(t, "an admin", verdict(f.Missing(f.person("ADMIN"), "org")), "NOT_FOUND")
	expect(t, "an org's chief", verdict(f.Missing(f.person("CHIEF at acme"), "org")), "hidden")
}
