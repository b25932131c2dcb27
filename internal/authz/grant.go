package authz

import (
	"cmp"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
)

// Grant says that a user holds a role at a scope, perhaps until a time.
type Grant struct {
	Role *policy.Role
	// Org and Resource name the scope. Both are nil on the platform.
	Org, Resource uuid.UUID
	// ExpiresAt is nil for a standing grant.
	ExpiresAt *time.Time
	// Group is the group that holds it for the user. It is nil for a grant that they hold directly.
	Group uuid.UUID
}

// IsDirect reports whether the user holds the grant themself. Only such a grant makes a member, or counts for an invariant.
func (g Grant) IsDirect() bool { return g.Group == uuid.Nil }

// Standing reports whether the grant has no end of its own.
func (g Grant) Standing() bool { return g.ExpiresAt == nil }

// Equal reports whether two grants are of one role at one scope, with one end and one holder.
func (g Grant) Equal(other Grant) bool {
	return g.Role.Is(other.Role) && g.Group == other.Group && g.ScopeKey() == other.ScopeKey() && compareEnds(g.ExpiresAt, other.ExpiresAt) == 0
}

// ScopeKey is the Key of the grant's scope.
func (g Grant) ScopeKey() uuid.UUID { return cmp.Or(g.Resource, g.Org) }

// FirstEnd is the earlier of two ends, of which nil means never.
func FirstEnd(a, b *time.Time) *time.Time { return slices.MinFunc([]*time.Time{a, b}, compareEnds) }

// LastEnd is the later of two ends, of which nil means never.
func LastEnd(a, b *time.Time) *time.Time { return slices.MaxFunc([]*time.Time{a, b}, compareEnds) }

// compareEnds orders two ends, of which nil means never.
func compareEnds(a, b *time.Time) int {
	switch {
	case a == nil && b == nil:
		return 0
	case a == nil:
		return 1
	case b == nil:
		return -1
	}
	return a.Compare(*b)
}

func (g *Grant) tier() tier {
	switch {
	case g.Resource != uuid.Nil:
		return resourceTier
	case g.Org != uuid.Nil:
		return orgTier
	}
	return platformTier
}

// IsAtKind reports whether the grant is at a scope of the kind, taking all kinds of resource as one.
func (g Grant) IsAtKind(kind string) bool { return g.tier() == tierOf(kind) }

func (g *Grant) heldAt(at Scope) bool {
	if at.Resource != nil {
		return g.Resource == at.Resource.Key
	}
	return g.Resource == uuid.Nil && g.Org == at.Org
}

// appliesAt is the rule of cascade: a grant applies at its own scope and, if its role cascades, at every scope below.
func (g *Grant) appliesAt(at *Scope) bool {
	if !g.Role.Cascades {
		return g.heldAt(*at)
	}
	if g.Resource != uuid.Nil {
		return at.Resource != nil && slices.Contains(at.Resource.Path, g.Resource)
	}
	return g.Org == uuid.Nil || g.Org == at.Org
}

// appliesBelow reports whether the grant applies at whatever hangs under its scope.
func (g *Grant) appliesBelow() bool {
	unused := uuid.UUID{15: 1}
	child := Scope{Org: g.Org, Resource: &Resource{Key: unused, Path: []uuid.UUID{g.Resource, unused}}}
	return g.appliesAt(&child)
}

// is reports whether the grant passes for the role. A superrole passes for any role that
// can be held at its tier or below: an org's superrole is no platform admin.
func (g *Grant) is(role *policy.Role) bool {
	return g.Role.PassesFor(role) || g.Role.Superrole && (heldAtTier(role, g.tier()) || heldBelowTier(role, g.tier()))
}

// atLeast reports whether the grant is of the role's level or higher, or cascades from a tier above it.
func (g *Grant) atLeast(role *policy.Role) bool {
	switch {
	case g.is(role):
		return true
	case heldAtTier(role, g.tier()):
		return g.Role.Level >= role.Level
	}
	return heldBelowTier(role, g.tier()) && g.appliesBelow()
}

// ByHeight orders grants from the highest role down. An org's own role comes before the policy's of its level,
// since it adds to one. Other equals go by key and by group, so that the order is always the same.
func ByHeight(a, b Grant) int {
	if a.Role.Weight() != b.Role.Weight() {
		return cmp.Compare(b.Role.Weight(), a.Role.Weight())
	}
	return cmp.Or(step(a.Role.IsCustom(), b.Role.IsCustom()), cmp.Compare(a.Role.Key, b.Role.Key), compareIDs(a.Group, b.Group))
}

// Highest picks the grant whose role is shown when several are held. It returns nil for none.
func Highest(grants []Grant) *Grant {
	if len(grants) == 0 {
		return nil
	}
	return new(slices.MinFunc(grants, ByHeight))
}

// HighestKey is the key of the highest role among the grants, or empty for none.
func HighestKey(grants []Grant) string {
	if g := Highest(grants); g != nil {
		return g.Role.Key
	}
	return ""
}

// RolesOf lists the grants' roles.
func RolesOf(grants []Grant) []*policy.Role {
	roles := make([]*policy.Role, len(grants))
	for i, g := range grants {
		roles[i] = g.Role
	}
	return roles
}

func find(grants []Grant, role *policy.Role) *Grant {
	if i := slices.IndexFunc(grants, func(g Grant) bool { return g.Role.Is(role) }); i >= 0 {
		return &grants[i]
	}
	return nil
}
