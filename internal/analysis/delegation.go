package analysis

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has the powers that pass rights on by a group, an org's own role or a key.
// Each is false in a policy that does not have the feature.

// someGroup has nobody in it, which makes it the easiest to give a role to.
var someGroup = authz.TopOf(someOrg).Child(uuid.UUID{6})

// mayShareWithGroup reports whether the holder may be able to give a group the role here.
func (s *stance) mayShareWithGroup(role *policy.Role) bool {
	return s.rules.Groups && (s.inOrg() && s.mayAppoint && s.within(role) || s.sharesInOrg(role))
}

func (s *stance) givesToGroup(role *policy.Role) bool {
	if !s.mayShareWithGroup(role) {
		return false
	}
	giver, at := s.movedIntoOrg(placeholder)
	_, err := s.rules.GrantGroupRole(giver, someGroup, nil, at, role, nil, authz.Recipients{})
	return err == nil
}

// addsToGroupWith reports whether there is anyone whom the holder could add to a group that holds the role here.
func (s *stance) addsToGroupWith(role *policy.Role) bool {
	if !s.mayShareWithGroup(role) || authz.Givable(role, s.at) != nil || s.rules.CheckGroupRole(role) != nil {
		return false
	}
	adder, at := s.movedIntoOrg(placeholder)
	member := target(at)
	if len(role.Requires) > 0 {
		member = target(at, authz.Platform.Grant(role.Requires[0]))
	}
	return s.rules.MayAddToGroup(adder, member, someGroup, []authz.GrantAt{{Grant: at.Grant(role), At: at}}) == nil
}

func (s *stance) givesToAnyGroup() bool { return slices.ContainsFunc(s.rules.Roles, s.givesToGroup) }

// regroups reports whether the holder can change who is in some group that holds a role.
func (s *stance) regroups() bool { return slices.ContainsFunc(s.rules.Roles, s.addsToGroupWith) }

func (s *stance) managesGroups() bool {
	return s.inOrg() && s.rules.MayManageGroup(s.subject, someOrg, nil) == nil
}

func (s *stance) mayDefine() bool {
	return s.rules.CustomRoles != nil && s.inOrg() && s.subject.Can(s.rules.RolesDefine, s.at)
}

// customRole is an org's own role, whose key says what it is made of. It is nil if the policy allows no such role.
func (m *Model) customRole(base *policy.Role, added ...string) *policy.Role {
	key := base.Key
	for _, name := range added {
		key += "+" + name
	}
	role, err := m.rules.NewCustomRole(policy.CustomRole{Org: someOrg, Key: key, Label: key, Base: base.Key, Permissions: added})
	if err != nil {
		return nil
	}
	return role
}

func (s *stance) defines(base *policy.Role, added ...string) bool {
	if !s.mayDefine() || base.HeldAt(policy.Org) && !s.within(base) {
		return false
	}
	role := s.customRole(base, added...)
	return role != nil && s.rules.MayCreateRole(s.subject, role) == nil
}

func (s *stance) buildsOn(base *policy.Role) bool { return s.defines(base) }

func (s *stance) buildsOnAny() bool { return slices.ContainsFunc(s.rules.Roles, s.buildsOn) }

// adds reports whether there is a base to which the holder could add the permission.
func (s *stance) adds(p policy.Permission) bool {
	addsTo := func(base *policy.Role) bool { return s.defines(base, p.String()) }
	return s.mayDefine() && s.subject.Can(p, s.at) && slices.ContainsFunc(s.rules.Roles, addsTo)
}

// addable lists the permissions that the holder can add to some base, each in the widest form that they can.
func (s *stance) addable() []policy.Permission {
	if s == nil || !s.mayDefine() {
		return nil
	}
	var addable []policy.Permission
	for _, p := range s.rules.CustomRoles.Permissions {
		if s.adds(p) {
			addable = append(addable, p)
		} else if s.adds(p.OnOwnRows()) {
			addable = append(addable, p.OnOwnRows())
		}
	}
	return addable
}

func (s *stance) addsAnyPermission() bool { return len(s.addable()) > 0 }

// movesHolders reports whether the holder could delete some role of an org's, and give its holders the base in its place.
func (s *stance) movesHolders() bool {
	return slices.ContainsFunc(s.rules.Roles, func(base *policy.Role) bool {
		if !s.buildsOn(base) {
			return false
		}
		role := s.customRole(base)
		return slices.ContainsFunc(role.Scopes, func(kind string) bool {
			return s.rules.MayMoveHolders(s.subject, role, base, []authz.RoleUse{{Kind: kind, People: 1}}) == nil
		})
	})
}

// issuesKeyFor reports whether the holder could make a service account with the role, and then a key for it.
func (s *stance) issuesKeyFor(role *policy.Role) bool {
	if s.at.Resource != nil || !s.subject.Can(s.rules.KeysManage, s.at) || s.rules.MayCreateAccount(s.subject, s.at, role) != nil {
		return false
	}
	account := (&authz.Subject{ID: targetID, Home: &s.at}).With(s.at.Grant(role))
	return s.rules.MayIssueKey(s.subject, account, nil, nil) == nil
}

// delegationTable says who can pass each role or permission on in these ways. It leaves out what nobody can.
func (x *Matrix) delegationTable() table {
	var rows []func(*stance) bool
	t := table{
		name: "delegation", heading: "Delegation", has: func(h *holder) bool { return h != nil },
		note: "What can be passed on by a group, an org's own role or a service account's key. What nobody can is left out.",
	}
	addRow := func(name string, can func(*stance) bool) {
		if x.firstHolderWho(can) != nil {
			t.rows = append(t.rows, name)
			rows = append(rows, can)
		}
	}
	addRows := func(way string, can func(*stance, *policy.Role) bool) {
		for _, role := range x.rules.Roles {
			addRow(way+" "+role.Key, func(s *stance) bool { return can(s, role) })
		}
	}
	if x.rules.Groups {
		addRows("give a group", (*stance).givesToGroup)
		addRows("add people to a group that holds", (*stance).addsToGroupWith)
	}
	if x.rules.CustomRoles != nil {
		addRows("build a role on", (*stance).buildsOn)
		for _, p := range x.rules.CustomRoles.Permissions {
			addRow("add "+p.String()+" to a role", func(s *stance) bool { return s.adds(p) })
		}
	}
	if !x.rules.KeysManage.IsOff() {
		addRows("issue a key for", (*stance).issuesKeyFor)
	}
	t.cell = func(i int, h *holder) string { return tick(h != nil && x.canAnywhere(h, rows[i])) }
	return t
}
