package main

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// evaluates checks the status that a key gets, and with a 200 that the user may create orgs.
func evaluates(t *testing.T, base, key, user string, want int) {
	t.Helper()
	status, body := post(t, base+"/access/v1/evaluation", fmt.Sprintf(`{"subject": {"type": "user", "id": %q},
		"action": {"name": "orgs.create"}, "resource": {"type": "platform", "id": "platform"}}`, user), "Authorization", "Bearer "+key)
	if status != want || gjson.Get(body, "decision").Bool() != (want == 200) {
		t.Errorf("the key %q got %d %s, want %d", key, status, body, want)
	}
}

func TestServeTakesAPIKeysFromItsSettings(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann, long := w.Named("Ann").ClerkID, strings.Repeat("k", 32)

	off, base := serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_API_KEYS= ,"))
	Contains(t, off.output.String(), "LINTEL_API_KEYS is not set, so AuthZEN is off")
	evaluates(t, base, "", ann, 404)

	on, base := serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_API_KEYS="+long+", hunter2,"))
	for key, status := range map[string]int{long: 200, "hunter2": 200, "": 401, "other": 401} {
		evaluates(t, base, key, ann, status)
	}
	refusal := run(t, 1, settings(w.DatabaseURL, w.Clerk, "LINTEL_API_KEYS=a,hunter2 b", "LINTEL_PUBLIC_URL=example.com"), "serve")
	output := on.output.String() + refusal
	if Contains(t, output, "short enough to guess", "Key 2 of LINTEL_API_KEYS", "LINTEL_PUBLIC_URL must be"); strings.Contains(output, "hunter2") {
		t.Errorf("a key is in the output:\n%s", output)
	}
}

func TestDevMakesAnAPIKeyUnlessItIsGivenOne(t *testing.T) {
	t.Parallel()
	data := dataFolder(t)
	first := dev(t, data).start()
	base, made := first.ready(), first.prints(`with the key (\S+)\n`)
	user := gjson.Get(ask(t, base, devToken(t, base, "new@example.com"), `{ viewer { id } }`), "data.viewer.id").String()
	evaluates(t, base, made, user, 200)
	first.leavesNoPostgres(data, syscall.SIGINT)

	second := dev(t, data)
	second.Env = append(second.Env, "LINTEL_API_KEYS=given")
	base = second.start().ready()
	evaluates(t, base, "given", user, 200)
	evaluates(t, base, made, user, 401)
	second.leavesNoPostgres(data, syscall.SIGINT)
}
