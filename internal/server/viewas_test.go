package server_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const shown = `{ viewer { role effectiveRole isViewingAs home nav { label } } }`

// viewAs runs the mutation, and returns the one cookie that it sets.
func viewAs(t *testing.T, p *Person, role string) *http.Cookie {
	t.Helper()
	cookies := p.Do(`mutation { viewAs(role: %s) { id } }`, role).OK().Header.Values("Set-Cookie")
	if len(cookies) != 1 {
		t.Fatalf("cookies: %v", cookies)
	}
	cookie, err := http.ParseSetCookie(cookies[0])
	Must(t, err)
	return cookie
}

func holding(p *Person, value string) *Person { return p.With("Cookie", "lintel_view_as="+value) }

func TestAPreviewChangesWhatIsShownAndNotWhatIsAllowed(t *testing.T) {
	w := start(t)
	admin, other := w.User("ADMIN"), w.NewReplica()
	cookie := viewAs(t, admin, "MANAGER")
	if cookie.Name != "lintel_view_as" || !cookie.HttpOnly || !cookie.Secure || cookie.MaxAge != 4*60*60 || cookie.SameSite != http.SameSiteLaxMode || cookie.Path != "/" {
		t.Errorf("cookie: %s", cookie)
	}
	for _, previewing := range []*Person{holding(admin, cookie.Value).Via(other), admin.With("X-View-As", "manager")} {
		previewing.Do(shown).OK().Is("viewer.role", "ADMIN").Is("viewer.effectiveRole", "MANAGER").Is("viewer.isViewingAs", true).
			Lists("viewer.nav.#.label", "Home", "Team", "Reports")
		previewing.Do(`{ users { totalCount } route(path: "/admin") { allowed } }`).OK().Is("route.allowed", true)
	}
	holding(admin, cookie.Value).With("X-View-As", "MEMBER").Do(shown).Is("viewer.effectiveRole", "MEMBER").Lists("viewer.nav.#.label", "Home")
}

func TestNullOrOnesOwnRoleEndsAPreview(t *testing.T) {
	w := start(t, func(c *server.Config) { c.SameSite = http.SameSiteNoneMode })
	admin := w.User("ADMIN")
	previewing := holding(admin, viewAs(t, admin, "MEMBER").Value)
	for _, role := range []string{"null", "ADMIN"} {
		if cookie := viewAs(t, previewing, role); cookie.MaxAge >= 0 || cookie.Value != "" || cookie.SameSite != http.SameSiteNoneMode {
			t.Errorf("viewAs(%s) set %s", role, cookie)
		}
	}
	several := admin.Do(`mutation { a: viewAs(role: MEMBER) { effectiveRole } b: viewAs(role: MANAGER) { effectiveRole } c: viewAs(role: OWNER) { id } }`).
		Fails("FORBIDDEN").Is("a.effectiveRole", "MEMBER").Is("b.effectiveRole", "MANAGER")
	if cookies := several.Header.Values("Set-Cookie"); len(cookies) != 1 || !strings.HasPrefix(cookies[0], "lintel_view_as=MANAGER.") {
		t.Errorf("cookies: %v", cookies)
	}
}

func TestABadPreviewIsIgnoredAndLogged(t *testing.T) {
	w := start(t)
	admin, second, demoted := w.User("ADMIN"), w.User("ADMIN"), w.User("ADMIN")
	value, demotedValue := viewAs(t, admin, "MANAGER").Value, viewAs(t, demoted, "ORG_OWNER").Value
	demoted.Holding(Platform, "MEMBER")
	session := &clerk.Session{UserID: admin.ClerkID, ID: "sess_" + strings.TrimPrefix(admin.ClerkID, "user_")}
	seal := func(secret string, lifetime time.Duration) string {
		return server.SealPreview([]byte(strings.Repeat(secret, 32)), session, "MANAGER", time.Now().Add(lifetime).Unix())
	}
	holding(admin, seal("s", time.Minute)).Do(shown).Is("viewer.isViewingAs", true)

	for story, caller := range map[string]*Person{
		"unsigned":           holding(admin, "MANAGER"),
		"another role":       holding(admin, strings.Replace(value, "MANAGER", "MEMBER", 1)),
		"a later expiry":     holding(admin, strings.Replace(value, ".1", ".2", 1)),
		"another user's":     holding(second, value),
		"another session's":  holding(admin.WithClaims(Claims{"sid": "sess_other"}), value),
		"another secret's":   holding(admin, seal("x", time.Minute)),
		"expired":            holding(admin, seal("s", -time.Second)),
		"since demoted":      holding(demoted, demotedValue),
		"a header upward":    admin.With("X-View-As", "OWNER"),
		"a header's no role": admin.With("X-View-As", "KING"),
	} {
		logged := strings.Count(w.Logs.String(), "View As")
		answer := caller.Do(shown).OK().Is("viewer.isViewingAs", false)
		answer.Is("viewer.effectiveRole", answer.Text("viewer.role"))
		if strings.Count(w.Logs.String(), "View As") != logged+1 {
			t.Errorf("%s: not logged", story)
		}
	}
}

func TestAnOrgRolesPreviewsHoldInItsOwnOrgOnly(t *testing.T) {
	w := start(t)
	acme, globex := w.Org("Acme"), w.Org("Globex")
	owner := w.Member(acme, "ORG_OWNER").Holding(globex, "ORG_MEMBER").With("X-View-As", "MANAGER")
	const query = `{ viewer { effectiveRole availableRoles } }`

	owner.With("X-Organization-Id", acme.String()).Do(query).Is("viewer.effectiveRole", "MANAGER").Lists("viewer.availableRoles", "ORG_ADMIN", "MANAGER", "ORG_MEMBER")
	owner.With("X-Organization-Id", globex.String()).Do(query).Is("viewer.effectiveRole", "ORG_MEMBER").Lists("viewer.availableRoles")
}

func FuzzThePreviewCookieOpensOnlyAsSealed(f *testing.F) {
	secret, session, now := []byte("secret"), &clerk.Session{UserID: "user_1", ID: "sess_1"}, time.Unix(1000, 0)
	sealed := server.SealPreview(secret, session, "MANAGER", 2000)
	for _, seed := range []string{sealed, sealed + "=", strings.Replace(sealed, "2000", "+2000", 1), "MANAGER", "..", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		if role, err := server.OpenPreview(secret, session, value, now); (err == nil) != (value == sealed) || (role != "") != (err == nil) {
			t.Errorf("%q opened as %q, %v", value, role, err)
		}
	})
}
