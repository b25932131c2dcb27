package promises_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/google/uuid"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/policy"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const apiKey = "the-key-of-the-tests"

// doors holds the ways of asking about someone else to what that person's own `can` says.
type doors struct {
	*Population
	// inspector holds every platform role, and so sees everyone.
	inspector *Person
}

// newDoors adds the inspector, and an org and a folder that do not exist.
func newDoors(w *Population) doors {
	d := doors{w, w.Named("Inspector")}
	w.Exec(`INSERT INTO lintel.grants (user_id, role) SELECT $1, unnest($2::text[]) ON CONFLICT DO NOTHING`,
		d.inspector.ID, policy.Keys(Policy(w.T, w.Value(`SELECT source FROM lintel.policies`)).Givable(policy.Platform)))
	var org Place
	org.Org = uuid.MustParse(Nobody)
	folder := w.Resource("folder", "missing", Platform)
	w.Exec(`DELETE FROM lintel.resources WHERE id = 'missing'`)
	w.People, w.Places = append(w.People, d.inspector), append(w.Places, org, folder)
	return d
}

func idOf(at Place) string {
	if at.Resource != nil {
		return at.Resource.ID
	} else if at == Platform {
		return policy.Platform
	}
	return at.String()
}

func thing(at Place, owner string) object {
	return object{"type": at.Kind(), "id": idOf(at), "properties": object{"ownerId": owner}}
}

func (d doors) post(path string, body object) gjson.Result {
	text, err := json.Marshal(body)
	Must(d.T, err)
	return gjson.Parse(d.Anonymous().With("Authorization", "Bearer "+apiKey).Send(http.MethodPost, "/access/v1/"+path, string(text)).HTTP(http.StatusOK).Body)
}

// search follows a search's pages to the end.
func (d doors) search(target string, limit int, body object) (found []string) {
	for token, more := "", true; more && len(found) < 1000; more = token != "" {
		body["page"] = object{"limit": limit, "token": token}
		page := d.post("search/"+target, body)
		found, token = slices.Concat(found, texts[string](page.Get("results.#.id")), texts[string](page.Get("results.#.name"))), page.Get("page.next_token").Str
	}
	return found
}

func (d doors) equal(what string, got, want []string) {
	d.T.Helper()
	if !slices.Equal(got, want) {
		d.T.Errorf("%s is %v, and `can` says %v", what, got, want)
	}
}

// answers is, by person and permission, what decisions gives. None of these doors reads a token, so the tokens have no claims.
type answers map[*Person]map[string]string

func (a answers) allows(p *Person, permission string, place int, own bool) bool {
	if own {
		return a[p][permission][2*place+1] == 't'
	}
	return a[p][permission][2*place] == 't'
}

func (d doors) agree() {
	can := answers{}
	for _, p := range d.People {
		can[p] = map[string]string{}
		for _, permission := range d.Permissions {
			can[p][permission] = decisions(d.Population, withoutClaims(p), permission)
			d.decide(p, permission, can[p][permission])
		}
	}
	for n, p := range d.People {
		d.searchFor(p, can, n%2 == 0)
	}
	for i, at := range d.Places {
		for _, permission := range d.Permissions {
			holders := func(own func(*Person) bool) (ids, clerkIDs []string) {
				for _, p := range where(d.People, func(p *Person) bool { return can.allows(p, permission, i, own(p)) }) {
					ids = append(ids, p.String())
					clerkIDs = append(clerkIDs, p.ClerkID)
				}
				return ids, clerkIDs
			}
			what, owner := fmt.Sprint(permission, " at ", at), d.People[i%len(d.People)]
			r := d.inspector.Do(`{ all: whoCan(permission: %q, %s) { nodes { id } } own: whoCan(permission: "%[1]s:own", %[2]s) { nodes { id } } }`, permission, at.Arg())
			onEveryRow, _ := holders(func(*Person) bool { return false })
			onOwnRows, _ := holders(func(*Person) bool { return true })
			_, onOwnersRow := holders(func(p *Person) bool { return p == owner })
			d.equal("whoCan "+what, texts[string](r.Get("all.nodes.#.id")), onEveryRow)
			d.equal("whoCan on their own rows "+what, texts[string](r.Get("own.nodes.#.id")), onOwnRows)
			d.equal("the subject search for "+what, d.search("subject", 3, object{"subject": object{"type": "user"}, "action": object{"name": permission}, "resource": thing(at, owner.Email)}),
				onOwnersRow)
		}
	}
}

// decide asks explain and AuthZEN's evaluation all that decisions asked.
func (d doors) decide(p *Person, permission, can string) {
	var fields string
	var items []object
	for _, at := range d.Places {
		for _, owner := range []string{Nobody, p.String()} {
			fields += fmt.Sprintf("c%d: explain(userId: %q, permission: %q, ownerId: %q, %s) { allowed } ", len(items), p, permission, owner, at.Arg())
			items = append(items, object{"resource": thing(at, owner)})
		}
	}
	question := object{"subject": object{"type": "user", "id": p.ClerkID}, "action": object{"name": permission}, "evaluations": items}
	explained, evaluated := d.inspector.Do("{ %s }", fields), d.post("evaluations", question).Get("evaluations.#.decision").Array()
	delete(question, "evaluations")
	question["resource"] = items[3]["resource"]
	if single := d.post("evaluation", question).Get("decision").Bool(); len(evaluated) != len(can) || single != (can[3] == 't') {
		d.T.Fatalf("%s, %s: evaluation says %t, evaluations %v, and `can` %s", p.Name, permission, single, evaluated, can)
	}
	for i, answer := range can {
		if byExplain := explained.Get(fmt.Sprintf("c%d.allowed", i)).Bool(); byExplain != (answer == 't') || evaluated[i].Bool() != byExplain {
			d.T.Errorf("%s, %s, %v: `can` says %c, explain %t and evaluations %s", p.Name, permission, items[i], answer, byExplain, evaluated[i])
		}
	}
}

// searchFor runs the person's action search at each place, and their resource search for each permission and kind.
func (d doors) searchFor(p *Person, can answers, own bool) {
	subject, owner := object{"type": "user", "id": p.String()}, map[bool]string{true: p.ClerkID, false: Nobody}[own]
	for i, at := range d.Places {
		found := d.search("action", 50, object{"subject": subject, "resource": thing(at, owner)})
		same(d.T, fmt.Sprint("the action search for ", p.Name, " at ", at), where(found, func(name string) bool { return slices.Contains(d.Permissions, name) }),
			where(d.Permissions, func(permission string) bool { return can.allows(p, permission, i, own) }))
	}
	for _, permission := range d.Permissions {
		for _, kind := range []string{policy.Platform, policy.Org, "folder", "site"} {
			var want []string
			for i, at := range d.Places {
				if at.Kind() == kind && can.allows(p, permission, i, own) {
					want = append(want, idOf(at))
				}
			}
			d.equal(fmt.Sprint("the ", kind, " search for ", p.Name, " and ", permission), d.search("resource", 2,
				object{"subject": subject, "action": object{"name": permission}, "resource": object{"type": kind, "properties": object{"ownerId": owner}}}), want)
		}
	}
}
