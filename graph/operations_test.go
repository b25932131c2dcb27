package graph_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func (c *company) everyone() []*Person {
	return []*Person{c.owner, c.admin, c.outsider, c.orgOwner, c.orgAdmin, c.manager, c.member, c.stranger}
}

func TestOperationsNamesExactlyWhatTheRulesLetThrough(t *testing.T) {
	c := newCompany(t)
	for name, operation := range map[string]string{
		"users":       `{ users { totalCount } }`,
		"orgRoles":    fmt.Sprintf(`{ orgRoles(orgId: %q) { totalCount } }`, c.acme),
		"invitations": fmt.Sprintf(`{ invitations(orgId: %q) { nodes { id } } }`, c.acme),
		"auditLog":    fmt.Sprintf(`{ auditLog(orgId: %q) { nodes { id } } }`, c.acme),
		"updateOrg":   fmt.Sprintf(`mutation { updateOrg(input: {orgId: %q, name: "Acme"}) { id } }`, c.acme),
	} {
		for _, p := range c.everyone() {
			named := strings.Contains(p.Do(`{ viewer { operations(orgId: %q) } }`, c.acme).OK().Text("viewer.operations"), `"`+name+`"`)
			if ran := p.DoWith(nil, operation).Succeeded(); named != ran {
				t.Errorf("%s, for %s: named is %t, but ran is %t", name, p.Email, named, ran)
			}
		}
	}
}

func TestGivableRolesAreExactlyThoseThatCanBeOffered(t *testing.T) {
	c := newCompany(t)
	for _, p := range c.everyone() {
		var offered []string
		for _, role := range []string{"ORG_OWNER", "ORG_ADMIN", "MANAGER", "ORG_MEMBER"} {
			if p.Invite(c.acme, "new@example.com", role).Succeeded() {
				offered = append(offered, role)
			}
		}
		p.Do(`{ viewer { givableRoles(orgId: %q) } }`, c.acme).OK().Lists("viewer.givableRoles", offered...)
	}
	c.member.Holding(c.folder(), "FOLDER_ADMIN").Do(`{ viewer { givableRoles(resource: {kind: "folder", id: "plans"}) } }`).OK().
		Lists("viewer.givableRoles", "FOLDER_EDIT", "FOLDER_VIEW")
}

func TestThePolicyIsOutlinedForClients(t *testing.T) {
	t.Parallel()
	New(t, "locations").User("USER").Do(`{ policy { multipleRoles resourceKinds { name under } } }`).OK().
		Is("policy.multipleRoles", true).Lists("policy.resourceKinds.#.name", "location").Lists("policy.resourceKinds.0.under", "platform")
	New(t, "default").User("MEMBER").Do(`{ policy { multipleRoles } roles { key inherits } }`).OK().
		Is("policy.multipleRoles", false).Lists(`roles.#(key=="ORG_ADMIN").inherits`, "MANAGER")
}
