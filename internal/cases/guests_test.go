package cases_test

import (
	"fmt"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const studio = `
orgs: [acme, globex]
resources:
  apollo: {kind: project, under: acme}
  zeus: {kind: project, under: acme}
people:
  olga: {roles: {acme: WORKSPACE_OWNER}}
  lena: {roles: {acme: WORKSPACE_MEMBER, apollo: PROJECT_LEAD}}
  mo: {roles: {acme: WORKSPACE_MEMBER}}
  rita: {roles: {globex: WORKSPACE_OWNER}}
  staff: {roles: {platform: ADMIN}}
`

func TestCasesAboutGuestsAndColleagues(t *testing.T) {
	Contains(t, report(t, "workspace", studio+`
  gus: {roles: {globex: WORKSPACE_MEMBER, apollo: PROJECT_LEAD}, guest_of: [acme]}
  sue: {roles: {apollo: PROJECT_VIEWER}, guest_of: acme, suspended_in: [acme]}
cases:
  - {as: gus, can: projects.write, at: apollo, expect: allow}
  - {as: gus, can: projects.read, at: zeus, expect: deny}
  - {as: gus, can: members.read, at: acme, expect: deny}
  - {as: sue, can: projects.read, at: apollo, expect: deny}
  - {as: lena, invite: rita, role: PROJECT_VIEWER, at: apollo, expect: allow}
  - {as: lena, invite: mo, role: PROJECT_VIEWER, at: apollo, expect: allow}
  - {as: lena, invite: rita, role: PROJECT_VIEWER, at: zeus, expect: deny, reason: FORBIDDEN}
  - {as: lena, invite: staff, role: PROJECT_VIEWER, at: apollo, expect: deny, reason: PLATFORM_STAFF}
  - {as: lena, invite: sue, role: PROJECT_EDITOR, at: apollo, expect: deny, reason: SUSPENDED}
  - {as: lena, change_role: olga, role: PROJECT_VIEWER, at: apollo, expect: allow}
  - {as: lena, change_role: rita, role: PROJECT_VIEWER, at: apollo, expect: deny}
  - {as: gus, change_role: mo, role: PROJECT_VIEWER, at: apollo, expect: deny}
  - {as: olga, change_role: gus, role: WORKSPACE_MEMBER, at: acme, expect: deny, reason: GUEST}
  - {as: olga, invite: gus, role: WORKSPACE_MEMBER, at: acme, expect: allow}
`), "14 passed, 0 failed.")
}

func TestCasesFollowAPolicyWithoutGuestsOrColleagues(t *testing.T) {
	closed := Edited(t, "workspace", "guests: true", "", "permissions: [billing.manage,", "permissions: [members.read, billing.manage,")
	Contains(t, report(t, closed, studio+`
cases:
  - {as: lena, invite: mo, role: PROJECT_VIEWER, at: apollo, expect: allow}
  - {as: lena, invite: rita, role: PROJECT_VIEWER, at: apollo, expect: deny, reason: NOT_ELIGIBLE}
  - {as: lena, change_role: olga, role: PROJECT_VIEWER, at: apollo, expect: deny, reason: CEILING}
`), "3 passed, 0 failed.")
}

func TestAGuestWhoCouldNotBeIsRefused(t *testing.T) {
	const file = studio + "  gus: {%s}\ncases: [{route: /, expect: allow}]\n"
	const guest = "roles: {apollo: PROJECT_VIEWER}, guest_of: [acme]"
	for person, want := range map[string]string{
		"roles: {apollo: PROJECT_VIEWER}":                                    "or that org under guest_of",
		"guest_of: [acme]":                                                   "gus needs a role at a resource in acme",
		"guest_of: [apollo]":                                                 "takes an org",
		"roles: {acme: WORKSPACE_MEMBER}, guest_of: [acme]":                  "a guest has none",
		"roles: {platform: ADMIN, apollo: PROJECT_VIEWER}, guest_of: [acme]": "Platform staff",
	} {
		Contains(t, report(t, "workspace", fmt.Sprintf(file, person)), want)
	}
	Contains(t, report(t, Edited(t, "workspace", "guests: true", ""), fmt.Sprintf(file, guest)), "does not have `guests: true`")
}
