package authz

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Rank is the highest level that applies at a scope from platform, org and resource grants, in that order.
type Rank [3]int

// Above compares two ranks from left to right.
func (r Rank) Above(other Rank) bool { return slices.Compare(r[:], other[:]) > 0 }

func (r *Rank) raise(g *Grant) { r[g.tier()] = max(r[g.tier()], g.Role.Weight()) }

// RankOf is the rank that the role alone brings at the scope.
func RankOf(role *policy.Role, at Scope) Rank {
	var rank Rank
	rank[tierOf(at.Kind())] = role.Weight()
	return rank
}

// Rank is the subject's rank as a target. Suspension does not lower it,
// or a manager could reach an owner by waiting for one to be suspended.
func (s *Subject) Rank(at Scope) Rank {
	rank := s.rank(at, func(g *Grant) bool { return s.MayHoldIn(g.Org) })
	for _, role := range s.SeenClaims {
		if g := (Grant{Role: role}); g.appliesAt(&at) {
			rank.raise(&g)
		}
	}
	return rank
}

// Reach is the subject's rank as a reader: only grants in force count.
func (s *Subject) Reach(at Scope) Rank { return s.rank(at, s.isInForce) }

// ReachFor is the subject's rank as a writer: only grants in force that carry the permission count.
// Otherwise a high role that may only read would lend its rank to a low one that may write.
func (s *Subject) ReachFor(p policy.Permission, at Scope) Rank {
	return s.rank(at, func(g *Grant) bool { return g.Role.Grants(p) && s.isInForce(g) })
}

func (s *Subject) rank(at Scope, counts func(*Grant) bool) Rank {
	var rank Rank
	for _, grants := range s.near(at.Org) {
		for i := range grants {
			if g := &grants[i]; g.appliesAt(&at) && counts(g) {
				rank.raise(g)
			}
		}
	}
	return rank
}

// Outranks reports whether the subject stands above the target, for a write that uses the permission.
//
// Only a grant that carries the permission can win. Another can at most draw level with the target at its tier,
// so that a folder's owner can still share it where everyone has an org role that cascades.
// At equal levels, the grant higher up the resource tree wins.
func (s *Subject) Outranks(target *Subject, p policy.Permission, at Scope) bool {
	reach, writeReach, rank := s.Reach(at), s.ReachFor(p, at), target.Rank(at)
	for tier := range rank {
		if writeReach[tier] > rank[tier] {
			return true
		}
		if reach[tier] < rank[tier] {
			return false
		}
	}
	level := rank[resourceTier]
	return level > 0 && depthOf(s.Granting(p, at), level, at) < depthOf(target.grants, level, at)
}

// depthOf is how far down the scope's path the topmost of the shares of that level is. It is MaxDepth for none.
func depthOf(grants []Grant, level int, at Scope) int {
	depth := MaxDepth
	for _, g := range grants {
		if g.tier() == resourceTier && g.Role.Weight() == level && g.appliesAt(&at) {
			depth = min(depth, slices.Index(at.Path(), g.Resource))
		}
	}
	return depth
}
