package authz

import (
	"time"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Rank is enough to give a role of the policy to another person. Where a grant could come back to the actor, by a key or a group,
// or where no policy author chose its permissions, the actor must hold what it brings too.

// lackedOf names something that the grant brings, at its scope or below it, and the actor lacks. It is empty if there is nothing.
func (r *Rules) lackedOf(actor *Subject, g Grant, at Scope) string {
	counted := actor.keeping(func(own Grant) bool { return !g.appliesBelow() || own.appliesBelow() })
	held := r.SetOf(RolesOf(counted.InForce(at))...)
	if lacked := held.Lacks(g.Role); len(lacked) > 0 {
		return "the permission " + lacked[0].String()
	}
	// The grant has its permissions at its rank, so the actor may not bring the one from one role and the other from another.
	for _, p := range []policy.Permission{policy.RolesManage, policy.MembersManage, policy.InvitesManage, r.KeysManage, r.GroupsManage, r.RolesDefine} {
		if g.Role.Grants(p) && RankOf(g.Role, at).Above(counted.ReachFor(p, at)) {
			return p.Name + " at that rank"
		}
	}
	// Listing an org's members goes by the role, and is no permission.
	if g.tier() == orgTier && r.Oversees(Holder(at.Grant(g.Role)), g.Org) && !r.Oversees(actor, g.Org) {
		return "a role that lists the org's members"
	}
	return ""
}

// lastingUntil returns the subject with only the grants that last until the time, or for good if that is nil.
func (s *Subject) lastingUntil(end *time.Time) *Subject {
	return s.keeping(func(g Grant) bool { return compareEnds(s.endOf(&g), end) >= 0 })
}
