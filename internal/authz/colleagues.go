package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// This file has what members.read and guests change about who sees whom, and who may share with whom.

// ReadsMembers reports whether the viewer may list all of the org's members, whatever their rank.
func (r *Rules) ReadsMembers(viewer *Subject, org uuid.UUID) bool {
	return org != NoOrg && viewer.Can(r.MembersRead, InOrg(org))
}

// MemberCeiling is Ceiling for the list of an org's members, and for nothing else.
func (r *Rules) MemberCeiling(viewer *Subject, org uuid.UUID) Ceiling {
	c := r.Ceiling(viewer, org)
	if r.ReadsMembers(viewer, org) {
		c.Members = Rank{policy.MaxLevel, policy.MaxLevel, policy.MaxLevel}
	}
	return c
}

// ListsEveryMember reports whether no role could hide a member from the viewer: none in the org, and none that cascades into it.
func (r *Rules) ListsEveryMember(viewer *Subject, org uuid.UUID) bool {
	top := r.Top(policy.Org)
	if top == nil {
		return false
	}
	highest := RankOf(top, InOrg(org))
	for _, role := range r.Roles {
		if role.HeldAt(policy.Platform) && role.Cascades && !role.Exclusive {
			highest.raise(&Grant{Role: role})
		}
	}
	return !highest.Above(r.MemberCeiling(viewer, org).Members)
}

// IsColleagueIn reports whether members.read shows the target to the viewer in the org. It shows no guest and no service account.
func (r *Rules) IsColleagueIn(viewer, target *Subject, org uuid.UUID) bool {
	return !target.IsService() && target.MemberOf(org) && r.ReadsMembers(viewer, org)
}

// IsColleague is IsColleagueIn for any org.
func (r *Rules) IsColleague(viewer, target *Subject) bool {
	return slices.ContainsFunc(target.Orgs(), func(org uuid.UUID) bool { return r.IsColleagueIn(viewer, target, org) })
}

// ListedOrgs lists the orgs of which the viewer may know that the target is a member.
func (r *Rules) ListedOrgs(viewer, target *Subject) []uuid.UUID {
	return lists.Filter(target.Orgs(), func(org uuid.UUID) bool {
		return r.IsColleagueIn(viewer, target, org) || r.Ceiling(viewer, org).Covers(target)
	})
}

// managesShareOf lets whoever manages a resource act on a colleague there by their shares alone, whatever their other roles.
func (r *Rules) managesShareOf(actor, target *Subject, p policy.Permission, at Scope) bool {
	if p != policy.RolesManage || at.Resource == nil || !r.IsColleagueIn(actor, target, at.Org) {
		return false
	}
	sharesAlone := target.keeping(func(g Grant) bool { return g.tier() == resourceTier })
	sharesAlone.SeenClaims = nil
	return actor.Outranks(sharesAlone, p, at)
}

// checkGuests is the part of MayActOn that keeps a guest from finding members, and from being made one unasked.
func (r *Rules) checkGuests(actor, target *Subject, p policy.Permission, at Scope) error {
	findsMember := actor.GuestOf(at.Org) && at.Resource != nil && len(target.HeldAt(at)) == 0
	makesMember := target.GuestOf(at.Org) && at.Resource == nil && p == policy.RolesManage
	switch {
	case !findsMember && !makesMember || r.Ceiling(actor, NoOrg).Covers(target):
		return nil
	case findsMember || !r.Ceiling(actor, at.Org).Covers(target):
		return Hidden("person")
	}
	return fault.Because(fault.Conflict, fault.Guest, "That person is a guest, and has no role in the org. Invite them to make them a member.")
}

// LeaveResource plans the mutation of that name. A resource that is hidden gets the refusal of one where nothing is held.
func LeaveResource(at Scoped) (Change, error) {
	c := ClearRoles(at.Subject, at.Scope)
	if at.Missing || len(c.Before) == 0 {
		return Change{}, fault.New(fault.Conflict, "You hold no role at that %s itself.", at.Scope.Kind())
	}
	return c, nil
}
