// Package policy reads, validates and compiles a policy file, and holds the presets.
// A compiled Policy never changes, so every request may share it.
package policy

import (
	"slices"
	"strings"
	"time"
	"unicode"
)

// The two scope kinds that every policy has. Any other kind is a kind of resource.
const (
	Platform = "platform"
	Org      = "org"
)

// Limits on a policy. docs/policy.md states them.
const (
	MaxBytes       = 16 << 20
	MaxRoles       = 2_000
	MaxPermissions = 50_000
	MaxLevel       = 1_000_000
	maxNavItems    = 2_000
	maxNavDepth    = 5
)

// Policy is a compiled policy file.
type Policy struct {
	// Name is the preset's name or the file's path.
	Name string
	// Source is the file as UTF-8 text.
	Source string

	// Roles is ordered from the highest level down, and by the file's order among equals.
	Roles         []*Role
	DefaultRole   *Role
	MultipleRoles bool
	// Guests lets someone outside an org hold shares in it.
	Guests bool
	// Groups lets orgs have groups, which hold roles for their members.
	Groups bool
	// CustomRoles is nil unless orgs may define roles of their own.
	CustomRoles *CustomRoles
	// ClaimRoles are the roles that come from a token and are never stored.
	ClaimRoles []*Role
	// MaxOrgsPerUser is 0 when there is no limit.
	MaxOrgsPerUser int
	// MaxOrgsCreated is how many of the orgs that exist one user may have made. It does not bind platform admins.
	MaxOrgsCreated int
	// ReservedSlugs cannot be given to an org. One that has such a slug already keeps it.
	ReservedSlugs []string
	Kinds         map[string]*Kind
	Invitations   Invitations
	Sessions      Sessions

	// Home is where people land whose roles name no home. It may be empty.
	Home string
	// SignIn is where a guarded route sends someone signed out. It may be empty.
	SignIn string
	Nav    []*NavItem
	// Routes is in the file's order. RoutesFor finds those that decide a path.
	Routes []*Route
	// UsesAnywhere is set if a route or a nav item counts roles wherever they are held.
	UsesAnywhere bool
	// Accepted lists the findings of `lintel policy check` that the policy means to have.
	Accepted []Acceptance

	routes, foldedRoutes routeTable
	// orgSegments has each OrgSegment that some route has, the highest first.
	orgSegments []int

	roleByName      map[string]*Role
	permissions     []string
	permissionIndex map[string]int
	permissionLines map[string]int
	permissionTexts map[string]PermissionText
	// customByName is empty but in a policy that WithCustomRoles made.
	customByName map[string]*Role
}

// Role is a named set of permissions with a level.
type Role struct {
	Key    string
	Label  Label
	Scopes []string
	Level  int
	Home   string
	ViewAs []*Role
	// Inherits lists the roles whose permissions it has too.
	Inherits []*Role
	// Requires lists the platform roles of which a new holder in an org needs one.
	Requires []*Role
	Claim    *Claim
	// KeepOne lists the scope kinds that never lose their last holder.
	KeepOne []string
	// Line is where the file declares the role.
	Line int

	Cascades, Exclusive, OnlyOne, AppointsPeers, Superrole, Retired bool
	// ManagesPeers lets holders act on each other. It brings AppointsPeers with it.
	ManagesPeers bool
	// Base and Custom are nil for a role of the policy. An org's own role is compiled wherever it is read, so compare roles with Is.
	Base   *Role
	Custom *CustomRole

	everyRow, ownRows bitset
}

// Kind is a kind of resource.
type Kind struct {
	Name string
	// Creator is the role that whoever creates one gets. It may be nil.
	Creator *Role
	// Under lists the scope kinds it may hang under.
	Under []string
	// Implicit says that every id names one, under the platform, whether or not it is registered.
	Implicit bool
	// Managed leaves registering, moving and deleting one to platform service accounts and the operator.
	Managed bool
}

// Invitations holds the rules on who may be invited.
type Invitations struct {
	Lifetime time.Duration
	// Strangers allows inviting an address that has no account.
	Strangers bool
	// OrgOwners allows inviting someone who owns another org.
	OrgOwners bool
	// Ineligible lists the platform roles whose holders cannot be invited.
	Ineligible []*Role
	// Link is the URL in an invitation's mail, with InvitationID in it. It is empty for the console's page.
	Link string
}

// Role finds a role by key or alias, without regard to case, spaces, hyphens or underscores.
// It returns nil when there is none.
func (p *Policy) Role(name string) *Role {
	if role, ok := p.roleByName[name]; ok {
		return role
	}
	if IsCustomKey(name) {
		return p.customByName[foldKey(name)]
	}
	return p.roleByName[foldKey(name)]
}

// SuggestRole returns ` Did you mean X?` for a near miss, and otherwise nothing.
func (p *Policy) SuggestRole(name string) string {
	return Suggest(name, Keys(p.Roles))
}

// Givable lists the roles that can be given at a kind of scope, highest first.
func (p *Policy) Givable(kind string) []*Role {
	var roles []*Role
	for _, role := range p.Roles {
		if role.HeldAt(kind) && !role.Retired && role.Claim == nil {
			roles = append(roles, role)
		}
	}
	return roles
}

// Top is the highest role that can be given at a kind of scope, or nil. Its holders are the owners there.
func (p *Policy) Top(kind string) *Role {
	if roles := p.Givable(kind); len(roles) > 0 {
		return roles[0]
	}
	return nil
}

// HeldAt reports whether the role can be held at a kind of scope.
func (r *Role) HeldAt(kind string) bool { return slices.Contains(r.Scopes, kind) }

// Weight is what the role adds to a rank: its level, or nothing once it is retired.
func (r *Role) Weight() int {
	if r.Retired {
		return 0
	}
	return r.Level
}

// Keys lists the roles' keys. It is never nil.
func Keys(roles []*Role) []string {
	keys := make([]string, len(roles))
	for i, role := range roles {
		keys[i] = role.Key
	}
	return keys
}

// SameKey reports whether two spellings name the same role.
func SameKey(a, b string) bool { return foldKey(a) == foldKey(b) }

func foldKey(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '-' || r == '_' || unicode.IsSpace(r):
			return -1
		case 'a' <= r && r <= 'z':
			return r - 'a' + 'A'
		}
		return r
	}, name)
}
