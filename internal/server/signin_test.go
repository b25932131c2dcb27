package server_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestMain(m *testing.M) { Main(m) }

func start(t *testing.T, options ...Option) *World {
	t.Helper()
	t.Parallel()
	return New(t, "default", options...)
}

const whoAmI = `{ viewer { user { name email } } }`

func TestNoTokenIsSignedOutAndABadTokenIs401(t *testing.T) {
	w := start(t)
	ann := w.Named("Ann")
	w.Anonymous().Do(whoAmI).OK().Is("viewer", nil)
	ann.WithClaims(Claims{"sts": "pending"}).Do(whoAmI).OK().Is("viewer", nil)
	w.Anonymous().With("Authorization", "bearer  "+ann.Token).Do(whoAmI).Is("viewer.user.name", "Ann")

	ann.WithClaims(Claims{"exp": 1}).Do(whoAmI).HTTP(401).Fails("UNAUTHENTICATED", "EXPIRED")
	for _, header := range []string{"Bearer nonsense", "Bearer", "Basic YTpi", ann.Token} {
		w.Anonymous().With("Authorization", header).Do(whoAmI).HTTP(401).Fails("UNAUTHENTICATED")
	}
}

func TestSignInByCookie(t *testing.T) {
	w := start(t, func(c *server.Config) { c.Clerk.PublishableKey = "pk_test_Y2xlcmsuZXhhbXBsZS5jb20k" })
	ann, bob := w.Named("Ann"), w.Named("Bob")
	web := func(p *Person) string { return p.WithClaims(Claims{"azp": AppOrigin}).Token }
	browser := w.Anonymous().With("Cookie", "__session="+web(ann))

	browser.With("Origin", AppOrigin).With("Sec-Fetch-Site", "same-site").Do(whoAmI).OK().Is("viewer.user.name", "Ann")
	browser.With("Sec-Fetch-Site", "same-origin").Do(whoAmI).OK().Is("viewer.user.name", "Ann")
	browser.With("Cookie", "__session="+web(ann)+"; "+w.Server.Clerk.CookieNames()[0]+"="+web(bob)).Do(whoAmI).Is("viewer.user.name", "Bob")
	bob.With("Cookie", "__session="+web(ann)).Do(whoAmI).Is("viewer.user.name", "Bob")
	browser.With("Cookie", "__session="+ann.Token).Do(whoAmI).HTTP(401)

	w.Unchanged(func() {
		for _, foreign := range []*Person{
			browser.With("Origin", "https://other.example.com"),
			browser.With("Origin", "null"),
			browser.With("Origin", "https://sibling.example.com").With("Sec-Fetch-Site", "same-site"),
			browser.With("Sec-Fetch-Site", "cross-site"),
		} {
			foreign.Do(`mutation { createOrg(input: {name: "X"}) { id } }`).HTTP(403).Fails("FORBIDDEN", "CROSS_ORIGIN")
			foreign.Send(http.MethodGet, "/graphql?query="+url.QueryEscape(whoAmI), "").HTTP(403)
		}
	})
}

func TestOnlyListedOriginsMayReadAnswers(t *testing.T) {
	w := start(t)
	none := w.NewReplica(func(c *server.Config) { c.Clerk.Origins = nil })
	preflight := func(p *Person, origin string) http.Header {
		return p.With("Origin", origin).With("Access-Control-Request-Method", "POST").
			With("Access-Control-Request-Headers", "authorization,content-type,x-organization-id,x-view-as").Send(http.MethodOptions, "/graphql", "").Header
	}
	for _, header := range []http.Header{preflight(w.Anonymous(), AppOrigin), w.Named("Ann").WithClaims(Claims{"exp": 1}).With("Origin", AppOrigin).Do(whoAmI).Header} {
		if header.Get("Access-Control-Allow-Origin") != AppOrigin || header.Get("Access-Control-Allow-Credentials") != "true" {
			t.Errorf("the listed origin got %v", header)
		}
	}
	for _, header := range []http.Header{preflight(w.Anonymous(), AppOrigin+".other.example"), preflight(w.Anonymous().Via(none), AppOrigin)} {
		if header.Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("an unlisted origin got %v", header)
		}
	}
}

func TestNoRequestThatAnotherSiteCanSendWritesAnything(t *testing.T) {
	w := start(t)
	ann := w.Named("Ann")
	const mutation = `mutation { createOrg(input: {name: \"X\"}) { id } }`
	w.Unchanged(func() {
		for _, kind := range []string{"text/plain", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"} {
			ann.With("Content-Type", kind).Send(http.MethodPost, "/graphql", `{"query": "`+mutation+`"}`).HTTP(415).Fails("BAD_USER_INPUT")
		}
		ann.Send(http.MethodGet, "/graphql?query="+url.QueryEscape(strings.ReplaceAll(mutation, `\`, "")), "").HTTP(405)
	})
	for _, body := range []string{`{`, `[]`, `{}`, `{"query": 1}`, `{"query": "{a}", "variables": []}`, `{"query": "{a}"} {}`} {
		ann.Send(http.MethodPost, "/graphql", body).HTTP(400).Fails("BAD_USER_INPUT")
	}
}

func TestAFirstRequestWorksWhileClerkIsDownAndTheProfileComesLater(t *testing.T) {
	w := start(t)
	Must(t, w.Server.Clerk.Warm())
	newcomer := w.Newcomer(devenv.ProfileOf("new@example.com", "New Person"))

	w.Clerk.Down.Store(true)
	newcomer.Do(whoAmI).OK().Is("viewer.user.email", nil)
	w.Clerk.Down.Store(false)
	newcomer.Via(w.NewReplica()).Do(whoAmI).OK().Is("viewer.user", map[string]any{"name": "New Person", "email": "new@example.com"})
}

func TestAFirstRequestTakesWhatClerkSays(t *testing.T) {
	w := start(t)
	banned := devenv.ProfileOf("banned@example.com", "Banned")
	banned.Banned = true
	w.Newcomer(banned).Do(whoAmI).Fails("FORBIDDEN", "SUSPENDED")
	w.Newcomer(clerk.Profile{ID: "user_phoneOnly", Name: "A\x00B"}).Do(whoAmI).OK().Is("viewer.user", map[string]any{"name": "A\uFFFDB", "email": nil})

	gone := w.Newcomer(devenv.ProfileOf("gone@example.com", "Gone"))
	w.Clerk.DeleteUser(gone.ClerkID)
	w.Unchanged(func() { gone.Do(whoAmI).HTTP(401) })
}

func TestSigningUpAgainWithTheSameEmailIsANewUser(t *testing.T) {
	w := start(t)
	first := w.Named("Ann").Holding(Platform, "ADMIN")
	again := devenv.ProfileOf(first.Email, "Ann")
	again.ID = "user_again"
	w.Newcomer(again).Do(`{ viewer { role user { email } } }`).OK().Is("viewer.role", "MEMBER").Is("viewer.user.email", first.Email)
}

func TestHealthAndThePlayground(t *testing.T) {
	w := start(t)
	for path, want := range map[string]string{"/healthz": "ok", "/readyz": "ready", "/playground": "<title>"} {
		Contains(t, w.Anonymous().Send(http.MethodGet, path, "").HTTP(200).Body, want)
	}
	w.Anonymous().Send(http.MethodPost, "/dev/token", `{"email": "admin@example.com"}`).HTTP(404)

	ann := w.Named("Ann")
	w.Exec(`INSERT INTO lintel.policies (name, source) VALUES ('future.yaml', 'version: 2')`)
	w.Anonymous().Send(http.MethodGet, "/readyz", "").HTTP(503)
	w.Anonymous().Send(http.MethodGet, "/healthz", "").HTTP(200)
	ann.Do(whoAmI).HTTP(503).Fails("SERVICE_UNAVAILABLE")
}

func TestAListedOriginMaySendAnyHeader(t *testing.T) {
	const asked = "apollographql-client-name, authorization, baggage, sentry-trace, x-b3-traceid, x_own.header"
	browser := start(t).Anonymous().With("Access-Control-Request-Method", "POST").With("Access-Control-Request-Headers", asked)
	allowedTo := func(origin string) string {
		answer := browser.With("Origin", origin).Send(http.MethodOptions, "/graphql", "")
		return strings.ToLower(answer.Header.Get("Access-Control-Allow-Headers"))
	}
	// Each is named, since a browser does not read * as a wildcard when it sends cookies.
	if got := allowedTo(AppOrigin); got != asked {
		t.Errorf("the listed origin may send %q", got)
	}
	if got := allowedTo("https://other.example.com"); got != "" {
		t.Errorf("an unlisted origin may send %q", got)
	}
}
