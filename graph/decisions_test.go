package graph_test

import (
	"cmp"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAViewerAsksWhatTheyMayDo(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "permissions: [resources.create]", "permissions: [resources.create, reports.read:own]")))
	top := c.Resource("folder", "top", c.acme)
	inner := c.Resource("folder", "inner", top)
	c.member.Holding(top, "FOLDER_EDIT")

	for _, row := range []struct {
		who                *Person
		at                 Place
		permissions, roles []string
	}{
		{c.member, Platform, []string{"orgs.create"}, []string{"MEMBER"}},
		{c.member, c.acme, []string{"reports.read:own", "resources.create"}, []string{"ORG_MEMBER"}},
		{c.member, c.globex, nil, nil},
		{c.member, inner, []string{"files.read", "files.write", "resources.create"}, []string{"FOLDER_VIEW", "FOLDER_EDIT"}},
		{c.manager, c.acme, []string{"invites.manage", "members.manage", "reports.read", "resources.create", "roles.manage"}, []string{"ORG_MEMBER", "MANAGER"}},
		{c.manager, inner, nil, nil},
	} {
		row.who.Do(`{ viewer { permissions(%[1]s) accessibleRoles(%[1]s) } }`, cmp.Or(row.at.Arg(), "orgId: null")).OK().
			Lists("viewer.permissions", row.permissions...).Lists("viewer.accessibleRoles", row.roles...)
	}
	c.admin.Do(`{ viewer { accessibleRoles } }`).Lists("viewer.accessibleRoles", "MEMBER", "ADMIN")

	for _, row := range []struct {
		who        *Person
		permission string
		owner      any
		want       bool
	}{
		{c.member, "reports.read", c.member.ID, true},
		{c.member, "reports.read", c.member.ClerkID, true},
		{c.member, "reports.read", c.manager.ID, false},
		{c.member, "reports.read", "", false},
		{c.member, "reports.read", nil, false},
		{c.member, "reports.read:own", nil, true},
		{c.member, "reports.read:own", c.manager.ID, false},
		{c.member, "billing.manage", c.member.ID, false},
		{c.owner, "no.such.thing", nil, false},
		{c.manager, "reports.read", c.member.ID, true},
		{c.stranger, "reports.read", c.stranger.ID, false},
	} {
		row.who.DoWith(map[string]any{"p": row.permission, "org": c.acme.Org, "owner": row.owner},
			`query($p: String!, $org: ID, $owner: ID) { viewer { can(permission: $p, orgId: $org, ownerId: $owner) { allowed } } }`).
			OK().Is("viewer.can.allowed", row.want)
	}

	for _, row := range []struct {
		who                                *Person
		role                               string
		at                                 Place
		applies, direct, anywhere, atLeast bool
	}{
		{c.member, "FOLDER_EDIT", top, true, true, true, true},
		{c.member, "folder-edit", inner, true, false, true, true},
		{c.member, "FOLDER_VIEW", inner, false, false, false, true},
		{c.member, "FOLDER_ADMIN", top, false, false, false, false},
		{c.member, "FOLDER_EDIT", c.acme, false, false, true, false},
		{c.manager, "MANAGER", top, false, false, true, false},
		{c.manager, "MANAGER", c.globex, false, false, true, false},
		{c.orgOwner, "ADMIN", c.acme, false, false, false, false},
		{c.admin, "ORG_OWNER", c.acme, false, false, false, true},
	} {
		row.who.Do(`{ viewer { applies: hasRole(role: %[1]q, %[2]s) direct: hasRole(role: %[1]q, %[2]s, match: DIRECT)
			anywhere: hasRole(role: %[1]q, %[2]s, match: ANYWHERE) atLeast: hasRole(role: %[1]q, %[2]s, match: AT_LEAST) } }`, row.role, row.at.Arg()).
			Is("viewer", map[string]bool{"applies": row.applies, "direct": row.direct, "anywhere": row.anywhere, "atLeast": row.atLeast})
	}
}

const newsroom = `version: 1
default_role: READER
sign_in: /login
permissions: [stories.edit]
roles:
  ADMIN:  {scope: platform, level: 9, home: /admin}
  READER: {scope: platform, level: 1}
  EDITOR: {scope: org, level: 2, home: /desk, permissions: [stories.edit]}
  WRITER: {scope: org, level: 1}
routes:
  - {path: /login, public: true}
  - {path: /read/*, signed_in: true}
  - {path: /desk/*, min: WRITER, redirect: home}
  - {path: /desk/review/*, permission: stories.edit, redirect: /desk}
  - {path: /admin/*, min: ADMIN}
nav:
  - {label: {en: Read, es: Leer}, href: /read, icon: book}
  - label: Work
    children:
      - {label: Review, href: /desk/review}
      - label: Desk
        href: /desk
        children: [{label: Rota, href: /desk/rota, any: [EDITOR]}, {label: Drafts, href: /desk/drafts}]
  - {label: Admin, href: /admin}
`

func TestRoutesAndNavFollowACustomPolicy(t *testing.T) {
	t.Parallel()
	w := New(t, newsroom)
	daily, weekly := w.Org("Daily"), w.Org("Weekly")
	admin, reader, writer, editor := w.User("ADMIN"), w.User("READER"), w.Member(daily, "WRITER"), w.Member(daily, "EDITOR")
	const nav = `{ viewer { home nav { label href icon children { label children { label } } } } }`

	reader.Do(nav).Is("viewer.home", "/read").Lists("viewer.nav.#.label", "Read").Is("viewer.nav.0.icon", "book")
	reader.With("Accept-Language", "es-MX").Do(nav).Lists("viewer.nav.#.label", "Leer")
	admin.Do(nav).Is("viewer.home", "/admin").Lists("viewer.nav.#.label", "Read", "Admin").Is("viewer.nav.1.icon", nil)
	writer.Do(nav).Lists("viewer.nav.#.href", "/read", "/desk").Lists("viewer.nav.1.children.#.label", "Desk").
		Lists("viewer.nav.1.children.0.children.#.label", "Drafts")
	editor.Do(nav).Is("viewer.home", "/desk").Lists("viewer.nav.#.href", "/read", "/desk/review").
		Lists("viewer.nav.1.children.1.children.#.label", "Rota", "Drafts")

	editor.Holding(weekly, "WRITER")
	for _, row := range []struct {
		who      *Person
		path     string
		allowed  bool
		redirect any
	}{
		{w.Anonymous(), "/login", true, nil},
		{w.Anonymous(), "/read/1", false, "/login"},
		{reader, "/read/1?page=2", true, nil},
		{reader, "/desk", false, "/read"},
		{admin, "/desk", false, "/admin"},
		{writer, "/desk/", true, nil},
		{writer, "/desk/review/7", false, "/desk"},
		{writer, "/desk//%72eview", false, "/desk"},
		{writer, "/desk/Review", false, "/desk"},
		{editor.With("X-Organization-Id", daily.String()), "/desk/review", true, nil},
		{editor.With("X-Organization-Id", weekly.String()), "/desk/review", false, "/desk"},
		{reader, "/read/../admin", false, nil},
		{admin, "/admin/users", true, nil},
		{admin, "/administrator", false, nil},
	} {
		row.who.Do(`{ route(path: %q) { allowed redirect } }`, row.path).OK().Is("route", map[string]any{"allowed": row.allowed, "redirect": row.redirect})
	}
}
