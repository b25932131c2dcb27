package analysis_test

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/analysis"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// office is a policy with three org roles, of which only the highest and the lowest have x. The highest has these permissions too.
func office(permissions, settings string) string {
	return small + "  ORG_OWNER: {scope: org, level: 3, permissions: [x, " + permissions + "]}\n" +
		"  LEAD: {scope: org, level: 2}\n  CLERK: {scope: org, level: 1, permissions: [x]}\n" + settings + "\n"
}

func TestSettingsThatCannotWork(t *testing.T) {
	finds(t, office("roles.manage, groups.manage, roles.define", "groups: true\ncustom_roles: {permissions: [x]}"))

	Contains(t, finds(t, office("groups.manage", ""), "unusable:groups.manage"), "test.yaml:7:", "without `groups: true`")
	Contains(t, finds(t, office("roles.manage", "groups: true"), "unusable:groups"), "the only group is Everyone")
	finds(t, office("roles.define", ""), "unusable:roles.define")
	finds(t, office("roles.manage", "custom_roles: {permissions: [x]}"), "unusable:custom_roles")
	Contains(t, finds(t, office("roles.define", "custom_roles: {permissions: [x, audit.read]}"), "unaddable-permission:audit.read"), "test.yaml:10:")

	// A platform role that does not cascade has its permissions in no org.
	staff := strings.Replace(office("roles.manage", "groups: true"), "level: 9, permissions: [x", "level: 9, permissions: [x, groups.manage", 1)
	finds(t, staff, "unusable:groups")
	// The lowest role has no base below it.
	lowest := strings.Replace(office("roles.manage", "custom_roles: {permissions: [x]}"), "level: 1, permissions: [x", "level: 1, permissions: [x, roles.define", 1)
	finds(t, lowest, "way-up:ORG_OWNER", "unusable:custom_roles")
}

func TestAPolicyThatHadTheNamesFirstGetsNoFinding(t *testing.T) {
	declared := strings.Replace(office("groups.manage, roles.define", ""), "permissions: [x]\n", "permissions: [x, groups.manage, roles.define]\n", 1)
	Contains(t, finds(t, declared), "note:groups.manage", "note:roles.define")
}

func TestARoleThatAnOrgCouldBuildHasAWayUp(t *testing.T) {
	for permission, verb := range map[string]string{"roles.manage": "gives", "invites.manage": "invites"} {
		text, name := office("roles.define, "+permission, "custom_roles: {permissions: ["+permission+"]}"), "way-up:LEAD+"+permission
		Contains(t, finds(t, text, name), "test.yaml:10:", "A role that an org builds on LEAD, adding "+permission+", can appoint",
			"LEAD+"+permission+" → "+verb+" CLERK, who has x there")
		finds(t, text+"accept: [{finding: "+name+", permissions: [x], reason: Leads hire clerks.}]\n")
		finds(t, strings.Replace(text, "level: 2}", "level: 2, permissions: [x]}", 1))
	}
}

func TestNotesSayWhoCouldGainWhat(t *testing.T) {
	Contains(t, finds(t, "workspace"),
		"OWNER, ADMIN, WORKSPACE_OWNER can add billing.manage to a role built on PROJECT_LEAD, WORKSPACE_ADMIN,")
	withInvites := Edited(t, "workspace", "[billing.manage, org.manage, audit.read, projects.write]", "[invites.manage]")
	Contains(t, finds(t, withInvites), "so it lets none of them invite any more roles")
	Contains(t, finds(t, office("roles.define, members.manage", "custom_roles: {permissions: [members.manage]}")),
		"ORG_OWNER can add members.manage to a role built on LEAD, CLERK.", "LEAD+members.manage could suspend and remove CLERK\n")
	Contains(t, finds(t, office("groups.manage", "groups: true")), "ORG_OWNER has groups.manage and can give no role")
}

func TestGroupsAndAnOrgsOwnRolesAreWaysRoundReverification(t *testing.T) {
	const direct = "changeRole, grantRole, revokeRole, invite, transferOwnership, removeMember"
	listing := func(text, mutations string) string { return text + "sessions: {reverify: [" + mutations + "]}\n" }
	byGroups := gaps("grantGroupRole", "revokeGroupRole", "addGroupMembers", "removeGroupMembers", "moveGroup", "deleteGroup")
	workspace := Policy(t, "workspace").Source

	Contains(t, finds(t, listing(workspace, direct), append(byGroups, gaps("updateRole", "deleteRole")...)...),
		"changeRole needs a recent verification, but OWNER can give a role with addGroupMembers")
	finds(t, listing(office("roles.manage, groups.manage", "groups: true"), direct), byGroups...)
	finds(t, listing(office("roles.manage, roles.define", "custom_roles: {permissions: [x]}"), direct), gaps("updateRole", "deleteRole")...)
	finds(t, listing(office("roles.define", "custom_roles: {permissions: [x]}"), direct), gaps("updateRole")...)
	finds(t, listing(office("groups.manage", "groups: true"), direct))
	finds(t, listing(workspace, "addGroupMembers"), gaps("grantGroupRole", "moveGroup", "changeRole", "grantRole")...)
}

func TestTheDiffShowsTheNewPowers(t *testing.T) {
	const powers = "roles.manage, groups.manage, roles.define"
	for _, row := range []struct {
		was, is string
		says    []string
	}{
		{office(powers, ""), office(powers, "groups: true"), []string{
			"groups: false → true (widens)", "+ may give a group (org): LEAD, CLERK\n",
			"+ may add people to a group that holds (org): LEAD, CLERK\n", "Mutation.createGroup", "Mutation.grantGroupRole",
		}},
		{office(powers, ""), office(powers, "custom_roles: {permissions: [x, audit.read]}"), []string{
			"custom_roles: false → true (widens)", "+ may build a role on (org): LEAD, CLERK\n", "+ may add to a role (org): x\n",
			"orgs may add audit.read to a role: false → true (widens)", "Mutation.createRole",
		}},
		{office(powers, "custom_roles: {permissions: [x:own]}"), office(powers, "custom_roles: {permissions: [x]}"), []string{"+ may add to a role (org): x\n"}},
		{office("roles.manage", ""), office("roles.manage, keys.manage", ""), []string{"+ may issue a key for (org): LEAD, CLERK\n"}},
	} {
		wider, text := compare(t, row.was, row.is)
		Contains(t, text, row.says...)
		if narrower, back := compare(t, row.is, row.was); !wider.Widens || narrower.Widens {
			t.Errorf("this should widen, and the reverse should not:\n%s\n%s", text, back)
		}
	}
}

func TestAKeyIsOnlyForARoleWhosePermissionsTheIssuerHas(t *testing.T) {
	lacking := func(text string) string {
		return strings.Replace(text, "level: 3, permissions: [x, ", "level: 3, permissions: [", 1)
	}
	_, text := compare(t, lacking(office("roles.manage", "")), lacking(office("roles.manage, keys.manage", "")))
	Contains(t, text, "+ may issue a key for (org): LEAD\n")
}

func TestAPermissionThatLeavesTheListIsTakenForGood(t *testing.T) {
	listing := func(permissions string) string {
		return office("roles.define", "custom_roles: {permissions: ["+permissions+"]}")
	}
	for next, forms := range map[string]string{"": "x x:own", "x:own": "x"} {
		diff, text := compare(t, listing("x"), listing(next))
		Contains(t, text, "does not widen", "Taken from the orgs' own roles, for good\n  x\n")
		if got := strings.Join(diff.Withdrawn[0].Forms, " "); got != forms {
			t.Errorf("with [%s] left, %s is taken", next, got)
		}
	}
}

func TestPoliciesWithoutTheFeaturesHearNothingOfThem(t *testing.T) {
	mention := regexp.MustCompile(`(?i)group|custom|withdrawn|a key for|build a role|(create|update|delete)Role|roleOptions`)
	for _, preset := range policy.Presets() {
		if preset == "workspace" {
			continue
		}
		diff, _ := compare(t, small, preset)
		types := printed(t, func(w io.Writer) error { return analysis.WriteTypeScript(w, Policy(t, preset)) })
		text := strings.ReplaceAll(printed(t, diff.WriteJSON)+finds(t, preset)+types, "CUSTOMER", "")
		if found := mention.FindString(text); found != "" {
			t.Errorf("the diff, check or types of %s has %q", preset, found)
		}
	}
}

func TestTheMatrixAndTheTypesKnowGroupsAndAnOrgsOwnRoles(t *testing.T) {
	x := matrix(t, model(t, "workspace"), analysis.Selection{Roles: []string{"WORKSPACE_OWNER", "WORKSPACE_ADMIN", "PROJECT_LEAD"}})
	Contains(t, printed(t, x.WriteCSV),
		"delegation,give a group PROJECT_VIEWER,yes,yes,yes,\n", "delegation,add people to a group that holds PROJECT_VIEWER,yes,yes,,\n",
		"delegation,build a role on WORKSPACE_ADMIN,yes,,,\n", "delegation,add billing.manage to a role,yes,,,\n",
		"delegation,issue a key for WORKSPACE_MEMBER,yes,yes,,\n")
	Contains(t, printed(t, x.WriteMarkdown), "| `billing.manage` | `Manage billing` | `Change the plan and the payment details.` |")

	Contains(t, printed(t, func(w io.Writer) error { return analysis.WriteTypeScript(w, Policy(t, "workspace")) }),
		"  | \"PROJECT_VIEWER\"\n  | `custom:${string}`;\n\n/** The roles held on the platform", "  | \"MEMBER\";\n",
		"  | \"WORKSPACE_MEMBER\"\n  | `custom:${string}`;\n", "  | `custom:${string}`;\n\n/** The kinds", `| "projects.write:own"`)
}
