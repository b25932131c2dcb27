package presets_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// district has someone in every role. The columns of its tables are in the order of everyone.
type district struct {
	*World
	school                                          Place
	owner, admin, orgAdmin, manager, coach, teacher *Person
	everyone                                        []*Person
}

func newDistrict(t *testing.T) *district {
	t.Helper()
	d := &district{World: start(t, "schools")}
	d.school = d.Org("North")
	d.owner, d.admin = d.User("OWNER"), d.User("PLATFORM_ADMIN")
	d.orgAdmin, d.manager = d.Member(d.school, "ORGANIZATION_ADMIN"), d.Member(d.school, "MANAGER")
	d.coach, d.teacher = d.Member(d.school, "COACH"), d.Member(d.school, "TEACHER")
	d.everyone = []*Person{d.owner, d.admin, d.orgAdmin, d.manager, d.coach, d.teacher}
	return d
}

func TestSchoolsActions(t *testing.T) {
	d := newDistrict(t)
	actions := map[string]func(*Person) *Result{
		"make-platform-admin":    func(p *Person) *Result { return p.ChangeRole(d.User("USER"), "PLATFORM_ADMIN", Platform) },
		"demote-platform-admin":  func(p *Person) *Result { return p.ChangeRole(d.User("PLATFORM_ADMIN"), "USER", Platform) },
		"suspend-platform-admin": func(p *Person) *Result { return p.SetStatus(d.User("PLATFORM_ADMIN"), "SUSPENDED", Platform) },
		"create-org":             func(p *Person) *Result { return p.Do(`mutation { createOrg(input: {name: %q}) { id } }`, p.Name) },
		"list-orgs":              func(p *Person) *Result { return p.Do(`{ orgs { totalCount } }`) },
		"list-users":             func(p *Person) *Result { return p.Do(`{ orgRoles(orgId: %q) { totalCount } }`, d.school) },
		"own-profile":            func(p *Person) *Result { return p.Do(`{ user(id: %q) { email } }`, p).Is("user.email", p.Email) },
		"org-settings": func(p *Person) *Result {
			return p.Do(`mutation { updateOrg(input: {orgId: %q, name: "Northern"}) { id } }`, d.school)
		},
	}
	table(t, d.everyone, `
		make-platform-admin     ✓ - - - - -
		demote-platform-admin   ✓ - - - - -
		suspend-platform-admin  ✓ - - - - -
		create-org              ✓ ✓ - - - -
		list-orgs               ✓ ✓ - - - -
		list-users              ✓ ✓ ✓ ✓ - -
		org-settings            ✓ - ✓ - - -
		own-profile             ✓ ✓ ✓ ✓ ✓ ✓`, func(p *Person, action, cell string) { permitted(actions[action](p), cell) })
}

func TestSchoolsWhoSeesAndActsOnWhom(t *testing.T) {
	d := newDistrict(t)
	d.Member(d.school, "ORGANIZATION_ADMIN")
	table(t, d.everyone, `
		ORGANIZATION_ADMIN  ✓ ✓ see -   - -
		MANAGER             ✓ ✓ ✓   see - -
		COACH               ✓ ✓ ✓   ✓   - -
		TEACHER             ✓ ✓ ✓   ✓   - -`, func(p *Person, role, cell string) {
		target := d.Member(d.school, role)
		if seen := p.Do(`{ user(id: %q) { email } }`, target); cell == "-" {
			seen.Fails("FORBIDDEN")
		} else {
			seen.Is("user.email", target.Email)
		}
		permitted(p.Do(`mutation { updateUser(input: {userId: %q, orgId: %q, name: "New"}) { id } }`, target, d.school), cell)
		permitted(p.ChangeRole(target, "COACH", d.school), cell)
		permitted(p.SetStatus(target, "SUSPENDED", d.school), cell)
	})
}

func TestSchoolsListsAndMemberships(t *testing.T) {
	d := newDistrict(t)
	south := d.Org("South")
	d.teacher.Holding(south, "MANAGER")
	peer := d.Member(d.school, "MANAGER")

	const members = `{ orgRoles(orgId: %q) { totalCount nodes { name } } }`
	for _, p := range []*Person{d.owner, d.admin, d.orgAdmin} {
		p.Do(members, d.school).Is("orgRoles.totalCount", 5).
			Lists("orgRoles.nodes.#.name", d.orgAdmin.Name, d.manager.Name, d.coach.Name, d.teacher.Name, peer.Name)
	}
	d.manager.Do(members, d.school).Is("orgRoles.totalCount", 4).Lists("orgRoles.nodes.#.name", d.manager.Name, d.coach.Name, d.teacher.Name, peer.Name)

	const memberships = `{ user(id: %q) { role orgRoles { role } } }`
	d.admin.Do(memberships, d.teacher).Is("user.role", "USER").Lists("user.orgRoles.#.role", "TEACHER", "MANAGER")
	d.orgAdmin.Do(memberships, d.teacher).Lists("user.orgRoles.#.role", "TEACHER")

	d.owner.ChangeRole(d.admin, "TEACHER", d.school).Fails("CONFLICT", "PLATFORM_STAFF")
	for _, staff := range []*Person{d.owner, d.admin} {
		staff.With("X-Organization-Id", d.school.String()).Do(`{ viewer { activeOrg { id } } }`).OK().Is("viewer.activeOrg", nil)
		staff.Do(`mutation { createOrg(input: {name: %q}) { members { totalCount } } }`, staff.Name).Is("createOrg.members.totalCount", 0)
	}
}

func TestSchoolsRoutesAndLabels(t *testing.T) {
	d := newDistrict(t)
	routes(t, d.everyone, `
		/platform         ✓          ✓          /org-admin  /admin  /inicio  /inicio
		/platform/orgs    ✓          ✓          /org-admin  /admin  /inicio  /inicio
		/org-admin        /platform  /platform  ✓           /admin  /inicio  /inicio
		/org-admin/users  /platform  /platform  ✓           /admin  /inicio  /inicio
		/admin            /platform  /platform  /org-admin  ✓       /inicio  /inicio
		/admin/users      /platform  /platform  /org-admin  ✓       /inicio  /inicio
		/inicio           /platform  /platform  /org-admin  /admin  ✓        ✓
		/libreria         /platform  /platform  /org-admin  /admin  ✓        ✓
		/mensajes         /platform  /platform  /org-admin  /admin  ✓        ✓`)

	const roles = `{ roles { label level } }`
	for _, header := range []string{"", "en-GB", "fr", "es;q=0.5, en", "not a language"} {
		reader := d.teacher.With("Accept-Language", header)
		sees(reader, "/inicio", "Home", "Library", "Messages")
		reader.Do(roles).Is("roles.#.level", []int{15, 10, 3, 2, 1, 1, 1}).
			Lists("roles.#.label", "Owner", "Platform admin", "Organization admin", "Manager", "User", "Coach", "Teacher")
	}
	for _, header := range []string{"es", "es-MX,es;q=0.9,en;q=0.8", "fr, es;q=0.5"} {
		reader := d.teacher.With("Accept-Language", header)
		sees(reader, "/inicio", "Inicio", "Librería", "Mensajes")
		reader.Do(roles).Lists("roles.#.label",
			"Propietario", "Administrador de la plataforma", "Administrador de la organización", "Gerente", "Usuario", "Asesor", "Docente")
	}
}

func TestSchoolsAddingARoleIsOneEdit(t *testing.T) {
	d := newDistrict(t)
	manager := d.manager.Via(d.NewReplica())
	manager.ChangeRole(d.teacher, "LIBRARIAN", d.school).Fails("BAD_USER_INPUT")

	Must(t, d.Apply(Edited(t, "schools", "  COACH:", "  LIBRARIAN: {scope: org, level: 1, label: {en: Librarian, es: Bibliotecario}}\n  COACH:")))

	manager.ChangeRole(d.teacher, "librarian", d.school).OK().Is("changeRole.role", "LIBRARIAN")
	d.teacher.With("Accept-Language", "es").Do(`{ viewer { role } roles { key label } }`).
		Is("viewer.role", "LIBRARIAN").Is(`roles.#(key=="LIBRARIAN").label`, "Bibliotecario")
	d.owner.Do(`{ auditLog(action: "policy.applied") { nodes { after } } }`).Is("auditLog.nodes.#.after.revision", []int{2, 1})
}
