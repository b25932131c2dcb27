package directory

import (
	"context"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/read"
)

// InviteInput is the input of invite.
type InviteInput struct {
	OrgID, Email, Role string
	Resource           *ResourceRef
}

// Send offers a role in an org, or at one of its resources. It replaces earlier invitations there to the address that the caller could revoke.
// The caller needs invites.manage or, at a resource, roles.manage, with a rank above the role.
func (s InvitationService) Send(ctx context.Context, args InviteInput) (sent *Invitation, err error) {
	var in input.Checker
	want := rights.Wanted{Scope: s.CheckScope(ctx, &in, rights.ScopeArgs{OrgID: &args.OrgID, Resource: args.Resource})}
	email := in.Email("email", args.Email)
	if in.Err() != nil {
		return nil, in.Err()
	}
	permission := policy.InvitesManage
	if want.Scope.IsResource() {
		permission = policy.RolesManage
	}
	_, err = s.writeAt(ctx, permission, want, func(tx *ledger.Tx) error {
		offer, err := checkOffer(ctx, tx, tx.At, email, args.Role)
		if err != nil {
			return err
		}
		rules, err := tx.RulesIn(ctx, tx.At.Scope.Org)
		if err != nil {
			return err
		}
		row, err := tx.Invite(ctx, offer, rules.MayGiveRoles(tx.At.Subject, tx.At.Scope, permission))
		if err != nil {
			return err
		}
		sent, err = s.invitationOf(ctx, tx.Actor, row)
		return err
	})
	if err != nil {
		return nil, err
	}
	return sent, nil
}

// Resend sends a pending invitation again, even one that has expired. The caller must be able to send it, and becomes its sender.
func (s InvitationService) Resend(ctx context.Context, id string) (*Invitation, error) {
	found, err := findInvitation(ctx, s.Caller, id)
	if err != nil {
		return nil, err
	}
	managesPending := func(i *Invitation, found read.InvitationGetRow) error {
		found.Expired = false
		return managesOpen(i, found)
	}
	return s.change(ctx, found.Invitation, managesPending, func(tx *ledger.Tx, i *Invitation, row read.Invitation) (read.Invitation, error) {
		offer, err := checkOffer(ctx, tx, i.viewer.At(i.at), row.Email, row.Role)
		if err != nil {
			return row, err
		}
		return tx.Resend(ctx, row.ID, offer)
	})
}

// checkOffer refuses an invitation that the actor, with their rights at its scope, may not send.
func checkOffer(ctx context.Context, tx *ledger.Tx, sender rights.Scoped, email, roleName string) (ledger.Offer, error) {
	role, err := tx.NamedRoleIn(ctx, sender.Scope.Org, roleName)
	if err != nil {
		return ledger.Offer{}, err
	}
	offer := ledger.Offer{At: sender.Scope, Email: email, Role: role}

	var invitee *authz.Subject
	switch own := tx.Actor.User; {
	case email == input.FoldEmail(null.OrZero(own.Email)) || input.HasEmail(own.VerifiedEmails, email):
		invitee = sender.Subject
	case offer.At.Resource == nil:
		invitee, err = inviteeToOrg(ctx, tx, sender, email)
	default:
		invitee, offer.Unmailed, err = inviteeToResource(ctx, tx, sender, email)
	}
	if err != nil {
		return offer, err
	}
	if err := tx.Rules.MayInvite(sender.Subject, invitee, offer.At, role); err != nil {
		return offer, err
	}
	// Acceptance checks the sender again, when their token is long gone.
	if !tx.Rules.Backs(sender.Subject, offer.At, role) {
		return offer, fault.New(fault.Forbidden, "A role from a token claim cannot invite. Add the person to the org directly.")
	}
	return offer, nil
}

// inviteeToOrg finds whom the address belongs to. Where strangers may be invited it returns only
// a member whom the sender can see anyway, so that no answer depends on who else has an account.
func inviteeToOrg(ctx context.Context, tx *ledger.Tx, sender rights.Scoped, email string) (*authz.Subject, error) {
	user, err := tx.UserByEmail(ctx, email)
	strangers := tx.Rules.Invitations.Strangers
	switch {
	case err != nil || user == nil && strangers:
		return nil, err
	case user == nil:
		return nil, fault.Because(fault.BadInput, fault.NoAccount, "Nobody has an account with that verified email. Ask them to sign up first.")
	case isOnlyColleague(tx.Rules, sender, user):
		// Any other reason would tell of their other orgs, their platform role or their account.
		return nil, authz.ErrAlreadyMember()
	case !strangers || isListedMember(tx.Rules, sender, user):
		return user.Subject, nil
	}
	return nil, nil
}

// inviteeToResource too returns only a member whom the sender can see anyway. Without guests nobody else can accept,
// but only a sender who sees every member is told so. Anyone else's invitation is kept, and never mailed.
func inviteeToResource(ctx context.Context, tx *ledger.Tx, sender rights.Scoped, email string) (_ *authz.Subject, unmailed bool, _ error) {
	user, err := tx.UserByEmail(ctx, email)
	if err != nil {
		return nil, false, err
	}
	if user != nil && isListedMember(tx.Rules, sender, user) {
		invitee, err := tx.SubjectAt(ctx, sender.Scope, user.Subject)
		return invitee, false, err
	}
	org := sender.Scope.Org
	if tx.Rules.MayBeSharedWith(null.OrZero(user).Subject, org) {
		return nil, false, nil
	}
	if tx.Rules.ListsEveryMember(sender.Subject, org) {
		return nil, false, authz.ErrNoGuests()
	}
	return nil, true, nil
}

// isOnlyColleague reports whether members.read shows the user to the viewer, and the ceiling does not.
func isOnlyColleague(rules *authz.Rules, viewer rights.Scoped, user *rights.User) bool {
	org := viewer.Scope.Org
	return rules.IsColleagueIn(viewer.Subject, user.Subject, org) && !rules.Ceiling(viewer.Subject, org).Covers(user.Subject)
}

func isListedMember(rules *authz.Rules, viewer rights.Scoped, user *rights.User) bool {
	org := viewer.Scope.Org
	return user.Subject.MemberOf(org) && rules.MemberCeiling(viewer.Subject, org).Covers(user.Subject)
}
