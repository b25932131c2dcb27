package directory

import (
	"context"
	"encoding/base64"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/rights"
)

// MaxPage is the most rows a page may have.
const MaxPage = 200

const defaultPage = 50

// Paging asks for the First rows after a cursor.
type Paging struct {
	First *int
	After *string
}

// A list marks its cursors, so that one from another list is refused and not misread. Clients store cursors, so a new list goes last.
type list byte

const (
	userList list = iota + 1
	orgList
	memberList
	eventList
	resourceList
	shareList
	invitationList
	holderList
	accessList
	feedList
	accountList
	guestList
	membersByJoining
	membersByName
	groupList
	groupMemberList
	groupAccessList
)

// window is checked Paging. It has room for one row more than the page, to learn whether there is a next.
// A cursor holds only the id of a row that was shown and, where the list is not in order of id, its sort key.
type window struct {
	rights.Window
	list  list
	first int
	// hasCursor says that the page starts after a row that was shown.
	hasCursor bool
}

func checkPaging(in *input.Checker, l list, paging Paging) window {
	w, sortKey := checkSortedPaging(in, l, paging)
	if sortKey != "" {
		failCursor(in)
	}
	return w
}

func failCursor(in *input.Checker) { in.Fail("after is not a cursor from this list.") }

// checkSortedPaging also returns the cursor's sort key, which is not checked yet.
func checkSortedPaging(in *input.Checker, l list, paging Paging) (w window, sortKey string) {
	w = window{list: l, first: defaultPage, hasCursor: paging.After != nil}
	if paging.First != nil {
		w.first = *paging.First
	}
	if w.first < 0 || w.first > MaxPage {
		in.Fail("first must be from 0 to %d, not %d.", MaxPage, w.first)
	}
	w.MaxRows = w.first + 1
	if paging.After != nil {
		raw, _ := base64.RawURLEncoding.DecodeString(*paging.After)
		if idEnd := 1 + len(w.After); len(raw) >= idEnd {
			w.After, sortKey = uuid.UUID(raw[1:idEnd]), string(raw[idEnd:])
		}
		if w.sortedCursor(w.After, sortKey) != *paging.After {
			failCursor(in)
		}
	}
	return w, sortKey
}

func (w window) cursor(id uuid.UUID) string { return w.sortedCursor(id, "") }

func (w window) sortedCursor(id uuid.UUID, sortKey string) string {
	return base64.RawURLEncoding.EncodeToString(slices.Concat([]byte{byte(w.list)}, id[:], []byte(sortKey)))
}

// Page is one page of a list.
type Page[T any] struct {
	Nodes    []T
	Edges    []Edge[T]
	PageInfo PageInfo
	count    func(context.Context) (int64, error)
}

// Edge is a row with its cursor.
type Edge[T any] struct {
	Cursor string
	Node   T
}

// PageInfo says whether and where the list goes on.
type PageInfo struct {
	HasNextPage     bool
	EndCursor       *string
	HasPreviousPage bool
	StartCursor     *string
}

// TotalCount counts the whole list, under the same ceiling and filters. It costs a statement only when asked for.
func (p *Page[T]) TotalCount(ctx context.Context) (int, error) {
	n, err := p.count(ctx)
	return int(n), err
}

// pageOf makes the page from up to w.MaxRows rows.
func pageOf[T any](w window, rows []T, id func(T) uuid.UUID) *Page[T] {
	return pageWithCursors(w, rows, func(row T) string { return w.cursor(id(row)) })
}

func pageWithCursors[T any](w window, rows []T, cursor func(T) string) *Page[T] {
	p := &Page[T]{Nodes: rows[:min(len(rows), w.first)]}
	p.PageInfo = PageInfo{HasNextPage: len(rows) > w.first, HasPreviousPage: w.hasCursor}
	p.Edges = lists.Map(p.Nodes, func(node T) Edge[T] { return Edge[T]{cursor(node), node} })
	if n := len(p.Edges); n > 0 {
		p.PageInfo.StartCursor = &p.Edges[0].Cursor
		p.PageInfo.EndCursor = &p.Edges[n-1].Cursor
	}
	return p
}

// keep drops the rows that stopped belonging between the statement that listed them and the one that loaded them,
// as someone just promoted has. PageInfo stays that of the list, so that a short page does not end the paging.
func (p *Page[T]) keep(belongs func(T) bool) *Page[T] {
	p.Edges = slices.DeleteFunc(slices.Clone(p.Edges), func(e Edge[T]) bool { return !belongs(e.Node) })
	p.Nodes = lists.Map(p.Edges, func(e Edge[T]) T { return e.Node })
	return p
}
