package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// subfolderOfAFormerEditor has the manager make "drafts" in the member's "plans", as an editor whose time then ends.
func (c *company) subfolderOfAFormerEditor() (drafts Place) {
	c.T.Helper()
	plans := c.folder()
	c.member.Holding(plans, "FOLDER_OWNER")
	grantUntil(c.member, c.manager, "FOLDER_EDIT", plans, farOff).OK()
	createFolder(c.manager, "drafts", "parent: "+plans.String()).OK().Is("createResource.role", "FOLDER_OWNER")
	c.ExpireGrants(c.manager)
	return c.Resource("folder", "drafts", plans)
}

func TestAFoldersOwnerOutranksTheOwnerOfAFolderInsideIt(t *testing.T) {
	c := newCompany(t)
	drafts := c.subfolderOfAFormerEditor()
	c.member.Holding(drafts, "FOLDER_VIEW")

	takeRole(c.manager, c.member, "FOLDER_VIEW", drafts).Fails("FORBIDDEN", "CEILING")
	takeRole(c.member, c.manager, "FOLDER_OWNER", drafts).OK()
	openFolder(c.manager, "drafts").Fails("FORBIDDEN")
}

func TestBeingHigherInTheTreeDoesNotLetAnOwnerMakeOwnersOrActOnACoOwner(t *testing.T) {
	c := newCompany(t)
	plans := c.folder()
	drafts := c.Resource("folder", "drafts", plans)
	c.member.Holding(plans, "FOLDER_OWNER")

	c.member.ChangeRole(c.manager, "FOLDER_OWNER", drafts).Fails("FORBIDDEN", "CEILING")
	c.member.ChangeRole(c.manager, "FOLDER_ADMIN", drafts).OK()

	c.manager.Holding(plans, "FOLDER_OWNER")
	takeRole(c.member, c.manager, "FOLDER_ADMIN", drafts).Fails("FORBIDDEN", "CEILING")
}

func TestMovingAFolderOutNeedsAStandingRightAtItsOldParent(t *testing.T) {
	c := newCompany(t)
	drafts := c.subfolderOfAFormerEditor()
	plans, own := c.folder(), c.Resource("folder", "own", c.acme)
	c.manager.Holding(own, "FOLDER_OWNER")

	c.Unchanged(func() {
		moveFolder(c.manager, drafts, own).Fails("FORBIDDEN")
		moveFolder(c.manager, drafts, "null").Fails("FORBIDDEN")
	})

	grantUntil(c.member, c.manager, "FOLDER_EDIT", plans, farOff).OK()
	moveFolder(c.manager, drafts, "null").Fails("FORBIDDEN")

	c.member.ChangeRole(c.manager, "FOLDER_EDIT", plans).OK()
	moveFolder(c.manager, drafts, "null").OK()
}

func TestOwningASubfolderDoesNotLetSomeoneCarryItsContentsOut(t *testing.T) {
	c := newCompany(t)
	secrets := c.Resource("folder", "secrets", c.subfolderOfAFormerEditor())

	moveFolder(c.manager, secrets, "null").Fails("FORBIDDEN")
	moveFolder(c.member, secrets, c.folder()).OK()
}

func TestAFolderMovesDeeperUnderItsParentWithNoRightThere(t *testing.T) {
	c := newCompany(t)
	drafts := c.subfolderOfAFormerEditor()
	archive := c.Resource("folder", "archive", c.folder())
	c.manager.Holding(archive, "FOLDER_EDIT")

	moveFolder(c.manager, drafts, archive).OK()
	openFolder(c.member, "drafts").OK().Is("resource.role", "FOLDER_OWNER")
}

func TestACoOwnerCannotMoveTheFolderToWhereSomeoneOutranksTheOther(t *testing.T) {
	c := newCompany(t)
	plans := c.folder()
	own, common := c.Resource("folder", "own", c.acme), c.Resource("folder", "common", c.acme)
	c.member.Holding(plans, "FOLDER_OWNER")
	c.manager.Holding(plans, "FOLDER_OWNER").Holding(own, "FOLDER_OWNER").Holding(common, "FOLDER_EDIT")
	friends := c.Resource("folder", "friends", c.acme)
	c.Member(c.acme, "ORG_MEMBER").Holding(friends, "FOLDER_OWNER").ChangeRole(c.manager, "FOLDER_EDIT", friends).OK()

	moveFolder(c.manager, plans, own).Fails("FORBIDDEN")
	moveFolder(c.manager, plans, friends).Fails("FORBIDDEN")
	moveFolder(c.manager, plans, common).OK()
}
