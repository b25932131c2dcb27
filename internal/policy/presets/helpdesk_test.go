package presets_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/operator"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestHelpdeskLadder(t *testing.T) {
	w := start(t, "helpdesk")
	customer, solver, admin, owner := w.Named("Customer"), w.User("SOLVER"), w.User("ADMIN"), w.User("OWNER")
	ladder := []*Person{customer, solver, admin, owner}

	customer.Do(`{ viewer { role } roles { key level } }`).Is("viewer.role", "CUSTOMER").
		Lists("roles.#.key", "OWNER", "ADMIN", "SOLVER", "CUSTOMER").Is("roles.#.level", []int{4, 3, 2, 1})
	permissions(t, Platform, ladder, `
		reports.read     - - ✓ ✓
		settings.manage  - - - ✓`)
	table(t, ladder, `
		CUSTOMER  ✓ ✓ ✓ ✓
		SOLVER    - ✓ ✓ ✓
		ADMIN     - - ✓ ✓
		OWNER     - - - ✓`, func(p *Person, role, cell string) {
		p.Do(`{ viewer { hasRole(role: %s, match: AT_LEAST) } }`, role).Is("viewer.hasRole", cell == "✓")
	})
	for i, p := range ladder {
		p.Do(`{ viewer { accessibleRoles } }`).Lists("viewer.accessibleRoles", []string{"CUSTOMER", "SOLVER", "ADMIN", "OWNER"}[:i+1]...)
	}

	routes(t, append(ladder, w.Anonymous()), `
		/                             ✓       ✓       ✓       ✓  ✓
		/dashboard                    /       ✓       ✓       ✓  /
		/dashboard/tickets/7          /       ✓       ✓       ✓  /
		/admin                        /       /       ✓       ✓  /
		/admin/users                  /       /       ✓       ✓  /
		/admin/settings               /admin  /admin  /admin  ✓  /admin
		/admin/settings/mail          /admin  /admin  /admin  ✓  /admin
		/admin/Settings               /       /       /admin  ✓  /
		/dashboard/..//%61dmin/?tab=1 /       /       ✓       ✓  /
		/administrator                -       -       -       -  -`)
	sees(customer, "/")
	sees(solver, "/dashboard", "Dashboard")
	sees(admin, "/dashboard", "Dashboard", "Admin")
	sees(owner, "/dashboard", "Dashboard", "Admin", "Settings").Lists("viewer.nav.#.href", "/dashboard", "/admin", "/admin/settings")

	previews(customer, []string{"SOLVER", "ADMIN", "OWNER"})
	previews(solver, []string{"CUSTOMER", "ADMIN", "OWNER"})
	previews(admin, []string{"CUSTOMER", "SOLVER", "OWNER"}, "CUSTOMER", "SOLVER")
	previews(owner, []string{"CUSTOMER", "SOLVER", "ADMIN"}, "CUSTOMER", "SOLVER", "ADMIN")
}

func TestHelpdeskAdminViewingAsACustomerKeepsTheirRightsUntilTheyChooseTheirOwnRole(t *testing.T) {
	admin := start(t, "helpdesk").User("ADMIN")
	cookie, _, _ := strings.Cut(admin.Do(`mutation { viewAs(role: CUSTOMER) { id } }`).OK().Header.Get("Set-Cookie"), ";")
	previewing := admin.With("Cookie", cookie)

	sees(previewing, "/")
	previewing.Do(`{ viewer { role effectiveRole } users { totalCount } }`).OK().
		Is("viewer.role", "ADMIN").Is("viewer.effectiveRole", "CUSTOMER").Is("users.totalCount", 1)

	ended := previewing.Do(`mutation { viewAs(role: ADMIN) { isViewingAs } }`).Is("viewAs.isViewingAs", false)
	Contains(t, ended.Header.Get("Set-Cookie"), "lintel_view_as=;", "Max-Age=0")
}

func TestHelpdeskRoleChanges(t *testing.T) {
	w := start(t, "helpdesk")
	solver, admin, owner := w.User("SOLVER"), w.User("ADMIN"), w.User("OWNER")
	ladder := []*Person{w.User("CUSTOMER"), solver, admin, owner}
	table(t, ladder, `
		SOLVER  - - ✓ ✓
		ADMIN   - - - ✓
		OWNER   - - - -`, func(p *Person, role, cell string) {
		permitted(p.ChangeRole(w.User("CUSTOMER"), role, Platform), cell)
	})
	solver.ChangeRole(solver, "CUSTOMER", Platform).Fails("FORBIDDEN")
	admin.ChangeRole(admin, "SOLVER", Platform).Fails("FORBIDDEN", "SELF")
	owner.ChangeRole(owner, "ADMIN", Platform).Fails("FORBIDDEN", "SELF")
	grant(owner, solver, "ADMIN", Platform).Fails("CONFLICT", "SINGLE_ROLE")

	ada := w.Named("Ada")
	admin.ChangeRole(ada, "SOLVER", Platform).OK()
	owner.ChangeRole(ada, "ADMIN", Platform).OK()
	owner.Do(`{ auditLog(userId: %q, action: "role.changed") { nodes { actor { name } target { name } previousRole role } } }`, ada).
		Lists("auditLog.nodes.#.actor.name", owner.Name, admin.Name).Lists("auditLog.nodes.#.target.name", "Ada", "Ada").
		Lists("auditLog.nodes.#.previousRole", "SOLVER", "CUSTOMER").Lists("auditLog.nodes.#.role", "ADMIN", "SOLVER")
}

func TestHelpdeskOwnerIsSeededAfterSigningInOnce(t *testing.T) {
	w := start(t, "helpdesk")
	ada := w.Newcomer(clerk.Profile{ID: "user_ada", Name: "Ada"})
	if _, _, err := operator.SeedOwner(t.Context(), w.Ledger, "", ada.ClerkID); err == nil {
		t.Error("someone who never signed in was made an owner")
	}
	ada.Do(`{ viewer { role } }`).Is("viewer.role", "CUSTOMER")

	_, _, err := operator.SeedOwner(t.Context(), w.Ledger, "", ada.ClerkID)
	Must(t, err)
	ada.Do(`{ viewer { role } }`).Is("viewer.role", "OWNER")
}

func TestHelpdeskOwnersMakeOwnersWithAppointsPeers(t *testing.T) {
	w := start(t, Edited(t, "helpdesk", "keep_one: true", "keep_one: true\n    appoints_peers: true"))
	owner, admin, ada := w.User("OWNER"), w.User("ADMIN"), w.Named("Ada")

	admin.ChangeRole(ada, "OWNER", Platform).Fails("FORBIDDEN", "CEILING")
	admin.ChangeRole(ada, "ADMIN", Platform).Fails("FORBIDDEN", "CEILING")
	owner.ChangeRole(ada, "OWNER", Platform).OK().Is("changeRole.role", "OWNER")

	owner.ChangeRole(ada, "ADMIN", Platform).Fails("FORBIDDEN", "CEILING")
	ada.SetStatus(owner, "SUSPENDED", Platform).Fails("FORBIDDEN", "CEILING")
}
