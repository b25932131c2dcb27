//go:build conformance

package conformance_test

import (
	"os"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// twoKinds has two kinds of resource, and an admin who may be a member of an org.
const twoKinds = `
version: 1
default_role: MEMBER
resources: {folder: {}, project: {}}
roles:
  ADMIN: {scope: platform, level: 10, permissions: [orgs.create]}
  MEMBER: {scope: platform, level: 1}
  ORG_MEMBER: {scope: org, level: 1}
  FOLDER_EDIT: {scope: folder, level: 2}
  PROJECT_VIEW: {scope: project, level: 1}
`

func TestEachClientWorksWithItsDocumentedSettings(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../docs/clients.md")
	Must(t, err)
	for _, client := range []string{"apollo", "urql", "relay"} {
		t.Run(client, func(t *testing.T) {
			t.Parallel()
			settings, err := os.ReadFile("settings/" + client + ".ts")
			Must(t, err)
			Contains(t, string(page), "```ts\n"+string(settings)+"```")

			w := New(t, twoKinds)
			acme := w.Org("Acme")
			ann := w.Named("Ann").Holding(Platform, "ADMIN").Holding(acme, "ORG_MEMBER")
			ann.Holding(w.Resource("folder", "1", acme), "FOLDER_EDIT").Holding(w.Resource("project", "1", acme), "PROJECT_VIEW")
			w.Named("Bob")
			w.Named("Cy")
			Contains(t, node(t, "dist/"+client+".js", w.URL, ann.Token, t.TempDir()), "all held")
		})
	}
}
