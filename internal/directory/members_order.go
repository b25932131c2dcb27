package directory

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lintel-authz/lintel/internal/input"
)

// MemberOrder is the order of a list of members. Equals go by user id, as all do when it is empty.
type MemberOrder string

// The orders.
const (
	ByJoining MemberOrder = "JOINED"
	ByName    MemberOrder = "NAME"
)

// memberPlace is what the orders go by. A cursor holds it, so the list goes on from the same place
// even if that member has since left or been renamed.
type memberPlace struct {
	sortName  string
	startedAt time.Time
}

// memberWindow is checked Paging for a list of members.
type memberWindow struct {
	window
	order MemberOrder
	after memberPlace
}

var listOfOrder = map[MemberOrder]list{"": memberList, ByJoining: membersByJoining, ByName: membersByName}

func checkMemberPaging(in *input.Checker, paging Paging, order MemberOrder) memberWindow {
	w := memberWindow{order: order}
	var sortKey string
	w.window, sortKey = checkSortedPaging(in, listOfOrder[order], paging)
	var err error
	switch {
	case !w.hasCursor:
	case order == ByJoining:
		w.after.startedAt, err = time.Parse(time.RFC3339Nano, sortKey)
	case order == ByName && utf8.ValidString(sortKey) && !strings.ContainsRune(sortKey, 0):
		w.after.sortName = sortKey
	case sortKey != "":
		failCursor(in)
	}
	if err != nil {
		failCursor(in)
	}
	return w
}

func (w memberWindow) cursorOf(m *OrgRole) string {
	switch w.order {
	case ByJoining:
		return w.sortedCursor(m.User.ID, m.place.startedAt.UTC().Format(time.RFC3339Nano))
	case ByName:
		return w.sortedCursor(m.User.ID, m.place.sortName)
	}
	return w.cursor(m.User.ID)
}
