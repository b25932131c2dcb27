package policy

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
)

// Outline is the part of a compiled policy that a field's rule is judged by. Lintel sends it to gqlauth in place of the file,
// so that a service built against one release can follow a policy written for a later one. Its JSON only ever gains keys.
type Outline struct {
	Name        string `json:"name"`
	DefaultRole string `json:"defaultRole"`
	// Permissions is in the order of the roles' bits.
	Permissions []string      `json:"permissions"`
	Roles       []RoleOutline `json:"roles"`
	// Kinds says of each kind of resource whether it is implicit.
	Kinds map[string]bool `json:"kinds"`
}

// RoleOutline is a role, with all that it inherits.
type RoleOutline struct {
	Key string `json:"key"`
	// Names has each spelling that finds the role.
	Names     []string `json:"names"`
	Label     string   `json:"label"`
	Scopes    []string `json:"scopes"`
	Level     int      `json:"level"`
	Cascades  bool     `json:"cascades,omitempty"`
	Exclusive bool     `json:"exclusive,omitempty"`
	Superrole bool     `json:"superrole,omitempty"`
	Retired   bool     `json:"retired,omitempty"`
	FromClaim bool     `json:"fromClaim,omitempty"`
	// EveryRow and OwnRows are the role's Bitmaps.
	EveryRow []byte `json:"everyRow"`
	OwnRows  []byte `json:"ownRows"`
}

// Outline leaves out routes, nav, and the rules on who may change what.
func (p *Policy) Outline() Outline {
	o := Outline{Name: p.Name, DefaultRole: p.DefaultRole.Key, Permissions: p.permissions, Kinds: map[string]bool{}}
	for name, kind := range p.Kinds {
		o.Kinds[name] = kind.Implicit
	}
	names := map[*Role][]string{}
	for _, name := range slices.Sorted(maps.Keys(p.roleByName)) {
		role := p.roleByName[name]
		names[role] = append(names[role], name)
	}
	for _, r := range p.Roles {
		everyRow, ownRows := r.Bitmaps()
		o.Roles = append(o.Roles, RoleOutline{
			Key: r.Key, Names: names[r], Label: r.Label.String(), Scopes: r.Scopes, Level: r.Level,
			Cascades: r.Cascades, Exclusive: r.Exclusive, Superrole: r.Superrole, Retired: r.Retired, FromClaim: r.Claim != nil,
			EveryRow: everyRow, OwnRows: ownRows,
		})
	}
	return o
}

// Policy makes a policy that can decide permissions and roles, and nothing else.
func (o Outline) Policy() (*Policy, error) {
	p := &Policy{
		Name: o.Name, Kinds: map[string]*Kind{}, roleByName: map[string]*Role{},
		permissions: o.Permissions, permissionIndex: make(map[string]int, len(o.Permissions)),
	}
	for i, name := range o.Permissions {
		p.permissionIndex[name] = i
	}
	for name, implicit := range o.Kinds {
		p.Kinds[name] = &Kind{Name: name, Implicit: implicit}
	}
	for _, r := range o.Roles {
		role := &Role{
			Key: r.Key, Label: Label{{text: r.Label}}, Scopes: r.Scopes, Level: r.Level,
			Cascades: r.Cascades, Exclusive: r.Exclusive, Superrole: r.Superrole, Retired: r.Retired,
			everyRow: bitsetOf(r.EveryRow, len(o.Permissions)), ownRows: bitsetOf(r.OwnRows, len(o.Permissions)),
		}
		if r.FromClaim {
			role.Claim = &Claim{}
		}
		p.Roles = append(p.Roles, role)
		for _, name := range r.Names {
			p.roleByName[name] = role
		}
	}
	if p.DefaultRole = p.Role(o.DefaultRole); p.DefaultRole == nil {
		return nil, errors.New("the policy's outline lacks its default role")
	}
	return p, nil
}

func bitsetOf(bitmap []byte, size int) bitset {
	b := newBitset(size)
	padded := make([]byte, 8*len(b))
	copy(padded, bitmap)
	for i := range b {
		b[i] = binary.LittleEndian.Uint64(padded[8*i:])
	}
	return b
}
