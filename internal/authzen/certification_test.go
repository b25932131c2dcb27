package authzen_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// These tests follow the Core levels and Discovery of AuthZEN's certification scenario, as of openid/authzen commit 7415abf.
// The numbers are its cases: 3.4.1 is c-3-4-1.

const records = `
version: 1
default_role: MEMBER
permissions: [read, write, delete]
resources:
  record: {}
roles:
  ADMIN:  {scope: platform, level: 2}
  MEMBER: {scope: platform, level: 1}
  WRITER: {scope: record, level: 2, permissions: [read, write]}
  READER: {scope: record, level: 1, permissions: [read]}
`

var (
	record1, record2 = thing("record", "record-1"), thing("record", "record-2")
	aliceReads       = question("alice", "read", record1)
	whoReads         = changed(aliceReads, "subject", object{"type": "user"})
	whatAliceReads   = changed(aliceReads, "resource", object{"type": "record"})
	whatAliceMayDo   = changed(aliceReads, "action", nil)
	someContext      = object{"time": "2026-03-01T09:30:00Z", "device": object{"managed": true}}
	everyCall        = map[string]object{"evaluation": aliceReads, "evaluations": aliceReads,
		"search/subject": whoReads, "search/resource": whatAliceReads, "search/action": whatAliceMayDo}
)

// newScenario gives the scenario's people their names as Clerk ids.
func newScenario(t *testing.T) backEnd {
	t.Helper()
	t.Parallel()
	b := newBackEnd(t, records)
	first, second := b.Resource("record", "record-1", Platform), b.Resource("record", "record-2", Platform)
	named := func(id string) *Person {
		p := b.Anonymous()
		Must(t, operator.Run(t.Context(), b.Ledger, "fixture", func(o operator.Operator) error {
			added, err := o.AddUser(t.Context(), &clerk.Profile{ID: id})
			if err == nil {
				p.ID = added.ID
			}
			return err
		}))
		return p
	}
	named("alice").Holding(first, "WRITER").Holding(second, "READER")
	named("bob").Holding(first, "READER")
	return b
}

func TestBasicCoreDecisions(t *testing.T) {
	b := newScenario(t)
	for range 3 { // 1.4, 2.2.1, 2.2.2, 2.3, 2.6
		b.can("alice", "read", record1, true)
		b.can("alice", "write", record1, true)
		b.can("bob", "read", record1, true)
		b.can("bob", "write", record1, false)
		b.can("alice", "read", record2, true)
	}
	b.post("evaluation", changed(aliceReads, "context", someContext)).decides(true) // 2.2.3

	b.post("evaluation", object{ // 2.2.8
		"subject":  changed(user("alice"), "properties", object{"team": "Support", "role": "lead"}),
		"action":   changed(action("read"), "properties", object{"via": "export"}),
		"resource": thing("record", "record-1", "status", "active", "owner", "bob", "pages", 3),
	}).decides(true)
}

func TestUnknownMembersAreIgnored(t *testing.T) { // 2.2.9, 5
	b := newScenario(t)
	for path, body := range everyCall {
		b.post(path, changed(body, "colour", "red", "later", object{"deep": []int{1}}, "Subject", 7)).SameAs(b.post(path, body).HTTP(200))
	}
	b.post("evaluation", `{"subject": {"type": "user", "id": "bob", "ID": "alice"}, "action": {"name": "write"},
		"resource": {"type": "record", "id": "record-1"}}`).decides(false)
}

func TestMissingAndMistypedMembers(t *testing.T) { // 2.4.1, 2.4.2, 2.4.6, 4.7
	b := newScenario(t)
	for path, body := range everyCall {
		for name, value := range body {
			entity := value.(object)
			b.post(path, changed(body, name, nil)).refused(name + " is missing")
			b.post(path, changed(body, name, "alice")).refused(name + " must be an object")
			b.post(path, changed(body, name, changed(entity, "properties", []int{}))).refused(name + ".properties must be an object")
			for member := range entity {
				b.post(path, changed(body, name, changed(entity, member, nil))).refused(name + "." + member + " is missing")
				b.post(path, changed(body, name, changed(entity, member, ""))).refused(name + "." + member + " is missing or empty")
				b.post(path, changed(body, name, changed(entity, member, 42))).refused(name + "." + member + " must be a string")
			}
		}
		b.post(path, changed(body, "context", "none")).refused("context must be an object")
	}
}

func TestABodyThatIsNotAJSONObject(t *testing.T) { // 2.4.3, 2.4.4, 2.4.5
	b := newScenario(t)
	for path, body := range everyCall {
		b.with("Content-Type", "text/plain").post(path, body).refused("application/json")
		b.with("Content-Type", "application/json; charset=utf-8").post(path, body).HTTP(200)
		for _, text := range []string{"", `{"subject": `, "[]", "{} {}", strings.Repeat("[", 50_000)} {
			b.with("Content-Type", "application/json").post(path, text).refused("one JSON object")
		}
		b.post(path, "null").refused("subject is missing")
		b.post(path, changed(body, "padding", strings.Repeat("x", 1<<20))).HTTP(413)
	}
}

func TestTheRequestIDComesBack(t *testing.T) { // 2.5
	b := newScenario(t)
	const id = "Order 66/b"
	tagged := b.with("X-Request-ID", id)
	for path, body := range everyCall {
		for status, a := range map[int]*Result{
			200: tagged.post(path, body).Result,
			400: tagged.post(path, "{}").Result,
			401: tagged.with("Authorization", "").post(path, body).Result,
			404: tagged.post(path+"/more", body).Result,
			405: tagged.caller.Send(http.MethodGet, "/access/v1/"+path, ""),
		} {
			own := a.HTTP(status).Header.Get("X-Lintel-Request-Id")
			if a.Header.Get("X-Request-ID") != id || own == "" {
				t.Errorf("%s, %d: the headers are %v", path, status, a.Header)
			}
			Eventually(t, "the log has the server's own id", func() bool { return strings.Contains(b.Logs.String(), `"request_id":"`+own+`"`) })
		}
		if b.post(path, body).HTTP(200).Header.Get("X-Request-ID") == "" {
			t.Errorf("%s: a request with no id was given none", path)
		}
	}
	if tagged.caller.Send(http.MethodGet, "/healthz", "").Header.Get("X-Request-ID") == id || strings.Contains(b.Logs.String(), id) {
		t.Error("the caller's id was taken for the server's own")
	}
}

func TestBatchCore(t *testing.T) {
	b := newScenario(t)
	const yesYes, yesNo = `{"evaluations":[{"decision":true},{"decision":true}]}`, `{"evaluations":[{"decision":true},{"decision":false}]}`
	batch := func(defaults object, items ...object) answer {
		return b.post("evaluations", changed(defaults, "evaluations", append([]object{}, items...)))
	}
	noResource := changed(aliceReads, "resource", nil)

	batch(noResource, object{"resource": record1}, object{"resource": record2}).has("@this", yesYes) // 3.2.1, 3.3
	batch(object{"subject": user("bob"), "resource": record1},                                       // 3.2.2
		object{"action": action("read")}, object{"action": action("write")}).has("@this", yesNo)
	batch(object{}, aliceReads, question("bob", "write", record1)).has("@this", yesNo) // 3.2.5
	batch(changed(noResource, "context", someContext),                                 // 3.2.6
		object{"resource": record1}, object{"resource": record2, "context": object{"time": "later"}}).has("@this", yesYes)

	batch(noResource, object{"resource": record1}, object{}).has("evaluations.#.decision", "[true,false]").HTTP(200) // 3.4.1
	batch(aliceReads, object{}, object{"resource": object{"type": "record"}}).
		has("evaluations", `[{"decision":true},{"decision":false,"context":{"error":{"message":"resource.id is missing or empty.","status":400}}}]`)
	b.post("evaluations", aliceReads).decides(true) // 3.4.2
	batch(aliceReads).decides(true)                 // 3.4.3
}

func TestSearchCore(t *testing.T) {
	b := newScenario(t)
	for path, want := range map[string]string{
		"search/subject":  `[{"type":"user","id":"alice"},{"type":"user","id":"bob"}]`,
		"search/resource": `[{"type":"record","id":"record-1"},{"type":"record","id":"record-2"}]`,
		"search/action":   `[{"name":"read"},{"name":"write"}]`,
	} {
		body, whole := everyCall[path], `{"page":{"next_token":"","count":2},"results":`+want+`}`
		b.post(path, body).has("@this", whole)                                  // 4.2.1, 4.3.1, 4.4.1
		b.post(path, changed(body, "context", someContext)).has("@this", whole) // 4.2.2, 4.4.2
		b.post(path, aliceReads).has("@this", whole)                            // 4.2.3, 4.3.2

		// 4.5
		first := b.post(path, changed(body, "page", object{"limit": 1})).has("results", "["+gjson.Get(want, "0").Raw+"]")
		next := object{"token": gjson.Get(first.Body, "page.next_token").Str}
		b.post(path, changed(body, "page", next)).has("results", "["+gjson.Get(want, "1").Raw+"]").has("page.next_token", `""`)

		// 4.6
		b.post(path, changed(aliceReads, "subject", object{"type": "robot", "id": "alice"})).has("results", "[]")
		b.post(path, changed(aliceReads, "resource", thing("parcel", "record-1"))).has("results", "[]")
		b.post(path, question("carol", "read", thing("record", "record-9"))).has("results", "[]")
	}
	b.post("search/action", question("carol", "read", record1)).has("results", "[]")
}

func TestDiscovery(t *testing.T) { // 6
	b := newScenario(t)
	const path = "/.well-known/authzen-configuration"
	secure := httptest.NewTLSServer(b.Server)
	defer secure.Close()
	call := func(method, url, body string) string {
		request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
		Must(t, err)
		if method == http.MethodPost {
			request.Header = http.Header{"Authorization": {"Bearer " + key}, "Content-Type": {"application/json"}}
		}
		response, err := secure.Client().Do(request)
		Must(t, err)
		defer response.Body.Close()
		var whole strings.Builder
		Must(t, response.Write(&whole))
		Contains(t, whole.String(), "200 OK", "Content-Type: application/json\r\n")
		_, text, _ := strings.Cut(whole.String(), "\r\n\r\n")
		return text
	}
	document := call(http.MethodGet, secure.URL+path, "")
	Contains(t, document, `"policy_decision_point":"`+secure.URL+`"`)
	for name, want := range map[string]string{"access_evaluation": `"decision":true`, "access_evaluations": `"evaluations":[{`,
		"search_subject": `"bob"`, "search_resource": `"record-2"`, "search_action": `"write"`} {
		body := changed(aliceReads, "evaluations", []object{{}})
		Contains(t, call(http.MethodPost, gjson.Get(document, name+"_endpoint").Str, b.post("evaluation", body).sent), want)
	}

	Contains(t, b.Anonymous().Send(http.MethodGet, path, "").Body, `"policy_decision_point":"`+b.URL+`"`)
	Contains(t, b.Anonymous().With("X-Forwarded-Proto", "https").Send(http.MethodGet, path, "").Body, `"policy_decision_point":"https://127.0.0.1`)
	named := b.Anonymous().Via(b.NewReplica(func(c *server.Config) { c.PublicURL = "https://example.com/lintel" }))
	Contains(t, named.Send(http.MethodGet, path+"/lintel", "").HTTP(200).SameAs(named.Send(http.MethodGet, path, "")).Body,
		`"policy_decision_point":"https://example.com/lintel"`, `"https://example.com/lintel/access/v1/evaluation"`)
}
