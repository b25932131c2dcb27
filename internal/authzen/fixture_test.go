package authzen_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

const key, nextKey = "the-key-of-the-tests", "the-key-that-takes-over"

type object = map[string]any

// backEnd calls a world's AuthZEN API with a key.
type backEnd struct {
	*World
	caller *Person
}

func newBackEnd(t testing.TB, presetOrText string) backEnd {
	t.Helper()
	w := New(t, presetOrText, func(c *server.Config) { c.APIKeys = []string{key, nextKey} })
	return backEnd{w, w.Anonymous().With("Authorization", "Bearer "+key)}
}

func (b backEnd) with(header, value string) backEnd {
	return backEnd{b.World, b.caller.With(header, value)}
}

func user(id any) object { return object{"type": "user", "id": fmt.Sprint(id)} }

func action(name string) object { return object{"name": name} }

// thing is a resource, with pairs of property names and values.
func thing(kind string, id any, properties ...any) object {
	resource, named := object{"type": kind, "id": fmt.Sprint(id)}, object{}
	for pair := range slices.Chunk(properties, 2) {
		named[pair[0].(string)], resource["properties"] = pair[1], named
	}
	return resource
}

var platform = thing("platform", "platform")

func question(who any, permission string, resource object) object {
	return object{"subject": user(who), "action": action(permission), "resource": resource}
}

// changed is a copy of the object with pairs of names and values set. A nil value takes the member out.
func changed(from object, pairs ...any) object {
	other := maps.Clone(from)
	for pair := range slices.Chunk(pairs, 2) {
		if other[pair[0].(string)] = pair[1]; pair[1] == nil {
			delete(other, pair[0].(string))
		}
	}
	return other
}

type answer struct {
	*Result
	t    testing.TB
	sent string
}

// post sends a string as it is, and anything else as JSON.
func (b backEnd) post(path string, body any) answer {
	b.T.Helper()
	text, isText := body.(string)
	if !isText {
		encoded, err := json.Marshal(body)
		Must(b.T, err)
		text = string(encoded)
	}
	return answer{b.caller.Send(http.MethodPost, "/access/v1/"+path, text), b.T, text}
}

// has checks for a 200 in JSON, with exactly this text at a gjson path.
func (a answer) has(path, want string) answer {
	a.t.Helper()
	a.HTTP(http.StatusOK)
	if got := gjson.Get(a.Body, path+"|@ugly").Raw; got != want || a.Header.Get("Content-Type") != "application/json" {
		a.t.Errorf("%s is %s, want %s\n  request: %.600s\n  answer:  %s %.600s", path, got, want, a.sent, a.Header.Get("Content-Type"), a.Body)
	}
	return a
}

// decides checks for a decision with nothing beside it.
func (a answer) decides(want bool) {
	a.t.Helper()
	a.has("@this", fmt.Sprintf(`{"decision":%t}`, want))
}

func (a answer) refused(parts ...string) {
	a.t.Helper()
	a.HTTP(http.StatusBadRequest)
	Contains(a.t, a.Body, parts...)
}

func (b backEnd) can(who any, permission string, resource object, want bool) {
	b.T.Helper()
	b.post("evaluation", question(who, permission, resource)).decides(want)
}

// finds checks all of a search's ids or names, in order, as it follows pages of the size to the end.
func (b backEnd) finds(target string, body object, size int, want ...string) {
	b.T.Helper()
	var found []string
	for token, more := "", true; more && len(found) <= len(want); more = token != "" {
		a := b.post("search/"+target, changed(body, "page", object{"limit": size, "token": token}))
		page := gjson.Get(a.Body, "results").Array()
		for _, result := range page {
			found = append(found, result.Get("id").String()+result.Get("name").String())
		}
		a.has("page.count", fmt.Sprint(len(page)))
		next := gjson.Get(a.Body, "page.next_token")
		if next.Type != gjson.String || len(page) > size || next.Str != "" && len(page) < size || token != "" && len(page) == 0 {
			b.T.Fatalf("%s: a page of the wrong size, or with no next_token: %s", a.sent, a.Body)
		}
		token = next.Str
	}
	if !slices.Equal(found, want) {
		b.T.Errorf("search/%s for %v\n  found %v\n  want  %v", target, body, found, want)
	}
}
