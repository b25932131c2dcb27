package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// MayInvite holds an invitation to the same ceiling as giving the role outright.
// It is asked when the invitation is sent, and again when it is accepted.
//
// The invitee is nil when nothing may be revealed about them, or when they have no account.
func (r *Rules) MayInvite(sender, invitee *Subject, org uuid.UUID, role *policy.Role) error {
	at := InOrg(org)
	if err := r.Require(sender, policy.InvitesManage, at); err != nil {
		return err
	}
	if err := Givable(role, at); err != nil {
		return err
	}
	if invitee != nil {
		if invitee.ID == sender.ID {
			return fault.Because(fault.Forbidden, fault.Self, "You cannot invite yourself.")
		}
		if err := r.Eligible(invitee, org, role); err != nil {
			return err
		}
	}
	return r.MayGive(sender, policy.InvitesManage, at.Grant(role), at)
}

// Backs reports whether the sender could send such an invitation now. Roles from a token do not count, since there is none to read.
// role is nil for one that the policy no longer has.
func (r *Rules) Backs(sender *Subject, org uuid.UUID, role *policy.Role) bool {
	isClaimed := func(g Grant) bool { return g.Role.Claim != nil }
	// The operator can store a claim's role for a service account, which has no token.
	if !sender.IsService() && slices.ContainsFunc(sender.beside(Grant{}), isClaimed) {
		sender = sender.keeping(func(g Grant) bool { return !isClaimed(g) })
	}
	return role != nil && r.MayInvite(sender, nil, org, role) == nil
}

// Accept plans acceptInvitation.
func (r *Rules) Accept(sender, invitee *Subject, org uuid.UUID, role *policy.Role) (Change, error) {
	if sender.ID == invitee.ID || !r.Backs(sender, org, role) {
		return Change{}, fault.Because(fault.Forbidden, fault.Ceiling, "Whoever sent this invitation can no longer give that role. Ask for a new one.")
	}
	if err := r.Eligible(invitee, org, role); err != nil {
		return Change{}, err
	}
	return r.checkMembership(sender, SetRole(invitee, InOrg(org), role))
}

// Eligible refuses an invitee whom the policy keeps out of the org or the role.
func (r *Rules) Eligible(invitee *Subject, org uuid.UUID, role *policy.Role) error {
	// Staff are told so before any other reason, and the limit on orgs comes later.
	if err := r.checkJoining(invitee, 1); err != nil {
		return err
	}
	platformRole := r.PlatformRole(invitee)
	owned := func(org uuid.UUID) bool { return r.Owns(invitee, org) }
	switch {
	case !r.Invitations.OrgOwners && slices.ContainsFunc(invitee.Orgs(), owned):
		return fault.Because(fault.Conflict, fault.OwnsOrg, "Someone who owns an org cannot be invited.")
	case slices.Contains(r.Invitations.Ineligible, platformRole):
		return fault.Because(fault.Conflict, fault.NotEligible, "Someone who is %s cannot be invited.", platformRole.Label)
	}
	if err := meetsRequires(invitee, role); err != nil {
		return err
	}
	if err := r.checkJoining(invitee, len(invitee.Orgs())+1); err != nil {
		return err
	}
	switch {
	case invitee.MemberOf(org):
		return fault.Because(fault.Conflict, fault.AlreadyMember, "That person is already a member of this org.")
	case invitee.Suspended:
		return fault.Because(fault.Conflict, fault.Suspended, "That person's account is suspended.")
	}
	return nil
}

// OrgRolesInSight lists the org roles that rank no higher than the viewer in the org.
// An invitation shows only if the role it offers is one of them.
func (r *Rules) OrgRolesInSight(viewer *Subject, org uuid.UUID) []*policy.Role {
	at := InOrg(org)
	reach, admin := viewer.Reach(at), r.IsAdmin(viewer)
	var roles []*policy.Role
	for _, role := range r.Roles {
		if role.HeldAt(policy.Org) && (admin || !RankOf(role, at).Above(reach)) {
			roles = append(roles, role)
		}
	}
	return roles
}
