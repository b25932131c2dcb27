package server_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func withToken(w *World, token string) *Person {
	p := w.Anonymous()
	p.Token = token
	return p
}

func evaluate(p, subject *Person) *Result {
	return p.Send(http.MethodPost, "/access/v1/evaluation", fmt.Sprintf(
		`{"subject": {"type": "user", "id": %q}, "action": {"name": "orgs.create"}, "resource": {"type": "platform", "id": "platform"}}`, subject))
}

func revokeKey(t *testing.T, w *World, key *Person) {
	t.Helper()
	_, err := operator.RevokeKey(t.Context(), w.Ledger, key.KeyID, "")
	Must(t, err)
}

func TestABadKeyGets401AtEveryDoorAndSaysWhyAndNoSecretIsLogged(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Named("Ann")
	live, revoked, expired := w.PlatformKey("Live", "ADMIN"), w.PlatformKey("Revoked", "ADMIN"), w.PlatformKey("Expired", "ADMIN")
	revokeKey(t, w, revoked)
	w.Exec(`UPDATE lintel.api_keys SET expires_at = clock_timestamp() WHERE user_id = $1`, expired.ID)
	const openAdmin = "/admin"
	live.With("X-Original-URI", openAdmin).Send(http.MethodGet, "/forward-auth", "").HTTP(200)

	for _, bad := range []struct{ token, reason, word string }{
		{live.Token[:len(live.Token)-1], "KEY_MALFORMED", "malformed"},
		{live.Token + "0", "KEY_MALFORMED", "malformed"},
		{live.Token[:20] + "z" + live.Token[21:], "KEY_MALFORMED", "malformed"},
		{"lintel_", "KEY_MALFORMED", "malformed"},
		{string(apikey.New()), "KEY_UNKNOWN", "unknown"},
		{revoked.Token, "KEY_REVOKED", "revoked"},
		{expired.Token, "KEY_EXPIRED", "expired"},
	} {
		p := withToken(w, bad.token)
		p.Do(`{ route(path: "/") { allowed } }`).HTTP(401).Fails("UNAUTHENTICATED", bad.reason).Says(bad.word)
		Contains(t, evaluate(p, ann).HTTP(401).Body, bad.word)
		p.With("X-Original-URI", openAdmin).Send(http.MethodGet, "/forward-auth", "").HTTP(401)
		p.Socket().Closes(4403)
	}
	w.Anonymous().With("Cookie", "__session="+live.Token).Do(whoAmI).HTTP(401)
	live.With("X-Request-Id", live.Token).Do(`query %s { nonsense }`, live.Token)
	for _, key := range []*Person{live, revoked, expired} {
		if strings.Contains(w.Logs.String(), key.Token[15:30]) || strings.Contains(w.Logs.String(), key.Token[30:60]) {
			t.Errorf("the secret of %s is in the log", key.Name)
		}
	}
}

func TestASuspendedAccountGetsInNowhere(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner, key := w.User("OWNER"), w.PlatformKey("Billing", "ADMIN")
	owner.SetStatus(key, "SUSPENDED", Platform).OK()
	key.Do(`{ users { totalCount } }`).Fails("FORBIDDEN", "SUSPENDED")
	key.Do(`mutation { issueRoleToken { token } }`).Fails("FORBIDDEN", "SUSPENDED")
	evaluate(key, owner).HTTP(403)
	key.With("X-Original-URI", "/admin").Send(http.MethodGet, "/forward-auth", "").HTTP(403)
}

func TestOnlyAKeyWhoseIssuerHasNoCeilingOpensAuthZEN(t *testing.T) {
	t.Parallel()
	w := New(t, WithKeys(t))
	acme, owner, admin := w.Org("Acme"), w.User("OWNER"), w.User("ADMIN")
	const metadata = "/.well-known/authzen-configuration"
	evaluate(admin.Account("By an admin", "MEMBER", Platform), owner).HTTP(403)
	evaluate(owner.Account("An org's", "ORG_OWNER", acme), owner).HTTP(403)
	w.Anonymous().Send(http.MethodGet, metadata, "").HTTP(404)

	for _, key := range []*Person{w.PlatformKey("By the operator", "MEMBER"), owner.Account("By the owner", "MEMBER", Platform)} {
		Contains(t, evaluate(key, owner).HTTP(200).Body, `"decision":true`)
		Contains(t, evaluate(key, key).HTTP(200).Body, `"decision":true`)
	}
	w.Anonymous().Send(http.MethodGet, metadata, "").HTTP(200)
	evaluate(owner, owner).HTTP(401)
}

func TestAKeyFromTheSettingsStaysReadOnly(t *testing.T) {
	t.Parallel()
	keys := []string{strings.Repeat("k", 32), "lintel_" + strings.Repeat("k", 32)}
	w := New(t, "default", func(c *server.Config) { c.APIKeys = keys })
	ann := w.Named("Ann")
	for _, key := range keys {
		evaluate(withToken(w, key), ann).HTTP(200)
		withToken(w, key).ChangeRole(ann, "ADMIN", Platform).HTTP(401)
	}
}

func TestASocketHearsOfItsAccountsChangesAndEndsWithItsKey(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	owner, key := w.User("OWNER"), w.PlatformKey("Billing", "ADMIN")
	socket := key.Watch("role")
	socket.Next().Is("viewerChanged.role", "ADMIN")
	owner.ChangeRole(key, "MEMBER", Platform).OK()
	socket.Next().Is("viewerChanged.role", "MEMBER")
	revokeKey(t, w, key)
	socket.Closes(4403)

	brief := w.PlatformKey("Brief", "ADMIN")
	w.Exec(`UPDATE lintel.api_keys SET expires_at = clock_timestamp() + interval '2 seconds' WHERE user_id = $1`, brief.ID)
	socket = brief.Socket()
	var err error
	for err == nil { // on a slow machine the key may end before the socket is acknowledged
		_, _, err = socket.Read(t.Context())
	}
	if websocket.CloseStatus(err) != 4403 {
		t.Errorf("the socket ended with %v", err)
	}
}

func TestARoleTokenEndsNoLaterThanItsKey(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	key, end := w.PlatformKey("Billing", "ADMIN"), time.Now().Add(10*time.Minute).Truncate(time.Second).UTC()
	w.Exec(`UPDATE lintel.api_keys SET expires_at = $1`, end)
	key.Do(`mutation { issueRoleToken { expiresAt } }`).Is("issueRoleToken.expiresAt", end)
}

func TestAnOrgsAccountsShareOneAllowanceAndThePlatformsHaveNone(t *testing.T) {
	t.Parallel()
	w := New(t, WithKeys(t), mutationsOf(0.001, 4))
	acme := w.Org("Acme")
	owner := w.Member(acme, "ORG_OWNER")
	one, two, backEnd := owner.Account("One", "MANAGER", acme), owner.Account("Two", "MANAGER", acme), w.PlatformKey("Back end", "ADMIN")
	for range 4 {
		one.Do(oneMutation).OK()
		backEnd.Do(oneMutation).OK()
	}
	two.Do(oneMutation).HTTP(429)
	backEnd.Do(oneMutation).OK()
}
