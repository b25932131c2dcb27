package directory

import (
	"context"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
	"github.com/lintel-authz/lintel/internal/store"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// InviteInput is the input of Invite.
type InviteInput struct{ OrgID, Email, Role string }

// Invite offers a role in an org. It replaces earlier invitations to the address that the sender could revoke.
func (v *Viewer) Invite(ctx context.Context, args InviteInput) (*Invitation, error) {
	var in input
	org, email := in.id("orgId", args.OrgID), in.email("email", args.Email)
	if in.err != nil {
		return nil, in.err
	}
	return writeAt(ctx, v, address{org: org}, policy.InvitesManage, func(t *tx, at Place) (*Invitation, error) {
		role, err := t.rules.NamedRole(args.Role)
		if err != nil {
			return nil, err
		}
		invitee, err := t.invitee(ctx, at, email)
		if err != nil {
			return nil, err
		}
		if err := t.rules.MayInvite(at.subject, invitee, org, role); err != nil {
			return nil, err
		}
		// Acceptance checks the sender again, when their token is long gone.
		if t.rules.MayInvite(t.actor.self.subject, nil, org, role) != nil {
			return nil, fault.New(fault.Forbidden, "A role from a token claim cannot invite. Add the person to the org directly.")
		}
		replaceable := t.rules.MayGiveRoles(at.subject, at.scope)
		if err := t.revokeInvitations(ctx, org, []string{email}, policy.Keys(replaceable)); err != nil {
			return nil, err
		}
		row, err := t.q.InvitationInsert(ctx, db.InvitationInsertParams{
			ID: newID(), OrgID: org, Email: email, Role: role.Key, SenderID: v.ID(), Seconds: t.rules.Invitations.Lifetime.Seconds(),
		})
		if err != nil {
			return nil, err
		}
		return t.reportInvitation(ctx, "invitation.sent", row)
	})
}

// invitee finds whom the address belongs to. Where strangers may be invited it returns only the sender,
// or a member whom the sender can see anyway, so that no answer depends on who else has an account.
func (t *tx) invitee(ctx context.Context, at Place, email string) (*authz.Subject, error) {
	if email == foldEmail(valueOf(t.actor.self.Email)) || slices.Contains(t.actor.self.account().VerifiedEmails, email) {
		return at.subject, nil
	}
	people, err := t.usersByEmail(ctx, email)
	if err != nil {
		return nil, err
	}
	// Clerk lets one user at a time verify an address, so of several the newest is the live one.
	var p *Person
	if len(people) > 0 {
		p = people[len(people)-1]
	}
	switch strangers := t.rules.Invitations.Strangers; {
	case p == nil && !strangers:
		return nil, fault.Because(fault.BadInput, fault.NoAccount, "Nobody has an account with that verified email. Ask them to sign up first.")
	case p != nil && (!strangers || p.subject.MemberOf(at.scope.Org) && t.rules.Ceiling(at.subject, at.scope.Org).Covers(p.subject)):
		return p.subject, nil
	}
	return nil, nil
}

// AcceptInvitation makes the viewer a member, if every rule that let it be sent still holds.
func (v *Viewer) AcceptInvitation(ctx context.Context, id string) (*OrgRole, error) {
	return answer(ctx, v, id, (*tx).isInvitee, func(t *tx, row db.Invitation) (*OrgRole, error) {
		at, role := authz.InOrg(row.OrgID), t.rules.Role(row.Role)
		sender, err := t.person(ctx, row.SenderID)
		if err != nil {
			return nil, err
		}
		if role == nil || sender.ID == v.ID() || t.rules.MayInvite(sender.subject, nil, at.Org, role) != nil {
			return nil, fault.Because(fault.Forbidden, fault.Ceiling, "Whoever sent this invitation can no longer give that role. Ask for a new one.")
		}
		if err := t.rules.Eligible(t.actor.subject, at.Org, role); err != nil {
			return nil, err
		}
		accepted, err := t.closeInvitation(ctx, row, Accepted, "invitation.accepted")
		if err != nil {
			return nil, err
		}
		if err := t.revokeInvitations(ctx, at.Org, t.actor.self.account().VerifiedEmails, nil); err != nil {
			return nil, err
		}
		joined, err := t.changeAndReport(ctx, authz.Replacing(t.actor.subject, at, role), event{action: "member.joined"})
		if err != nil {
			return nil, err
		}
		return orgRoleOf(joined.User, accepted.Org), nil
	})
}

// DeclineInvitation closes an invitation to the viewer.
func (v *Viewer) DeclineInvitation(ctx context.Context, id string) (*Invitation, error) {
	return answer(ctx, v, id, (*tx).isInvitee, func(t *tx, row db.Invitation) (*Invitation, error) {
		return t.closeInvitation(ctx, row, Declined, "invitation.declined")
	})
}

// RevokeInvitation closes an invitation that the viewer could have sent.
func (v *Viewer) RevokeInvitation(ctx context.Context, id string) (*Invitation, error) {
	return answer(ctx, v, id, (*tx).managesInvitation, func(t *tx, row db.Invitation) (*Invitation, error) {
		if role := t.rules.Role(row.Role); role != nil {
			if err := t.rules.MayGive(t.actor.subject, role, authz.InOrg(row.OrgID), nil); err != nil {
				return nil, err
			}
		}
		return t.closeInvitation(ctx, row, Revoked, "invitation.revoked")
	})
}

func (t *tx) isInvitee(row db.Invitation) bool {
	return slices.Contains(t.actor.self.account().VerifiedEmails, row.Email)
}

func (t *tx) managesInvitation(row db.Invitation) bool {
	role := t.rules.Role(row.Role)
	return t.actor.subject.Can(policy.InvitesManage, authz.InOrg(row.OrgID)) &&
		(role == nil || slices.Contains(t.rules.OrgRolesInSight(t.actor.subject, row.OrgID), role))
}

// answer runs work on an open invitation, under its org's lock. One that the actor may not see is as good as missing.
func answer[T any](ctx context.Context, v *Viewer, id string, sees func(*tx, db.Invitation) bool, work func(*tx, db.Invitation) (*T, error)) (*T, error) {
	var in input
	invitationID := in.id("id", id)
	if in.err != nil {
		return nil, in.err
	}
	found, err := v.q.InvitationGet(ctx, invitationID)
	if err != nil && !store.IsNoRows(err) {
		return nil, err
	}
	return write(ctx, v, lockOrg(found.Invitation.OrgID), func(t *tx) (*T, error) {
		switch row, err := t.q.InvitationGet(ctx, invitationID); {
		case store.IsNoRows(err) || err == nil && row.Invitation.OrgID != found.Invitation.OrgID:
			return nil, t.rules.Missing(t.actor.subject, "invitation")
		case err != nil:
			return nil, err
		case !sees(t, row.Invitation):
			return nil, authz.Hidden("invitation")
		case InvitationStatus(row.Invitation.Status) != Pending:
			return nil, fault.Because(fault.Conflict, fault.Closed, "This invitation was already accepted, declined or revoked.")
		case row.Expired:
			return nil, fault.Because(fault.Conflict, fault.Expired, "This invitation has expired. Ask for a new one.")
		default:
			return work(t, row.Invitation)
		}
	})
}

func (t *tx) closeInvitation(ctx context.Context, row db.Invitation, status InvitationStatus, action string) (*Invitation, error) {
	row.Status = string(status)
	if status != Revoked {
		row.InviteeID = new(t.actor.ID())
	}
	if err := t.q.InvitationClose(ctx, row.Status, row.InviteeID, row.ID); err != nil {
		return nil, err
	}
	return t.reportInvitation(ctx, action, row)
}

func (t *tx) reportInvitation(ctx context.Context, action string, row db.Invitation) (*Invitation, error) {
	if err := t.recordInvitation(ctx, action, row); err != nil {
		return nil, err
	}
	invitations, err := t.invitationsOf(ctx, row)
	if err != nil {
		return nil, err
	}
	return invitations[0], nil
}
