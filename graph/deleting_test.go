package graph_test

import (
	"testing"

	"github.com/lintel-authz/lintel/internal/rls"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const deleteOrg = `mutation { deleteOrg(orgId: %q) }`

func TestDeletingAFolderNeedsARightThatDoesNotEnd(t *testing.T) {
	for story, lend := range map[string]func(c *company, plans Place) *Person{
		"a timed share": func(c *company, plans Place) *Person {
			grantUntil(c.orgOwner, c.manager, "FOLDER_OWNER", plans, farOff).OK()
			return c.manager
		},
		"a timed org role": func(c *company, _ Place) *Person {
			grantUntil(c.orgOwner, c.manager, "ORG_ADMIN", c.acme, farOff).OK()
			return c.manager
		},
		"a timed platform role": func(c *company, _ Place) *Person {
			grantUntil(c.owner, c.outsider, "ADMIN", Platform, farOff).OK()
			return c.outsider
		},
		"a share under a timed membership": func(c *company, plans Place) *Person {
			grantUntil(c.admin, c.outsider, "ORG_MEMBER", c.acme, farOff).OK()
			return c.outsider.Holding(plans, "FOLDER_OWNER")
		},
	} {
		t.Run(story, func(t *testing.T) {
			c := newCompany(t)
			plans := c.Resource("folder", "plans", c.acme)
			c.member.Holding(plans, "FOLDER_OWNER")
			borrower := lend(c, plans)

			deleteFolder(borrower, plans).Fails("FORBIDDEN")
			deleteFolder(c.member, plans).OK()
		})
	}
}

func TestDeletingAnOrgNeedsARightThatDoesNotEnd(t *testing.T) {
	c := newCompany(t)
	grantUntil(c.admin, c.member, "ORG_OWNER", c.acme, farOff).OK()

	c.member.Do(deleteOrg, c.acme).Fails("FORBIDDEN")
	c.orgOwner.Do(deleteOrg, c.acme).OK()
}

func TestAnotherOrgCannotTakeAUsedIDHoweverItEnded(t *testing.T) {
	for story, end := range map[string]func(c *company){
		"deleted":         func(c *company) { deleteFolder(c.orgAdmin, folderRef("plans")).OK() },
		"with its parent": func(c *company) { deleteFolder(c.orgAdmin, folderRef("top")).OK() },
		"with its org":    func(c *company) { c.orgOwner.Do(deleteOrg, c.acme).OK() },
		"by hand":         func(c *company) { c.Exec(`DELETE FROM lintel.resources WHERE id = 'plans'`) },
	} {
		t.Run(story, func(t *testing.T) {
			c := newCompany(t)
			c.Resource("folder", "plans", c.Resource("folder", "top", c.acme))
			whileLive := createFolder(c.stranger, "plans", c.globex.Arg()).Fails("CONFLICT", "TAKEN")

			end(c)
			createFolder(c.stranger, "plans", c.globex.Arg()).SameAs(whileLive)
			createFolder(c.admin, "plans", c.globex.Arg()).OK()
		})
	}
}

func TestAUsedIDComesBackInItsOrgForWhoeverDeletedItOrOutrankedItsOwners(t *testing.T) {
	c := newCompany(t)
	top := c.Resource("folder", "top", c.acme)
	above := c.Member(c.acme, "ORG_MEMBER").Holding(top, "FOLDER_OWNER")
	editor := c.Member(c.acme, "ORG_MEMBER").Holding(top, "FOLDER_EDIT")
	acting := c.Member(c.acme, "ORG_MEMBER")
	grantUntil(c.orgOwner, acting, "ORG_ADMIN", c.acme, farOff).OK()
	c.member.Holding(c.globex, "ORG_MEMBER")

	for id, allowed := range map[string]*Person{"a": c.member, "b": above, "c": c.orgAdmin} {
		c.member.Holding(c.Resource("folder", id, top), "FOLDER_OWNER")
		deleteFolder(c.member, folderRef(id)).OK()

		for _, refused := range []*Person{editor, c.manager, acting} {
			createFolder(refused, id, c.acme.Arg()).Fails("CONFLICT", "TAKEN")
		}
		createFolder(c.member, id, c.globex.Arg()).Fails("CONFLICT", "TAKEN")
		createFolder(allowed, id, c.acme.Arg()).OK()
	}
}

func TestAUsedIDOutsideAnyOrgComesBackOnlyThere(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "permissions: [orgs.create]", "permissions: [orgs.create, resources.create]")))
	createFolder(c.member, "diary", "").OK()
	deleteFolder(c.member, folderRef("diary")).OK()

	createFolder(c.outsider, "diary", "").Fails("CONFLICT", "TAKEN")
	createFolder(c.member, "diary", c.acme.Arg()).Fails("CONFLICT", "TAKEN")
	createFolder(c.member, "diary", "").OK()
}

func TestTheRowsOfADeletedFolderDoNotGoToWhoeverAsksForItsID(t *testing.T) {
	c := newCompany(t)
	app := c.Guard(`CREATE TABLE files (name text, folder text); INSERT INTO files VALUES ('salaries', 'plans')`,
		rls.Table{Name: "files", Read: "files.read", ResourceColumn: "folder", ResourceKind: "folder"})
	createFolder(c.member, "plans", c.acme.Arg()).OK()
	deleteFolder(c.member, folderRef("plans")).OK()

	createFolder(c.stranger, "plans", c.globex.Arg())
	if got := app.Answer(c.stranger, `SELECT name FROM files`); got != "" {
		t.Errorf("another tenant reads %q", got)
	}

	createFolder(c.member, "plans", c.acme.Arg()).OK()
	Contains(t, app.Answer(c.member, `SELECT name FROM files`), "salaries")
}
