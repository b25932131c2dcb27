package directory

import (
	"context"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// The two actions that end a membership. The audit query knows them by name.
const (
	memberRemoved = "member.removed"
	memberLeft    = "member.left"
)

// MemberInput names a member of an org.
type MemberInput struct {
	OrgID  string
	UserID string
	Reason *string
}

// RemoveMember ends someone's membership, and with it their grants at the org's resources.
func (v *Viewer) RemoveMember(ctx context.Context, args MemberInput) (*RoleChange, error) {
	var previous string
	user, err := v.manage(ctx, &input{}, args.UserID, &args.OrgID, args.Reason, func(t *tx, target *Person, e event) error {
		c := authz.Clearing(target.subject, e.scope)
		e.action, previous = memberRemoved, highestKey(c.Before)
		return t.change(ctx, c, e)
	})
	if err != nil {
		return nil, err
	}
	return &RoleChange{User: user, PreviousRole: &previous}, nil
}

// LeaveOrg ends the viewer's own membership.
func (v *Viewer) LeaveOrg(ctx context.Context, orgID string) (*Viewer, error) {
	var in input
	org := in.id("orgId", orgID)
	if in.err != nil {
		return nil, in.err
	}
	return write(ctx, v, lockOrg(org), func(t *tx) (*Viewer, error) {
		if !t.actor.subject.MemberOf(org) {
			return nil, t.actor.requireMember(org)
		}
		return v, t.change(ctx, authz.Clearing(t.actor.subject, authz.InOrg(org)), event{action: memberLeft})
	})
}

// beforeLeaving keeps the org's resources from losing their last owner,
// and keeps the leaver from coming back on an invitation that they already hold.
func (t *tx) beforeLeaving(ctx context.Context, user, org uuid.UUID) error {
	if err := t.requireOtherKeepers(ctx, user, org); err != nil {
		return err
	}
	p, err := t.person(ctx, user)
	if err != nil {
		return err
	}
	return t.revokeInvitations(ctx, org, append(p.account().VerifiedEmails, foldEmail(valueOf(p.Email))), nil)
}

// TransferOwnership makes a member the org's owner, and moves the owner one role down.
func (v *Viewer) TransferOwnership(ctx context.Context, args MemberInput) (*RoleChange, error) {
	var in input
	org, heirID, reason := in.id("orgId", args.OrgID), in.id("userId", args.UserID), in.reason(args.Reason)
	if in.err != nil {
		return nil, in.err
	}
	return write(ctx, v, lockOrg(org), func(t *tx) (*RoleChange, error) {
		at, err := t.actor.place(ctx, address{org: org})
		if err != nil {
			return nil, err
		}
		owner, err := t.outgoingOwner(ctx, at)
		if err != nil {
			return nil, err
		}
		heir, err := t.target(ctx, heirID, at.scope)
		if err != nil {
			return nil, err
		}
		up, down, err := t.rules.HandOver(at.subject, owner, heir.subject, org)
		if err != nil {
			return nil, err
		}
		// The owner steps down first, so that an only_one role is free. Whether that was sound is asked
		// only once the heir has stepped up, since in between the org has no owner.
		if owner != nil {
			if err := t.writeGrants(ctx, down, event{action: "ownership.handed_over", reason: reason}); err != nil {
				return nil, err
			}
			if err := t.revokeSessions(ctx, owner.ID); err != nil {
				return nil, err
			}
		}
		change, err := t.changeAndReport(ctx, up, event{action: "ownership.received", reason: reason, previousRole: highestKey(up.Before), role: t.rules.Top(policy.Org).Key})
		if err != nil || owner == nil {
			return change, err
		}
		holders, err := t.holders(ctx, at.scope, owner.ID)
		if err != nil {
			return nil, err
		}
		return change, t.rules.Sound(down, holders[owner.ID])
	})
}

// outgoingOwner is the actor if they own the org. For someone above the owners it is the only owner, or nil for none.
func (t *tx) outgoingOwner(ctx context.Context, at Place) (*authz.Subject, error) {
	top := t.rules.Top(policy.Org)
	if top == nil || t.rules.Owns(at.subject, at.scope.Org) {
		return at.subject, nil
	}
	if err := t.actor.require(ctx, policy.RolesManage, at); err != nil {
		return nil, err
	}
	if err := t.rules.MayGive(at.subject, top, at.scope, nil); err != nil {
		return nil, err
	}
	holders, err := t.q.GrantHolders(ctx, at.scope.Org, []string{top.Key})
	if err != nil {
		return nil, err
	}
	var owners []uuid.UUID
	for _, holder := range holders {
		if holder.ExpiresAt == nil {
			owners = append(owners, holder.UserID)
		}
	}
	if len(owners) > 1 {
		return nil, fault.New(fault.Conflict, "This org has several owners. Change their roles one by one.")
	} else if len(owners) == 0 {
		return nil, nil
	}
	owner, err := t.target(ctx, owners[0], at.scope)
	return valueOf(owner).subject, err
}
