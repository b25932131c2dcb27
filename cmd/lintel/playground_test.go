package main

import (
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestIntrospectionIsOnUntilThePlaygroundIsTurnedOff(t *testing.T) {
	t.Parallel()
	url, clerk := Database(t), NewClerk(t)
	introspect := func(more ...string) string {
		_, base := serve(t, settings(url, clerk, more...))
		_, answer := post(t, base+"/graphql", `{"query": "{ __schema { queryType { name } } }"}`)
		return answer
	}
	Contains(t, introspect(), `"name":"Query"`)
	Contains(t, introspect("LINTEL_PLAYGROUND=false"), "INTROSPECTION_OFF")
	Contains(t, run(t, 1, settings(url, clerk, "LINTEL_PLAYGROUND=maybe"), "serve"), "LINTEL_PLAYGROUND")
}
