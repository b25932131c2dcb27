package server_test

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const queryNotFound = "PERSISTED_QUERY_NOT_FOUND"

// persisted is a request that names its query by a hash. It has the text too, unless that is empty.
type persisted struct{ extensions, text, variables string }

func hashOnly(query string) persisted {
	return persisted{extensions: fmt.Sprintf(`{"persistedQuery": {"version": 1, "sha256Hash": "%x"}}`, sha256.Sum256([]byte(query))), variables: "{}"}
}

func hashAndText(query string) persisted {
	request := hashOnly(query)
	request.text = query
	return request
}

func (r persisted) body() string {
	text, _ := json.Marshal(r.text) // a string always encodes
	return fmt.Sprintf(`{"query": %s, "variables": %s, "extensions": %s}`, text, r.variables, r.extensions)
}

func (r persisted) post(p *Person) *Result { return p.Send(http.MethodPost, "/graphql", r.body()) }

func (r persisted) get(p *Person) *Result {
	params := url.Values{"extensions": {r.extensions}, "variables": {r.variables}}
	if r.text != "" {
		params.Set("query", r.text)
	}
	return p.Send(http.MethodGet, "/graphql?"+params.Encode(), "")
}

func TestAPersistedQueryIsLearntOnceAndRunsAsEachCaller(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	admin, member := w.User("ADMIN"), w.User("MEMBER")
	for method, send := range map[string]func(persisted, *Person) *Result{"GET": persisted.get, "POST": persisted.post} {
		query := "query By" + method + " { viewer { role } users { totalCount } }"
		for _, accept := range []string{"application/json", "application/graphql-response+json"} {
			miss := send(hashOnly(query), admin.With("Accept", accept)).HTTP(200).Fails(queryNotFound).Says("PersistedQueryNotFound")
			hasHeader(t, miss, "Cache-Control", "no-store")
		}
		send(hashAndText(query), admin).OK().Is("viewer.role", "ADMIN")
		hasHeader(t, send(hashOnly(query), admin).OK().Is("users.totalCount", 2), "Cache-Control", "no-store")
		send(hashOnly(query), member).Fails("FORBIDDEN").Is("viewer.role", "MEMBER").Is("users", nil)
	}
}

func TestAPersistedMutationNeverRunsByGET(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Named("Ann")
	const mutation = `mutation { createOrg(input: {name: "Acme"}) { name } }`
	hashAndText(mutation).post(ann).OK()
	w.Unchanged(func() {
		hashOnly(mutation).get(ann).HTTP(405)
		hashAndText(mutation).get(ann).HTTP(405)
	})
	hashOnly(mutation).post(ann).OK().Is("createOrg.name", "Acme")
}

func TestAPersistedQueryIsHeldToEveryLimit(t *testing.T) {
	t.Parallel()
	w := New(t, "default", func(c *server.Config) { c.NoPlayground = true })
	admin := w.User("ADMIN")

	const paged = `query ($n: Int = 1) { orgs(first: $n) { nodes { members(first: $n) { nodes { role name status } } } } }`
	hashAndText(paged).post(admin).OK()
	costly := hashOnly(paged)
	costly.variables = `{"n": 200}`
	costly.get(admin).Fails("BAD_USER_INPUT", "LIMIT_COST")

	for query, reason := range map[string]string{
		"{ nope }":                     "GRAPHQL_VALIDATION_FAILED",
		"{ __schema { description } }": "INTROSPECTION_OFF",
		"{" + strings.Repeat(" __typename", 51) + " }": "LIMIT_REPEATS",
	} {
		hashAndText(query).post(admin).Fails("BAD_USER_INPUT", reason)
		hashOnly(query).post(admin).Fails(queryNotFound)
	}

	long := "{ viewer { role } }" + strings.Repeat(" ", 32<<10)
	hashAndText(long).post(admin).OK()
	hashOnly(long).post(admin).Fails(queryNotFound)
}

func TestAHashThatIsNotTheQuerysIsRefused(t *testing.T) {
	t.Parallel()
	ann := New(t, "default").Named("Ann")
	const query = "{ viewer { role } }"
	wrong := hashOnly(query)
	wrong.text = "{ viewer { home } }"
	wrong.post(ann).Fails("BAD_USER_INPUT").Says("not the SHA-256")
	hashOnly(query).post(ann).Fails(queryNotFound)

	for extension, says := range map[string]string{
		`"abc"`: "version is 1", `{"version": 2}`: "version is 1", `{"version": {}}`: "version is 1", `null`: "no query",
		`{"version": 1}`: "64 hexadecimal", `{"version": 1, "sha256Hash": "abcd"}`: "64 hexadecimal",
	} {
		persisted{extensions: `{"persistedQuery": ` + extension + `}`, variables: "{}"}.get(ann).Fails("BAD_USER_INPUT").Says(says)
	}
}

func TestASocketTakesPersistedQueriesToo(t *testing.T) {
	t.Parallel()
	socket := New(t, "default").Named("Ann").Socket()
	socket.Hears("connection_ack")
	subscribe := func(id string, request persisted) *Socket {
		return socket.Say(fmt.Sprintf(`{"type": "subscribe", "id": %q, "payload": %s}`, id, request.body()))
	}
	const subscription = "subscription { viewerChanged { role } }"
	Contains(t, subscribe("1", hashOnly(subscription)).Hears("error"), "PersistedQueryNotFound")
	subscribe("2", hashAndText(subscription)).Next().Is("viewerChanged.role", "MEMBER")
	subscribe("3", hashOnly(subscription)).Next().Is("viewerChanged.role", "MEMBER")
}
