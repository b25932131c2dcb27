package directory

import (
	"testing"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/input"
)

func FuzzACursorReadsBackInItsOwnListOnly(f *testing.F) {
	written := window{list: userList}.cursor(uuid.Max)
	for _, seed := range []string{written, written + "=", written + "\n", written[1:], ""} {
		f.Add(seed, []byte(seed))
	}
	f.Fuzz(func(t *testing.T, text string, bytes []byte) {
		var id uuid.UUID
		copy(id[:], bytes)
		read := func(l list, cursor string) (uuid.UUID, bool) {
			var in input.Checker
			w := checkPaging(&in, l, Paging{After: &cursor})
			return w.After, in.Err() == nil
		}
		for l := userList; l <= accessList; l++ {
			if got, ok := read(l, window{list: orgList}.cursor(id)); ok != (l == orgList) || ok && got != id {
				t.Errorf("list %d reads the orgs' cursor for %s as %s, %t", l, id, got, ok)
			}
			if got, ok := read(l, text); ok && (window{list: l}).cursor(got) != text {
				t.Errorf("list %d takes %q, which it would never write", l, text)
			}
		}
	})
}
