package authz_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

func TestExtent(t *testing.T) {
	type extent struct {
		everywhere                         bool
		orgs, wholeOrgs, shares, cascading string
	}
	written := func(e authz.Extent) extent {
		return extent{e.Everywhere, namesOfOrgs(e.Orgs), namesOfOrgs(e.WholeOrgs), roleKeys(e.Roles), roleKeys(e.Cascading)}
	}
	const managers = "KEEPER SHARER"
	f := newFirm(t)
	for who, want := range map[string]extent{
		"ADMIN":                            {true, "", "", managers, managers},
		"AUDITOR":                          {false, "", "", managers, managers},
		"CHIEF at acme, LEAD at globex":    {false, "acme globex", "acme", managers, managers},
		"CHIEF at acme, suspended at acme": {false, "", "", managers, managers},
		"ADMIN, suspended":                 {},
	} {
		expect(t, who, written(f.ExtentWith(f.person(who), policy.RolesManage)), want)
	}

	reads := func(role *policy.Role) bool { return role.Grants(f.permission("read")) }
	reader := f.person("AUDITOR, CHIEF at acme")
	expect(t, "a share that does not cascade", written(f.ExtentOf(reader, reads, false)), extent{true, "acme", "acme", "GUEST", ""})
	expect(t, "direct", written(f.ExtentOf(reader, reads, true)), extent{false, "acme", "", "GUEST", ""})
}

func TestSources(t *testing.T) {
	f := newFirm(t)
	for at, want := range map[string]string{
		"platform": "ADMIN, AUDITOR, FOUNDER, ROOT",
		"acme":     "ADMIN, AUDITOR, CHIEF at acme, EXPERT at acme, FOUNDER, LEAD at acme, ROOT",
		"inner":    "ADMIN, AUDITOR, CHIEF at acme, FOUNDER, GUEST at inner, ROOT",
		"loose":    "ADMIN, AUDITOR, FOUNDER, GUEST at loose, ROOT",
	} {
		expect(t, at, phrasesOf(f.Sources(f.permission("read"), f.scope(at))), want)
	}
}
