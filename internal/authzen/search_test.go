package authzen_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/store/db"
	. "github.com/lintel-authz/lintel/internal/testkit"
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
	rows, err := db.New(b.Conn()).HolderList(t.Context(), db.HolderListParams{Viewer: admin.ID, PlatformLevel: 10, Most: 1,
		ScopeKeys: make([]uuid.UUID, 2), Roles: []string{"OWNER", "ADMIN"}, Own: make([]bool, 2)})
	if len(rows) != 1 || rows[0].ID != admin.ID {
		t.Errorf("an admin's first page is %v, %v", rows, err)
	}
}

// mixed has each way in which a role can apply, or fail to.
const mixed = `
version: 1
default_role: MEMBER
multiple_roles: true
permissions: [read, write, write.all]
resources: {folder: {}, file: {}}
roles:
  ADMIN:    {scope: platform, level: 9, exclusive: true, cascades: true, permissions: [write.all]}
  AUDITOR:  {scope: platform, level: 3, cascades: true, permissions: [read]}
  MEMBER:   {scope: platform, level: 1, permissions: ["read:own", orgs.create]}
  CHIEF:    {scope: org, level: 5, superrole: true, cascades: true}
  FORMER:   {scope: [platform, org, folder], level: 4, retired: true, cascades: true, permissions: [read, write]}
  CLERK:    {scope: [platform, org], level: 2, permissions: [read, write.all, "write:own"]}
  GUEST:    {scope: org, level: 1, cascades: true, permissions: ["read:own"]}
  EDITOR:   {scope: [folder, file], level: 2, permissions: [write]}
  VIEWER:   {scope: folder, level: 1, cascades: true, permissions: [read, "write:own"]}
`

// mixedWorld writes its grants by hand, so that it has those too that the API would refuse or tidy away.
func mixedWorld(b backEnd, random *rand.Rand) (people []*Person, places []Place) {
	places = []Place{Platform, b.Org("One"), b.Org("Two")}
	for i := range 9 {
		under := places[i%3]
		if i >= 3 {
			under = places[i]
		}
		places = append(places, b.Resource([]string{"folder", "folder", "file"}[i/3], fmt.Sprint("r", i), under))
	}
	roles := map[string][]string{"platform": {"ADMIN", "AUDITOR", "CLERK", "FORMER"}, "org": {"CHIEF", "FORMER", "CLERK", "GUEST", "GUEST"},
		"folder": {"FORMER", "EDITOR", "VIEWER", "VIEWER"}, "file": {"EDITOR"}}
	for i := range 14 {
		p := b.Named(fmt.Sprint("Person ", i))
		people = append(people, p)
		for _, at := range places {
			if random.IntN(10) >= map[string]int{"platform": 4, "org": 7, "folder": 4, "file": 3}[at.Kind()] {
				continue
			}
			b.Exec(`INSERT INTO lintel.memberships (org_id, user_id, suspended) SELECT id, $2, $3 FROM lintel.orgs WHERE id = $1 ON CONFLICT DO NOTHING`,
				at.Org, p.ID, random.IntN(5) == 0)
			b.Exec(`INSERT INTO lintel.grants (user_id, role, org_id, resource_key, expires_at)
				VALUES ($1, $2, (SELECT id FROM lintel.orgs WHERE id = $3), (SELECT key FROM lintel.resources WHERE key = $4), now() + nullif($5, 0) * interval '1 day')`,
				p.ID, roles[at.Kind()][random.IntN(len(roles[at.Kind()]))], at.Org, at.Key(), []int{0, 0, 0, 1, -1}[random.IntN(5)])
		}
	}
	b.Exec(`UPDATE lintel.users SET suspended = id = $1, banned = id = $2, deleted_at = CASE WHEN id = $3 THEN now() END`, people[2].ID, people[5].ID, people[8].ID)
	return people, places
}

func TestEvaluationTheSearchesAndCanAgree(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			b, random := newBackEnd(t, mixed), rand.New(rand.NewPCG(seed, 0))
			people, places := mixedWorld(b, random)
			b.agree(people, places, nil)
			b.agree(people, places, people[seed*3])
		})
	}
}

// agree asks each person's `can` about every place, and holds each way of asking AuthZEN to those answers.
func (b backEnd) agree(people []*Person, places []Place, owner *Person) {
	permissions := []string{"audit.read", "invites.manage", "members.manage", "org.delete", "org.manage", "orgs.create",
		"read", "resources.create", "roles.manage", "write", "write.all"}
	searched := []string{"orgs.create", "read", "write", "write.all"}
	var ownerArg string
	var properties []any
	if owner != nil {
		ownerArg, properties = fmt.Sprintf("ownerId: %q", owner), []any{"ownerId", owner.Email}
	}
	idOf := func(at Place) string {
		if at.Resource != nil {
			return at.Resource.ID
		} else if at == Platform {
			return "platform"
		}
		return at.String()
	}
	thingAt := func(at Place) object { return thing(at.Kind(), idOf(at), properties...) }

	holders := map[[2]string][]string{}
	for _, p := range people {
		reached := map[[2]string][]string{}
		for _, at := range places {
			var fields strings.Builder
			var items []object
			for i, permission := range permissions {
				fmt.Fprintf(&fields, "p%d: can(permission: %q %s %s) { allowed } ", i, permission, at.Arg(), ownerArg)
				items = append(items, object{"action": action(permission)})
			}
			can := p.Do(`{ viewer { %s } }`, fields.String())
			if can.Status != 401 && can.Error("extensions.reason") != "SUSPENDED" {
				can.OK()
			}
			var held, decisions []string
			for i, permission := range permissions {
				allowed := can.Get(fmt.Sprintf("viewer.p%d.allowed", i)).Bool()
				if decisions = append(decisions, fmt.Sprint(allowed)); allowed {
					held = append(held, permission)
					holders[[2]string{permission, idOf(at)}] = append(holders[[2]string{permission, idOf(at)}], p.ClerkID)
					reached[[2]string{permission, at.Kind()}] = append(reached[[2]string{permission, at.Kind()}], idOf(at))
				}
			}
			b.can(p.ClerkID, "read", thingAt(at), slices.Contains(held, "read"))
			b.post("evaluations", changed(question(p, "", thingAt(at)), "evaluations", items)).has("evaluations.#.decision", "["+strings.Join(decisions, ",")+"]")
			b.finds("action", question(p, "", thingAt(at)), 3, held...)
		}
		for _, permission := range searched {
			for _, kind := range []string{"platform", "org", "folder", "file"} {
				b.finds("resource", question(p, permission, thing(kind, "", properties...)), 1, reached[[2]string{permission, kind}]...)
			}
		}
	}
	for _, permission := range searched {
		for _, at := range places {
			b.finds("subject", question("", permission, thingAt(at)), 2, holders[[2]string{permission, idOf(at)}]...)
		}
	}
	if len(holders) < 2*len(places) {
		b.T.Errorf("only %d pairs of permission and place have a holder, which shows too little", len(holders))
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
