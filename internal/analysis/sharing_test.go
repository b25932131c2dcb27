package analysis_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/analysis"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const team = `version: 1
default_role: USER
permissions: [x]
resources:
  doc: {under: [org]}
roles:
  ADMIN: {scope: platform, level: 2}
  USER: {scope: platform, level: 1}
  BOSS: {scope: org, level: 2, cascades: true, aliases: [ORG_OWNER]}
  STAFF: {scope: org, level: 1, permissions: []}
  LEAD: {scope: doc, level: 2, permissions: [roles.manage, x]}
  READER: {scope: doc, level: 1, permissions: [x]}
`

func TestTurningOnGuestsWidens(t *testing.T) {
	_, text := compare(t, team, team+"guests: true\n")
	Contains(t, text, "access widens", "guests: false → true (widens)", "LEAD\n  + may invite a guest as (doc): READER\n")
	if diff, text := compare(t, team+"guests: true\n", team); diff.Widens {
		t.Error(text)
	}
}

func TestDeclaringMembersReadIsNotedAndTurningItOnWidens(t *testing.T) {
	builtIn := strings.NewReplacer("permissions: []", "permissions: [members.read]", "cascades: true", "cascades: true, inherits: [STAFF]").Replace(team)
	declared := strings.Replace(builtIn, "permissions: [x]\n", "permissions: [x, members.read]\n", 1)
	Contains(t, finds(t, declared), ":3: note:members.read", "the built-in permission of that name is off", "0 open")
	for _, before := range []string{team, declared} {
		_, text := compare(t, before, builtIn)
		Contains(t, text, "access widens", "built-in members.read: false → true (widens)", "Query.orgRoles",
			"+ may see (org): BOSS, STAFF", "LEAD\n  + may give any colleague (doc): READER\n")
	}
	if diff, text := compare(t, builtIn, declared); diff.Widens {
		t.Error(text)
	}
}

func TestOnlyAResourceInAnOrgHasInvitations(t *testing.T) {
	_, text := compare(t, strings.Replace(team, "under: [org]", "under: [platform]", 1), team)
	Contains(t, text, "LEAD\n  + may invite (doc): READER\n")
}

func TestInvitingToAResourceIsAGapInReverification(t *testing.T) {
	const others = "sessions: {reverify: [changeRole, grantRole, revokeRole, transferOwnership]}\n"
	Contains(t, finds(t, team+others, "reverify-gap:invite"), "LEAD can give a role with invite")
}

func TestAnOwnerWithMembersReadCanListMembers(t *testing.T) {
	finds(t, strings.Replace(team, "aliases: [ORG_OWNER]", "permissions: []", 1), "no-member-list:BOSS")
	Contains(t, finds(t, strings.Replace(team, "aliases: [ORG_OWNER]", "permissions: [members.read]", 1)), "0 open")
}

func TestTheMatrixSaysWhoCanShareWithGuestsAndColleagues(t *testing.T) {
	only := analysis.Selection{Tables: []string{"sharing"}, Roles: []string{"WORKSPACE_ADMIN", "WORKSPACE_MEMBER", "PROJECT_LEAD", "PROJECT_EDITOR"}}
	Contains(t, printed(t, matrix(t, model(t, "workspace"), only).WriteCSV),
		"sharing,invite a guest as PROJECT_VIEWER,yes,,yes,,\n", "sharing,give any colleague PROJECT_LEAD,yes,,yes,,\n")
}
