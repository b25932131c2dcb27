package devenv_test

import (
	"os"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

const nested = `
version: 1
default_role: user
resources:
  board: {under: [project]}
  project: {under: [org]}
roles:
  admin: {scope: platform, level: 2}
  user: {scope: platform, level: 1}
  staff: {scope: org, level: 1}
  editor: {scope: [board, project], level: 1}
`

func TestEveryRoleOfAnyPolicyGetsADemoPerson(t *testing.T) {
	for _, source := range append(policy.Presets(), nested) {
		w := New(t, source)
		Must(t, devenv.Seed(t.Context(), w.Ledger))
		w.Unchanged(func() { Must(t, devenv.Seed(t.Context(), w.Ledger)) })

		p, covered := Policy(t, source), map[string]bool{}
		for _, person := range devenv.DemoPeople(p) {
			covered[person.Role.Key] = true
			held := w.Value(`SELECT count(*) FROM lintel.grants JOIN lintel.users u ON u.id = user_id WHERE u.email = $1 AND role = $2`, person.Email, person.Role.Key)
			if (held == "0") != (person.Role.Claim != nil) {
				t.Errorf("%s: %s holds %s %s times", p.Name, person.Email, person.Role.Key, held)
			}
		}
		if len(covered) != len(p.Roles) {
			t.Errorf("%s: only %v have a demo person", p.Name, covered)
		}
		if got, hasOrgs := w.Value(`SELECT count(*) FROM lintel.orgs`), p.Top(policy.Org) != nil; got != map[bool]string{true: "3", false: "0"}[hasOrgs] {
			t.Errorf("%s: %s orgs", p.Name, got)
		}
	}
}

func TestTheSupervisorIsOfTheLibrarysVersion(t *testing.T) {
	goMod, err := os.ReadFile("../../go.mod")
	Must(t, err)
	Contains(t, string(goMod), strings.Replace(devenv.SupervisorModule, "@", " ", 1))
}
