package authz

import (
	"slices"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/policy"
)

// Change is a user's grants at one scope, as they are and as they are to be.
type Change struct {
	Target        *Subject
	Scope         Scope
	Before, After []Grant
	// Reinstates lifts the suspension that outlived the target's last membership of the org.
	Reinstates bool
	// BeginsGuest is set on an outsider's first share in an org, and EndsGuest on taking all that a guest holds in one.
	BeginsGuest, EndsGuest bool
}

// SetRole gives the target the role in place of their standing roles. Grants that expire stay on top.
// It checks nothing.
func SetRole(target *Subject, at Scope, role *policy.Role) Change {
	before := target.HeldAt(at)
	kept := lists.Filter(before, func(g Grant) bool { return !g.Standing() && !g.Role.Is(role) })
	return Change{Target: target, Scope: at, Before: before, After: append(kept, at.Grant(role))}
}

// ClearRoles takes all the target's roles at the scope. In an org, that ends their membership. It checks nothing.
func ClearRoles(target *Subject, at Scope) Change {
	return Change{Target: target, Scope: at, Before: target.HeldAt(at), EndsGuest: at.Resource == nil && target.GuestOf(at.Org)}
}

// AsGuest lets a share go to someone outside the resource's org, who then becomes its guest.
func (c Change) AsGuest() Change {
	c.BeginsGuest = c.Scope.Resource != nil && len(c.After) > 0 && !c.Target.MayHoldIn(c.Scope.Org)
	return c
}

// Joins reports whether the change makes the target a member of an org.
func (c Change) Joins() bool {
	return c.Scope.Kind() == policy.Org && len(c.Before) == 0 && len(c.After) > 0
}

// Leaves reports whether the change ends a membership.
func (c Change) Leaves() bool {
	return c.EndsGuest || c.Scope.Kind() == policy.Org && len(c.Before) > 0 && len(c.After) == 0
}

// ShortensMembership reports whether the change ends a membership, or brings its end forward.
// So does making a guest a member for a while, since their shares will then end with the membership.
func (c Change) ShortensMembership() bool {
	if c.Scope.Kind() != policy.Org {
		return false
	}
	var m Membership
	before := m.HeldBy(c.Before)
	if c.Target.GuestOf(c.Scope.Org) {
		before = c.Target.Membership(c.Scope.Org)
	}
	return m.HeldBy(c.After).EndsSoonerThan(before)
}

// IsNoop reports whether the change changes nothing.
func (c Change) IsNoop() bool {
	isNew := func(g Grant) bool { return !slices.ContainsFunc(c.Before, g.Equal) }
	return !c.EndsGuest && len(c.Before) == len(c.After) && !slices.ContainsFunc(c.After, isNew)
}

// Transition is the target before the change and after it. Leaving an org takes their shares and groups there too.
func (c Change) Transition() Transition {
	leaves, org := c.Leaves(), c.Scope.Org
	isReplaced := func(g Grant) bool { return g.IsDirect() && g.heldAt(c.Scope) }
	after := c.Target.keeping(func(g Grant) bool { return !isReplaced(g) && (!leaves || g.Org != org) })
	after = after.With(c.After...)
	if leaves {
		after = after.WithMembership(after.Membership(org).HeldBy(nil))
	}
	if c.BeginsGuest {
		after = after.WithMembership(Membership{Org: org, Current: true, Guest: true, Suspended: after.Membership(org).Suspended})
	}
	if c.Reinstates {
		after = after.WithSuspension(org, false)
	}
	return Transition{Before: c.Target, After: after, At: c.Scope}
}
