package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/rollout"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// withTrainee is the default policy with one more role, described by the options.
func withTrainee(t *testing.T, options string) string {
	t.Helper()
	return Edited(t, "default", "  ORG_MEMBER:\n", "  TRAINEE: {level: 1, "+options+"}\n  ORG_MEMBER:\n")
}

func TestAnAppliedPolicyIsInForceOnEveryReplicasNextRequest(t *testing.T) {
	c := newCompany(t)
	manager := c.manager.Via(c.NewReplica())
	const reports = `{ route(path: "/reports") { allowed } }`
	manager.Do(reports).Is("route.allowed", true)

	stricter := Edited(t, "default", "[roles.manage, members.manage, invites.manage, reports.read]", "[roles.manage]")
	Must(t, c.Apply(stricter))
	manager.Do(reports).Is("route.allowed", false)
	manager.Invite(c.acme, "x@example.com", "ORG_MEMBER").Fails("FORBIDDEN")
	c.admin.Do(`{ auditLog(action: "policy.applied") { nodes { before after } } }`).
		Is("auditLog.nodes.#.after.revision", []int{2, 1}).Is("auditLog.nodes.0.before.revision", 1)

	c.Unchanged(func() {
		Must(t, c.Apply(stricter))
		// A replica that starts with no policy named runs the stored one.
		c.manager.Via(c.NewReplica()).Do(reports).Is("route.allowed", false)
	})
}

func TestAPolicyThatDoesNotFitTheDataIsRefused(t *testing.T) {
	t.Parallel()
	running := withTrainee(t, "scope: org")
	c := companyIn(New(t, running))
	trainee := c.Member(c.acme, "TRAINEE")
	c.Member(c.acme, "TRAINEE")
	c.Resource("folder", "plans", c.acme)
	noFolders := strings.NewReplacer("folder: {", "binder: {", "scope: folder", "scope: binder").Replace(running)

	for _, row := range []struct {
		text  string
		moves []rollout.Move
		says  string
	}{
		{"default", nil, "drops the role TRAINEE, which 2 hold"},
		{withTrainee(t, "scope: folder"), nil, "TRAINEE could no longer be given at the scope org, where 2 hold it"},
		{withTrainee(t, "scope: org, only_one: true"), nil, "only_one, but 2 hold it"},
		{strings.Replace(running, "permissions: [orgs.create]", "exclusive: true", 1), nil, "MEMBER is exclusive, but 7"},
		{noFolders, nil, "drops the resource kind folder, of which there are 1"},
		{"default", []rollout.Move{{From: "TRAINEE", To: "MANGER"}}, "MANAGER"},
		{"default", []rollout.Move{{From: "INTERN", To: "MANAGER"}}, "no other role INTERN"},
		{"default", []rollout.Move{{From: "TRAINEE", To: "ADMIN"}}, "ADMIN could no longer be given at the scope org"},
		{"default", []rollout.Move{{From: "TRAINEE", To: "MANAGER"}, {From: "MANAGER", To: "ORG_ADMIN"}}, "moved from once"},
	} {
		c.Unchanged(func() {
			if err := c.Apply(row.text, row.moves...); err == nil || !strings.Contains(err.Error(), row.says) {
				t.Errorf("got %v, want a refusal that says %q", err, row.says)
			}
		})
	}
	trainee.Do(`{ viewer { role } }`).Is("viewer.role", "TRAINEE")
}

func TestMovingHoldersKeepsTheirPreviousRoleOnRecord(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, withTrainee(t, "scope: org")))
	trainee := c.Member(c.acme, "TRAINEE")
	grantUntil(c.orgOwner, c.member, "TRAINEE", c.acme, farOff).OK()
	id := c.invited(c.manager, c.outsider.Email, "TRAINEE")

	Must(t, c.Apply("default", rollout.Move{From: "trainee", To: "org-member"}))
	for _, p := range []*Person{trainee, c.member} {
		p.Do(`{ viewer { orgRoles { grants { role expiresAt } } } }`).Is("viewer.orgRoles.0.grants", []any{map[string]any{"role": "ORG_MEMBER", "expiresAt": nil}})
		c.orgOwner.Do(`{ auditLog(orgId: %q, userId: %q, action: "role.moved") { nodes { previousRole role } } }`, c.acme, p).
			Lists("auditLog.nodes.#.previousRole", "TRAINEE").Lists("auditLog.nodes.#.role", "ORG_MEMBER")
	}
	c.outsider.Accept(id).OK().Is("acceptInvitation.role", "ORG_MEMBER")
}

func TestADroppedRoleLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, withTrainee(t, "scope: [org, folder]")))
	id := c.invited(c.manager, c.stranger.Email, "TRAINEE")
	grantUntil(c.admin, c.outsider, "TRAINEE", c.acme, farOff).OK()
	c.outsider.Holding(c.Resource("folder", "plans", c.acme), "TRAINEE")
	c.ExpireGrants(c.outsider)

	// The name now means another role, which the invitation never offered.
	Must(t, c.Apply(Edited(t, "default", "label: Org member", "aliases: [TRAINEE]")))
	ownInvitations(c.stranger).Lists("viewer.invitations.nodes")
	c.stranger.Accept(id).Fails("CONFLICT", "CLOSED")
	c.admin.Do(`{ auditLog(action: "invitation.revoked") { nodes { role } } }`).Lists("auditLog.nodes.#.role", "TRAINEE")
}

func TestAPolicyThatWasComparedWithAnOlderOneIsNotApplied(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	Must(t, w.Apply(Edited(t, "default", "label: Home", "label: Start")))
	w.Unchanged(func() {
		_, err := rollout.Apply(t.Context(), w.Ledger, rollout.Application{Policy: Policy(t, "default"), Over: new(int64(1))})
		Contains(t, fmt.Sprint(err), "revision 2 was applied meanwhile")
	})
}
