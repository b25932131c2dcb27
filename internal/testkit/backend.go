package testkit

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/devenv"
)

// WebhookSecret signs the stand-in Clerk's webhooks.
var WebhookSecret = "whsec_" + base64.StdEncoding.EncodeToString([]byte("the stand-in's webhook key"))

type session struct {
	ID        string `json:"id"`
	UserID    string `json:"user_id"`
	Status    string `json:"status"`
	CreatedAt int64  `json:"created_at"`
}

// addBackendAPI adds the routes that `lintel dev` has no use for.
func (c *Clerk) addBackendAPI() {
	c.API("GET /v1/users", c.listUsers)
	c.API("GET /v1/users/count", func(*http.Request) (int, any) {
		return http.StatusOK, map[string]any{"object": "total_count", "total_count": len(c.Users())}
	})
	c.API("GET /v1/sessions", c.listSessions)
	c.API("POST /v1/sessions/{id}/revoke", c.revokeSession)
}

// pageOf cuts a list as Clerk does: ten rows unless asked, and never more than 500.
func pageOf[T any](r *http.Request, all []T) (page []T, ok bool) {
	limit, _ := strconv.Atoi(cmp.Or(r.FormValue("limit"), "10"))
	offset, _ := strconv.Atoi(r.FormValue("offset"))
	if limit < 1 || limit > 500 || offset < 0 {
		return nil, false
	}
	return append([]T{}, all[min(offset, len(all)):min(offset+limit, len(all))]...), true
}

// listUsers answers with a bare array. The order of ids stands for the order of creation.
// It refuses a cursor that names no user, which is the least helpful answer that Clerk's spec allows.
func (c *Clerk) listUsers(r *http.Request) (int, any) {
	users, after := c.Users(), r.FormValue("starting_after")
	var all []map[string]any
	for _, id := range slices.Sorted(maps.Keys(users)) {
		if id > after {
			all = append(all, devenv.UserJSON(users[id]))
		}
	}
	_, cursorExists := users[after]
	page, ok := pageOf(r, all)
	if !ok || after != "" && !cursorExists {
		return devenv.APIError(http.StatusUnprocessableEntity, "form_param_value_invalid")
	}
	if hook := c.afterPage.Load(); hook != nil {
		(*hook)()
	}
	return http.StatusOK, page
}

// AfterPage has hook run each time a page of users has been chosen, before it is sent.
func (c *Clerk) AfterPage(hook func()) { c.afterPage.Store(&hook) }

func (c *Clerk) listSessions(r *http.Request) (int, any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	var all []session
	for _, s := range c.sessions {
		if s.UserID == r.FormValue("user_id") && s.Status == cmp.Or(r.FormValue("status"), s.Status) {
			all = append(all, *s)
		}
	}
	page, ok := pageOf(r, all)
	switch {
	case !ok || r.FormValue("user_id") == "":
		return devenv.APIError(http.StatusUnprocessableEntity, "form_param_value_invalid")
	case r.FormValue("paginated") == "true":
		return http.StatusOK, map[string]any{"data": page, "total_count": len(all)}
	}
	return http.StatusOK, page
}

func (c *Clerk) revokeSession(r *http.Request) (int, any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.sessions {
		if s.ID == r.PathValue("id") {
			s.Status = "revoked"
			return http.StatusOK, *s
		}
	}
	return devenv.APIError(http.StatusNotFound, "resource_not_found")
}

// SignIn starts a session that Clerk lists, and returns the person in it and its id.
func (p *Person) SignIn() (*Person, string) {
	c := p.world.Clerk
	s := &session{ID: "sess_" + rand.Text(), UserID: p.ClerkID, Status: "active", CreatedAt: time.Now().UnixMilli()}
	c.mu.Lock()
	c.sessions = append(c.sessions, s)
	c.mu.Unlock()
	return p.WithClaims(Claims{"sid": s.ID}), s.ID
}

// Revoked reports whether the session was revoked through the Backend API.
func (c *Clerk) Revoked(id string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.ContainsFunc(c.sessions, func(s *session) bool { return s.ID == id && s.Status == "revoked" })
}

// Svix is Clerk's webhook sender, with the headers that sign a body at a time.
// It signs by hand, so that the library is checked against something other than itself.
func (w *World) Svix(secret string, at time.Time, body string) *Person {
	w.T.Helper()
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whsec_"))
	Must(w.T, err)
	id, mac := "msg_"+rand.Text(), hmac.New(sha256.New, key)
	mac.Write(fmt.Appendf(nil, "%s.%d.%s", id, at.Unix(), body))
	return w.Anonymous().With("svix-id", id).With("svix-timestamp", fmt.Sprint(at.Unix())).
		With("svix-signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
}

// Webhook delivers a signed event to the first replica.
func (w *World) Webhook(kind string, data map[string]any) *Result {
	w.T.Helper()
	body, err := json.Marshal(map[string]any{"object": "event", "type": kind, "data": data})
	Must(w.T, err)
	return w.Svix(WebhookSecret, time.Now(), string(body)).Send(http.MethodPost, "/webhooks/clerk", string(body))
}
