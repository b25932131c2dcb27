package analysis

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// A substitute is a way to have the effect of some mutations by calling another.
type substitute struct {
	mutation string
	// insteadOf lists the mutations that have the effect.
	insteadOf []string
	effect    string
	// usable reports whether a holder could have the effect that way, at one of their places.
	usable func(*stance) bool
}

// substitutes leaves out lesser effects. A suspension can be undone, so it is no substitute for a removal.
var substitutes = []substitute{
	{"changeRole", []string{"grantRole"}, "give a role", (*stance).givesAnyRole},
	{"changeRole", []string{"revokeRole"}, "take a role away", (*stance).givesAnyRole},
	{"changeRole", []string{"invite"}, "bring someone into an org", (*stance).addsOutsiders},
	{"changeRole", []string{"transferOwnership"}, "give an org an owner", (*stance).givesOwnership},

	{"grantRole", []string{"changeRole"}, "give a role", (*stance).givesAnyRole},
	{"grantRole", []string{"revokeRole"}, "end a timed role early", (*stance).givesAnyRole},
	{"grantRole", []string{"invite"}, "bring someone into an org", (*stance).addsOutsiders},
	{"grantRole", []string{"transferOwnership"}, "give an org an owner", (*stance).givesOwnership},
	{"grantRole", []string{"removeMember"}, "end a timed membership early", (*stance).removesByRole},

	{"revokeRole", []string{"changeRole"}, "take a role away", (*stance).takesAnyRole},
	{"revokeRole", []string{"removeMember"}, "end a membership", (*stance).removesByRole},

	{"invite", []string{"changeRole", "grantRole"}, "give a role", (*stance).invitesAnyone},
	{"invite", []string{"transferOwnership"}, "give an org an owner", (*stance).invitesOwners},

	{"transferOwnership", []string{"changeRole", "grantRole"}, "give a role", (*stance).handsOver},
	{"transferOwnership", []string{"invite"}, "bring someone into an org", (*stance).handsToOutsiders},

	{"removeMember", []string{"revokeRole"}, "take a role away", (*stance).removesMembers},
	{"removeMember", []string{"setUserStatus"}, "shut a member out", (*stance).removesMembers},

	{"deleteOrg", []string{"deleteResource"}, "delete resources", (*stance).deletesOrgWithResources},

	// Nobody can use the rest, or has reason to list them, unless the policy has groups or custom_roles.
	{"grantGroupRole", []string{"changeRole", "grantRole", "addGroupMembers"}, "give a role", (*stance).givesToAnyGroup},
	{"grantGroupRole", []string{"revokeRole", "revokeGroupRole"}, "end a group's timed role early", (*stance).givesToAnyGroup},
	{"revokeGroupRole", []string{"changeRole", "revokeRole", "removeGroupMembers", "deleteGroup"}, "take a role away", (*stance).givesToAnyGroup},
	{"addGroupMembers", []string{"changeRole", "grantRole", "grantGroupRole"}, "give a role", (*stance).regroups},
	{"removeGroupMembers", []string{"changeRole", "revokeRole", "revokeGroupRole", "deleteGroup"}, "take a role away", (*stance).regroups},
	{"moveGroup", []string{"changeRole", "grantRole", "grantGroupRole", "addGroupMembers"}, "give a role", (*stance).regroups},
	{"moveGroup", []string{"revokeRole", "revokeGroupRole", "removeGroupMembers"}, "take a role away", (*stance).regroups},
	{"deleteGroup", []string{"changeRole", "revokeRole", "revokeGroupRole", "removeGroupMembers"}, "take a role away", (*stance).regroups},
	{"changeRole", []string{"grantGroupRole", "addGroupMembers"}, "give a role", (*stance).givesToAnyGroup},
	{"grantRole", []string{"grantGroupRole", "addGroupMembers"}, "give a role", (*stance).givesToAnyGroup},

	{"updateRole", []string{"changeRole", "grantRole", "revokeRole", "grantGroupRole", "revokeGroupRole", "createRole"},
		"change what a role's holders may do", (*stance).addsAnyPermission},
	{"deleteRole", []string{"changeRole", "grantRole", "revokeRole", "grantGroupRole", "revokeGroupRole", "updateRole"},
		"move a role's holders to another", (*stance).movesHolders},
}

// reverifyGaps finds the mutations that are not under sessions.reverify, and can do the work of one that is.
func (c *checker) reverifyGaps() {
	sessions := c.rules.Sessions
	listed := func(mutation string) bool { return slices.Contains(sessions.Reverify, mutation) }
	for _, way := range substitutes {
		name := "reverify-gap:" + way.mutation
		guarded := slices.IndexFunc(way.insteadOf, listed)
		if guarded < 0 || listed(way.mutation) || c.found[name] {
			continue
		}
		if h := c.firstHolderWho(way.usable); h != nil {
			c.note(name, sessions.ReverifyLine, "%s needs a recent verification, but %s can %s with %s, which does not.",
				way.insteadOf[guarded], h, way.effect, way.mutation)
		}
	}
}

// firstHolderWho returns nil if no holder can do it at any of their places.
func (m *Model) firstHolderWho(can func(*stance) bool) *holder {
	for _, h := range m.holders {
		if m.canAnywhere(h, can) {
			return h
		}
	}
	return nil
}

// canAnywhere reports whether the holder can do it at one of their places.
func (m *Model) canAnywhere(h *holder, can func(*stance) bool) bool {
	return slices.ContainsFunc(h.places, func(p place) bool { return can(m.stance(h, p.scope)) })
}

func (s *stance) inOrg() bool { return s.at.Kind() == policy.Org }

func (s *stance) givesAnyRole() bool { return slices.ContainsFunc(s.rules.Roles, s.gives) }

func (s *stance) takesAnyRole() bool {
	return s.mayAppoint && slices.ContainsFunc(s.rules.Roles, s.actsOn)
}

func (s *stance) invitesAnyone() bool { return slices.ContainsFunc(s.rules.Roles, s.invites) }

// addsOutsiders is for platform admins alone. Anyone else can give a role only to a member.
func (s *stance) addsOutsiders() bool {
	return s.inOrg() && s.rules.IsAdmin(s.subject) && s.givesAnyRole()
}

func (s *stance) givesOwnership() bool { return s.inOrg() && s.gives(s.rules.Top(policy.Org)) }

func (s *stance) invitesOwners() bool { return s.inOrg() && s.invites(s.rules.Top(policy.Org)) }

// handsOver is for an owner, and for a platform admin who could give the owner's role.
func (s *stance) handsOver() bool { return s.stepsDownTo(s.holder) != nil || s.handsToOutsiders() }

func (s *stance) handsToOutsiders() bool {
	return s.rules.IsAdmin(s.subject) && s.givesOwnership() && len(s.rules.Givable(policy.Org)) > 1
}

func (s *stance) removesMembers() bool {
	return s.inOrg() && s.mayOrganise && slices.ContainsFunc(s.rules.Roles, s.actsOn)
}

// removesByRole ends a membership by ending its roles, which takes both permissions.
func (s *stance) removesByRole() bool { return s.mayAppoint && s.removesMembers() }

func (s *stance) deletesOrgWithResources() bool {
	return s.inOrg() && s.subject.Can(policy.OrgDelete, s.at) && len(s.kindsBelow(policy.Org)) > 0
}
