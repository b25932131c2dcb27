package graph_test

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAccessNamesNoFolderThatItsCallerCannotOpen(t *testing.T) {
	c := newCompany(t)
	c.member.Holding(c.folder(), "FOLDER_EDIT")
	const access, folders = `{ access(userId: %q) { nodes { resource { id } } } }`, "access.nodes.#.resource.id"
	c.member.Do(access, c.member).OK().Lists(folders, "plans")

	c.orgOwner.SetStatus(c.member, "SUSPENDED", c.acme).OK()
	openFolder(c.member, "plans").Fails("FORBIDDEN")
	c.member.Do(access, c.member).OK().Lists(folders)
	c.orgOwner.Do(access, c.member).OK().Lists(folders, "plans")
}

func TestOperationsAgreesWithTheRulesThatDependOnAnArgument(t *testing.T) {
	c := newCompany(t)
	plans := c.folder()
	c.member.Holding(plans, "FOLDER_OWNER")
	agrees := func(p *Person, at Place, name string, result *Result) {
		t.Helper()
		operations := p.Do(`{ viewer { operations%s } }`, argumentsFor(at)).OK().Text("viewer.operations")
		if named := strings.Contains(operations, `"`+name+`"`); named != result.Succeeded() {
			t.Errorf("%s(%s), for %s: named is %t, but the answer is %s", name, at.Arg(), p.Name, named, result.Body)
		}
	}

	for _, p := range c.everyone() {
		for _, at := range []Place{Platform, c.acme, plans} {
			agrees(p, at, "whoCan", p.Do(`{ whoCan(permission: "files.read", %s) { nodes { id } } }`, at.Arg()))
			agrees(p, at, "explain", p.Do(`{ explain(userId: %q, permission: "files.read", %s) { allowed } }`, p, at.Arg()))
		}
		agrees(p, c.acme, "revokeInvitation", revokeInvitation(p, c.invited(c.orgOwner, "new@example.com", "ORG_MEMBER")))
	}
}

// argumentsFor names a place in brackets. The platform needs none.
func argumentsFor(at Place) string {
	if at == Platform {
		return ""
	}
	return fmt.Sprintf("(%s)", at.Arg())
}
