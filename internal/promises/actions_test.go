package promises_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/graph"
)

// An action is a kind of step: a mutation of the schema, or one of operatorActions.
type action struct {
	// draw fills in a step, which comes with a random actor. It reports false if the world has nothing to try it on.
	draw  func(*generator, *step) bool
	model func(*verdict)
	// weight is how often it is drawn among the others. A policy is slow to compile, so it is drawn only by itself.
	weight int
}

var operatorActions = []string{"import", "key create", "policy apply", "wait"}

var actions = map[string]action{
	"changeRole":        {(*generator).drawRole, (*verdict).changeRole, 8},
	"grantRole":         {(*generator).drawTimedRole, (*verdict).grantRole, 12},
	"revokeRole":        {(*generator).drawHeldRole, (*verdict).revokeRole, 8},
	"updateUser":        {(*generator).drawPerson, (*verdict).updateUser, 1},
	"setUserStatus":     {(*generator).drawStatus, (*verdict).setUserStatus, 5},
	"removeMember":      {(*generator).drawMember, (*verdict).removeMember, 3},
	"leaveOrg":          {(*generator).drawOrg, (*verdict).leaveOrg, 1},
	"transferOwnership": {(*generator).drawMember, (*verdict).transferOwnership, 3},
	"createOrg":         {(*generator).drawNewOrg, (*verdict).createOrg, 1},
	"updateOrg":         {(*generator).drawOrg, (*verdict).updateOrg, 1},
	"deleteOrg":         {(*generator).drawSpareOrg, (*verdict).deleteOrg, 1},
	"setActiveOrg":      {(*generator).drawOrgOrPlatform, (*verdict).setActiveOrg, 1},
	"createResource":    {(*generator).drawNewResource, (*verdict).createResource, 8},
	"moveResource":      {(*generator).drawMove, (*verdict).moveResource, 20},
	"deleteResource":    {(*generator).drawSpareResource, (*verdict).deleteResource, 3},
	"invite":            {(*generator).drawInvite, (*verdict).invite, 6},
	"acceptInvitation":  {(*generator).drawAnswer, (*verdict).acceptInvitation, 4},
	"declineInvitation": {(*generator).drawAnswer, (*verdict).declineInvitation, 1},
	"revokeInvitation":  {(*generator).drawInvitation, (*verdict).revokeInvitation, 1},
	"resendInvitation":  {(*generator).drawInvitation, (*verdict).resendInvitation, 1},
	"leaveResource":     {(*generator).drawOwnShare, (*verdict).leaveResource, 1},
	"viewAs":            {(*generator).drawPreview, (*verdict).viewAs, 1},
	"issueRoleToken":    {func(*generator, *step) bool { return true }, func(*verdict) {}, 1},
	"import":            {(*generator).drawImport, (*verdict).importRows, 2},
	"policy apply":      {(*generator).drawPolicy, (*verdict).applyPolicy, 0},
	"wait":              {(*generator).drawWait, (*verdict).wait, 1},

	"createServiceAccount": {(*generator).drawNewService, (*verdict).createServiceAccount, 3},
	"deleteServiceAccount": {(*generator).drawSpareService, (*verdict).deleteServiceAccount, 1},
	"issueApiKey":          {(*generator).drawNewKey, (*verdict).issueKey, 8},
	"revokeApiKey":         {(*generator).drawKey, (*verdict).revokeKey, 1},
	"key create":           {(*generator).drawOperatorsKey, (*verdict).createKey, 1},

	"createGroup":        {(*generator).drawNewGroup, (*verdict).createGroup, 3},
	"renameGroup":        {(*generator).drawGroup, (*verdict).renameGroup, 2},
	"moveGroup":          {(*generator).drawGroupMove, (*verdict).moveGroup, 10},
	"deleteGroup":        {(*generator).drawSpareGroup, (*verdict).deleteGroup, 3},
	"addGroupMembers":    {(*generator).drawNewPlace, (*verdict).addGroupMembers, 12},
	"removeGroupMembers": {(*generator).drawPlace, (*verdict).removeGroupMembers, 4},
	"grantGroupRole":     {(*generator).drawGroupsRole, (*verdict).grantGroupRole, 12},
	"revokeGroupRole":    {(*generator).drawHeldGroupsRole, (*verdict).revokeGroupRole, 4},
	"createRole":         {(*generator).drawNewRole, (*verdict).createRole, 6},
	"updateRole":         {(*generator).drawRoleEdit, (*verdict).updateRole, 6},
	"deleteRole":         {(*generator).drawSpareRole, (*verdict).deleteRole, 6},
}

func TestEveryMutationIsInTheModel(t *testing.T) {
	var names []string
	for _, field := range graph.Schema().Mutation.Fields {
		// An adopter's own mutations are in other files, and theirs to test.
		if strings.HasSuffix(field.Position.Src.Name, "schema.graphqls") {
			names = append(names, field.Name)
		}
	}
	same(t, "the model's mutations", without(sortedKeys(actions), operatorActions), names)
}

// mutation writes a step in GraphQL. Its answer is under the name done.
func (w *world) mutation(st step) string {
	return "mutation { done: " + st.action + w.argumentsAndSelection(st) + " }"
}

func (w *world) argumentsAndSelection(st step) string {
	input := func(selection, format string, args ...any) string {
		return fmt.Sprintf("(input: {%s}) { %s }", fmt.Sprintf(format, args...), selection)
	}
	at := st.at.arg()
	var end, owner string
	if st.hours > 0 {
		end = fmt.Sprintf("expiresAt: %q", w.timeOf(w.now+st.hours))
	}
	if st.target != "" {
		owner = fmt.Sprintf("ownerId: %q", st.target)
	}
	switch st.action {
	case "changeRole", "grantRole", "revokeRole":
		return input("role", `userId: %q, role: %q, reason: "marker reason %[1]s", %[3]s %[4]s`, st.target, st.role, at, end)
	case "createServiceAccount":
		return input("id", `name: "marker name %s", role: %q, %s`, st.target, st.role, at)
	case "deleteServiceAccount":
		return fmt.Sprintf("(id: %q)", st.target)
	case "issueApiKey":
		return input("secret key { id }", "userId: %q, %s", st.target, end)
	case "revokeApiKey":
		return fmt.Sprintf("(id: %q) { id }", st.keyID)
	case "updateUser":
		name := "marker name " + st.target
		if st.at != platform {
			name = memberMarker(st.target, st.at)
		}
		return input("id", `userId: %q, name: "%s %s", %s`, st.target, name, w.name("n"), at)
	case "setUserStatus":
		return input("id", "userId: %q, status: %s, %s", st.target, st.status, at)
	case "removeMember", "transferOwnership":
		return input("role", "userId: %q, %s", st.target, at)
	case "createOrg":
		return input("id", "name: %q, %s", w.name("marker org"), owner)
	case "updateOrg":
		return input("id", "%s, name: %q", at, w.name("marker org"))
	case "deleteOrg", "deleteResource":
		return bracketed(at)
	case "leaveOrg", "leaveResource", "setActiveOrg":
		return bracketed(at) + " { id }"
	case "createResource":
		parent := strings.Replace(st.under.arg(), "resource:", "parent:", 1)
		return input("id", "%s, %s %s", strings.Trim(st.at.ref(), "{}"), parent, owner)
	case "moveResource":
		if st.under.tier() != resourceTier {
			return input("id", "%s, parent: null", at)
		}
		return input("id", "%s, parent: %s", at, st.under.ref())
	case "invite":
		if st.at.tier() == resourceTier {
			at += ", " + w.orgOf(st.at).arg()
		}
		return input("id", "%s, email: %q, role: %q", at, w.people[st.target].Email, st.role)
	case "acceptInvitation", "declineInvitation", "revokeInvitation", "resendInvitation":
		return fmt.Sprintf("(id: %q) { role }", st.invitationID)
	case "viewAs":
		return fmt.Sprintf("(role: %q) { id }", st.role)
	case "issueRoleToken":
		return " { token }"
	case "createGroup":
		return input("id", "%s, name: %q, parentId: %s", at, w.name("group"), quotedOrNull(st.parentGroup))
	case "renameGroup":
		return fmt.Sprintf("(id: %q, name: %q) { id }", st.group, w.name("group"))
	case "moveGroup":
		return fmt.Sprintf("(id: %q, parentId: %s) { id }", st.group, quotedOrNull(st.parentGroup))
	case "deleteGroup":
		return fmt.Sprintf("(id: %q)", st.group)
	case "addGroupMembers", "removeGroupMembers":
		return input("id", "groupId: %q, userIds: [%q]", st.group, st.target)
	case "grantGroupRole", "revokeGroupRole":
		if st.at.tier() != resourceTier {
			at = ""
		}
		return input("id", "groupId: %q, role: %q, %s %s", st.group, st.role, at, end)
	case "createRole":
		return input("key", "%s, label: %q, base: %q, permissions: %q", at, strings.TrimPrefix(st.role, "custom:"), st.base, st.added)
	case "updateRole":
		return input("key", "%s, role: %q, permissions: %q", at, st.role, st.added)
	case "deleteRole":
		return fmt.Sprintf("(input: {%s, role: %q, moveTo: %s})", at, st.role, quotedOrNull(st.moveTo))
	}
	w.T.Fatalf("%s has no GraphQL", st.action)
	return ""
}

func quotedOrNull(text string) string {
	if text == "" {
		return "null"
	}
	return fmt.Sprintf("%q", text)
}
