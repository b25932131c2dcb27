package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// ownersWithoutMemberList finds a highest org role that cannot list its org's members.
// The schema names the roles that may, and a policy with names of its own binds all the same.
func (c *checker) ownersWithoutMemberList() {
	top := c.rules.Top(policy.Org)
	list := slices.IndexFunc(c.fields, func(f field) bool { return f.name == "Query.orgRoles" && f.ByOrgRole() })
	if top == nil || list < 0 {
		return
	}
	owner := c.byRole[holding{top, policy.Org}].subject
	if c.rules.Oversees(owner, someOrg) || c.rules.ReadsMembers(owner, someOrg) {
		return
	}
	names := c.fields[list].OrgRoles()
	advice := fmt.Sprintf("Add %s to the rule on Query.orgRoles.", top.Key)
	if free := slices.IndexFunc(names, func(name string) bool { return c.rules.Role(name) == nil }); free >= 0 {
		advice = fmt.Sprintf("Give %s `aliases: [%s]`.", top.Key, names[free])
	}
	c.note("no-member-list:"+top.Key, top.Line, "%s, the highest org role, cannot list its org's members. That takes a role with one of the names %s. %s",
		top.Key, strings.Join(names, ", "), advice)
}
