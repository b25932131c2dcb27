package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has what holds for groups whoever asks, and who sees them. groups_write.go says who may change them.

// Limits on groups. docs/groups.md states them.
const (
	MaxGroupDepth   = 8
	MaxGroupsInOrg  = 10_000
	MaxGroupMembers = 100_000
	// MaxGroupsPerMember counts those of one org that someone was added to.
	MaxGroupsPerMember = 200
)

// Group is a group as a decision sees it.
type Group struct {
	ID, Org uuid.UUID
	// Path holds the ids from its topmost ancestor down to itself.
	Path []uuid.UUID
}

// Everyone is the org's built-in group of the people who are its members. It has the org's id.
func Everyone(org uuid.UUID) Group { return Group{ID: org, Org: org, Path: []uuid.UUID{org}} }

// TopOf stands for the place above an org's topmost groups.
func TopOf(org uuid.UUID) Group { return Group{Org: org} }

// IsEveryone reports whether this is the built-in group.
func (g Group) IsEveryone() bool { return g.ID == g.Org }

// Child is a group that hangs directly under this one.
func (g Group) Child(id uuid.UUID) Group {
	return Group{ID: id, Org: g.Org, Path: append(slices.Clone(g.Path), id)}
}

// Ancestors lists the ids of the groups above it, topmost first.
func (g Group) Ancestors() []uuid.UUID { return slices.Clip(g.Path[:len(g.Path)-1]) }

// Parent is the id of the group directly above, or the nil UUID at the top.
func (g Group) Parent() uuid.UUID {
	if above := g.Ancestors(); len(above) > 0 {
		return above[len(above)-1]
	}
	return uuid.Nil
}

// RequireGroups refuses any use of groups under a policy that has none.
func (r *Rules) RequireGroups() error {
	if !r.Groups {
		return fault.New(fault.Forbidden, "The policy has no groups. Turn them on with `groups: true`.")
	}
	return nil
}

// CheckEditable refuses to change anything of the built-in group but its roles.
func (g Group) CheckEditable() error {
	if g.IsEveryone() {
		return fault.New(fault.BadInput, "Everyone is built in. It can be given roles, and cannot be changed in any other way.")
	}
	return nil
}

// CheckGroupParent refuses a place in the tree for a group. levels counts the group and the longest line of groups below it.
func CheckGroupParent(id uuid.UUID, parent Group, levels int) error {
	switch {
	case parent.IsEveryone():
		return fault.New(fault.BadInput, "A group cannot be under Everyone. Its members are in Everyone anyway.")
	case slices.Contains(parent.Path, id):
		return fault.Because(fault.BadInput, fault.Cycle, "A group cannot move under itself, or under a group that is below it.")
	case len(parent.Path)+levels > MaxGroupDepth:
		return fault.Because(fault.BadInput, fault.TooDeep, "Groups nest at most %d deep.", MaxGroupDepth)
	}
	return nil
}

// CheckGroupRole refuses a role that no group may hold.
func (r *Rules) CheckGroupRole(role *policy.Role) error {
	if role.OnlyOne || role == r.Top(policy.Org) {
		return fault.New(fault.BadInput, "%s cannot go to a group: it is the top org role, or only_one.", role.Label)
	}
	return nil
}

// CheckGroupMember refuses anyone but the org's members, which its service accounts are too.
func CheckGroupMember(s *Subject, org uuid.UUID) error {
	switch {
	case s.MemberOf(org):
		return nil
	case s.GuestOf(org):
		return fault.Because(fault.Conflict, fault.Guest, "That person is a guest, and only members can be in a group.")
	}
	return fault.New(fault.NotFound, "That person is not a member of the org.")
}

// GroupCeiling is the highest level of an org role that a group may bring, and still show to the viewer.
// It is Nobody for a viewer who sees only the groups that they are in.
func (r *Rules) GroupCeiling(viewer *Subject, org uuid.UUID) int {
	reach := viewer.Reach(InOrg(org))
	switch {
	case r.IsAdmin(viewer) || r.ReadsMembers(viewer, org):
		return policy.MaxLevel
	case !r.Oversees(viewer, org) && !viewer.Can(r.GroupsManage, InOrg(org)):
		return Nobody
	case reach[platformTier] > 0:
		return policy.MaxLevel
	}
	return reach[orgTier]
}

// SeesGroup reports whether the viewer may know more of a group than its name. level is that of the highest org role that it brings,
// and isIn says that the viewer is in it or in a group below it. The statement GroupList says the same in SQL.
func (r *Rules) SeesGroup(viewer *Subject, g Group, level int, isIn bool) bool {
	if !r.Groups || r.RequireOrgInSight(viewer, g.Org) != nil {
		return false
	}
	return isIn || g.IsEveryone() || level <= r.GroupCeiling(viewer, g.Org)
}
