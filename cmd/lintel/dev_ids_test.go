package main

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func (s devServer) testChosenIDs(t *testing.T) {
	profile := func(t *testing.T, token string) string {
		return ask(t, s.URL, token, `{ viewer { user { clerkId name email } } }`)
	}
	createOrg := func(t *testing.T, name, owner string) string {
		const mutation = `mutation { createOrg(input: {name: %q, ownerId: %q}) { slug } }`
		return ask(t, s.URL, s.PlatformKey, fmt.Sprintf(mutation, name, owner))
	}

	t.Run("a new id signs up on first use, with or without an address", func(t *testing.T) {
		_, body := post(t, s.URL+"/dev/token", `{"clerkId": "user_bare"}`)
		Contains(t, body, `"clerkId":"user_bare"`)
		Contains(t, ask(t, s.URL, s.PlatformKey, `{ users { totalCount } }`), `"totalCount":0`)
		Contains(t, profile(t, gjson.Get(body, "token").Str), `"clerkId":"user_bare"`, `"email":null`)
	})
	t.Run("the platform key names someone who has only a token", func(t *testing.T) {
		s.token(t, `{"clerkId": "user_ann", "email": "ann@example.com", "name": "Ann Lee"}`)
		token := s.token(t, `{"clerkId": "user_ann"}`)
		Contains(t, createOrg(t, "Hooli", "user_ann"), `"slug":"hooli"`)
		Contains(t, profile(t, token), "Ann Lee", "ann@example.com")
	})
	t.Run("an id that was unknown works as soon as it has a token", func(t *testing.T) {
		Contains(t, createOrg(t, "Late", "user_late"), `"errors"`)
		token := s.token(t, `{"clerkId": "user_late"}`)
		Contains(t, createOrg(t, "Late", "user_late"), `"slug":"late"`)
		Contains(t, profile(t, token), "user_late")
	})
	t.Run("a known user's profile stays, also when Lintel fetches it again", func(t *testing.T) {
		const invite = `mutation { invite(input: {orgId: "late", email: "ann@example.com", role: ORG_MEMBER}) { id } }`
		invitation := gjson.Get(ask(t, s.URL, s.PlatformKey, invite), "data.invite.id").Str
		token := s.token(t, `{"clerkId": "user_ann", "email": "changed@example.com", "name": "Changed"}`)
		accept := fmt.Sprintf(`mutation { acceptInvitation(id: %q) { role } }`, invitation)
		Contains(t, ask(t, s.URL, token, accept), `"role":"ORG_MEMBER"`)
		Contains(t, profile(t, token), "Ann Lee", "ann@example.com")
	})
	t.Run("an imported user keeps their profile", func(t *testing.T) {
		file := filepath.Join(t.TempDir(), "people.csv")
		Must(t, os.WriteFile(file, []byte("clerk_id,email,name\nuser_bo,bo@example.com,Bo Ek\n"), 0o600))
		run(t, 0, []string{"DATABASE_URL=" + s.DatabaseURL}, "import", file)
		Contains(t, profile(t, s.token(t, `{"clerkId": "user_bo"}`)), "Bo Ek", "bo@example.com")
	})
	t.Run("an address finds its user, signed in or not", func(t *testing.T) {
		s.token(t, `{"clerkId": "user_cy", "email": "cy@example.com"}`)
		for email, id := range map[string]string{"ANN@example.com": "user_ann", "cy@example.com": "user_cy"} {
			_, body := post(t, s.URL+"/dev/token", fmt.Sprintf(`{"email": %q}`, email))
			Contains(t, body, fmt.Sprintf(`"clerkId":%q`, id))
		}
	})
	t.Run("a bad request is told why", func(t *testing.T) {
		for request, cause := range map[string]string{
			`{}`:                         "Send JSON",
			`{"clerkId": 7}`:             "Send JSON",
			`{"clerkId": "ann"}`:         "malformed",
			`{"clerkId": "user_"}`:       "malformed",
			`{"clerkId": "user_a/../b"}`: "malformed",
			`{"clerkId": "user_` + strings.Repeat("a", 251) + `"}`: "malformed",
			`{"clerkId": "", "email": "ann@example.com"}`:          "malformed",
			`{"clerkId": "user_new", "email": "no address"}`:       "not an address",
			`{"clerkId": "user_new", "email": "ANN@example.com"}`:  "another user, user_ann",
			`{"clerkId": "user_bare", "email": "ann@example.com"}`: "another user, user_ann",
			`{"clerkId": "user_new", "email": "cy@example.com"}`:   "another user, user_cy",
		} {
			status, body := post(t, s.URL+"/dev/token", request)
			if status != http.StatusBadRequest || !strings.Contains(body, cause) {
				t.Errorf("%s: %d %s", request, status, body)
			}
		}
	})
}
