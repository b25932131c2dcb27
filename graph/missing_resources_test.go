package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestAWriteAtAMissingResourceIsAnsweredAsAtAHiddenOne(t *testing.T) {
	c := newCompany(t)
	plans := c.folder()
	for story, write := range map[string]func(p *Person, ref string) *Result{
		"deleting it":     func(p *Person, ref string) *Result { return deleteFolder(p, ref) },
		"moving it":       func(p *Person, ref string) *Result { return moveFolder(p, ref, plans) },
		"creating inside": func(p *Person, ref string) *Result { return createFolder(p, "inner", "parent: "+ref) },
		"sharing it": func(p *Person, ref string) *Result {
			return p.Do(`mutation { grantRole(input: {userId: %q, role: FOLDER_VIEW, resource: %s}) { role } }`, c.member, ref)
		},
	} {
		t.Log(story)
		c.Unchanged(func() {
			write(c.admin, folderRef("none")).Fails("NOT_FOUND")
			write(c.outsider, folderRef("none")).SameAs(write(c.outsider, folderRef("plans")).Fails("FORBIDDEN"))
		})
	}
}
