package authzen_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/store/read"
)

func TestAPageTokenBelongsToOneSearch(t *testing.T) {
	b := newScenario(t)
	tokenOf := func(limit int) string {
		return gjson.Get(b.post("search/subject", changed(aliceReads, "page", object{"limit": limit})).has("results.#", fmt.Sprint(limit)).Body, "page.next_token").Str
	}
	token := tokenOf(1)
	next := changed(aliceReads, "page", object{"token": token})
	b.post("search/subject", next).has("results.#.id", `["bob"]`)

	b.post("search/resource", next).refused("not from this search")
	for name, other := range map[string]object{"action": action("write"), "resource": record2, "context": someContext} {
		b.post("search/subject", changed(next, name, other)).refused("not from this search")
	}
	for want, page := range map[string]any{
		"page.limit must stay 1":      object{"token": token, "limit": 2},
		"not from this search":        object{"token": "made up"},
		"would never end":             object{"token": tokenOf(0)},
		"page.token must be a string": object{"token": 1},
		"page.limit must be a number": object{"limit": "1"},
		"0 or more":                   object{"limit": -1},
		"a whole number":              object{"limit": 1.5},
		"page must be an object":      1,
	} {
		b.post("search/subject", changed(next, "page", page)).refused(want)
	}
}

// crowd adds users with the default role, whose Clerk ids are user_1 and so on in the order of their ids.
func (b backEnd) crowd(size int) {
	b.Exec(`WITH added AS (
		INSERT INTO lintel.users (id, clerk_id) SELECT lpad(to_hex(n), 32, '0')::uuid, 'user_' || n FROM generate_series(1, $1::int) n RETURNING id)
		INSERT INTO lintel.grants (user_id, role) SELECT id, 'MEMBER' FROM added`, size)
}

func TestASearchForEveryoneIsCompleteInBoundedPages(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	b.crowd(2500)
	b.Exec(`UPDATE lintel.users SET suspended = true WHERE clerk_id LIKE '%7'`)
	var active []string
	for n := 1; n <= 2500; n++ {
		if n%10 != 7 {
			active = append(active, fmt.Sprint("user_", n))
		}
	}
	body := question("", "orgs.create", platform)
	b.finds("subject", body, 750, active...)
	b.post("search/subject", body).has("results.#", "1000")
	b.post("search/subject", changed(body, "page", object{"limit": 1e12})).has("results.#", "1000")
	b.post("search/subject", changed(body, "context", object{"userIds": "lintel"})).has("results.0.id", `"00000000-0000-0000-0000-000000000001"`)
}

func TestTheListOfHoldersTakesACeiling(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	b.User("OWNER")
	admin := b.User("ADMIN")
	rows, err := read.New(b.Conn()).HolderList(t.Context(), read.HolderListParams{Viewer: admin.ID, PlatformLevel: 10, MaxRows: 1,
		ScopeKeys: make([]uuid.UUID, 2), Roles: []string{"OWNER", "ADMIN"}, Own: make([]bool, 2)})
	if len(rows) != 1 || rows[0].ID != admin.ID {
		t.Errorf("an admin's first page is %v, %v", rows, err)
	}
}

func TestAResourceSearchInOneOrg(t *testing.T) {
	t.Parallel()
	b := newBackEnd(t, "default")
	admin := b.User("ADMIN")
	b.Resource("folder", "theirs", b.Org("Globex"))
	b.Resource("folder", "ours", b.Org("Acme"))
	b.finds("resource", question(admin, "files.read", thing("folder", "")), 5, "theirs", "ours")
	b.finds("resource", question(admin, "files.read", thing("folder", "", "orgId", "acme")), 5, "ours")
	b.finds("resource", question(admin, "files.read", thing("invoice", "", "orgId", "acme")), 5)
}
