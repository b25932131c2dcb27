package gqlauth_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/gqlauthtest"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func policyWithGroups(t testing.TB) string {
	return policyText(t,
		"guests: true", "groups: true\ncustom_roles: {permissions: [billing.manage, files.read, files.write]}",
		"[roles.manage, ", "[roles.manage, groups.manage, roles.define, ")
}

// rightsSchema has a field for each way in which a right is asked for.
const rightsSchema = `type Query {
	try(orgId: ID): String @public
	team(orgId: ID): String @orgRole(any: ["MANAGER"])
	tryInOrg(orgId: ID!): String @can(permission: "billing.manage")
	tryInFolder(filter: FolderFilter!): String @can(permission: "files.write")
}
input FolderFilter { folderId: ID! @scope(kind: "folder") }`

// rightsOf has the refused fields, and then the orgs with billing.manage and the folders with files.write.
func (s *service) rightsOf(user gqlauthtest.User) string {
	s.t.Helper()
	s.Resolve = func(context.Context) (string, error) { return "ok", nil }
	refused := s.do(user, `{ team(orgId: "acme") tryInOrg(orgId: "acme") tryInFolder(filter: {folderId: "plans"}) }`).failures()
	orgs := s.try(user.Token, func(ctx context.Context) (any, error) {
		filter, err := gqlauth.Orgs(ctx, "billing.manage")
		return filter.OrgIDs, err
	})
	folders := s.try(user.Token, func(ctx context.Context) (any, error) {
		filter, err := gqlauth.Resources(ctx, "folder", "files.write")
		return filter.ResourceIDs, err
	})
	return fmt.Sprint(refused, " ", orgs, " ", folders)
}

const noRights = "[team FORBIDDEN tryInFolder FORBIDDEN tryInOrg FORBIDDEN] [] []"

func TestARightThroughAGroupPassesUntilItIsTaken(t *testing.T) {
	t.Parallel()
	w := New(t, policyWithGroups(t))
	s, acme := serveSchema(t, configFor(w), schemaOf(rightsSchema)), w.Org("Acme")
	plans := w.Resource("folder", "plans", acme)
	boss, ann := w.Member(acme, "ORG_ADMIN"), w.Member(acme, "ORG_MEMBER")
	top := boss.Group(acme, "Top", "")
	below := boss.Group(acme, "Below", top)
	boss.GrantGroup(top, "MANAGER", acme).OK()
	boss.GrantGroup(top, boss.Role(acme, "Payer", "ORG_MEMBER", "billing.manage"), acme).OK()
	boss.GrantGroup(top, "FOLDER_EDIT", plans).OK()
	allRights := fmt.Sprintf("[] [%s] [plans]", acme)

	expect(t, "in no group", s.rightsOf(as(ann)), noRights)
	boss.AddToGroup(below, ann).OK()
	expect(t, "added", s.rightsOf(as(ann)), allRights)
	boss.MoveGroup(below, "").OK()
	expect(t, "moved away", s.rightsOf(as(ann)), noRights)
	boss.MoveGroup(below, top).OK()
	expect(t, "moved back", s.rightsOf(as(ann)), allRights)
	boss.RemoveFromGroup(below, ann).OK()
	expect(t, "removed", s.rightsOf(as(ann)), noRights)
}

func TestARightFromAnOrgsOwnRolePassesUntilItIsTaken(t *testing.T) {
	t.Parallel()
	w := New(t, policyWithGroups(t))
	s, acme := serveSchema(t, configFor(w), schemaOf(rightsSchema)), w.Org("Acme")
	plans := w.Resource("folder", "plans", acme)
	boss, ann := w.Member(acme, "ORG_ADMIN"), w.Member(acme, "ORG_MEMBER")
	payer, writer := boss.Role(acme, "Payer", "MANAGER", "billing.manage"), boss.Role(acme, "Writer", "FOLDER_VIEW", "files.write")
	boss.ChangeRole(ann, payer, acme).OK()
	boss.ChangeRole(ann, writer, plans).OK()

	expect(t, "given", s.rightsOf(as(ann)), fmt.Sprintf("[] [%s] [plans]", acme))
	boss.UpdateRole(acme, payer).OK()
	boss.UpdateRole(acme, writer).OK()
	expect(t, "edited", s.rightsOf(as(ann)), "[tryInFolder FORBIDDEN tryInOrg FORBIDDEN] [] []")
	boss.DeleteRole(acme, payer, "ORG_MEMBER").OK()
	expect(t, "deleted", s.rightsOf(as(ann)), noRights)
}

func TestTheStandInGivesAnOrgsOwnRole(t *testing.T) {
	file := filepath.Join(t.TempDir(), "policy.yaml")
	Must(t, os.WriteFile(file, []byte(policyWithGroups(t)), 0o600))
	l := gqlauthtest.New(file)
	s, acme, ann := serveSchema(t, l.Config(), schemaOf(rightsSchema)), l.AddOrg("acme"), l.AddUser("user_ann")
	plans := l.AddResource("folder", "plans", acme)
	payer, writer := l.AddRole(acme, "payer", "MANAGER", "billing.manage"), l.AddRole(acme, "writer", "FOLDER_VIEW", "files.write")

	l.SetRoles(ann, acme, "ORG_MEMBER")
	expect(t, "before", s.rightsOf(ann), noRights)
	l.SetRoles(ann, acme, payer)
	l.SetRoles(ann, plans, writer)
	expect(t, "after", s.rightsOf(ann), fmt.Sprintf("[] [%s] [plans]", acme.OrgID))
}
