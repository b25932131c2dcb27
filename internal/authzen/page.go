package authzen

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lintel-authz/lintel/internal/decide"
)

// position is a place in one search. Its token is not signed: it holds nothing that a caller with a key may not ask for.
type position struct {
	// search is a digest of what was asked, so that a token from another search is refused and not misread.
	search string
	decide.Page
}

func (p position) token() string {
	return base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, "%s %d %s", p.search, p.Limit, p.After))
}

func parseToken(token string) (p position, ok bool) {
	text, _ := base64.RawURLEncoding.DecodeString(token)
	search, rest, _ := strings.Cut(string(text), " ")
	limit, after, _ := strings.Cut(rest, " ")
	p.search, p.After = search, after
	p.Limit, _ = strconv.Atoi(limit)
	return p, p.token() == token && 0 <= p.Limit && p.Limit <= MaxPage
}

// page reads where the search stands. asked is all else that must stay the same from page to page.
// A token carries its limit, so a later request may leave that out.
func (r *reader) page(body Object, asked any) position {
	text, err := json.Marshal(asked)
	if err != nil {
		r.fail("The request cannot be read: %v.", err)
	}
	digest := sha256.Sum256(text)
	start := position{search: fmt.Sprintf("%x", digest[:8]), Page: decide.Page{Limit: MaxPage}}

	page := r.object(body, "", "page")
	number, limited := optional[json.Number](r, page, "page.", "limit", "a number")
	if limited {
		limit, err := number.Float64()
		if err != nil || limit < 0 || limit != math.Trunc(limit) {
			r.fail("page.limit must be a whole number, 0 or more.")
		}
		start.Limit = int(min(limit, MaxPage))
	}
	token, _ := optional[string](r, page, "page.", "token", "a string")
	if token == "" {
		return start
	}
	at, ok := parseToken(token)
	switch {
	case !ok || at.search != start.search:
		r.fail("page.token is not from this search. Send the same subject, action, resource and context for every page.")
	case limited && start.Limit != at.Limit:
		r.fail("page.limit must stay %d for every page of this search.", at.Limit)
	case at.Limit == 0:
		r.fail("A search with a page.limit of 0 would never end. Start again with a higher one.")
	}
	return at
}
