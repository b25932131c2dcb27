package promises_test

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lintel-authz/lintel/internal/policy"
)

// The model says what docs/security.md says, as plainly as it can. It reads the compiled policy, and must never call
// internal/authz. This file has rights and ranks. The other model files have the writes.

// applying lists the user's grants, their groups' and their claim roles that apply at the scope, whether or not they are suspended.
func (s *state) applying(user string, at scope) []grant {
	applies := func(g grant) bool {
		return g.user == user && !s.roleOf(g).Retired && (g.at == at || s.roleOf(g).Cascades && s.within(at, g.at))
	}
	return slices.Concat(where(s.grants, applies), s.throughGroups(user, applies), where(s.claimed, applies))
}

func (s *state) active(user string, at scope) bool {
	return !s.suspended[membership{user, platform}] && !s.suspended[membership{user, s.orgOf(at)}]
}

func (s *state) inForce(user string, at scope) []grant {
	return where(s.applying(user, at), func(g grant) bool { return s.active(user, g.at) && g.ends >= s.mustLast })
}

func (s *state) carries(g grant, permission string) bool {
	if isOwnKey(g.role) {
		own := s.ownRoles[g.role]
		isAdded := slices.Contains(own.added, strings.TrimSuffix(permission, ":own"))
		return !s.roleOf(g).Retired && (isAdded || s.carries(grant{role: own.base}, permission))
	}
	p, _ := s.policy.Permission(permission)
	return s.roleOf(g).Superrole || s.roleOf(g).Grants(p)
}

// carrying lists the grants that give the user the permission at the scope.
func (s *state) carrying(user, permission string, at scope) []grant {
	return where(s.inForce(user, at), func(g grant) bool { return s.carries(g, permission) })
}

func (s *state) can(user, permission string, at scope) bool {
	isNamed := s.exists(at) || s.policy.IsImplicit(at.kind())
	return isNamed && len(s.carrying(user, permission, at)) > 0
}

func (s *state) canForGood(user, permission string, at scope) bool {
	return slices.ContainsFunc(s.carrying(user, permission, at), s.standing)
}

func (s *state) holds(user string, at scope, test func(*policy.Role) bool) bool {
	return slices.ContainsFunc(s.inForce(user, at), func(g grant) bool { return s.roleOf(g).Superrole || test(s.roleOf(g)) })
}

func (s *state) withoutTokens() *state {
	next := *s
	next.claimed = nil
	return &next
}

// rank is the highest level at each tier.
type rank [3]int

func (r rank) above(other rank) bool { return slices.Compare(r[:], other[:]) > 0 }

func (s *state) rankOf(grants ...grant) (r rank) {
	for _, g := range grants {
		r[g.at.tier()] = max(r[g.at.tier()], s.roleOf(g).Weight())
	}
	return r
}

// rank is where someone stands as a target, which suspension does not change.
func (s *state) rank(user string, at scope) rank { return s.rankOf(s.applying(user, at)...) }

// reach is where they stand as a reader.
func (s *state) reach(user string, at scope) rank { return s.rankOf(s.inForce(user, at)...) }

// outranks compares an actor with a person, tier by tier. own are the actor's grants that carry the permission in use, and only
// they can win. The actor's other grants can draw level. At equal levels, the grant higher up the resource tree wins.
func (s *state) outranks(actor string, own, theirs []grant, at scope) bool {
	reach, rank := s.reach(actor, at), s.rankOf(theirs...)
	for tier := range rank {
		if s.rankOf(own...)[tier] > rank[tier] {
			return true
		}
		if reach[tier] < rank[tier] {
			return false
		}
	}
	return s.depthOf(own, rank[resourceTier]) < s.depthOf(theirs, rank[resourceTier])
}

// depthOf is how far down the tree the topmost share of that level is held.
func (s *state) depthOf(grants []grant, level int) int {
	depth := len(s.scopes)
	for _, g := range grants {
		if g.at.tier() == resourceTier && s.roleOf(g).Level == level {
			depth = min(depth, len(s.ancestors(g.at)))
		}
	}
	return depth
}

// manages reports whether the actor may use the permission on someone who has these grants.
func (s *state) manages(actor, permission string, theirs []grant, at scope) bool {
	return s.outranks(actor, s.carrying(actor, permission, at), theirs, at)
}

// isPeer reports whether own is the same manages_peers role as theirs, at the same scope, and lasts as long.
// A former member's last role counts as standing.
func (s *state) isPeer(own, theirs grant) bool {
	same := own.role == theirs.role && own.at == theirs.at
	return same && s.roleOf(own).ManagesPeers && s.endOf(own) >= cmp.Or(s.endOf(theirs), never)
}

// withoutPeers drops those of a person's grants that one of own is a peer of.
func (s *state) withoutPeers(own, theirs []grant) []grant {
	return where(theirs, func(g grant) bool { return !slices.ContainsFunc(own, func(o grant) bool { return s.isPeer(o, g) }) })
}

// actsOn is manages for a write to a person, which manages_peers allows too.
func (s *state) actsOn(actor, permission string, theirs []grant, at scope) bool {
	return s.manages(actor, permission, s.withoutPeers(s.carrying(actor, permission, at), theirs), at)
}

// ranksToGive reports whether an actor's grants rank high enough to give g.
func (s *state) ranksToGive(own []grant, g grant) bool {
	peer := slices.ContainsFunc(own, func(o grant) bool { return o.role == g.role && s.endOf(o) >= g.ends })
	return s.rankOf(own...).above(s.rankOf(g)) || peer && s.roleOf(g).AppointsPeers
}

func (s *state) givable(role string, at scope) bool {
	r := s.roleNamed(role)
	return s.isKnownIn(role, s.orgOf(at)) && r.HeldAt(at.kind()) && !r.Retired && r.Claim == nil
}

func (s *state) meetsRequires(user string, role *policy.Role) bool {
	required := func(g grant) bool { return slices.Contains(role.Requires, s.roleOf(g)) }
	return len(role.Requires) == 0 || slices.ContainsFunc(s.held(user, platform), required)
}

func (s *state) exclusive(user string) bool {
	return slices.ContainsFunc(s.held(user, platform), func(g grant) bool { return s.roleOf(g).Exclusive })
}

// owns reports whether the user is a person who holds the scope's highest role, with no end.
func (s *state) owns(user string, at scope) bool {
	top := s.policy.Top(at.kind())
	return top != nil && !s.isService(user) && slices.Contains(s.grants, grant{user, top.Key, at, never})
}

// highestRole is the role that is shown for several grants. Of equals, an org's own role comes first, and then they go by key.
func (s *state) highestRole(grants []grant) (key string) {
	best := -1
	for _, g := range grants {
		comesFirst := isOwnKey(g.role) && !isOwnKey(key) || isOwnKey(g.role) == isOwnKey(key) && g.role < key
		if level := s.roleOf(g).Weight(); level > best || level == best && comesFirst {
			key, best = g.role, level
		}
	}
	return key
}

func (s *state) admin(user string) bool {
	return s.holds(user, platform, func(r *policy.Role) bool { return r.Level >= s.policy.Role("ADMIN").Level })
}

func (s *state) hasOrgRole(user string, org scope, names ...string) bool {
	return s.admin(user) || s.holds(user, org, func(r *policy.Role) bool {
		return slices.ContainsFunc(names, func(name string) bool { return s.policy.Role(name) == s.roleNamed(s.inPolicy(r.Key)) })
	})
}

func (s *state) oversees(user string, org scope) bool {
	return s.hasOrgRole(user, org, rolesThatListUsers...)
}

func (s *state) seesAccount(viewer, user string) bool {
	return viewer == user || s.admin(viewer) && !s.rank(user, platform).above(s.reach(viewer, platform))
}

func (s *state) seesMember(viewer, user string, org scope) bool {
	overseen := s.oversees(viewer, org) && !s.rank(user, org).above(s.reach(viewer, org))
	return s.member(user, org) && (s.seesAccount(viewer, user) || overseen || s.isServiceOf(user, org) && s.seesAtHome(viewer, user))
}

// seesFormerMember reports whether the viewer could see the user in the org, if they still had their last role there.
func (s *state) seesFormerMember(viewer, user string, org scope) bool {
	_, left := s.lastRole[membership{user, org}]
	return left && s.oversees(viewer, org) && !s.rankOf(s.withLastRole(user, org)...).above(s.reach(viewer, org))
}

// withLastRole is what would apply to a former member in the org, if they still had their last role.
func (s *state) withLastRole(user string, org scope) []grant {
	theirs := s.applying(user, org)
	if last := s.lastRole[membership{user, org}]; last != "" {
		theirs = append(theirs, grant{role: last, at: org})
	}
	return theirs
}

// seesEventsOf reports whether some log shows the viewer what was done to the user.
func (s *state) seesEventsOf(viewer, user string) bool {
	return s.sees(viewer, user) || slices.ContainsFunc(s.ofTier(orgTier), func(org scope) bool { return s.seesFormerMember(viewer, user, org) })
}

func (s *state) sees(viewer, user string) bool {
	seenIn := func(org scope) bool { return s.seesMember(viewer, user, org) || s.seesGuest(viewer, user, org) }
	return s.seesAccount(viewer, user) || s.seesAtHome(viewer, user) || slices.ContainsFunc(s.ofTier(orgTier), seenIn)
}

// seesScope counts a member whose only role is retired, who holds nothing in force.
func (s *state) seesScope(viewer string, at scope) bool {
	isActiveMember := at.tier() == orgTier && s.member(viewer, at) && s.active(viewer, at)
	return s.admin(viewer) || len(s.inForce(viewer, at)) > 0 || isActiveMember
}
