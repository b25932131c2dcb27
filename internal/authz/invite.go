package authz

import (
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// PermissionToInvite is what an invitation to an org, or to one of its resources, needs there.
func PermissionToInvite(at Scope) policy.Permission {
	if at.Resource != nil {
		return policy.RolesManage
	}
	return policy.InvitesManage
}

// MayInvite holds an invitation to the same ceiling as giving the role outright.
// It is asked when the invitation is sent, and again when it is accepted.
//
// The invitee is nil when nothing may be revealed about them, or when they have no account.
func (r *Rules) MayInvite(sender, invitee *Subject, at Scope, role *policy.Role) error {
	if err := r.Require(sender, PermissionToInvite(at), at); err != nil {
		return err
	}
	if at.Org == NoOrg {
		return fault.New(fault.BadInput, "An invitation is to an org, or to a resource in one.")
	}
	if err := Givable(role, at); err != nil {
		return err
	}
	if invitee != nil {
		if invitee.ID == sender.ID {
			return fault.Because(fault.Forbidden, fault.Self, "You cannot invite yourself.")
		}
		if err := r.Eligible(invitee, at, role); err != nil {
			return err
		}
	}
	return r.MayGive(sender, PermissionToInvite(at), at.Grant(role), at)
}

// Backs reports whether the sender could send such an invitation now. Roles from a token do not count, since there is none to read.
// role is nil for one that the policy no longer has.
func (r *Rules) Backs(sender *Subject, at Scope, role *policy.Role) bool {
	isClaimed := func(g Grant) bool { return g.Role.Claim != nil }
	// The operator can store a claim's role for a service account, which has no token.
	if !sender.IsService() && slices.ContainsFunc(sender.beside(Grant{}), isClaimed) {
		sender = sender.keeping(func(g Grant) bool { return !isClaimed(g) })
	}
	return role != nil && r.MayInvite(sender, nil, at, role) == nil
}

// Accept plans acceptInvitation.
func (r *Rules) Accept(sender, invitee *Subject, at Scope, role *policy.Role) (Change, error) {
	if sender.ID == invitee.ID || !r.Backs(sender, at, role) {
		return Change{}, fault.Because(fault.Forbidden, fault.Ceiling, "Whoever sent this invitation can no longer give that role. Ask for a new one.")
	}
	if err := r.Eligible(invitee, at, role); err != nil {
		return Change{}, err
	}
	return r.checkMembership(sender, SetRole(invitee, at, role).AsGuest())
}

// Eligible refuses an invitee whom the policy keeps out of the scope or the role.
func (r *Rules) Eligible(invitee *Subject, at Scope, role *policy.Role) error {
	if at.Resource != nil {
		return r.eligibleForShare(invitee, at, role)
	}
	return r.eligibleToJoin(invitee, at.Org, role)
}

// MayBeSharedWith reports whether someone could take a share in the org. The invitee is nil for an address with no account.
func (r *Rules) MayBeSharedWith(invitee *Subject, org uuid.UUID) bool {
	return r.Guests || invitee != nil && invitee.MayHoldIn(org)
}

// ErrNoGuests is the refusal of an invitee who fails MayBeSharedWith.
func ErrNoGuests() error {
	return fault.Because(fault.Conflict, fault.NotEligible, "Only the org's members can be invited to its resources.")
}

// eligibleForShare leaves out the policy's rules on invitations, which are about joining an org.
func (r *Rules) eligibleForShare(invitee *Subject, at Scope, role *policy.Role) error {
	isAsHigh := func(g Grant) bool { return g.Standing() && g.Role.Weight() >= role.Weight() }
	switch {
	case !r.MayBeSharedWith(invitee, at.Org):
		return ErrNoGuests()
	case slices.ContainsFunc(invitee.HeldAt(at), isAsHigh):
		return fault.Because(fault.Conflict, fault.AlreadyMember, "That person already holds this role here, or one as high.")
	case invitee.SuspendedIn(at.Org):
		return errSuspendedInOrg()
	case invitee.MayHoldIn(at.Org):
		return nil
	}
	return r.checkNewGuest(invitee)
}

func errSuspendedInOrg() error {
	return fault.Because(fault.Forbidden, fault.Suspended, "That person's membership of the org is suspended.")
}

// ErrAlreadyMember is the refusal to invite a member to join the org.
func ErrAlreadyMember() error {
	return fault.Because(fault.Conflict, fault.AlreadyMember, "That person is already a member of this org.")
}

func (r *Rules) eligibleToJoin(invitee *Subject, org uuid.UUID, role *policy.Role) error {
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
		return ErrAlreadyMember()
	case invitee.Suspended:
		return fault.Because(fault.Conflict, fault.Suspended, "That person's account is suspended.")
	case invitee.SuspendedIn(org):
		// A guest's invitation can be older than their suspension, which joining would lift.
		return errSuspendedInOrg()
	}
	return nil
}

// RolesInSight lists the roles of a scope that rank no higher than the viewer there.
// An invitation shows only if the role it offers is one of them.
func (r *Rules) RolesInSight(viewer *Subject, at Scope) []*policy.Role {
	reach, admin := viewer.Reach(at), r.IsAdmin(viewer)
	var roles []*policy.Role
	for _, role := range r.Roles {
		if role.HeldAt(at.Kind()) && (admin || !RankOf(role, at).Above(reach)) {
			roles = append(roles, role)
		}
	}
	return roles
}

// SeesInvitation reports whether the viewer may know of an invitation as one who manages its scope.
// At a resource a guest sees only their own, since the address in another may be a member's.
// role is nil for one that the policy no longer has.
func (r *Rules) SeesInvitation(viewer *Subject, at Scope, role *policy.Role, sender uuid.UUID) bool {
	return viewer.Can(PermissionToInvite(at), at) &&
		(role == nil || slices.Contains(r.RolesInSight(viewer, at), role.InPolicy())) &&
		(sender == viewer.ID || at.Resource == nil || !viewer.GuestOf(at.Org))
}
