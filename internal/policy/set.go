package policy

import "math/bits"

// Set is what some roles grant together. It compares whole roles a machine word at a time.
type Set struct {
	names             []string
	everyRow, ownRows bitset
}

// SetOf makes the set of what the roles grant.
func (p *Policy) SetOf(roles ...*Role) Set {
	s := Set{p.permissions, newBitset(len(p.permissions)), newBitset(len(p.permissions))}
	for _, role := range roles {
		s.Add(role)
	}
	return s
}

// Add puts what the role grants in the set.
func (s Set) Add(role *Role) {
	s.everyRow.union(role.everyRow)
	s.ownRows.union(role.ownRows)
}

// Has is Role.Grants for a set.
func (s Set) Has(p Permission) bool {
	return (&Role{everyRow: s.everyRow, ownRows: s.ownRows}).Grants(p)
}

// Lacks lists what the role grants and the set does not. Having a permission on own rows is lacking it on every row.
func (s Set) Lacks(role *Role) []Permission {
	var lacked []Permission
	for w, every := range role.everyRow {
		for missing := (every | role.ownRows[w]&^s.ownRows[w]) &^ s.everyRow[w]; missing != 0; missing &= missing - 1 {
			i := w*64 + bits.TrailingZeros64(missing)
			lacked = append(lacked, Permission{Name: s.names[i], Own: !role.everyRow.has(i), index: i})
		}
	}
	return lacked
}
