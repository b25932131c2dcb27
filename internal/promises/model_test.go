package promises_test

import (
	"maps"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model says what docs/security.md says, as plainly as it can. It reads the compiled policy, and must never call internal/authz.

// A scope is empty for the platform, an org's id, or a resource's kind/id.
type scope string

const platform scope = ""

func (at scope) tier() int {
	if strings.Contains(string(at), "/") {
		return 2
	}
	return min(len(at), 1)
}

func (at scope) kind() string {
	kind, _, _ := strings.Cut(string(at), "/")
	return []string{policy.Platform, policy.Org, kind}[at.tier()]
}

type grant struct {
	user, role string
	at         scope
	timed      bool
}

type membership struct {
	user string
	org  scope
}

type invitation struct {
	id, sender, invitee, role string
	org                       scope
}

// state is a deployment at one moment. Its lists are in order of age, so that a seed always makes the same choices.
type state struct {
	policy *policy.Policy
	users  []string
	scopes []scope
	parent map[scope]scope
	grants []grant
	// claimed are the roles in people's tokens, which count only when they act.
	claimed []grant
	// suspended has an account as its membership of the platform.
	suspended   map[membership]bool
	invitations []invitation
}

func (s *state) clone() *state {
	next := *s
	next.parent, next.grants, next.suspended = maps.Clone(s.parent), slices.Clone(s.grants), maps.Clone(s.suspended)
	return &next
}

func (s *state) withoutTokens() *state {
	next := *s
	next.claimed = nil
	return &next
}

func (s *state) role(g grant) *policy.Role { return s.policy.Role(g.role) }

func (s *state) exists(at scope) bool {
	_, found := s.parent[at]
	return found || at == platform
}

func (s *state) within(at, outer scope) bool {
	return at == outer || at != platform && s.within(s.parent[at], outer)
}

func (s *state) orgOf(at scope) scope {
	for at.tier() == 2 {
		at = s.parent[at]
	}
	return at
}

func (s *state) held(user string, at scope) []grant {
	return where(s.grants, func(g grant) bool { return g.user == user && g.at == at })
}

func (s *state) member(user string, org scope) bool {
	return slices.ContainsFunc(s.grants, func(g grant) bool { return g.user == user && g.at == org })
}

func (s *state) applying(grants []grant, user string, at scope) (found []grant) {
	for _, g := range grants {
		if g.user == user && !s.role(g).Retired && (g.at == at || s.role(g).Cascades && s.within(at, g.at)) {
			found = append(found, g)
		}
	}
	return found
}

func (s *state) active(user string, at scope) bool {
	return !s.suspended[membership{user, platform}] && !s.suspended[membership{user, s.orgOf(at)}]
}

func (s *state) inForce(user string, at scope) []grant {
	return where(append(s.applying(s.grants, user, at), s.applying(s.claimed, user, at)...), func(g grant) bool { return s.active(user, g.at) })
}

func (s *state) holds(user string, at scope, test func(*policy.Role) bool) bool {
	return slices.ContainsFunc(s.inForce(user, at), func(g grant) bool { return s.role(g).Superrole || test(s.role(g)) })
}

func (s *state) can(user, permission string, at scope) bool {
	p, _ := s.policy.Permission(permission)
	return s.exists(at) && s.holds(user, at, func(r *policy.Role) bool { return r.Grants(p) })
}

type rank [3]int

func (r rank) above(other rank) bool { return slices.Compare(r[:], other[:]) > 0 }

func (s *state) rankOf(grants ...grant) (r rank) {
	for _, g := range grants {
		if !s.role(g).Retired {
			r[g.at.tier()] = max(r[g.at.tier()], s.role(g).Level)
		}
	}
	return r
}

// rank is where someone stands as a target, which suspension does not change.
func (s *state) rank(user string, at scope) rank { return s.rankOf(s.applying(s.grants, user, at)...) }

// reach is where they stand as an actor.
func (s *state) reach(user string, at scope) rank { return s.rankOf(s.inForce(user, at)...) }

func (s *state) admin(user string) bool {
	return s.holds(user, platform, func(r *policy.Role) bool { return r.Level >= s.policy.Role("ADMIN").Level })
}

func (s *state) hasOrgRole(user string, org scope, names ...string) bool {
	return s.admin(user) || s.holds(user, org, func(r *policy.Role) bool {
		return slices.ContainsFunc(names, func(name string) bool { return s.policy.Role(name) == r })
	})
}

func (s *state) oversees(user string, org scope) bool {
	return s.hasOrgRole(user, org, "ORG_OWNER", "ORG_ADMIN", "MANAGER")
}

func (s *state) seesAccount(viewer, user string) bool {
	return viewer == user || s.admin(viewer) && !s.rank(user, platform).above(s.reach(viewer, platform))
}

func (s *state) seesMember(viewer, user string, org scope) bool {
	return s.member(user, org) && (s.seesAccount(viewer, user) || s.oversees(viewer, org) && !s.rank(user, org).above(s.reach(viewer, org)))
}

func (s *state) sees(viewer, user string) bool {
	return s.seesAccount(viewer, user) || slices.ContainsFunc(s.ofTier(1), func(org scope) bool { return s.seesMember(viewer, user, org) })
}

func (s *state) seesScope(viewer string, at scope) bool {
	return s.admin(viewer) || len(s.inForce(viewer, at)) > 0
}

func (s *state) ofTier(tier int) []scope {
	return where(s.scopes, func(at scope) bool { return at.tier() == tier })
}

func (s *state) actsOn(actor, user, permission string, at scope) bool {
	org := s.orgOf(at)
	inside := org == platform || s.member(user, org) || at == org && permission == "roles.manage" && s.seesAccount(actor, user)
	return inside && actor != user && s.can(actor, permission, at) && s.reach(actor, at).above(s.rank(user, at))
}

// gives reports whether the actor ranks high enough to give the grant.
func (s *state) gives(actor string, g grant) bool {
	peer := slices.ContainsFunc(s.inForce(actor, g.at), func(own grant) bool { return own.role == g.role && (!own.timed || g.timed) })
	return s.reach(actor, g.at).above(s.rankOf(g)) || peer && s.role(g).AppointsPeers
}

func (s *state) offers(sender, role string, org scope) bool {
	stored := s.withoutTokens()
	return stored.can(sender, "invites.manage", org) && stored.gives(sender, grant{role: role, at: org})
}

// disposes reports whether the actor may move or delete the resource.
func (s *state) disposes(actor string, at scope) bool {
	inside := where(s.grants, func(g grant) bool { return s.within(g.at, at) })
	if top := s.policy.Top(at.kind()); top != nil {
		inside = append(inside, grant{role: top.Key, at: at})
	}
	return s.can(actor, "roles.manage", at) && !s.rankOf(inside...).above(s.reach(actor, at))
}

// keepers counts the active, standing holders of a role.
func (s *state) keepers(role string, at scope) int {
	return len(where(s.grants, func(g grant) bool { return g == grant{g.user, role, at, false} && s.active(g.user, at) }))
}

func (s *state) drop(gone func(grant) bool) { s.grants = slices.DeleteFunc(s.grants, gone) }

func (s *state) add(g grant) {
	s.drop(func(old grant) bool { return old.user == g.user && old.at == g.at && old.role == g.role })
	s.grants = append(s.grants, g)
}

func (s *state) replace(g grant) {
	s.drop(func(old grant) bool { return old.user == g.user && old.at == g.at && !old.timed })
	s.add(g)
}

func (s *state) remove(outer scope) {
	for _, at := range where(s.scopes, func(at scope) bool { return s.within(at, outer) }) {
		delete(s.parent, at)
	}
}

// settle ends what was inside a scope or a membership that has ended.
func (s *state) settle() {
	s.grants = where(s.grants, func(g grant) bool {
		return s.exists(g.at) && (s.orgOf(g.at) == platform || s.member(g.user, s.orgOf(g.at)))
	})
	maps.DeleteFunc(s.suspended, func(m membership, is bool) bool { return !is || m.org != platform && !s.member(m.user, m.org) })
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
