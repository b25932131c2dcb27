package promises_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

const (
	groupsManage = "groups.manage"
	rolesDefine  = "roles.define"
)

// A group is one that somebody made. An org's Everyone goes by the org's own name, and has no entry.
type group struct {
	org    scope
	parent string
}

// A place says that a user was added to a group.
type place struct{ user, group string }

// An ownRole is a role that an org defined.
type ownRole struct {
	org   scope
	base  string
	added []string
	// role has what it takes from its base. It has no permissions, which carries looks up.
	role *policy.Role
}

func isOwnKey(key string) bool { return strings.HasPrefix(key, "custom:") }

// roleNamed finds a role of the policy or of an org. One that an org has deleted can be held nowhere.
func (s *state) roleNamed(key string) *policy.Role {
	if !isOwnKey(key) {
		return s.policy.Role(key)
	}
	if own, found := s.ownRoles[key]; found {
		return own.role
	}
	return &policy.Role{Key: key, Retired: true}
}

// inPolicy is the key of an own role's base, and any other key as it is.
func (s *state) inPolicy(key string) string { return cmp.Or(s.ownRoles[key].base, key) }

func (s *state) define(key string, own ownRole) {
	base := s.policy.Role(own.base)
	own.added = slices.Sorted(slices.Values(own.added))
	own.role = &policy.Role{
		Key: key, Level: base.Level, Cascades: base.Cascades, Retired: base.Retired, Requires: base.Requires,
		Scopes: without(base.Scopes, []string{policy.Platform}),
	}
	s.ownRoles[key] = own
}

func (s *state) permissionsOf(key string) []string {
	if s.roleNamed(key).Retired {
		return nil
	}
	return slices.Concat(s.policy.PermissionsOf(s.roleNamed(s.inPolicy(key))), s.ownRoles[key].added)
}

func (s *state) ownRolesOf(org scope) []string {
	return where(sortedKeys(s.ownRoles), func(key string) bool { return s.ownRoles[key].org == org })
}

// definitions writes each own role as text, so that two states can be compared.
func (s *state) definitions() (all []string) {
	for key, own := range s.ownRoles {
		all = append(all, fmt.Sprint(key, " of ", own.org, " is ", own.base, " with ", own.added))
	}
	return all
}

func (s *state) isEveryone(name string) bool { return name != "" && s.groups[name].org == platform }

func (s *state) groupExists(name string) bool {
	return s.exists(s.orgOfGroup(name)) && s.orgOfGroup(name).tier() == orgTier
}

func (s *state) orgOfGroup(name string) scope { return cmp.Or(s.groups[name].org, scope(name)) }

func (s *state) groupsOf(org scope) []string {
	return where(sortedKeys(s.groups), func(name string) bool { return s.groups[name].org == org })
}

// lineUp lists a group and those above it. It is empty for the top of an org.
func (s *state) lineUp(name string) (line []string) {
	for ; name != ""; name = s.groups[name].parent {
		line = append(line, name)
	}
	return line
}

func (s *state) groupIsWithin(name, outer string) bool {
	return name == outer || name != "" && s.groupIsWithin(s.groups[name].parent, outer)
}

// groupsWithin lists a group and those below it.
func (s *state) groupsWithin(outer string) []string {
	return where(sortedKeys(s.groups), func(name string) bool { return s.groupIsWithin(name, outer) })
}

// isInGroup reports whether the user holds the group's grants.
func (s *state) isInGroup(user, name string) bool {
	if s.isEveryone(name) {
		return !s.isService(user) && s.member(user, scope(name))
	}
	wasAdded := slices.ContainsFunc(s.places, func(p place) bool { return p.user == user && s.groupIsWithin(p.group, name) })
	return wasAdded && s.member(user, s.orgOfGroup(name))
}

func (s *state) usersIn(name string) []string {
	return where(s.users, func(user string) bool { return s.isInGroup(user, name) })
}

func (s *state) grantsOfGroups(names []string) []grant {
	return where(s.groupGrants, func(g grant) bool { return slices.Contains(names, g.user) })
}

// throughGroups lists, in the user's name, the wanted grants of the groups that they are in.
func (s *state) throughGroups(user string, wanted func(grant) bool) (grants []grant) {
	for _, g := range s.groupGrants {
		if theirs := (grant{user, g.role, g.at, g.ends}); wanted(theirs) && s.isInGroup(user, g.user) {
			grants = append(grants, theirs)
		}
	}
	return grants
}

// grantsOf lists all that the user holds, directly or through a group.
func (s *state) grantsOf(user string) []grant {
	isTheirs := func(g grant) bool { return g.user == user }
	return append(where(s.grants, isTheirs), s.throughGroups(user, isTheirs)...)
}

func (s *state) addToGroupsGrants(g grant) {
	isTwin := func(old grant) bool { return old.user == g.user && old.at == g.at && old.role == g.role }
	s.groupGrants = append(slices.DeleteFunc(s.groupGrants, isTwin), g)
}

func (s *state) deleteGroups(names []string) {
	maps.DeleteFunc(s.groups, func(name string, _ group) bool { return slices.Contains(names, name) })
	s.places = where(s.places, func(p place) bool { return !slices.Contains(names, p.group) })
	s.groupGrants = without(s.groupGrants, s.grantsOfGroups(names))
}

// deleteGroupsAndRolesOf takes an org, and does nothing for a resource.
func (s *state) deleteGroupsAndRolesOf(org scope) {
	s.deleteGroups(append(s.groupsOf(org), string(org)))
	maps.DeleteFunc(s.ownRoles, func(_ string, own ownRole) bool { return own.org == org })
}

func (s *state) dropPlacesOfOutsiders() {
	s.places = where(s.places, func(p place) bool { return s.member(p.user, s.orgOfGroup(p.group)) })
}

// hasSameGroupsAndRoles ends the test unless the tables, which the world has just read, say what the other state says.
func (w *world) hasSameGroupsAndRoles(whose string, other *state) {
	if !maps.Equal(w.groups, other.groups) {
		w.T.Fatalf("the groups are\n%v, and by %s\n%v", w.groups, whose, other.groups)
	}
	same(w.T, "the places in groups, against "+whose, w.places, other.places)
	same(w.T, "the grants of groups, against "+whose, w.groupGrants, other.groupGrants)
	same(w.T, "the orgs' own roles, against "+whose, w.definitions(), other.definitions())
}
