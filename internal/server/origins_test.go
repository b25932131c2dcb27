package server_test

import (
	"net/http"
	"testing"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestEveryCheckOfAnOriginReadsAWildcardAlike(t *testing.T) {
	w := start(t, func(c *server.Config) {
		c.Clerk.Origins = []string{AppOrigin, "https://*.example.org", "http://*.localhost:5173"}
	})
	ann := w.Named("Ann")
	cookie := inBrowser(ann, nil)
	checks := map[string]func(origin string) bool{
		"CORS": func(origin string) bool {
			preflight := w.Anonymous().With("Origin", origin).With("Access-Control-Request-Method", "POST")
			return preflight.Send(http.MethodOptions, "/graphql", "").Header.Get("Access-Control-Allow-Origin") == origin
		},
		"azp": func(origin string) bool { return ann.WithClaims(Claims{"azp": origin}).Do(whoAmI).Succeeded() },
		"the cookie": func(origin string) bool {
			return cookie.With("Origin", origin).With("Sec-Fetch-Site", "same-site").Do(whoAmI).Succeeded()
		},
		"forward auth": func(origin string) bool {
			return opens(cookie.With("Origin", origin), "/home").Header.Get("X-Lintel-User-Id") != ""
		},
		"a socket": func(origin string) bool {
			_, status := ann.With("Origin", origin).Dial(graphQLWS)
			return status == http.StatusSwitchingProtocols
		},
	}
	for want, origins := range map[bool][]string{
		true: {AppOrigin, "https://acme.example.org", "https://xn--bcher-kva.example.org", "http://acme.localhost:5173"},
		false: {
			"https://example.org", "https://.example.org", "https://notexample.org", "https://acme-example.org", "https://a.b.example.org",
			"https://acme.example.org.example.net", "https://acme.example.org:8443", "https://acme.example.org.", "http://acme.example.org",
			"https://example.net/.example.org", "https://me@acme.example.org", "https://*.example.org", "http://acme.localhost:5174", "null",
		},
	} {
		for _, origin := range origins {
			for name, allows := range checks {
				if allows(origin) != want {
					t.Errorf("%s allows %s: want %t", name, origin, want)
				}
			}
		}
	}
}
