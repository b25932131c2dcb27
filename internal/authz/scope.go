package authz

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/policy"
)

// MaxDepth is how deep resources may nest.
const MaxDepth = 32

// Scope is a place in the tree where a role can be held. The zero Scope is the platform.
type Scope struct {
	// Org is the org itself, or the org that the resource is in.
	Org      uuid.UUID
	Resource *Resource
	// Name is what messages call an org. It is empty unless the reader may know it.
	Name string
}

// Resource is one of the adopter's things.
type Resource struct {
	// Key is Lintel's own id for it, and ID the adopter's.
	Key      uuid.UUID
	Kind, ID string
	// Path holds the keys from its topmost ancestor down to itself.
	Path []uuid.UUID
	// Unregistered marks one of an implicit kind that has no row. Its key is made up, and must not be stored.
	Unregistered bool
}

// Platform is the root scope.
var Platform = Scope{}

// NoOrg is the Org of the platform, and of a resource outside any org.
var NoOrg = uuid.Nil

// InOrg is the scope of an org, or the platform for NoOrg.
func InOrg(id uuid.UUID) Scope { return Scope{Org: id} }

// Unregistered is the scope of a resource of an implicit kind that has no row, and so no shares.
func Unregistered(kind, id string) Scope {
	at := Platform.Child(uuid.NewSHA1(uuid.Nil, []byte(kind+":"+id)), kind, id)
	at.Resource.Unregistered = true
	return at
}

// IsUnregistered reports whether the scope is a resource that has no row.
func (s Scope) IsUnregistered() bool { return s.Resource != nil && s.Resource.Unregistered }

// Kind is platform, org, or the resource's kind.
func (s Scope) Kind() string {
	switch {
	case s.Resource != nil:
		return s.Resource.Kind
	case s.Org != NoOrg:
		return policy.Org
	}
	return policy.Platform
}

// Key identifies the scope. The platform's is the nil UUID.
func (s Scope) Key() uuid.UUID {
	if s.Resource != nil {
		return s.Resource.Key
	}
	return s.Org
}

// Path holds the keys of the resources from the topmost down to this scope. It is empty for an org or the platform.
func (s Scope) Path() []uuid.UUID {
	if s.Resource == nil {
		return nil
	}
	return s.Resource.Path
}

// Child is the scope of a resource that hangs directly under this one.
func (s Scope) Child(key uuid.UUID, kind, id string) Scope {
	path := append(slices.Clone(s.Path()), key)
	return Scope{Org: s.Org, Resource: &Resource{Key: key, Kind: kind, ID: id, Path: path}}
}

// Grant is the grant of a role at this scope, with no end.
func (s Scope) Grant(role *policy.Role) Grant {
	g := Grant{Role: role, Org: s.Org}
	if s.Resource != nil {
		g.Resource = s.Resource.Key
	}
	return g
}

// where names the scope in a message.
func (s Scope) where() string {
	if s == Platform {
		return "on the platform"
	}
	return "in " + cmp.Or(s.Name, "this "+s.Kind())
}

// A tier is a slot of a Rank.
type tier int

const (
	platformTier tier = iota
	orgTier
	resourceTier
)

func tierOf(kind string) tier {
	switch kind {
	case policy.Platform:
		return platformTier
	case policy.Org:
		return orgTier
	}
	return resourceTier
}

func heldAtTier(role *policy.Role, t tier) bool {
	return slices.ContainsFunc(role.Scopes, func(kind string) bool { return tierOf(kind) == t })
}

func heldBelowTier(role *policy.Role, t tier) bool {
	return slices.ContainsFunc(role.Scopes, func(kind string) bool { return tierOf(kind) > t })
}
