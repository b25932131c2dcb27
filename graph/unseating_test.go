package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// folders has Acme's members make and move folders, each named by its id. An empty parent is the top of the org.
type folders struct{ *company }

func (f folders) create(who *Person, id, parent string) *Result {
	f.T.Helper()
	if parent == "" {
		return who.Do(`mutation { createResource(input: {kind: "folder", id: %q, orgId: %q}) { id } }`, id, f.acme)
	}
	return who.Do(`mutation { createResource(input: {kind: "folder", id: %q, parent: {kind: "folder", id: %q}}) { id } }`, id, parent)
}

func (f folders) move(who *Person, id, parent string) *Result {
	f.T.Helper()
	return who.Do(`mutation { moveResource(input: {resource: {kind: "folder", id: %q}, parent: {kind: "folder", id: %q}}) { id } }`, id, parent)
}

func (f folders) share(who *Person, id, role, more string) {
	f.T.Helper()
	f.orgAdmin.Do(`mutation { grantRole(input: {userId: %q, role: %q, resource: {kind: "folder", id: %q}, %s}) { role } }`, who, role, id, more).OK()
}

const forAWhile = `expiresAt: "2999-01-01T00:00:00Z"`

// withLapsedEditor has Bob's time in Ann's folder end. He made "bobs" in it, and she made "anns" in that.
func withLapsedEditor(t *testing.T) (f folders, bob *Person) {
	f = folders{newCompany(t)}
	ann := f.Member(f.acme, "ORG_MEMBER")
	bob = f.Member(f.acme, "ORG_MEMBER")
	f.create(ann, "plans", "").OK()
	f.share(bob, "plans", "FOLDER_EDIT", forAWhile)
	f.create(bob, "bobs", "plans").OK()
	f.create(ann, "anns", "bobs").OK()
	f.ExpireGrants(bob)
	return f, bob
}

func TestALapsedEditorCannotTakeWhatIsInsideHisSubfolderOut(t *testing.T) {
	f, bob := withLapsedEditor(t)
	f.create(bob, "private", "").OK()
	f.move(bob, "anns", "private").Fails("FORBIDDEN", "CEILING")

	f.share(bob, "plans", "FOLDER_EDIT", "")
	f.move(bob, "anns", "private").OK()
}

func TestAnOwnerCannotMoveAFolderToWhereAFriendOutranksItsOtherOwner(t *testing.T) {
	f := folders{newCompany(t)}
	ann, bob, carl := f.Member(f.acme, "ORG_MEMBER"), f.Member(f.acme, "ORG_MEMBER"), f.Member(f.acme, "ORG_MEMBER")
	f.create(ann, "plans", "").OK()
	f.create(carl, "carls", "").OK()
	f.share(bob, "plans", "FOLDER_OWNER", "")
	f.share(bob, "carls", "FOLDER_EDIT", "")

	f.move(bob, "plans", "carls").Fails("FORBIDDEN", "CEILING").Says("another owner")
	f.move(f.orgAdmin, "plans", "carls").OK()
}
