package authz

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Holders is what a change needs to know about other people at its scope.
type Holders struct {
	// Last lists the keep_one roles of which the target is the last active, standing holder.
	Last []*policy.Role
	// Taken lists the only_one roles that somebody else holds.
	Taken []*policy.Role
}

// Sound refuses a change that would break an invariant of the policy, whoever asks for it.
func (r *Rules) Sound(c Change, holders Holders) error {
	for _, role := range holders.Last {
		if kept := find(c.After, role); kept == nil || !kept.Standing() {
			return LastHolder(role, c.Scope.where())
		}
	}
	if c.Joins() {
		if err := r.mayJoin(c.Target); err != nil {
			return err
		}
	}
	for _, g := range c.After {
		switch {
		case find(c.Before, g.Role) != nil:
		case slices.Contains(holders.Taken, g.Role):
			return fault.Because(fault.Conflict, fault.OnlyOne, "There is only one %s %s, and someone else holds the role.", g.Role.Label, c.Scope.where())
		case g.Role.Exclusive && len(c.Target.Orgs()) > 0:
			return fault.Because(fault.Conflict, fault.Exclusive, "Someone who is %s belongs to no org. Remove them from their orgs first.", g.Role.Label)
		}
	}
	return nil
}

// LastHolder is the refusal to take a keep_one role from its last holder.
func LastHolder(role *policy.Role, where string) error {
	return fault.Because(fault.Conflict, fault.LastOwner, "That would leave no active %s %s. Give someone else the role first.", role.Label, where)
}

func (r *Rules) mayJoin(s *Subject) error {
	if s.Exclusive() {
		return errStaff()
	}
	if r.MaxOrgsPerUser > 0 && len(s.Orgs()) >= r.MaxOrgsPerUser {
		return fault.Because(fault.Conflict, fault.OrgLimit, "That person is already in as many orgs as one may be (%d).", r.MaxOrgsPerUser)
	}
	return nil
}

func errStaff() error {
	return fault.Because(fault.Conflict, fault.PlatformStaff, "Platform staff belong to no org.")
}
