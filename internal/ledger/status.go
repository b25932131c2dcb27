package ledger

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/ledger/internal/write"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/rights"
)

// Each method here is about a membership or, for NoOrg, about the account.

// SetSuspended suspends or reinstates the user.
func (t *Tx) SetSuspended(ctx context.Context, user *rights.User, org uuid.UUID, suspended bool, reason string) error {
	was := user.Suspended
	if org != authz.NoOrg {
		was = user.Subject.SuspendedIn(org)
	}
	if was == suspended {
		return nil
	}
	before, err := t.withKeptShares(ctx, user.Subject, org)
	if err != nil {
		return err
	}
	transition := authz.Transition{Before: before, After: before.WithSuspension(org, suspended), At: authz.InOrg(org)}
	if err := t.check(ctx, transition); err != nil {
		return err
	}
	if err := t.revokeUnbacked(ctx, transition); err != nil {
		return err
	}
	if err := t.record(ctx, suspensionEvent(user.ID, org, suspended, reason)); err != nil {
		return err
	}
	if org == authz.NoOrg {
		return t.queued.UserSetSuspended(ctx, suspended, user.ID)
	}
	row := write.MembershipSetSuspendedParams{OrgID: org, UserID: user.ID, Suspended: suspended}
	throughGroups := slices.DeleteFunc(user.Subject.AllHeldAt(authz.InOrg(org)), authz.Grant.IsDirect)
	if suspended && len(throughGroups) > 0 {
		row.SuspendedAs = &authz.Highest(throughGroups).Role.InPolicy().Key
	}
	return t.queued.MembershipSetSuspended(ctx, row)
}

func suspensionEvent(user, org uuid.UUID, suspended bool, reason string) event {
	e := event{target: user, scope: authz.InOrg(org), reason: reason, before: statusValues(!suspended), after: statusValues(suspended)}
	switch {
	case org == authz.NoOrg && suspended:
		e.action = UserSuspended
	case org == authz.NoOrg:
		e.action = UserReinstated
	case suspended:
		e.action = MemberSuspended
	default:
		e.action = MemberReinstated
	}
	return e
}

func statusValues(suspended bool) values {
	if suspended {
		return values{"status": "SUSPENDED"}
	}
	return values{"status": "ACTIVE"}
}

// Rename gives the user a name.
func (t *Tx) Rename(ctx context.Context, user *rights.User, org uuid.UUID, name, reason string) error {
	was := user.Name
	if org != authz.NoOrg {
		was = user.NameIn(org)
	}
	if null.OrZero(was) == name {
		return nil
	}
	if err := t.record(ctx, renameEvent(user.ID, org, was, name, reason)); err != nil {
		return err
	}
	if org == authz.NoOrg {
		return t.queued.UserSetName(ctx, &name, user.ID)
	}
	return t.queued.MembershipSetName(ctx, &name, org, user.ID)
}

func renameEvent(user, org uuid.UUID, was *string, name, reason string) event {
	e := event{action: MemberRenamed, target: user, scope: authz.InOrg(org), reason: reason, rename: &rename{before: was, after: &name}}
	if org == authz.NoOrg {
		e.action = UserRenamed
	}
	return e
}
