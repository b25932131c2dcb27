package server_test

import (
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// inBrowser is the person with their token in the session cookie.
func inBrowser(p *Person, changes Claims) *Person {
	claims := Claims{"azp": AppOrigin}
	maps.Copy(claims, changes)
	browser := p.With("Cookie", "__session="+p.WithClaims(claims).Token)
	browser.Token = ""
	return browser
}

func fromAnotherSite(p *Person, mode, dest string) *Person {
	return p.With("Sec-Fetch-Site", "cross-site").With("Sec-Fetch-Mode", mode).With("Sec-Fetch-Dest", dest)
}

func opens(p *Person, path string) *Result {
	return p.With("X-Forwarded-Uri", path).Send(http.MethodGet, "/forward-auth", "")
}

func hasHeader(t *testing.T, r *Result, name, want string) {
	t.Helper()
	if got := r.Header.Get(name); got != want {
		t.Errorf("%s is %q, want %q", name, got, want)
	}
}

func TestForwardAuthAgreesWithTheRouteQueryWhateverIsPreviewed(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme, admin := w.Org("Acme"), w.User("ADMIN")
	for _, p := range []*Person{w.Anonymous(), w.User("MEMBER"), w.Member(acme, "MANAGER"), admin, admin.With("X-View-As", "MEMBER")} {
		for _, path := range []string{"/", "/home", "/team/a?b=../c", "/reports/", "/admin", "/%61dmin", "/unlisted"} {
			route := p.With("X-View-As", "").Do(`{ route(path: %q) { allowed redirect } }`, path).OK()
			want := http.StatusForbidden
			if route.Get("route.allowed").Bool() {
				want = http.StatusOK
			} else if p.Token == "" {
				want = http.StatusUnauthorized
			}
			for _, header := range []string{"X-Original-URI", "X-Forwarded-Uri"} {
				hasHeader(t, p.With(header, path).Send(http.MethodGet, "/forward-auth", "").HTTP(want), "Location", route.Text("route.redirect"))
			}
		}
	}
	hasHeader(t, opens(admin.With("X-View-As", "MEMBER"), "/admin"), "X-Lintel-Role", "ADMIN")
}

func TestForwardAuthRefusesAPathThatIsMissingDisputedOrUnsettled(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "{path: /, public: true}", "{path: /*, public: true}"))
	member := w.User("MEMBER")
	Contains(t, member.Send(http.MethodGet, "/forward-auth", "").HTTP(400).Body, "X-Original-URI")
	opens(member.With("X-Original-URI", "/"), "/admin").HTTP(403)
	opens(member.With("X-Original-URI", "/admin"), "/").HTTP(403)
	opens(member.With("X-Original-URI", "/home"), "/home").HTTP(200)
	for _, path := range []string{
		"", "home", "http://app/home", "/admin/../home", "/admin/%2E%2e/home", "/admin/..", "/admin%2F..%2Fhome", "/#/../admin", "//home/admin",
		`/\home/admin`, "/admin;x/users", "/%zz", "/%00", "/" + strings.Repeat("x", 9000),
	} {
		opens(member, path).HTTP(403)
	}
	for _, path := range []string{"/.well-known/a", "/a..b/...", "/home;v=1", "/home?next=//a/../b"} {
		opens(member, path).HTTP(200)
	}
}

func TestAPathMustPassInEveryReading(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "{path: /, public: true}", "{path: /*, min: MEMBER}\n  - {path: /docs/*, public: true}"))
	opens(w.Anonymous(), "/docs/a%2Fb").HTTP(200)
	opens(w.Anonymous(), "/docs%2Fb").HTTP(401)
	for path, want := range map[string]bool{"/admin;x=1/users": false, "/admin;x": false, "/.;/admin": false, "/home;v=1": true} {
		w.User("MEMBER").Do(`{ route(path: %q) { allowed } }`, path).Is("route.allowed", want)
	}
}

func TestTheCookieCountsFromAnotherSiteOnlyForALink(t *testing.T) {
	t.Parallel()
	browser := inBrowser(New(t, "default").User("MEMBER"), nil)
	get := browser.With("X-Forwarded-Method", "GET")
	opens(fromAnotherSite(get, "navigate", "document"), "/home").HTTP(200)
	opens(fromAnotherSite(get, "cors", "document"), "/home").HTTP(200) // as Next.js passes it on
	opens(browser.With("X-Forwarded-Method", "POST").With("Sec-Fetch-Site", "same-origin"), "/home").HTTP(200)
	for _, p := range []*Person{
		fromAnotherSite(get, "navigate", "iframe"), fromAnotherSite(get, "no-cors", "image"), fromAnotherSite(browser, "navigate", "document"),
		fromAnotherSite(get.With("X-Original-Method", "POST"), "navigate", "document"), browser.With("Origin", "https://other.example"),
	} {
		opens(p, "/home").HTTP(401)
		hasHeader(t, opens(p, "/").HTTP(200), "X-Lintel-User-Id", "")
	}
}

func TestNobodyIsKeptFromAPublicPageOrNamedThereWithoutRights(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	member, suspended, deleted := w.User("MEMBER"), w.User("ADMIN"), w.User("MEMBER")
	opens(suspended, "/admin").HTTP(200)
	w.Exec(`UPDATE lintel.users SET suspended = true WHERE id = $1`, suspended.ID)
	w.Exec(`UPDATE lintel.users SET deleted_at = now() WHERE id = $1`, deleted.ID)
	for p, status := range map[*Person]int{
		inBrowser(member, Claims{"exp": 1}): 401, w.Anonymous().With("Cookie", "__session=nonsense"): 401,
		w.Anonymous().With("Authorization", "Basic YTpi"): 401, member.WithClaims(Claims{"sts": "pending"}): 401, deleted: 401, suspended: 403,
	} {
		opens(p, "/home").HTTP(status)
		if ids := opens(p, "/").HTTP(200).Header.Values("X-Lintel-User-Id"); len(ids) != 1 || ids[0] != "" {
			t.Errorf("want one empty X-Lintel-User-Id, got %q", ids)
		}
	}
}

func TestTextStaysTextInTheHeaders(t *testing.T) {
	t.Parallel()
	w := New(t, Edited(t, "default", "min: ADMIN, redirect: /home", `min: ADMIN, redirect: "/home/é?why=no entry"`))
	acme := w.Org("Acme")
	manager := w.Member(acme, "MANAGER").WithClaims(Claims{"act": map[string]any{"sub": "user_support"}})
	const name = "Zoë+李 100%\r\nX-Lintel-Role: {OWNER}, $x"
	w.Exec(`UPDATE lintel.users SET name = $1 WHERE id = $2`, name, manager.ID)

	answer := opens(manager, "/team").HTTP(200)
	for header, want := range map[string]string{"User-Id": manager.String(), "Clerk-Id": manager.ClerkID, "Org-Id": acme.String(),
		"Role": "MANAGER", "Impersonator": "user_support", "Name": name} {
		got, err := url.QueryUnescape(answer.Header.Get("X-Lintel-" + header))
		if err != nil || got != want {
			t.Errorf("%s is %q, want %q: %v", header, got, want, err)
		}
	}
	hasHeader(t, opens(manager.With("X-Organization-Id", w.Org("Globex").String()), "/home").HTTP(200), "X-Lintel-Org-Id", "")
	hasHeader(t, opens(manager, "/admin").HTTP(403), "Location", "/home/%C3%A9?why=no%20entry")
}

func TestAnOutageIsNoRefusalToAProxy(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	member := w.User("MEMBER")
	w.Clerk.Down.Store(true)
	hasHeader(t, opens(member, "/home").HTTP(503), "Retry-After", "2")
	w.Close()
	opens(w.Anonymous(), "/home").HTTP(503)
}
