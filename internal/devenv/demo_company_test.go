package devenv_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestTheWorkspacesDemoDataIsACompany(t *testing.T) {
	t.Parallel()
	w := New(t, "workspace")
	Must(t, devenv.Seed(t.Context(), w.Ledger))

	owner := w.Newcomer(devenv.ProfileOf("maya.lindqvist@acme.example.com", "Maya Lindqvist"))
	owner.Do(`{ owners: orgRoles(role: WORKSPACE_OWNER) { totalCount } admins: orgRoles(role: WORKSPACE_ADMIN) { totalCount }
		org(id: "acme") { guests { nodes { name } } } serviceAccounts(orgId: "acme") { nodes { name } }
		resource(kind: "project", id: "website-redesign") { shares { nodes { role } } } }`).OK().
		Is("owners.totalCount", 2).Is("admins.totalCount", 1).
		Lists("org.guests.nodes.#.name", "Oliver Brandt").Lists("serviceAccounts.nodes.#.name", "Deploy pipeline").
		Lists("resource.shares.nodes.#.role", "PROJECT_LEAD", "PROJECT_EDITOR", "PROJECT_VIEWER")

	owner.Do(`{ org(id: "acme") { groups(search: "mobile") { nodes { parent { name parent { name } } members { nodes { name } } } } }
		resource(kind: "project", id: "spring-launch") { groupShares { group { name } } }
		billing: orgRoles(role: "custom:billing-manager") { nodes { name } } }`).OK().
		Is("org.groups.nodes.0.parent.parent.name", "Product").
		Lists("org.groups.nodes.0.members.nodes.#.name", "Yuki Tanaka", "Lucas Ferreira").
		Lists("resource.groupShares.#.group.name", "Everyone", "Marketing").
		Lists("billing.nodes.#.name", "Priya Raman")

	yuki := w.Newcomer(devenv.ProfileOf("yuki.tanaka@acme.example.com", "Yuki Tanaka"))
	yuki.Do(`{ viewer { can(permission: "org.manage", orgId: "acme") { allowed } }
		resource(kind: "project", id: "website-redesign") { role } }`).OK().
		Is("viewer.can.allowed", true).Is("resource.role", "PROJECT_VIEWER")

	nina := w.Newcomer(devenv.ProfileOf("nina.petrov@acme.example.com", "Nina Petrov"))
	nina.Accept(nina.Do(`{ viewer { invitations { nodes { id } } } }`).OK().Text("viewer.invitations.nodes.0.id")).OK()
	w.Unchanged(func() { Must(t, devenv.Seed(t.Context(), w.Ledger)) })
}

func TestACompanyHasOnlyWhatItsPolicyAllows(t *testing.T) {
	t.Parallel()
	w := New(t, strings.Replace(nested, "scope: org, level: 1", "scope: org, level: 1, permissions: [members.read]", 1))
	Must(t, devenv.Seed(t.Context(), w.Ledger))

	Contains(t, w.Value(`SELECT string_agg(id, ' ') FROM lintel.resources`), "mobile-app")
	const extras = `SELECT (SELECT count(*) FROM lintel.invitations) + (SELECT count(*) FROM lintel.memberships WHERE kind <> 'member')`
	if got := w.Value(extras); got != "0" {
		t.Errorf("it has %s guests, service accounts and invitations", got)
	}
}
