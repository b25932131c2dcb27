package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const anySignedInQuery = `{ roles { key } }`

// deprovisioningClerk is the URL of a Backend API that reports the stand-in's banned users as deprovisioned, and not as banned.
func deprovisioningClerk(w *World) string {
	api := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		answer := httptest.NewRecorder()
		w.Clerk.ServeHTTP(answer, r)
		out.WriteHeader(answer.Code)
		_, _ = io.WriteString(out, strings.ReplaceAll(answer.Body.String(), `"banned":true`, `"banned":false,"deprovisioned":true`))
	}))
	w.T.Cleanup(api.Close)
	return api.URL + "/v1"
}

func TestAWebhookSuspendsADeprovisionedUser(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme := w.Org("Acme")
	ann, invitee := w.Member(acme, "ORG_OWNER"), w.Named("Invitee")
	invitation := ann.Invite(acme, invitee.Email, "ORG_ADMIN").OK().Text("invite.id")
	user := devenv.UserJSON(w.Clerk.Users()[ann.ClerkID])

	user["deprovisioned"] = true
	w.Webhook("user.updated", user).HTTP(204)
	ann.Do(anySignedInQuery).Fails("FORBIDDEN", "SUSPENDED")
	invitee.Accept(invitation).Fails("CONFLICT", "CLOSED")

	user["deprovisioned"] = false
	w.Webhook("user.updated", user).HTTP(204)
	ann.Do(anySignedInQuery).OK()
}

func TestADeprovisionedUserIsSuspendedFromTheirFirstRequest(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	replica := w.NewReplica(func(c *server.Config) { c.Clerk.APIURL = deprovisioningClerk(w) })
	gone := devenv.ProfileOf("gone@example.com", "Gone")
	gone.Banned = true

	w.Newcomer(gone).Via(replica).Do(anySignedInQuery).Fails("FORBIDDEN", "SUSPENDED")
	w.Newcomer(devenv.ProfileOf("here@example.com", "Here")).Via(replica).Do(anySignedInQuery).OK()
}

func TestSyncSuspendsADeprovisionedUser(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	gone, here := w.Named("Gone"), w.Named("Here")
	profile := w.Clerk.Users()[gone.ClerkID]
	profile.Banned = true
	w.Clerk.SetUser(profile)

	Contains(t, run(t, 0, settings(w.DatabaseURL, w.Clerk, "CLERK_API_URL="+deprovisioningClerk(w)), "sync"), "updated 1,")
	gone.Do(anySignedInQuery).Fails("FORBIDDEN", "SUSPENDED")
	here.Do(anySignedInQuery).OK()
}
