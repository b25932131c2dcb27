package policy

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// inheritance works out each role's permissions, visiting every role once.
type inheritance struct {
	*compiler
	nodes map[*Role]roleNodes
	done  map[*Role]bool
	trail []*Role
	lists map[*yaml.Node]granted
}

// granted is what one list of permissions grants.
type granted struct{ everyRow, ownRows bitset }

// listed reads a list of permissions once, however many roles share it through a YAML anchor.
func (in *inheritance) listed(list *yaml.Node) granted {
	if g, read := in.lists[list]; read {
		return g
	}
	g := granted{newBitset(len(in.permissions)), newBitset(len(in.permissions))}
	for _, n := range in.names(list, "permissions") {
		if p, ok := in.permission(n); ok && p.Own {
			g.ownRows.add(p.index)
		} else if ok {
			g.everyRow.add(p.index)
		}
	}
	in.lists[list] = g
	return g
}

func (in *inheritance) resolve(role *Role) {
	if in.done[role] {
		return
	}
	in.trail = append(in.trail, role)
	everyRow, ownRows := newBitset(len(in.permissions)), newBitset(len(in.permissions))

	for _, n := range in.names(in.nodes[role]["inherits"], "inherits") {
		parent := in.role(n, "inherits")
		if parent == nil {
			continue
		}
		if start := slices.Index(in.trail, parent); start >= 0 {
			in.fail(n, "inherits makes a cycle: %s → %s.", strings.Join(Keys(in.trail[start:]), " → "), parent.Key)
			continue
		}
		in.resolve(parent)
		role.Inherits = append(role.Inherits, parent)
		everyRow.union(parent.everyRow)
		ownRows.union(parent.ownRows)
	}
	listed := in.listed(in.nodes[role]["permissions"])
	everyRow.union(listed.everyRow)
	ownRows.union(listed.ownRows)
	if role.Superrole {
		for i := range in.permissions {
			everyRow.add(i)
		}
	}
	if !role.Retired {
		role.everyRow, role.ownRows = everyRow, ownRows
	}
	in.trail = in.trail[:len(in.trail)-1]
	in.done[role] = true
}
