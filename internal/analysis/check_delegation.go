package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has the findings and notes about groups and the orgs' own roles. A policy that uses neither gets none.

// unusableGroups finds groups.manage with no groups, and groups that nobody can make.
func (c *checker) unusableGroups() {
	switch {
	case !c.rules.Groups && !c.rules.GroupsManage.IsOff():
		c.unusablePermission(c.rules.GroupsManage, "`groups: true`")
	case c.rules.Groups && c.firstHolderWho((*stance).managesGroups) == nil:
		owner := cmp.Or(c.rules.Top(policy.Org), c.rules.Admin())
		c.note("unusable:groups", owner.Line, "groups is on, but no role has the built-in groups.manage in an org, so the only group is Everyone.")
	}
}

// unusablePermission points at the lowest role that has the permission, since the others may only inherit it.
func (c *checker) unusablePermission(p policy.Permission, lacked string) {
	for _, role := range slices.Backward(c.rules.Roles) {
		if role.Grants(p) {
			c.note("unusable:"+p.Name, role.Line, "%s has %s, which does nothing in a policy without %s.", role.Key, p.Name, lacked)
			return
		}
	}
}

// unusableCustomRoles finds roles.define with no custom_roles, custom_roles that nobody can use, and a permission that nobody can add.
func (c *checker) unusableCustomRoles() {
	custom := c.rules.CustomRoles
	switch {
	case custom == nil:
		c.unusablePermission(c.rules.RolesDefine, "custom_roles")
	case c.firstHolderWho((*stance).buildsOnAny) == nil:
		c.note("unusable:custom_roles", custom.Line, "Nobody can define a role. That takes the built-in roles.define in an org, with a rank above some base.")
	default:
		for _, p := range custom.Permissions {
			if c.firstHolderWho(func(s *stance) bool { return s.adds(p) || s.adds(p.OnOwnRows()) }) == nil {
				c.note("unaddable-permission:"+p.String(), custom.Line, "No role with roles.define has %s, so none can add it to a role.", p)
			}
		}
	}
}

// appointingCustomRoles lists the roles that an org could make by adding a permission to give roles, to a base that lacks it.
func (m *Model) appointingCustomRoles() []*policy.Role {
	var roles []*policy.Role
	for _, p := range []policy.Permission{policy.RolesManage, policy.InvitesManage} {
		for _, base := range m.basesThatGain(p) {
			role := m.customRole(base, p.Name)
			role.Line = m.rules.CustomRoles.Line
			roles = append(roles, role)
		}
	}
	return roles
}

// basesThatGain lists the roles that lack the permission, and to which someone could add it.
func (m *Model) basesThatGain(p policy.Permission) []*policy.Role {
	if !m.rules.CustomRoles.Allows(p) {
		return nil
	}
	definers := m.definers()
	return lists.Filter(m.rules.Roles, func(base *policy.Role) bool {
		return !base.Grants(p) && slices.ContainsFunc(definers, func(s *stance) bool { return s.subject.Can(p, s.at) && s.defines(base, p.String()) })
	})
}

// definers lists the holders who have roles.define in an org, each in that org.
func (m *Model) definers() []*stance {
	var definers []*stance
	for _, h := range m.holders {
		if s := m.standing(h, policy.Org); s != nil && s.mayDefine() {
			definers = append(definers, s)
		}
	}
	return definers
}

// noteGroupManagers notes a role that manages groups and cannot give roles, which is most of what groups are for.
func (c *checker) noteGroupManagers() {
	for _, h := range c.holders {
		if c.canAnywhere(h, (*stance).managesGroups) && !c.canAnywhere(h, (*stance).regroups) {
			c.Notes = append(c.Notes, Finding{Name: "note:" + h.String(), Line: h.role.Line, Message: fmt.Sprintf(
				"%s has groups.manage and can give no role, so it can add people only to groups that hold none. They get what such a group is given later.", h)})
		}
	}
}

// noteAddablePermissions says, of each permission under custom_roles, who can bring it to which roles that lack it.
func (c *checker) noteAddablePermissions() {
	if c.rules.CustomRoles == nil {
		return
	}
	definers := c.definers()
	for _, p := range c.rules.CustomRoles.Permissions {
		bases := c.basesThatGain(p)
		if len(bases) == 0 {
			continue
		}
		adders := lists.Map(lists.Filter(definers, func(s *stance) bool { return s.adds(p) }), func(s *stance) string { return s.String() })
		c.Notes = append(c.Notes, Finding{
			Name: "note:custom_roles:" + p.String(), Line: c.rules.CustomRoles.Line, Details: c.powersByRank(p, bases),
			Message: fmt.Sprintf("%s can add %s to a role built on %s.", abridge(adders, namesShown), p, abridge(policy.Keys(bases), namesShown)),
		})
	}
}

// rankedPowers are the built-in permissions that reach only the roles below the one that has them.
var rankedPowers = map[string]struct {
	verb string
	has  func(*stance, *policy.Role) bool
}{
	policy.RolesManage.Name:   {"give", (*stance).gives},
	policy.InvitesManage.Name: {"invite", (*stance).invites},
	policy.MembersManage.Name: {"suspend and remove", (*stance).actsOn},
	policy.KeysManage:         {"issue a key for", (*stance).issuesKeyFor},
	policy.GroupsManage:       {"add people to a group that holds", (*stance).addsToGroupWith},
	policy.RolesDefine:        {"build a role on", (*stance).buildsOn},
}

// powersByRank says over which roles the permission would give each base a new power. It is empty for one that rank does not bound.
func (c *checker) powersByRank(p policy.Permission, bases []*policy.Role) []string {
	power, isRanked := rankedPowers[p.Name]
	if !isRanked || c.rules.LineOf(p) > 0 {
		return nil
	}
	var lines []string
	for _, base := range bases {
		custom := c.customRole(base, p.Name)
		gained := lists.Filter(c.rules.Roles, func(role *policy.Role) bool {
			can := func(s *stance) bool { return power.has(s, role) }
			return slices.ContainsFunc(custom.Scopes, func(kind string) bool {
				return c.canAnywhere(c.newHolder(custom, kind, 0), can) && !c.canAnywhere(c.byRole[holding{base, kind}], can)
			})
		})
		if len(gained) > 0 {
			lines = append(lines, fmt.Sprintf("%s could %s %s", custom.Key, power.verb, abridge(policy.Keys(gained), namesShown)))
		}
		if len(lines) == waysShown {
			break
		}
	}
	if len(lines) == 0 {
		return []string{fmt.Sprintf("It reaches only lower ranks, so it lets none of them %s any more roles.", power.verb)}
	}
	return lines
}
