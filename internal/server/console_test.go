package server_test

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestTheConsoleMayLoadOnlyFromItsOwnClerkInstance(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	policyFor := func(host string) string {
		replica := w.NewReplica(func(c *server.Config) {
			c.Bundles = fstest.MapFS{"console/index.html": {Data: []byte("<!doctype html>")}}
			c.Clerk.PublishableKey = "pk_live_" + base64.StdEncoding.EncodeToString([]byte(host+"$"))
		})
		answer := httptest.NewRecorder()
		replica.ServeHTTP(answer, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/console/people", nil))
		return answer.Header().Get("Content-Security-Policy")
	}
	policy := policyFor("clerk.example.com")
	Contains(t, policy, "script-src 'self' https://clerk.example.com https://challenges.cloudflare.com https://*.protect.clerk.com;")
	Contains(t, policy, "connect-src 'self' https://clerk.example.com ")
	Contains(t, policy, "frame-ancestors 'none'")

	for _, notOneHost := range []string{"", "*", "a.example; script-src *"} {
		policy := policyFor(notOneHost)
		Contains(t, policy, "style-src 'self' 'nonce-")
		if strings.ContainsAny(policy, "*/") || strings.Contains(policy, "unsafe") {
			t.Errorf("a key for %q widens the policy: %s", notOneHost, policy)
		}
	}
}

func TestTheConsoleReachesClerkThroughItsProxy(t *testing.T) {
	anyone := start(t, bundles(builtPages), func(c *server.Config) {
		c.Clerk.PublishableKey = "pk_live_" + base64.StdEncoding.EncodeToString([]byte("clerk.example.com$"))
		c.Clerk.ProxyURL = "https://app.example.com:8443/__clerk"
	}).Anonymous()
	Contains(t, anyone.Send(http.MethodGet, "/console/config.json", "").Body, `"clerkProxyUrl":"https://app.example.com:8443/__clerk"`)
	policy := anyone.Send(http.MethodGet, "/console/", "").Header.Get("Content-Security-Policy")
	Contains(t, policy, "script-src 'self' https://app.example.com:8443 ", "connect-src 'self' https://app.example.com:8443 ")
}
