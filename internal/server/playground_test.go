package server_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func noPlayground(c *server.Config) { c.NoPlayground = true }

func TestWithThePlaygroundOffNeitherItNorItsFallbackIsServed(t *testing.T) {
	t.Parallel()
	w := New(t, "default", noPlayground, bundles(builtPages))
	for _, replica := range []*Replica{w.Replica, w.NewReplica(bundles(fstest.MapFS{}))} {
		anyone := w.Anonymous().Via(replica)
		for _, path := range []string{"/playground", "/playground/", "/playground/config.json", "/playground/assets/app-1.js"} {
			anyone.Send("GET", path, "").HTTP(404)
		}
		anyone.Send("GET", "/console", "").HTTP(200)
	}
}

func TestWithThePlaygroundOffNobodyCanIntrospect(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner := w.User("OWNER")
	hidden := owner.Via(w.NewReplica(noPlayground))
	socket := hidden.Socket()
	socket.Hears("connection_ack")
	for _, query := range []string{
		`{ __schema { queryType { name } } }`,
		`{ __type(name: "User") { name } }`,
		`{ viewer { id } plain: __schema { queryType { name } } }`,
		`{ ... { ... on Query { __schema { queryType { name } } } } }`,
		`{ ...a } fragment a on Query { ...b } fragment b on Query { __type(name: "User") { name } }`,
	} {
		owner.DoWith(nil, query).OK()
		hidden.DoWith(nil, query).Fails("BAD_USER_INPUT", "INTROSPECTION_OFF")
		Contains(t, socket.Subscribe("1", query).Hears("error"), "INTROSPECTION_OFF")
	}
	hidden.Do(`{ viewer { __typename } }`).OK().Is("viewer.__typename", "Viewer")
}

func TestWithThePlaygroundOffAMistypedNameGetsNoHint(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner := w.User("OWNER")
	hidden := owner.Via(w.NewReplica(noPlayground))
	socket := hidden.Socket()
	socket.Hears("connection_ack")
	for query, hint := range map[string]string{
		`{ auditLo { totalCount } }`:                         "auditLog",
		`{ orgs(ownerles: true) { totalCount } }`:            "ownerless",
		`{ viewer { ...a } } fragment a on Viewe { id }`:     "Viewer",
		`{ viewer { user { ... on User { clerkI } } } }`:     "clerkId",
		`subscription { viewerChanged { availableRole } }  `: "availableRoles",
	} {
		owner.DoWith(nil, query).Says("Did you mean", hint)
		for _, answer := range []string{hidden.DoWith(nil, query).Fails("BAD_USER_INPUT").Body, socket.Subscribe("1", query).Hears("error")} {
			if strings.Contains(answer, hint) || strings.Contains(answer, "Did you mean") {
				t.Errorf("%s was answered with a hint: %s", query, answer)
			}
		}
	}
}
