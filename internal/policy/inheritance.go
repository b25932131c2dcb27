package policy

import (
	"slices"
	"strings"
)

// inheritance works out each role's permissions, visiting every role once.
type inheritance struct {
	*compiler
	nodes map[*Role]roleNodes
	done  map[*Role]bool
	trail []*Role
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
		everyRow.union(parent.everyRow)
		ownRows.union(parent.ownRows)
	}
	for _, n := range in.names(in.nodes[role]["permissions"], "permissions") {
		if p, ok := in.permission(n); ok && p.Own {
			ownRows.add(p.index)
		} else if ok {
			everyRow.add(p.index)
		}
	}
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
