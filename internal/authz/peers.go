package authz

import (
	"slices"
	"time"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// managesAsPeer is the rule of manages_peers: the subject would outrank the target, but for such a role that both hold
// at one scope. The subject's must last as long, or an admin for an hour could remove those who made them one.
func (s *Subject) managesAsPeer(target *Subject, p policy.Permission, at Scope) bool {
	managing := lists.Filter(s.Granting(p, at), func(g Grant) bool { return g.Role.ManagesPeers })
	if len(managing) == 0 {
		return false
	}
	isShared := func(theirs Grant) bool {
		return slices.ContainsFunc(managing, func(own Grant) bool {
			same := own.Role == theirs.Role && own.ScopeKey() == theirs.ScopeKey()
			return same && compareEnds(s.endOf(&own), target.endOf(&theirs)) >= 0
		})
	}
	return s.Outranks(target.keeping(func(g Grant) bool { return !isShared(g) }), p, at)
}

// endOf is when the subject's grant ends, by itself or with their membership. It is nil for never.
func (s *Subject) endOf(g *Grant) *time.Time {
	return FirstEnd(g.ExpiresAt, s.Membership(g.Org).EndsAt)
}
