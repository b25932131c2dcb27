package presets_test

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// withRules is the default preset with more routes, and with nav items before its own.
func withRules(t *testing.T, routes, nav string) string {
	return Edited(t, "default", "routes:", "routes:"+routes, "nav:", "nav:"+nav)
}

func TestAnywhereCountsRolesInForceAtEveryScope(t *testing.T) {
	text := withRules(t, `
  - {path: /managing/*, min: MANAGER, anywhere: true}
  - {path: /editing/*, min: FOLDER_EDIT, anywhere: true}
  - {path: /files/*, permission: files.read, anywhere: true}`, `
  - {label: Shared, href: /home/shared, any: [FOLDER_VIEW], anywhere: true}`)
	text = strings.Replace(text, "resources:", "resources:\n  desk: {}", 1)
	w := start(t, strings.Replace(text, "  FOLDER_OWNER:", "  SITTER: {scope: desk, level: 9}\n  FOLDER_OWNER:", 1))
	acme, globex := w.Org("Acme"), w.Org("Globex")
	plans := w.Resource("folder", "plans", acme)
	manager := w.Member(acme, "MANAGER").Holding(globex, "ORG_MEMBER").With("X-Organization-Id", globex.String())
	reader, editor := w.Member(acme, "ORG_MEMBER").Holding(plans, "FOLDER_VIEW"), w.Member(acme, "ORG_MEMBER").Holding(plans, "FOLDER_OWNER")
	routes(t, []*Person{manager, reader, editor, w.Member(w.Resource("desk", "1", Platform), "SITTER")}, `
		/managing  ✓     -     -     -
		/team      /home /home /home /home
		/editing   -     -     ✓     -
		/files     -     ✓     ✓     -`)
	sees(reader, "/home/shared", "Shared", "Home")
	sees(editor, "/home", "Home")

	owner := w.Member(acme, "ORG_OWNER")
	owner.SetStatus(manager, "SUSPENDED", acme).OK()
	owner.SetStatus(reader, "SUSPENDED", acme).OK()
	routes(t, []*Person{manager, reader}, `
		/managing  - -
		/files     - -`)
}

func TestARouteTakesItsOrgFromThePath(t *testing.T) {
	w := start(t, withRules(t, `
  - {path: /w/:org/*, min: ORG_MEMBER, redirect: home}
  - {path: /w/:org/settings/*, min: ORG_ADMIN, redirect: "/w/:org"}
  - {path: /w/:org/founders, permission: orgs.create}
  - {path: /w/new/*, min: OWNER}`, `
  - {label: Workspace, href: "/w/:org"}
  - {label: Settings, href: "/w/:org/settings?tab=1"}`))
	acme, globex := w.Org("Acme"), w.Org("Globex")
	ann := w.Member(acme, "ORG_ADMIN").Holding(globex, "ORG_MEMBER").Holding(w.Org("Initech"), "ORG_MEMBER")
	inAcme, inGlobex := ann.With("X-Organization-Id", acme.String()), ann.With("X-Organization-Id", globex.String())
	staff, outsider := w.User("ADMIN"), w.Named("Outsider")
	routes(t, []*Person{inAcme, inGlobex, staff, outsider, w.Anonymous()}, `
		/w/acme                    ✓          ✓          ✓          /home      /
		/w/acme/settings/billing   ✓          ✓          ✓          /w/acme    /w/acme
		/w/globex/settings         /w/globex  /w/globex  ✓          /w/globex  /w/globex
		/w/nowhere                 /w/acme    /w/globex  /home      /home      /
		/w/:org                    /w/acme    /w/globex  /home      /home      /
		/w/globex/../acme          ✓          ✓          ✓          /home      /
		/w/acme;x/settings         -          -          -          -          -
		/w/acme/founders           -          -          ✓          -          -
		/w/new/settings            -          -          -          -          -
		/w                         -          -          -          -          -`)
	routes(t, []*Person{ann}, "/w/"+acme.String()+"/settings ✓\n/w/"+globex.String()+"/settings /w/"+globex.String())
	routes(t, []*Person{staff}, "/w/"+Nobody+" /home")

	sees(inAcme, "/w/acme", "Workspace", "Settings", "Home", "Team", "Reports").Is("viewer.nav.1.href", "/w/acme/settings?tab=1")
	sees(inAcme.With("X-View-As", "ORG_MEMBER"), "/w/acme", "Workspace", "Home")
	sees(inGlobex, "/w/globex", "Workspace", "Home")
	sees(ann, "/home", "Home")

	staff.SetStatus(ann, "SUSPENDED", acme).OK()
	routes(t, []*Person{ann}, `/w/acme /home`)
}
