package graph_test

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

const (
	beforeFarOff = "2998-01-01T00:00:00Z"
	afterFarOff  = "3000-01-01T00:00:00Z"
)

// companyWithTimedMember has org roles that lack members.manage. The outsider is an ORG_MEMBER until farOff.
func companyWithTimedMember(t *testing.T) *company {
	t.Helper()
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "[roles.manage, members.manage, invites.manage, reports.read]", "[roles.manage]")))
	grantUntil(c.admin, c.outsider, "ORG_MEMBER", c.acme, farOff).OK()
	return c
}

func TestMovingAMembershipsEndForwardTakesMembersManage(t *testing.T) {
	c := companyWithTimedMember(t)

	grantUntil(c.orgAdmin, c.outsider, "ORG_MEMBER", c.acme, beforeFarOff).Fails("FORBIDDEN").Says("members.manage")
	grantUntil(c.orgAdmin, c.outsider, "ORG_MEMBER", c.acme, afterFarOff).OK()
	grantUntil(c.admin, c.outsider, "ORG_MEMBER", c.acme, beforeFarOff).OK()

	// A standing role is under this one, so the membership has no end to move.
	grantUntil(c.orgAdmin, c.member, "MANAGER", c.acme, farOff).OK()
	grantUntil(c.orgAdmin, c.member, "MANAGER", c.acme, beforeFarOff).OK()
}

func TestRevokingTheRoleThatLastsLongestTakesMembersManage(t *testing.T) {
	c := companyWithTimedMember(t)
	grantUntil(c.orgAdmin, c.outsider, "MANAGER", c.acme, beforeFarOff).OK()

	takeRole(c.orgAdmin, c.outsider, "ORG_MEMBER", c.acme).Fails("FORBIDDEN").Says("members.manage")
	takeRole(c.orgAdmin, c.outsider, "MANAGER", c.acme).OK()
}

func TestEndingAMembershipTakesMembersManageFromARoleAboveTheMember(t *testing.T) {
	t.Parallel()
	c := companyIn(New(t, Edited(t, "default", "roles:\n", "roles:\n  APPOINTER: {scope: org, level: 3, permissions: [roles.manage]}\n")))
	grantUntil(c.orgOwner, c.manager, "APPOINTER", c.acme, farOff).OK()
	grantUntil(c.admin, c.outsider, "MANAGER", c.acme, farOff).OK()

	grantUntil(c.manager, c.outsider, "MANAGER", c.acme, beforeFarOff).Fails("FORBIDDEN")
	takeRole(c.manager, c.outsider, "MANAGER", c.acme).Fails("FORBIDDEN")
	grantUntil(c.manager, c.outsider, "MANAGER", c.acme, afterFarOff).OK()
}
