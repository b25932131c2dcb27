package analysis

import (
	"fmt"
	"slices"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Withdrawal is a permission that leaves custom_roles. Applying the policy takes it from the orgs' roles, and listing it again does not give it back.
type Withdrawal struct {
	Permission string `json:"permission"`
	// Roles counts the orgs' roles that lose it. It is nil when no database was asked.
	Roles *int64 `json:"roles,omitempty"`
	// Forms lists the names by which a role may have it: with :own and without.
	Forms []string `json:"-"`
}

func (w Withdrawal) count() string {
	switch {
	case w.Roles == nil:
		return ""
	case *w.Roles == 1:
		return ": 1 role"
	}
	return fmt.Sprintf(": %d roles", *w.Roles)
}

func listedForOrgs(rules *authz.Rules) []policy.Permission {
	if rules.CustomRoles == nil {
		return nil
	}
	return rules.CustomRoles.Permissions
}

func (d *differ) customRoles(s *settings) {
	was, is := d.was.rules, d.is.rules
	s.note("custom_roles", was.CustomRoles != nil, is.CustomRoles != nil, is.CustomRoles != nil)
	for _, p := range listedForOrgs(is) {
		if was.CheckAddable(p.String()) != nil {
			s.note("orgs may add "+p.String()+" to a role", false, true, true)
		}
	}
	for _, withdrawn := range d.withdrawals() {
		s.note("orgs may add "+withdrawn.Permission+" to a role", true, false, false)
	}
}

// withdrawals asks what the ledger asks when it applies the policy.
func (d *differ) withdrawals() []Withdrawal {
	isWithdrawn := func(name string) bool {
		return d.was.rules.CheckAddable(name) == nil && d.is.rules.CheckAddable(name) != nil
	}
	var all []Withdrawal
	for _, p := range listedForOrgs(d.was.rules) {
		forms := slices.Compact([]string{p.String(), p.OnOwnRows().String()})
		if forms = lists.Filter(forms, isWithdrawn); len(forms) > 0 {
			all = append(all, Withdrawal{Permission: p.String(), Forms: forms})
		}
	}
	return all
}

// additions compares the permissions that two holders can add to a role. Either may be nil.
func additions(was, is *stance) Change {
	before, after := was.addable(), is.addable()
	lackedBy := func(others []policy.Permission) func(policy.Permission) bool {
		return func(p policy.Permission) bool { return !(&policy.CustomRoles{Permissions: others}).Allows(p) }
	}
	c := Change{Aspect: "may add to a role"}
	for _, p := range lists.Filter(after, lackedBy(before)) {
		c.weigh(p.String(), false, true)
	}
	for _, p := range lists.Filter(before, lackedBy(after)) {
		c.weigh(p.String(), true, false)
	}
	return c
}
