package promises_test

import (
	"maps"
	"slices"
	"strings"
)

const keysManage = "keys.manage"

// A key lets its holder act as a service account.
type key struct {
	id, account string
	ends        hour
	revoked     bool
}

// isService is true of a deleted service account too.
func (s *state) isService(user string) bool {
	_, found := s.homes[user]
	return found
}

// isServiceOf reports whether the user is a service account of the org, or of the platform.
func (s *state) isServiceOf(user string, home scope) bool {
	return s.isService(user) && s.homes[user] == home
}

func (s *state) persons() []string { return without(s.users, s.services()) }

// services lists the service accounts that have not been deleted.
func (s *state) services() []string { return where(s.users, s.isService) }

func (s *state) key(id string) key {
	for _, k := range s.keys {
		if k.id == id {
			return k
		}
	}
	return key{}
}

func (s *state) liveKeys(account string) []key {
	return where(s.keys, func(k key) bool { return k.account == account && !k.revoked && k.ends > s.now })
}

func (s *state) canCall(user string) bool {
	return slices.Contains(s.users, user) && (!s.isService(user) || len(s.liveKeys(user)) > 0)
}

// callers lists the people, and the service accounts that have a live key.
func (s *state) callers() []string { return where(s.users, s.canCall) }

func (s *state) addService(account string, home scope, role string) {
	s.users = append(slices.Clone(s.users), account)
	s.homes = maps.Clone(s.homes)
	s.homes[account] = home
	s.add(grant{account, role, home, never})
}

func (s *state) revokeKeys(revokes func(key) bool) {
	for n, k := range s.keys {
		s.keys[n].revoked = k.revoked || revokes(k)
	}
}

func (s *state) deleteService(account string) {
	s.users = without(s.users, []string{account})
	s.drop(func(g grant) bool { return g.user == account })
	s.dropPlacesOfOutsiders()
	s.setSuspended(membership{account, platform}, false)
	s.revokeKeys(func(k key) bool { return k.account == account })
	s.closeInvitations(func(i invitation) bool { return i.sender == account })
}

// keysAreOn reports whether the policy's text names keys.manage without declaring it.
func (s *state) keysAreOn() bool {
	permission, _ := s.policy.Permission(keysManage)
	return s.policy.LineOf(permission) == 0 && strings.Contains(s.policy.Source, keysManage)
}

// askable lists the built-in permissions, and keys.manage if the policy has it, as its own or not.
// Once an org has groups or roles of its own, it lists the permissions that those bear on too.
func (s *state) askable() []string {
	if len(s.groups)+len(s.ownRoles) > 0 {
		return slices.Concat(builtIn, []string{groupsManage, rolesDefine}, without(s.addable(), append(slices.Clone(builtIn), groupsManage)))
	}
	if _, known := s.policy.Permission(keysManage); known {
		return append(slices.Clone(builtIn), keysManage)
	}
	return builtIn
}

// lastingUntil is the state with only those of the user's grants that last until the hour. It says nothing of anyone else's groups.
func (s *state) lastingUntil(user string, end hour) *state {
	next := *s
	next.grants = where(s.grants, func(g grant) bool { return g.user != user || s.endOf(g) >= end })
	next.groupGrants = where(s.groupGrants, func(g grant) bool { return g.ends >= end })
	return &next
}

// atHour is the state at a later hour, if nothing but time passes.
func (s *state) atHour(h hour) *state {
	later := *s
	later.now = h
	later.dropEnded()
	return &later
}
