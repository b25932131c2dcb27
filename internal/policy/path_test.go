package policy_test

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/policy"
)

func FuzzAPathHasOneReadingOrNone(f *testing.F) {
	for _, seed := range []string{"/", "/admin/x?y#z", "/home/../admin", "/admin/..%2Fhome", "/admin//../x", "/%61dmin/", `/a\..\b`, "/%252e", "/ADMIN", "admin", "/a/%2e%2e/b"} {
		f.Add(seed)
	}
	p, err := policy.Open("default")
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, raw string) {
		normal, ok := policy.NormalPath(raw)
		routes := p.RoutesFor(raw)
		if !ok {
			if routes != nil {
				t.Errorf("%q is no path, and has a route", raw)
			}
			return
		}
		if !strings.HasPrefix(normal, "/") || normal != path.Clean(normal) || strings.Contains(normal, `\`) {
			t.Errorf("%q became %q, which is not normal", raw, normal)
		}
		if again, ok := policy.NormalPath((&url.URL{Path: normal}).EscapedPath()); ok && again != normal {
			t.Errorf("%q became %q, and then %q", raw, normal, again)
		}
		// Go's own router decodes and then cleans.
		sent, _, _ := strings.Cut(raw, "#")
		if u, err := url.ParseRequestURI(sent); err == nil && !strings.Contains(u.Path, `\`) && path.Clean(u.Path) != normal {
			t.Errorf("%q is %q here and %q to net/http", raw, normal, path.Clean(u.Path))
		}
		guarded := slices.ContainsFunc(routes, func(r *policy.Route) bool { return r != nil && r.Min == p.Role("ADMIN") })
		if routes != nil && !strings.Contains(raw, ";") && guarded != strings.HasPrefix(strings.ToLower(normal)+"/", "/admin/") {
			t.Errorf("%q is %q, and meets the rule on /admin: %t", raw, normal, guarded)
		}
	})
}
