package main

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/authz"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const roleColumns = "id,role,org,custom_label,custom_base,custom_permissions\n"

func TestBadDefinitionsOfRolesAreNamed(t *testing.T) {
	w, acme, _, owner := apollo(t)
	owner.Role(acme, "Stored one", "WORKSPACE_MEMBER")
	refuses(w, roleColumns+`,custom:fine,acme,Fine,WORKSPACE_MEMBER,audit.read
,Custom:Fine,acme,Fine,workspace member,"audit.read, audit.read"
,custom:fine,acme,Fine,WORKSPACE_MEMBER, # Line 2 defines custom:fine in another way
,,acme,Head Chef,WORKSPACE_MEMBER, # as in custom:head-chef
,WORKSPACE_ADMIN,acme,A,WORKSPACE_MEMBER, # role is its key
,custom:a@b,acme,A,WORKSPACE_MEMBER, # role is its key
,custom:a,,A,WORKSPACE_MEMBER, # org is empty
,custom:a,acme,A,, # needs custom_label and custom_base
,custom:a,acme,A,WORKSPACE_OWNER, # cannot be a base
,custom:a,acme,A,ADMIN, # A base is an org or resource role
,custom:a,acme,A,custom:fine, # There is no role
,custom:a,acme,A,WORKSPACE_MEMBER,org.delete # does not let an org add
,custom:a,acme,A,WORKSPACE_MEMBER,audit.reed # There is no permission
,custom:b,acme,STORED ONE,WORKSPACE_MEMBER, # custom:stored-one is called
,custom:storedone,acme,C,WORKSPACE_MEMBER, # only in hyphens
,custom:stored-one,acme,,WORKSPACE_ADMIN, # base cannot be changed
a,custom:c,acme,C,WORKSPACE_MEMBER, # a row of its own
b,custom:fine,Globex,,, # no role "custom:fine" in the org "Globex"
c,custom:fine,,,, # There is no role
d,custom:fine,acme,,,`)
	refuses(w, roleColumns+numberedRows(2, authz.MaxCustomRoles, ",custom:r%d,acme,R%[1]d,WORKSPACE_MEMBER,")+
		",custom:stored-one,acme,Renamed,,\n,custom:more,acme,More,WORKSPACE_MEMBER, # at most 200 roles")
}

func TestAnOrgsOwnRoleSurvivesAnImportAboutSomethingElse(t *testing.T) {
	w, acme, project, owner := apollo(t)
	bo := w.Member(acme, "WORKSPACE_MEMBER")
	billing := owner.Role(acme, "Billing", "WORKSPACE_MEMBER", "billing.manage")
	writer := owner.Role(acme, "Writer", "PROJECT_VIEWER", "projects.write")
	owner.ChangeRole(bo, billing, acme).OK()
	owner.ChangeRole(bo, writer, project).OK()
	rows := func(text string) string {
		return "id,role,org,resource,expires_at\n" + strings.ReplaceAll(text, "BO", bo.ClerkID)
	}

	w.Unchanged(func() { imports(w, rows("BO,custom:billing,acme,,\nBO,Writer,,project:apollo,\n")) })
	refuses(w, rows("BO,custom:billing,acme,,2090-01-01 # with no end"))
	imports(w, rows("BO,WORKSPACE_ADMIN,acme,,2090-01-01\nBO,PROJECT_VIEWER,acme,project:zeus,\n"))
	Contains(t, exported(w), ",custom:billing,acme,,,", ",custom:writer,acme,project:apollo,,", ",WORKSPACE_ADMIN,acme,,2090")

	if done := imports(w, rows("BO,WORKSPACE_MEMBER,acme,,\n")); done.Replaced != 1 {
		t.Errorf("%+v", done)
	}
}

func TestARoleThatAnImportChangesClosesTheInvitationsItBacked(t *testing.T) {
	w, acme, _, owner := apollo(t)
	admin, ivy := w.Member(acme, "WORKSPACE_ADMIN"), w.Named("Ivy")
	payer := owner.Role(acme, "Payer", "WORKSPACE_MEMBER", "billing.manage")
	offered := owner.Role(acme, "Offered", "WORKSPACE_MEMBER", "billing.manage")
	owner.GrantGroup(owner.Group(acme, "Finance", "", admin), payer, acme).OK()
	offer := admin.Invite(acme, ivy.Email, offered).OK().Text("invite.id")

	// A file with no column for permissions leaves them alone.
	imports(w, "id,role,org,custom_label\n,custom:payer,acme,Treasurer\n")
	has(w, `SELECT status FROM lintel.invitations`, "PENDING")

	if done := imports(w, roleColumns+",custom:payer,acme,Treasurer,,\n"); done.Redefined != 1 {
		t.Errorf("%+v", done)
	}
	has(w, `SELECT status FROM lintel.invitations`, "REVOKED")
	ivy.Accept(offer).Fails("CONFLICT", "CLOSED")
}

func TestRetiredRolesOfGroupsAndRetiredBasesReadBack(t *testing.T) {
	t.Parallel()
	w := New(t, WithGroups(t, "\nroles:\n", "\nroles:\n  INTERN: {scope: org, level: 1}\n"))
	imports(w, groupColumns+`,custom:temp,Acme,,,,,Temp,INTERN,reports.read
,custom:temp,Acme,,,Temps,,,,
,INTERN,Acme,,,Temps,,,,
bo,custom:temp,Acme,,,Temps,,,,
`)
	retiring := WithGroups(t, "\nroles:\n", "\nroles:\n  INTERN: {scope: org, level: 1, retired: true}\n")
	Must(t, w.Apply(retiring))
	refuses(w, groupColumns+",custom:new,acme,,,,,New,INTERN, # is retired\n,INTERN,acme,,,Others,,,, # is retired")

	file, fresh := exported(w), New(t, retiring)
	imports(fresh, file)
	if again := exported(fresh); again != file {
		t.Errorf("exported\n%s\nand then\n%s", file, again)
	}
	w.Unchanged(func() { imports(w, file) })
}
