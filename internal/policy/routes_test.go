package policy_test

import (
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/policy"
)

func TestNormalPath(t *testing.T) {
	for raw, want := range map[string]string{
		"/":                  "/",
		"/admin/":            "/admin",
		"/admin?next=/../a":  "/admin",
		"/admin#/a?b":        "/admin",
		"//admin///users":    "/admin/users",
		"/./admin/.":         "/admin",
		"/home/../admin":     "/admin",
		"//home/..//admin":   "/admin",
		"/../../admin":       "/admin",
		"/home/%2e%2E/admin": "/admin",
		"/%61dmin":           "/admin",
		"/admin%2Fusers":     "/admin/users",
		`/admin\users`:       "/admin/users",
		"/a%3Fb/c/..":        "/a?b",
		"/men%C3%BA/100%25":  "/menú/100%",
		"/a..b/...":          "/a..b/...",
	} {
		if got, ok := policy.NormalPath(raw); !ok || got != want {
			t.Errorf("%q is %q, want %q", raw, got, want)
		}
	}
	for _, raw := range []string{
		"", "admin", "?/admin", "%2Fadmin", "https://example.com/admin", "/%zz", "/%", "/%ff", "/admin%00", "/ad\tmin",
		// Routers disagree about these.
		"/admin/..%2Fhome", "/admin%2F../home", `/admin\..\home`, "/home/%252e%252e/admin", "/home/..;/admin", "/admin//../home",
	} {
		if got, ok := policy.NormalPath(raw); ok {
			t.Errorf("%q is %q, want a refusal", raw, got)
		}
	}
}

func TestTheMostSpecificRouteWins(t *testing.T) {
	const routes = small + `routes:
- {path: /admin/*, min: ADMIN}
- {path: /admin/help, public: true}
- {path: /admin/keys/*, min: ADMIN}
- {path: /docs/*, signed_in: true}
- {path: /docs, public: true}
`
	closed, open := parse(t, routes), parse(t, routes+"- {path: /*, public: true}")
	for _, c := range []struct{ path, closed, open string }{
		{"/", "", "/*"},
		{"/admin", "/admin/*", "/admin/*"},
		{"/admin/users/7/", "/admin/*", "/admin/*"},
		{"/administrator", "", "/*"},
		{"/admin/help?topic=1", "/admin/help", "/admin/help"},
		{"/admin/help/more", "/admin/*", "/admin/*"},
		{"/admin/help/../keys", "/admin/keys/*", "/admin/keys/*"},
		{"/docs", "/docs", "/docs"},
		{"/docs/a", "/docs/*", "/docs/*"},
		{"/ADMIN", "", "/* /admin/*"},
		{"/admin/Help", "/admin/* /admin/help", "/admin/* /admin/help"},
		{"/admin/..%2Fdocs", "", ""},
	} {
		for p, want := range map[*policy.Policy]string{closed: c.closed, open: c.open} {
			var got []string
			for _, route := range p.RoutesFor(c.path) {
				got = append(got, route.Path)
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s meets %v, want %q", c.path, got, want)
			}
		}
	}
}

func TestAWrittenSegmentBeatsTheOrgs(t *testing.T) {
	p := parse(t, small+`routes:
- {path: /*, public: true}
- {path: /admin/*, min: ADMIN}
- {path: /:org/settings/*, min: ADMIN}
- {path: /w/:org, min: ADMIN}
`)
	for path, want := range map[string][2]string{
		"/":                 {"/*", ""},
		"/acme":             {"/*", ""},
		"/acme/settings/a":  {"/:org/settings/*", "acme"},
		"/admin/settings":   {"/admin/*", ""},
		"/w/settings":       {"/w/:org", "settings"},
		"/W/%61cme?x":       {"/w/:org", "acme"},
		"/;x/w/acme":        {"/w/:org", ""},
		"/acme/settings;x=": {"/:org/settings/*", "acme"},
	} {
		routes := p.RoutesFor(path)
		if got := [2]string{routes[len(routes)-1].Path, policy.OrgIn(path, routes)}; got != want {
			t.Errorf("%s has the rule and org %q, want %q", path, got, want)
		}
	}
}
