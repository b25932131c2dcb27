package main

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const ownStatuses = `{ viewer { orgRoles { status } } }`

func TestJoiningByImportClosesInvitations(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme := w.Org("Acme")
	owner, cy := w.Member(acme, "ORG_OWNER"), w.Named("Cy")
	id := owner.Invite(acme, cy.Email, "ORG_ADMIN").OK().Text("invite.id")
	owner.Invite(acme, "new@example.com", "ORG_ADMIN").OK()
	owner.Invite(acme, "other@example.com", "ORG_ADMIN").OK()

	imports(w, "id,email,role,org\n"+cy.ClerkID+",,ORG_MEMBER,acme\nuser_new,new@example.com,ORG_MEMBER,acme\n")
	owner.Do(`{ invitations(orgId: %q) { nodes { email } } }`, acme).Lists("invitations.nodes.#.email", "other@example.com")
	cy.Accept(id).Fails("CONFLICT", "CLOSED")
}

// suspendedFormerMember was an ORG_ADMIN of Acme, was suspended, and left.
func suspendedFormerMember(w *World) *Person {
	w.T.Helper()
	acme := w.Org("Acme")
	dan := w.Named("Dan").Holding(acme, "ORG_ADMIN")
	w.Member(acme, "ORG_OWNER").SetStatus(dan, "SUSPENDED", acme).OK()
	dan.Do(`mutation { leaveOrg(orgId: %q) { id } }`, acme).OK()
	return dan
}

func TestAnImportLiftsAFormerMembersSuspensionOnlyIfItSaysSo(t *testing.T) {
	t.Parallel()
	for cell, want := range map[string]string{"": "SUSPENDED", "active": "ACTIVE"} {
		w := New(t, "default")
		dan := suspendedFormerMember(w)
		imports(w, "id,role,org,member_status\n"+dan.ClerkID+",ORG_MEMBER,acme,"+cell+"\n")
		dan.Do(ownStatuses).Lists("viewer.orgRoles.#.status", want)
	}
}

func TestAFormerMembersSuspensionSurvivesExportAndImport(t *testing.T) {
	t.Parallel()
	old, fresh := New(t, "default"), New(t, "default")
	profile := suspendedFormerMember(old)
	imports(fresh, exported(old))
	acme, dan := fresh.Org("Acme"), fresh.Newcomer(old.Clerk.Users()[profile.ClerkID])
	dan.Do(ownStatuses).Lists("viewer.orgRoles")

	invitation := fresh.Member(acme, "MANAGER").Invite(acme, dan.Email, "ORG_MEMBER").OK().Text("invite.id")
	dan.Accept(invitation).Fails("FORBIDDEN", "SUSPENDED")

	invitation = fresh.User("ADMIN").Invite(acme, dan.Email, "ORG_MEMBER").OK().Text("invite.id")
	dan.Accept(invitation).OK()
}

func TestAnImportMaySuspendAnOrgsLastOwnerButNotThePlatforms(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	admin := w.User("ADMIN")
	imports(w, "id,role,org\nroot,OWNER,\nann,ORG_OWNER,Acme\n")

	refuses(w, "id,status\nroot,suspended # no active")
	refuses(w, "id,role,org,member_status\nann,ORG_OWNER,acme,suspended # no active")
	imports(w, "id,status\nann,suspended\n")
	admin.Do(`{ orgs(ownerless: true) { nodes { name } } }`).Lists("orgs.nodes.#.name", "Acme")
}

func TestAnImportCannotLeaveAFolderToAnOwnerWhoseMembershipEnds(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "inherits: [FOLDER_ADMIN]}", "inherits: [FOLDER_ADMIN], keep_one: true}"))
	imports(w, `id,role,org,resource,expires_at
ann,ORG_MEMBER,Acme,,
ann,FOLDER_OWNER,Acme,folder:plans,
temp,ORG_MEMBER,Acme,,2090-01-01
temp,FOLDER_OWNER,Acme,folder:plans,
`)

	refuses(w, "id,role,resource\nann,FOLDER_VIEW,folder:plans # no active")
	imports(w, "id,role,org,resource\nann,FOLDER_VIEW,,folder:plans\ntemp,ORG_MEMBER,acme,\n")
}

func TestAnImportThatRegistersAUsedIDSaysSo(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	env := []string{"DATABASE_URL=" + w.DatabaseURL}
	w.User("ADMIN").Do(`mutation { deleteResource(resource: %s) }`, w.Resource("folder", "plans", w.Org("Acme"))).OK()

	Contains(t, run(t, 0, env, "import", saved(t, "id,org,resource\n,Globex,folder:plans\n")), "resources: 1", "used before")
}
