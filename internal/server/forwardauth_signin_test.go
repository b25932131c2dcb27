package server_test

import (
	"net/http"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func signingInAt(t *testing.T, page string) string {
	t.Helper()
	return Edited(t, "default", "routes:", "sign_in: \""+page+"\"\nroutes:\n  - {path: /sign-in, public: true}")
}

func TestABookmarkSurvivesSigningInAgain(t *testing.T) {
	t.Parallel()
	w := New(t, signingInAt(t, "/sign-in"))
	member := w.User("MEMBER")
	expired := inBrowser(member, Claims{"exp": 1}).With("X-Forwarded-Method", "GET")
	long := strings.Repeat("x", 3000)
	for uri, want := range map[string]string{
		"/team/a%20b?tab=1&q=x+y": "/sign-in?redirect_url=%2Fteam%2Fa%2520b%3Ftab%3D1%26q%3Dx%2By",
		"/team?q=" + long:         "/sign-in?redirect_url=%2Fteam",
		"/team/" + long:           "/sign-in",
	} {
		hasHeader(t, opens(expired, uri).HTTP(401), "Location", want)
		hasHeader(t, w.Anonymous().With("X-Original-URI", uri).Send(http.MethodGet, "/forward-auth?redirect=true", "").HTTP(302), "Location", want)
	}
	hasHeader(t, opens(expired.With("X-Forwarded-Method", "POST"), "/team").HTTP(401), "Location", "/sign-in")
	hasHeader(t, opens(member, "/admin").HTTP(403), "Location", "/home")
	for _, elsewhere := range []string{"//example.net/team", `/\example.net`, "/\t/example.net"} {
		hasHeader(t, opens(expired, elsewhere).HTTP(403), "Location", "")
	}
	hasHeader(t, opens(expired, "https://example.net/team").HTTP(401), "Location", "")

	for page, want := range map[string]string{
		"/sign-in?lang=fr#start":      "/sign-in?lang=fr&redirect_url=%2Fteam#start",
		"/sign-in?redirect_url=/home": "/sign-in?redirect_url=/home",
	} {
		Must(t, w.Apply(signingInAt(t, page)))
		hasHeader(t, opens(expired, "/team").HTTP(401), "Location", want)
	}
}

func TestACookieWithNoAzpLoadsAPageAndNothingElse(t *testing.T) {
	t.Parallel()
	member := New(t, "default").User("MEMBER")
	asks := func(azp any, method, site, dest string) *Person {
		return inBrowser(member, Claims{"azp": azp}).With("X-Forwarded-Method", method).With("Sec-Fetch-Site", site).With("Sec-Fetch-Dest", dest)
	}
	for _, site := range []string{"none", "same-origin", "cross-site"} {
		hasHeader(t, opens(asks(nil, "GET", site, "document"), "/home").HTTP(200), "X-Lintel-User-Id", member.String())
	}
	opens(asks(nil, "GET", "same-origin", "script"), "/home").HTTP(200)

	opens(asks(nil, "POST", "same-origin", "document"), "/home").HTTP(401)
	opens(asks(nil, "POST", "same-origin", "script"), "/home").HTTP(401)
	opens(asks(nil, "GET", "same-origin", "empty"), "/home").HTTP(401)
	opens(asks(nil, "GET", "cross-site", "script").With("Origin", AppOrigin), "/home").HTTP(401)
	opens(asks("https://other.example.com", "GET", "none", "document"), "/home").HTTP(401)
	asks(nil, "GET", "none", "document").Do(whoAmI).HTTP(401)
}
