//go:build tools

package compat

import (
	"crypto/rand"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// history is a deployment in which the released build has written every kind of row.
type history struct {
	*deployment
	// policy is the file of the policy in force.
	policy       string
	people       []*Person
	acme, globex Place
	// olga owns the platform, ann owns Acme, and gus owns Globex.
	olga, ann, gus *Person
	// app is the adopter's application, whose role is no superuser.
	app *App
}

// The folders of the history. Plans has drafts, which has q1. The last three are deleted.
var folders = []folder{"plans", "drafts", "q1", "sales", "handbook", "old", "older", "initech-files"}

func writeHistory(t *testing.T) *history {
	t.Helper()
	h := &history{deployment: deploy(t)}
	h.serve(released, "LINTEL_POLICY="+policyWith(t, "INTERN: {scope: org, level: 1, permissions: [reports.read]}"))
	h.olga = h.seedOwner()
	h.people = append(h.people, h.olga)
	h.ann = h.person("Ann")
	h.gus = h.person("Gus")
	h.acme = h.createOrg(h.ann, "Acme")
	h.globex = h.createOrg(h.gus, "Globex")

	h.writeFolders()
	h.writeMembers()
	h.writeTimedRoles()
	h.writeSuspensions()
	h.writeFormerMembers()
	h.writeInvitations()
	h.writeAsOperator()
	h.guardTables()
	return h
}

const defaultPreset = "internal/policy/presets/default.yaml"

// policyWith writes the released default policy with one more role, and returns the file's path.
func policyWith(t *testing.T, role string) string {
	t.Helper()
	text := released.text(t, defaultPreset)
	return fileWith(t, "policy.yaml", strings.Replace(text, "\nroles:\n", "\nroles:\n  "+role+"\n", 1))
}

func (h *history) person(name string) *Person {
	p := h.signUp(name)
	h.people = append(h.people, p)
	return p
}

// colleague is a member of Acme who may view the plans.
func (h *history) colleague(name, role string) *Person {
	p := h.person(name)
	h.join(h.ann, p, role, h.acme)
	h.changeRole(h.ann, p, "FOLDER_VIEW", folder("plans"))
	return p
}

// visitor is a colleague whose only role in Acme is timed.
func (h *history) visitor(name string) *Person {
	p := h.person(name)
	h.grantTimedRole(h.olga, p, "ORG_MEMBER", h.acme)
	h.changeRole(h.ann, p, "FOLDER_VIEW", folder("plans"))
	return p
}

func (h *history) writeFolders() {
	plans := h.createFolder(h.ann, "plans", h.acme)
	drafts := h.createFolder(h.ann, "drafts", plans)
	q1 := h.createFolder(h.ann, "q1", h.acme)
	h.write(h.ann, `moveResource(input: {resource: %s, parent: %s}) { id }`, q1, drafts)
	h.createFolder(h.gus, "sales", h.globex)
	handbook := h.createFolder(h.olga, "handbook", Platform)
	h.changeRole(h.olga, h.gus, "FOLDER_EDIT", handbook)

	old := h.createFolder(h.ann, "old", h.acme)
	h.createFolder(h.ann, "older", old)
	h.write(h.ann, `deleteResource(resource: %s)`, old)
	initech := h.createOrg(h.gus, "Initech")
	h.createFolder(h.gus, "initech-files", initech)
	h.write(h.gus, `deleteOrg(orgId: %q)`, initech)
}

func (h *history) writeMembers() {
	h.changeRole(h.olga, h.person("Adam"), "ADMIN", Platform)
	h.colleague("Arne", "ORG_ADMIN")
	mia := h.colleague("Mia", "MANAGER")
	h.changeRole(h.ann, mia, "FOLDER_ADMIN", folder("drafts"))
	h.write(h.olga, `updateUser(input: {userId: %q, name: "Mia Müller"}) { id }`, mia)

	moe := h.colleague("Moe", "ORG_MEMBER")
	h.write(h.ann, `updateUser(input: {userId: %q, orgId: %q, name: "Moe from Sales"}) { id }`, moe, h.acme)
	h.join(h.gus, moe, "INTERN", h.globex)
	h.write(moe, `setActiveOrg(orgId: %q) { id }`, h.acme)
}

func (h *history) writeTimedRoles() {
	tim := h.colleague("Tim", "ORG_MEMBER")
	h.grantTimedRole(h.ann, tim, "MANAGER", h.acme)
	h.grantTimedRole(h.ann, tim, "FOLDER_EDIT", folder("q1"))
	h.letExpire(h.ann, tim, "ORG_ADMIN", h.acme)
	h.letExpire(h.ann, tim, "FOLDER_ADMIN", folder("drafts"))

	h.visitor("Vic")
	h.letExpire(h.ann, h.visitor("Eve"), "ORG_MEMBER", h.acme)
}

func (h *history) writeSuspensions() {
	h.setStatus(h.ann, h.colleague("Sam", "MANAGER"), "SUSPENDED", h.acme)
	h.setStatus(h.olga, h.colleague("Sue", "ORG_MEMBER"), "SUSPENDED", Platform)
	h.setBanned(h.colleague("Ben", "ORG_MEMBER"), true)

	signedOut, session := h.ann.SignIn()
	signedOut.Name = "Ann, signed out"
	h.people = append(h.people, signedOut)
	h.webhook("session.ended", map[string]any{"id": session})
}

func (h *history) writeFormerMembers() {
	h.leave(h.colleague("Pat", "MANAGER"), h.acme)
	h.write(h.ann, `removeMember(input: {orgId: %q, userId: %q}) { role }`, h.acme, h.colleague("Rex", "ORG_MEMBER"))
	h.deleteInClerk(h.colleague("Dora", "ORG_MEMBER"))

	dan := h.colleague("Dan", "ORG_ADMIN")
	h.setStatus(h.ann, dan, "SUSPENDED", h.acme)
	h.leave(dan, h.acme)

	sid := h.visitor("Sid")
	h.setStatus(h.ann, sid, "SUSPENDED", h.acme)
	h.letExpire(h.ann, sid, "ORG_MEMBER", h.acme)

	ray := h.colleague("Ray", "MANAGER")
	h.leave(ray, h.acme)
	h.join(h.ann, ray, "ORG_MEMBER", h.acme)
}

func (h *history) writeInvitations() {
	ivy := h.person("Ivy")
	h.write(ivy, `declineInvitation(id: %q) { id }`, h.invite(h.gus, ivy.Email, "MANAGER", h.globex))
	h.write(h.gus, `revokeInvitation(id: %q) { id }`, h.invite(h.gus, ivy.Email, "ORG_MEMBER", h.globex))
	h.invite(h.ann, ivy.Email, "MANAGER", h.acme)
	h.invite(h.ann, "stranger@example.com", "ORG_ADMIN", h.acme)
	// Pat has left, and is asked back.
	h.invite(h.ann, "pat@example.com", "ORG_MEMBER", h.acme)
}

func (h *history) writeAsOperator() {
	h.operate("import", fileWith(h.t, "people.csv", "clerk_id,email,name,role,org\nuser_imo,imo@example.com,Imo,ORG_MEMBER,Hooli\n"))
	h.policy = policyWith(h.t, "INTERN: {scope: org, level: 1, retired: true}")
	h.operate("policy", "apply", h.policy)
}

// guardTables puts two tables of an adopter's under the row security that the released build prints.
func (h *history) guardTables() {
	role := "app_" + strings.ToLower(rand.Text())
	h.Exec(`CREATE ROLE ` + role)
	h.Exec(`CREATE TABLE reports (title text, org_id uuid, author text); CREATE TABLE files (title text, folder_id text)`)
	h.Exec(`GRANT SELECT, UPDATE ON reports, files TO ` + role)
	h.Exec(`INSERT INTO reports SELECT slug, id, 'user_mia' FROM lintel.orgs UNION ALL VALUES ('platform', NULL::uuid, 'user_olga')`)
	for _, f := range folders {
		h.Exec(`INSERT INTO files VALUES ($1, $1)`, string(f))
	}
	h.Exec(h.run(released, "policy", "rls", "--table", "reports", "--read", "reports.read", "--update", "org.manage",
		"--org-column", "org_id", "--owner-column", "author", "--owner-id", "clerk", "--role", role))
	h.Exec(h.run(released, "policy", "rls", "--table", "files", "--read", "files.read", "--update", "files.write",
		"--resource-column", "folder_id", "--resource-kind", "folder", "--role", role))
	h.app = h.App(role)
}

// named finds one of the history's people.
func (h *history) named(name string) *Person {
	h.t.Helper()
	for _, p := range h.people {
		if p.Name == name {
			return p
		}
	}
	h.t.Fatalf("the history has no %s", name)
	return nil
}
