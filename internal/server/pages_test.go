package server_test

import (
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func bundles(files fstest.MapFS) Option { return func(c *server.Config) { c.Bundles = files } }

var builtPages = fstest.MapFS{
	"console/index.html":            {Data: []byte(`the console <meta content="__CSP_NONCE__">`)},
	"console/assets/app-1.js":       {Data: []byte("// console")},
	"playground/index.html":         {Data: []byte(`the playground <meta content="__CSP_NONCE__">`)},
	"playground/assets/app-1.js":    {Data: []byte("// playground")},
	"playground/assets/more/a-1.js": {Data: []byte("// more")},
}

func TestABuildWithNoPagesStillHasAPlaygroundAndSaysHowToGetTheConsole(t *testing.T) {
	t.Parallel()
	anyone := New(t, "default", bundles(fstest.MapFS{})).Anonymous()
	Contains(t, anyone.Send("GET", "/playground", "").HTTP(200).Body, "<title>Lintel</title>", "GraphiQL", "/graphql")
	for _, path := range []string{"/console", "/console/people"} {
		Contains(t, anyone.Send("GET", path, "").HTTP(200).Body, "Node.js", "make build")
	}
}

func TestEachAnswerOfAPageHasItsOwnNonceAndAStrictPolicy(t *testing.T) {
	t.Parallel()
	anyone := New(t, "default", bundles(builtPages)).Anonymous()
	seen := map[string]bool{}
	for _, name := range []string{"console", "playground"} {
		for _, rest := range []string{"", "/", "/a/route"} {
			page := anyone.Send("GET", "/"+name+rest, "").HTTP(200)
			found := regexp.MustCompile(`^the ` + name + ` <meta content="([A-Z2-7]{26,})">$`).FindStringSubmatch(page.Body)
			if found == nil || seen[found[1]] {
				t.Fatalf("/%s%s has no new nonce: %s", name, rest, page.Body)
			}
			seen[found[1]] = true
			policy := page.Header.Get("Content-Security-Policy")
			Contains(t, policy, "default-src 'self'", "frame-ancestors 'none'", "'nonce-"+found[1]+"'")
			Contains(t, page.Header.Get("Cache-Control"), "no-store")
			if strings.Contains(policy, "unsafe-") {
				t.Errorf("/%s has the policy %s", name, policy)
			}
		}
	}
}

func TestOnlyAPagesAssetsAreServedAndKept(t *testing.T) {
	t.Parallel()
	anyone := New(t, "default", bundles(builtPages)).Anonymous()
	asset := anyone.Send("GET", "/playground/assets/app-1.js", "").HTTP(200)
	Contains(t, asset.Body, "// playground")
	Contains(t, asset.Header.Get("Content-Type"), "javascript")
	Contains(t, asset.Header.Get("Cache-Control"), "immutable")
	for _, name := range []string{"gone-1.js", "", "more", "more/", "../index.html", "%2e%2e/index.html"} {
		missing := anyone.Send("GET", "/playground/assets/"+name, "").HTTP(404)
		if strings.Contains(missing.Header.Get("Cache-Control"), "immutable") {
			t.Errorf("the 404 for %q would be kept", name)
		}
	}
}

func TestThePlaygroundOffersDemoPeopleOnlyUnderDev(t *testing.T) {
	t.Parallel()
	w := New(t, "default", bundles(builtPages))
	dev := w.NewReplica(func(c *server.Config) { c.Dev = true })
	Contains(t, w.Anonymous().Send("GET", "/playground/config.json", "").Body, `{"dev":false}`)
	Contains(t, w.Anonymous().Via(dev).Send("GET", "/playground/config.json", "").Body, `{"dev":true}`)
}
