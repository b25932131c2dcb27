package authz

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// A service account is a subject like any other. This file has what is different: whoever holds its key is the account,
// so nobody may put into a key's hands more than they have themself.

// IsService reports whether the subject is a service account.
func (s *Subject) IsService() bool { return s.Home != nil }

// IsServiceOf reports whether the subject is a service account of the org or, for NoOrg, of the platform.
func (s *Subject) IsServiceOf(org uuid.UUID) bool { return s.IsService() && s.Home.Org == org }

// staysOutOf reports whether the subject is an org's service account, and the org is not that one. NoOrg is outside every org.
func (s *Subject) staysOutOf(org uuid.UUID) bool {
	return s.IsService() && !s.IsServiceOf(NoOrg) && !s.IsServiceOf(org)
}

// ActsForPlatform reports whether the subject is a platform admin, or an active service account of the platform.
func (r *Rules) ActsForPlatform(s *Subject) bool {
	return r.IsAdmin(s) || s.IsServiceOf(NoOrg) && !s.Suspended
}

// RequireActsForPlatform refuses anyone else. what completes "may", as in "choose an org's id".
func (r *Rules) RequireActsForPlatform(s *Subject, what string) error {
	if !r.ActsForPlatform(s) {
		return fault.New(fault.Forbidden, "Only a platform admin or a platform service account may %s.", what)
	}
	return nil
}

// ReadsKeys reports whether the user is a service account, and is the viewer or one that serviceAccounts would list for them.
func (r *Rules) ReadsKeys(viewer, user *Subject) bool {
	if !user.IsService() {
		return false
	}
	mayList := r.IsAdmin(viewer) || viewer.Can(r.KeysManage, *user.Home)
	return viewer.ID == user.ID || mayList && r.Ceiling(viewer, user.Home.Org).Covers(user)
}

// MayCreateAccount decides whether the actor may make a service account that has the role at the scope.
// A role that appoints its peers is no exception, since only someone above the account could give it a key.
func (r *Rules) MayCreateAccount(actor *Subject, at Scope, role *policy.Role) error {
	if err := r.mayEmpower(actor, at); err != nil {
		return err
	}
	if err := Givable(role, at); err != nil {
		return err
	}
	if !actor.ReachFor(r.KeysManage, at).Above(RankOf(role, at)) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "A service account's role must be below your own, and %s is not.", role.Label)
	}
	if err := r.requireAdded(actor, at.Grant(role), at); err != nil {
		return err
	}
	return fitsAccount(role)
}

// mayEmpower is what making an account and issuing a key both need.
func (r *Rules) mayEmpower(actor *Subject, home Scope) error {
	if actor.IsService() {
		return fault.Because(fault.Forbidden, fault.ServiceAccount, "A key cannot make service accounts or keys.")
	}
	if err := r.Require(actor, r.KeysManage, home); err != nil {
		return err
	}
	// Whatever its role, a platform account may do some things that otherwise take a platform admin.
	if home.Org == NoOrg {
		return actor.RequireRole(r.admin)
	}
	return nil
}

func fitsAccount(role *policy.Role) error {
	if role.OnlyOne {
		return fault.Because(fault.Conflict, fault.ServiceAccount, "There is only one %s, and it cannot be a service account.", role.Label)
	}
	return nil
}

// MayManageAccount decides whether the actor may delete the account, or revoke its keys.
func (r *Rules) MayManageAccount(actor, account *Subject) error {
	return r.MayActOn(actor, account, r.KeysManage, *account.Home)
}

// MayIssueKey decides whether the actor may issue a key that lasts until a time, or for good if that is nil. It is becoming
// the account. shared has, by key, each resource where the account holds a role, and both subjects have their shares along those paths.
func (r *Rules) MayIssueKey(actor, account *Subject, shared map[uuid.UUID]Scope, until *time.Time) error {
	home := *account.Home
	if err := r.mayEmpower(actor, home); err != nil {
		return err
	}
	if err := r.MayManageAccount(actor, account); err != nil {
		return err
	}
	if !actor.Outranks(account, r.KeysManage, home) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "You can only issue keys for an account that ranks below you %s.", home.where())
	}
	if lasting := actor.lastingUntil(until); r.mayEmpower(lasting, home) != nil || !lasting.Outranks(account, r.KeysManage, home) {
		return fault.Because(fault.Forbidden, fault.Ceiling, "Your role %s expires, so the key must expire no later.", home.where())
	}
	for _, g := range account.grants {
		at := InOrg(g.Org)
		if g.tier() == resourceTier {
			at = shared[g.Resource]
		}
		// A share ends with the membership too, but that can be made longer afterwards.
		issuer := actor.lastingUntil(FirstEnd(until, g.ExpiresAt))
		if RankOf(g.Role, at).Above(issuer.Reach(at)) {
			return fault.Because(fault.Forbidden, fault.Ceiling, "The account has a role elsewhere that is above your own there.")
		}
		if err := r.requireAllOf(issuer, g, at); err != nil {
			return err
		}
	}
	return nil
}

// mayGiveToAccount is the rule on keys for a role that comes later. Without it, someone could issue a key
// for a low role and then give the account one with permissions that they lack.
func (r *Rules) mayGiveToAccount(actor *Subject, grant Grant, at Scope) error {
	if err := fitsAccount(grant.Role); err != nil {
		return err
	}
	return r.requireAllOf(actor.lastingUntil(grant.ExpiresAt), grant, at)
}

func (r *Rules) requireAllOf(actor *Subject, g Grant, at Scope) error {
	if lacked := r.lackedOf(actor, g, at); lacked != "" {
		return fault.Because(fault.Forbidden, fault.Ceiling,
			"A service account with the role %s could do more than you, or for longer: you lack %s.", g.Role.Label, lacked)
	}
	return nil
}

// SeesEveryone reports whether no role on the platform is above the subject, for as long as until says.
func (r *Rules) SeesEveryone(s *Subject, until *time.Time) bool {
	level := s.lastingUntil(until).Reach(Platform)[platformTier]
	isAbove := func(role *policy.Role) bool { return role.HeldAt(policy.Platform) && role.Weight() > level }
	return r.IsAdmin(s) && !slices.ContainsFunc(r.Roles, isAbove)
}

func errAccountCannotOwn() error {
	return fault.Because(fault.Conflict, fault.ServiceAccount, "Ownership cannot go to a service account.")
}
