package analysis_test

import (
	"os"
	"regexp"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func reverifying(t *testing.T, mutations string) string {
	t.Helper()
	return Edited(t, "default", "version: 1\n", "version: 1\nsessions: {reverify: ["+mutations+"]}\n")
}

func gaps(mutations ...string) (names []string) {
	for _, mutation := range mutations {
		names = append(names, "reverify-gap:"+mutation)
	}
	return names
}

func TestAMutationThatDoesTheWorkOfAReverifiedOneIsAGap(t *testing.T) {
	report := finds(t, reverifying(t, "changeRole"), gaps("grantRole", "revokeRole", "invite", "transferOwnership")...)
	Contains(t, report, "test.yaml:3: reverify-gap:grantRole", "changeRole needs a recent verification, but OWNER can give a role with grantRole")

	for listed, want := range map[string][]string{
		"grantRole":                   gaps("changeRole", "invite", "transferOwnership"),
		"changeRole, grantRole":       gaps("revokeRole", "invite", "transferOwnership"),
		"revokeRole":                  gaps("changeRole", "grantRole", "removeMember"),
		"invite":                      gaps("changeRole", "grantRole", "transferOwnership"),
		"transferOwnership":           gaps("changeRole", "grantRole", "invite"),
		"removeMember":                gaps("grantRole", "revokeRole"),
		"setUserStatus":               gaps("removeMember"),
		"deleteResource":              gaps("deleteOrg"),
		"deleteOrg, updateOrg":        nil,
		"deleteResource, deleteOrg":   nil,
		"setUserStatus, removeMember": gaps("grantRole", "revokeRole"),
	} {
		t.Run(listed, func(t *testing.T) { finds(t, reverifying(t, listed), want...) })
	}
}

func TestAMutationThatNobodyCanUseThatWayIsNoGap(t *testing.T) {
	const team = "  LEAD: {scope: org, level: 2, aliases: [MANAGER], permissions: [roles.manage, invites.manage]}\n  M: {scope: org, level: 1}\n"
	for _, row := range []struct {
		story, roles, listed string
		want                 []string
	}{
		{"nobody gives roles", "", "changeRole", nil},
		{"there are no orgs", "  ROOT: {scope: platform, level: 10, superrole: true}\n", "changeRole", gaps("grantRole", "revokeRole")},
		{"nobody may hand an org over", team, "changeRole", gaps("grantRole", "revokeRole", "invite")},
		{"only an invitation brings an outsider in", team, "invite", nil},
		{"nobody can give the highest role", team, "transferOwnership", nil},
		{"nobody can end a membership", team, "removeMember, setUserStatus", nil},
		{"no resource is in an org", "  MANAGER: {scope: org, level: 1, permissions: [org.delete]}\nresources: {doc: {under: platform}}\n", "deleteResource", nil},
	} {
		t.Run(row.story, func(t *testing.T) {
			finds(t, small+row.roles+"sessions: {reverify: ["+row.listed+"]}\n", row.want...)
		})
	}
}

func TestAGapInReverificationCanBeAccepted(t *testing.T) {
	const acceptance = "  - {finding: reverify-gap:deleteOrg, reason: Support confirms it by phone.}\n"
	finds(t, reverifying(t, "deleteResource")+acceptance)
	finds(t, reverifying(t, "deleteResource, deleteOrg")+acceptance, "stale-acceptance:reverify-gap:deleteOrg")
}

func TestTheExampleOfReverificationInTheDocsHasNoGap(t *testing.T) {
	page, err := os.ReadFile("../../docs/clerk.md")
	Must(t, err)
	example := regexp.MustCompile(`reverify: \[(.+?)\]`).FindSubmatch(page)
	if example == nil {
		t.Fatal("the page has no example")
	}
	finds(t, reverifying(t, string(example[1])))
}
