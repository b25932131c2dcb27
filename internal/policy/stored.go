package policy

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// PermissionNames lists every permission, built in or declared, in the order of the bits in Bitmaps.
func (p *Policy) PermissionNames() []string { return slices.Clone(p.permissions) }

// Bitmaps gives the permissions that the role has on every row and on own rows, numbered as Postgres's get_bit
// numbers bits. Zero bytes at the end are left off, so a role that grants nothing has empty bitmaps.
func (r *Role) Bitmaps() (everyRow, ownRows []byte) { return r.everyRow.bytes(), r.ownRows.bytes() }

// BeyondOwn marks the roles that have on every row something that another role has on own rows only.
func (p *Policy) BeyondOwn() map[*Role]bool {
	ownOnly, marked := newBitset(len(p.permissions)), map[*Role]bool{}
	for _, role := range p.Roles {
		for w, own := range role.ownRows {
			ownOnly[w] |= own &^ role.everyRow[w]
		}
	}
	for _, role := range p.Roles {
		for w, every := range role.everyRow {
			if every&ownOnly[w] != 0 {
				marked[role] = true
			}
		}
	}
	return marked
}

func (b bitset) bytes() []byte {
	all := make([]byte, 0, 8*len(b))
	for _, word := range b {
		all = binary.LittleEndian.AppendUint64(all, word)
	}
	return all[:len(bytes.TrimRight(all, "\x00"))]
}
