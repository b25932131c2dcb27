package presets_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestWorkspaceRolesAndPages(t *testing.T) {
	w := start(t, "workspace")
	acme := w.Org("Acme")
	apollo := w.Resource("project", "apollo", acme)
	owner, admin, member := w.Member(acme, "WORKSPACE_OWNER"), w.Member(acme, "WORKSPACE_ADMIN"), w.Member(acme, "WORKSPACE_MEMBER")
	guest, rival := admin.Guest("Gus", apollo, "PROJECT_VIEWER"), w.Member(w.Org("Globex"), "WORKSPACE_OWNER")

	permissions(t, acme, []*Person{owner, admin, member, guest, rival}, `
		org.delete        ✓ - - - -
		billing.manage    ✓ - - - -
		org.manage        ✓ ✓ - - -
		members.manage    ✓ ✓ - - -
		invites.manage    ✓ ✓ - - -
		keys.manage       ✓ ✓ - - -
		audit.read        ✓ ✓ - - -
		members.read      ✓ ✓ ✓ - -
		resources.create  ✓ ✓ ✓ - -`)
	permissions(t, apollo, []*Person{owner, admin, member, guest, rival}, `
		projects.read   ✓ ✓ - ✓ -
		projects.write  ✓ ✓ - - -
		roles.manage    ✓ ✓ - - -`)
	routes(t, []*Person{owner, admin, member, guest}, `
		/projects  ✓          ✓          ✓          ✓
		/people    ✓          ✓          ✓          /projects
		/settings  ✓          ✓          /projects  /projects
		/billing   ✓          /projects  /projects  /projects
		/admin     /projects  /projects  /projects  /projects`)
	sees(owner, "/projects", "Projects", "People", "Settings", "Billing")
	sees(member, "/projects", "Projects", "People")
	sees(guest, "/projects", "Projects")
}

func TestWorkspaceOwnersMakeAndRemoveEachOther(t *testing.T) {
	w := start(t, "workspace")
	founder := w.Named("Fay")
	founder.Do(`mutation { createOrg(input: {name: "Acme"}) { id } }`).OK()
	acme := w.Org("Acme")
	admin, member := w.Member(acme, "WORKSPACE_ADMIN"), w.Member(acme, "WORKSPACE_MEMBER")
	const leave = `mutation { leaveOrg(orgId: %q) { id } }`

	founder.Do(leave, acme).Fails("CONFLICT", "LAST_OWNER")
	admin.ChangeRole(member, "WORKSPACE_ADMIN", acme).Fails("FORBIDDEN", "CEILING")
	founder.ChangeRole(admin, "WORKSPACE_OWNER", acme).OK()
	admin.ChangeRole(founder, "WORKSPACE_MEMBER", acme).OK()
	admin.Do(leave, acme).Fails("CONFLICT", "LAST_OWNER")
}

func TestWorkspaceMemberLeadsTheProjectThatTheyMake(t *testing.T) {
	w := start(t, "workspace")
	acme := w.Org("Acme")
	owner, lead, colleague := w.Member(acme, "WORKSPACE_OWNER"), w.Member(acme, "WORKSPACE_MEMBER"), w.Member(acme, "WORKSPACE_MEMBER")
	lead.Do(`mutation { createResource(input: {kind: "project", id: "apollo", orgId: %q}) { role } }`, acme).OK().Is("createResource.role", "PROJECT_LEAD")
	apollo := w.Resource("project", "apollo", acme)

	lead.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 3)
	lead.ChangeRole(owner, "PROJECT_VIEWER", apollo).OK()
	lead.ChangeRole(colleague, "PROJECT_LEAD", apollo).OK()
	lead.ChangeRole(colleague, "PROJECT_VIEWER", apollo).Fails("FORBIDDEN", "CEILING")
	owner.ChangeRole(colleague, "PROJECT_VIEWER", apollo).OK()
	lead.Guest("Gus", apollo, "PROJECT_EDITOR").Do(`{ orgRoles(orgId: %q) { totalCount } }`, acme).Fails("FORBIDDEN")
	lead.Do(`mutation { deleteResource(resource: %s) }`, apollo).OK()
	owner.Do(`{ org(id: "acme") { guests { totalCount } } }`).Is("org.guests.totalCount", 0)
}

func TestWorkspaceAdminMakesAServiceAccount(t *testing.T) {
	w := start(t, "workspace")
	acme := w.Org("Acme")
	apollo := w.Resource("project", "apollo", acme)
	admin, member := w.Member(acme, "WORKSPACE_ADMIN"), w.Member(acme, "WORKSPACE_MEMBER")

	member.CreateAccount("Robot", "WORKSPACE_MEMBER", acme).Fails("FORBIDDEN")
	robot := admin.Account("Robot", "WORKSPACE_MEMBER", acme)
	admin.ChangeRole(robot, "PROJECT_VIEWER", apollo).OK()
	permissions(t, apollo, []*Person{robot}, "projects.read ✓ \n projects.write -")
	member.Do(`{ orgRoles { totalCount } }`).Is("orgRoles.totalCount", 2)
}
