package promises_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// A scope is empty for the platform, an org's name, or a resource's kind/id.
type scope string

const platform scope = ""

const (
	platformTier = iota
	orgTier
	resourceTier
)

func (at scope) tier() int {
	switch {
	case at == platform:
		return platformTier
	case strings.Contains(string(at), "/"):
		return resourceTier
	}
	return orgTier
}

func (at scope) kind() string {
	kind, _, _ := strings.Cut(string(at), "/")
	return []string{policy.Platform, policy.Org, kind}[at.tier()]
}

// An hour is a time on a world's own clock, which starts at 0 and moves only when a step waits.
type hour int

// never is the end of what has none.
const never hour = math.MaxInt32

type grant struct {
	user, role string
	at         scope
	ends       hour
}

func (g grant) timed() bool { return g.ends != never }

func (g grant) String() string {
	text := fmt.Sprintf("%s as %s at %q", g.user, g.role, g.at)
	if g.timed() {
		text += fmt.Sprint(" until hour ", g.ends)
	}
	return text
}

type membership struct {
	user string
	org  scope
}

type invitation struct {
	id, sender, invitee, role string
	// at is the org, or one of its resources.
	org, at scope
	open    bool
	// outlived is set on one that was still open when the invitee's membership expired or, as a guest, their last share went.
	outlived bool
}

// usedID is what is remembered of a deleted resource.
type usedID struct {
	org     scope
	deleter string
	// ancestors are the resources that were above it and have not been deleted since.
	ancestors []scope
}

// A creation is the input that made a resource, where the same again is a retry.
type creation struct {
	under scope
	owner string
}

// state is a deployment at one moment. Its lists are sorted, so that a seed always makes the same choices.
type state struct {
	policy *policy.Policy
	now    hour
	// users are the people, and then the service accounts that have not been deleted.
	users  []string
	scopes []scope
	parent map[scope]scope
	grants []grant
	// mustLast leaves the grants that end sooner out of force, though they still make a member.
	mustLast hour
	// claimed are the roles in people's tokens.
	claimed []grant
	// suspended has an account as its membership of the platform.
	suspended   map[membership]bool
	invitations []invitation
	guests      map[membership]bool
	// lastRole has each former member's highest role when they left. It is empty for someone who has only ever been a guest.
	lastRole map[membership]string
	// suspendedAs has the highest role that groups gave a member when they were suspended.
	suspendedAs map[membership]string
	usedIDs     map[scope]usedID
	creations   map[scope]creation
	// homes says where each service account belongs or, if it was deleted, belonged.
	homes map[string]scope
	keys  []key
	// groupGrants have a group's name in place of a user's.
	groups      map[string]group
	groupGrants []grant
	// places are those of members. storedPlaces are all that the tables have.
	places, storedPlaces []place
	ownRoles             map[string]ownRole
}

func (s *state) clone() *state {
	next := *s
	next.scopes = slices.Clone(s.scopes)
	next.parent = maps.Clone(s.parent)
	next.grants = slices.Clone(s.grants)
	next.suspended = maps.Clone(s.suspended)
	next.invitations = slices.Clone(s.invitations)
	next.guests = maps.Clone(s.guests)
	next.lastRole = maps.Clone(s.lastRole)
	next.suspendedAs = map[membership]string{}
	maps.Copy(next.suspendedAs, s.suspendedAs)
	next.usedIDs = maps.Clone(s.usedIDs)
	next.creations = maps.Clone(s.creations)
	next.keys = slices.Clone(s.keys)
	next.groups = maps.Clone(s.groups)
	next.groupGrants = slices.Clone(s.groupGrants)
	next.places = slices.Clone(s.places)
	next.ownRoles = maps.Clone(s.ownRoles)
	return &next
}

func (s *state) roleOf(g grant) *policy.Role { return s.roleNamed(g.role) }

func (s *state) exists(at scope) bool {
	_, found := s.parent[at]
	return found || at == platform
}

func (s *state) within(at, outer scope) bool {
	return at == outer || at != platform && s.within(s.parent[at], outer)
}

// ancestors lists the resources above a resource, its parent first.
func (s *state) ancestors(at scope) (above []scope) {
	for at = s.parent[at]; at.tier() == resourceTier; at = s.parent[at] {
		above = append(above, at)
	}
	return above
}

// orgOf is the platform for a scope that is in no org.
func (s *state) orgOf(at scope) scope {
	for at.tier() == resourceTier {
		at = s.parent[at]
	}
	return at
}

func (s *state) ofTier(tier int) []scope {
	return where(s.scopes, func(at scope) bool { return at.tier() == tier })
}

func (s *state) held(user string, at scope) []grant {
	return where(s.grants, func(g grant) bool { return g.user == user && g.at == at })
}

// membershipEnd is when the user's last role in the org ends. It is 0 for an outsider.
func (s *state) membershipEnd(user string, org scope) (end hour) {
	for _, g := range s.grants {
		if g.user == user && g.at == org {
			end = max(end, g.ends)
		}
	}
	return end
}

func (s *state) member(user string, org scope) bool { return s.membershipEnd(user, org) > 0 }

func (s *state) orgsOf(user string) []scope {
	return where(s.ofTier(orgTier), func(org scope) bool { return s.member(user, org) })
}

// endOf is when the grant ends, by itself or with its holder's membership. A guest's membership cuts no share short.
func (s *state) endOf(g grant) hour {
	if org := s.orgOf(g.at); org != platform && !s.guest(g.user, org) {
		return min(g.ends, s.membershipEnd(g.user, org))
	}
	return g.ends
}

func (s *state) standing(g grant) bool { return s.endOf(g) == never }

func (s *state) invitation(id string) invitation {
	for _, i := range s.invitations {
		if i.id == id {
			return i
		}
	}
	return invitation{}
}

func (s *state) drop(gone func(grant) bool) { s.grants = slices.DeleteFunc(s.grants, gone) }

// add gives a role, or moves its end.
func (s *state) add(g grant) {
	s.drop(func(old grant) bool { return old.user == g.user && old.at == g.at && old.role == g.role })
	s.grants = append(s.grants, g)
}

// replace gives a role in place of those that have no end.
func (s *state) replace(g grant) {
	s.drop(func(old grant) bool { return old.user == g.user && old.at == g.at && !old.timed() })
	s.add(g)
}

func (s *state) setSuspended(m membership, suspended bool) {
	if suspended {
		s.suspended[m] = true
	} else {
		delete(s.suspended, m)
		delete(s.suspendedAs, m)
	}
}

func (s *state) closeInvitations(closes func(invitation) bool) {
	for n, i := range s.invitations {
		if closes(i) {
			s.invitations[n].open, s.invitations[n].outlived = false, false
		}
	}
}

func (s *state) addScope(at, under scope) {
	s.scopes = append(s.scopes, at)
	s.parent[at] = under
	delete(s.usedIDs, at)
}

// deleteScope deletes an org or a resource with all that is in it.
func (s *state) deleteScope(outer scope, deleter string) {
	gone := where(s.scopes, func(at scope) bool { return s.within(at, outer) })
	for _, at := range gone {
		if at.tier() == resourceTier {
			s.usedIDs[at] = usedID{s.orgOf(at), deleter, s.ancestors(at)}
		}
	}
	for at, used := range s.usedIDs {
		used.ancestors = without(used.ancestors, gone)
		s.usedIDs[at] = used
	}
	s.scopes = without(s.scopes, gone)
	maps.DeleteFunc(s.parent, func(at, _ scope) bool { return slices.Contains(gone, at) })
	maps.DeleteFunc(s.suspended, func(m membership, _ bool) bool { return m.org == outer })
	maps.DeleteFunc(s.lastRole, func(m membership, _ string) bool { return m.org == outer })
	maps.DeleteFunc(s.guests, func(m membership, _ bool) bool { return m.org == outer })
	s.invitations = where(s.invitations, func(i invitation) bool { return s.exists(i.at) })
	s.drop(func(g grant) bool { return !s.exists(g.at) })
	s.groupGrants = where(s.groupGrants, func(g grant) bool { return s.exists(g.at) })
	s.deleteGroupsAndRolesOf(outer)
	maps.DeleteFunc(s.creations, func(at scope, c creation) bool { return !s.exists(at) || !s.exists(c.under) })
	for _, account := range where(s.users, func(user string) bool { return s.isServiceOf(user, outer) }) {
		s.deleteService(account)
	}
}

// dropEnded drops the grants whose time has passed, the shares of those who are neither members nor guests,
// and the places in groups of those who are not members.
func (s *state) dropEnded() {
	s.grants = where(s.grants, func(g grant) bool { return s.endOf(g) > s.now })
	s.groupGrants = where(s.groupGrants, func(g grant) bool { return g.ends > s.now })
	s.dropPlacesOfOutsiders()
}

// forGood is the state once every timed grant has ended.
func (s *state) forGood() *state {
	later := s.clone()
	later.grants = where(s.grants, s.standing)
	later.groupGrants = where(s.groupGrants, func(g grant) bool { return !g.timed() })
	return later
}
