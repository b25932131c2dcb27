package main

import (
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func mayDo(p *Person, permission string, at Place, want bool) {
	p.Do(`{ viewer { can(permission: %q %s) { allowed } } }`, permission, at.Arg()).OK().Is("viewer.can.allowed", want)
}

func TestADiffCountsThoseWhoHoldARoleThroughAGroupOrAsABase(t *testing.T) {
	t.Parallel()
	w := New(t, "workspace")
	acme := w.Org("Acme")
	apollo := w.Resource("project", "apollo", acme)
	owner, nested, built := w.Member(acme, "WORKSPACE_OWNER"), w.Member(acme, "WORKSPACE_MEMBER"), w.Member(acme, "WORKSPACE_MEMBER")
	w.Member(acme, "WORKSPACE_MEMBER")
	owner.Account("Robot", "WORKSPACE_MEMBER", acme)
	top := owner.Group(acme, "Top", "")
	owner.Group(acme, "Below", top, nested)
	owner.GrantGroup(top, "PROJECT_EDITOR", apollo).OK()
	owner.ChangeRole(built, owner.Role(acme, "Writer", "PROJECT_EDITOR"), apollo).OK()
	owner.GrantGroup(acme.String(), "PROJECT_VIEWER", apollo).OK()

	wider := saved(t, Edited(t, "workspace", "permissions: [projects.read]}", "permissions: [projects.read, billing.manage]}"))
	diff := gjson.Parse(run(t, 0, []string{"DATABASE_URL=" + w.DatabaseURL}, "policy", "diff", "workspace", wider, "--format", "json"))
	// Everyone is the four people, and not the service account.
	const counts = `[entries.#(role=="PROJECT_EDITOR").holders,entries.#(role=="PROJECT_VIEWER").holders,people.total]`
	if got := diff.Get(counts).Raw; got != "[2,4,4]" {
		t.Errorf("got %s from %s", got, diff.Raw)
	}
	for _, p := range []*Person{nested, built} {
		Contains(t, diff.Get(`people.listed.#(id=="`+p.String()+`").holds`).Raw, "PROJECT_EDITOR@project")
	}
}

func TestApplySaysHowManyOfTheOrgsRolesLoseAPermission(t *testing.T) {
	t.Parallel()
	w := New(t, "workspace")
	acme := w.Org("Acme")
	owner, ann, bob := w.Member(acme, "WORKSPACE_OWNER"), w.Member(acme, "WORKSPACE_MEMBER"), w.Member(acme, "WORKSPACE_MEMBER")
	owner.ChangeRole(ann, owner.Role(acme, "Buyer", "WORKSPACE_MEMBER", "billing.manage"), acme).OK()
	owner.GrantGroup(owner.Group(acme, "Finance", "", bob), owner.Role(acme, "Clerk", "WORKSPACE_MEMBER", "billing.manage:own"), acme).OK()
	owner.Role(acme, "Auditor", "WORKSPACE_MEMBER", "audit.read")
	mayDo(ann, "billing.manage", acme, true)

	Contains(t, applies(t, w, 0, Edited(t, "workspace", "[billing.manage, org.manage,", "[org.manage,")),
		"Taken from the orgs' own roles, for good\n  billing.manage: 2 roles\n", "This touches 3 people",
		ann.Email+">: custom:* with billing.manage\n", bob.Email+">: custom:* with billing.manage:own\n")
	Contains(t, applies(t, w, 0, Edited(t, "workspace")), "orgs may add billing.manage to a role: false → true (widens)")
	mayDo(ann, "billing.manage", acme, false)
}

func TestAMoveTakesABaseAndAGroupsRoleAlong(t *testing.T) {
	t.Parallel()
	w := New(t, "workspace")
	acme := w.Org("Acme")
	apollo := w.Resource("project", "apollo", acme)
	owner, grouped, built := w.Member(acme, "WORKSPACE_OWNER"), w.Member(acme, "WORKSPACE_MEMBER"), w.Member(acme, "WORKSPACE_MEMBER")
	owner.GrantGroup(owner.Group(acme, "Readers", "", grouped), "PROJECT_VIEWER", apollo).OK()
	owner.ChangeRole(built, owner.Role(acme, "Payer", "PROJECT_VIEWER", "billing.manage"), apollo).OK()

	renamed := strings.ReplaceAll(Edited(t, "workspace"), "PROJECT_VIEWER", "PROJECT_READER")
	refusal := applies(t, w, 1, renamed)
	Contains(t, refusal, "PROJECT_VIEWER, dropped: 2 people")
	Contains(t, misfits(refusal), "which 1 groups hold", "on which orgs have built 1")

	mayDo(grouped, "projects.write", apollo, false)
	Contains(t, applies(t, w, 0, renamed, "--move", "PROJECT_VIEWER=PROJECT_EDITOR"), "PROJECT_VIEWER → PROJECT_EDITOR: 2 people", "is in force")
	mayDo(grouped, "projects.write", apollo, true)
	mayDo(built, "projects.write", apollo, true)
	mayDo(built, "billing.manage", apollo, true)

	// Neither a base nor a group's role can become the top org role.
	owner.GrantGroup(owner.Group(acme, "IT", ""), "WORKSPACE_ADMIN", acme).OK()
	owner.Role(acme, "Deputy", "WORKSPACE_ADMIN")
	Contains(t, misfits(applies(t, w, 1, renamed, "--move", "WORKSPACE_ADMIN=WORKSPACE_OWNER")), "but 1 groups hold it", "could no longer be the base")
}
