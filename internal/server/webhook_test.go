package server_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func deletion(clerkID string) map[string]any {
	return map[string]any{"object": "user", "id": clerkID, "deleted": true}
}

func later(p clerk.Profile, change func(*clerk.Profile)) clerk.Profile {
	p.UpdatedAt = p.UpdatedAt.Add(time.Second)
	change(&p)
	return p
}

func TestAWebhookNeedsAFreshSignatureOfItsOwnBody(t *testing.T) {
	w := start(t)
	ann := w.Named("Ann")
	body, now := fmt.Sprintf(`{"type": "user.deleted", "data": {"id": %q}}`, ann.ClerkID), time.Now()
	good := w.Svix(WebhookSecret, now, body)
	w.Unchanged(func() {
		for _, sender := range []*Person{
			w.Anonymous(), ann, good.With("svix-signature", ""), good.With("svix-signature", "v1,"), good.With("svix-id", "msg_other"),
			good.With("svix-timestamp", fmt.Sprint(now.Unix()+1)), w.Svix("whsec_b3RoZXI=", now, body), w.Svix(WebhookSecret, now, body+" "),
			w.Svix(WebhookSecret, now.Add(-6*time.Minute), body), w.Svix(WebhookSecret, now.Add(time.Hour), body),
		} {
			sender.Send(http.MethodPost, "/webhooks/clerk", body).HTTP(401)
		}
		off := w.NewReplica(func(c *server.Config) { c.Clerk.WebhookSecret = "" })
		w.Svix("", now, body).Via(off).Send(http.MethodPost, "/webhooks/clerk", body).HTTP(404)

		w.Svix(WebhookSecret, now, "[").Send(http.MethodPost, "/webhooks/clerk", "[").HTTP(400)
		w.Webhook("user.deleted", nil).HTTP(400)
		w.Webhook("user.updated", map[string]any{"id": ann.ClerkID, "email_addresses": 7}).HTTP(400)
		w.Webhook("organization.deleted", deletion(ann.ClerkID)).HTTP(204)
	})
	good.Send(http.MethodPost, "/webhooks/clerk", body).HTTP(204)
	ann.Do(whoAmI).HTTP(401)

	for _, secret := range []string{"whsec_", "whsec_!", "b3RoZXI="} {
		if clerk.CheckWebhookSecret(secret) == nil {
			t.Errorf("%q passes as a signing secret", secret)
		}
	}
}

func orders(steps string) []string {
	if len(steps) < 2 {
		return []string{steps}
	}
	var all []string
	for i := range len(steps) {
		for _, rest := range orders(steps[:i] + steps[i+1:]) {
			all = append(all, steps[i:i+1]+rest)
		}
	}
	return all
}

// The steps are created, updated, deleted and a first request. Each order is played twice, so that all come again late.
func TestEventsInAnyOrderAndTwiceEndInTheSameState(t *testing.T) {
	w := start(t)
	for steps, want := range map[string]string{"cur": "Ann New|{new@example.com}|MEMBER|user.created", "curd": "{}|deleted|user.deleted"} {
		for _, order := range orders(steps) {
			created := devenv.ProfileOf(order+"@example.com", "Ann Old")
			updated := later(created, func(p *clerk.Profile) { p.Name, p.VerifiedEmails = "Ann New", []string{"New@example.com"} })
			ann := w.Newcomer(created)
			for _, step := range order + order {
				switch step {
				case 'c':
					w.Webhook("user.created", devenv.UserJSON(created)).HTTP(204)
				case 'u':
					w.Webhook("user.updated", devenv.UserJSON(updated)).HTTP(204)
				case 'd':
					w.Webhook("user.deleted", deletion(created.ID)).HTTP(204)
				case 'r':
					ann.Do(whoAmI)
				}
			}
			if got := w.Value(`SELECT concat_ws('|', name, verified_emails, (SELECT string_agg(role, ',') FROM lintel.grants WHERE user_id = u.id),
					CASE WHEN deleted_at IS NOT NULL THEN concat('deleted', email) END,
					(SELECT string_agg(action, ',') FROM lintel.audit_events WHERE target_id = u.id AND (deleted_at IS NULL OR action <> 'user.created')))
				FROM lintel.users u WHERE clerk_id = $1`, created.ID); got != want {
				t.Errorf("after %s: %s, want %s", order, got, want)
			}
		}
	}
}

func TestWebhooksRaceAFirstRequest(t *testing.T) {
	w := start(t)
	for _, order := range append(orders("cur"), orders("crd")...) {
		created := devenv.ProfileOf(order+"@example.com", "Old")
		ann := w.Newcomer(created)
		var calls []func() *Result
		for _, step := range order {
			calls = append(calls, map[rune]func() *Result{
				'c': func() *Result { return w.Webhook("user.created", devenv.UserJSON(created)).HTTP(204) },
				'u': func() *Result {
					return w.Webhook("user.updated", devenv.UserJSON(later(created, func(p *clerk.Profile) { p.Name = "New" }))).HTTP(204)
				},
				'd': func() *Result { return w.Webhook("user.deleted", deletion(created.ID)).HTTP(204) },
				'r': func() *Result { return ann.Do(whoAmI) },
			}[step])
		}
		first := w.Overlap("users", calls...)[strings.Index(order, "r")]
		if strings.Contains(order, "d") {
			ann.Do(whoAmI).HTTP(401)
		} else {
			first.OK()
			ann.Do(whoAmI).Is("viewer.user.name", "New")
		}
	}
	if got := w.Value(`SELECT count(*) FROM lintel.grants`); got != "6" {
		t.Errorf("%s grants for 6 living users", got)
	}
}

func TestAnEndedSessionsTokensStopAtOnceOnEveryReplica(t *testing.T) {
	w := start(t)
	ann, other := w.Named("Ann"), w.NewReplica()
	for _, kind := range []string{"session.revoked", "session.ended", "session.removed"} {
		laptop, id := ann.SignIn()
		w.Webhook("session.created", map[string]any{"id": id}).HTTP(204)
		laptop.Via(other).Do(whoAmI).OK()
		for range 2 {
			w.Webhook(kind, map[string]any{"id": id, "user_id": ann.ClerkID}).HTTP(204)
			laptop.Via(other).Do(whoAmI).HTTP(401).Fails("UNAUTHENTICATED", "SESSION_ENDED")
			laptop.Do(whoAmI).HTTP(401)
		}
		ann.Do(whoAmI).OK()
	}
}

func TestBannedIsASuspensionAndLockedIsNot(t *testing.T) {
	w := start(t)
	admin, ann := w.User("ADMIN"), w.Named("Ann")
	profile := w.Clerk.Users()[ann.ClerkID]
	update := func(banned bool) *Result {
		profile = later(profile, func(p *clerk.Profile) { p.Banned = banned })
		user := devenv.UserJSON(profile)
		user["locked"] = true
		w.Webhook("user.updated", user).HTTP(204)
		return ann.Do(`{ roles { key } }`)
	}
	update(false).OK()
	update(true).Fails("FORBIDDEN", "SUSPENDED")
	admin.SetStatus(ann, "ACTIVE", Platform)
	ann.Do(`{ roles { key } }`).Fails("FORBIDDEN", "SUSPENDED")
	update(false).OK()

	admin.SetStatus(ann, "SUSPENDED", Platform).OK()
	update(true)
	update(false).Fails("FORBIDDEN", "SUSPENDED")
}

func TestADeletedUserLeavesAnAuditTrailAndNoNameOrEmail(t *testing.T) {
	w := start(t)
	root, acme, globex, initech := w.User("OWNER"), w.Org("Acme"), w.Org("Globex"), w.Org("Initech")
	boss := w.Member(globex, "ORG_OWNER").Holding(initech, "ORG_OWNER")
	zelda := w.Named("Zelda Quux").Holding(acme, "ORG_OWNER")
	zelda.Holding(w.Resource("folder", "inside", acme), "FOLDER_OWNER").Holding(w.Resource("folder", "outside", Platform), "FOLDER_EDIT")
	zelda.Accept(boss.Invite(globex, zelda.Email, "MANAGER").OK().Text("invite.id")).OK()
	root.Do(`mutation { updateUser(input: {userId: %q, name: "Zelda Renamed"}) { id } }`, zelda).OK()
	boss.Do(`mutation { updateUser(input: {userId: %q, orgId: %q, name: "Zelda At Work"}) { id } }`, zelda, globex).OK()
	boss.SetStatus(zelda, "SUSPENDED", globex).OK()
	boss.Invite(initech, zelda.Email, "MANAGER").OK()
	profile := later(w.Clerk.Users()[zelda.ClerkID], func(p *clerk.Profile) {
		p.Email, p.VerifiedEmails, p.ImageURL = "Zelda@new.example.com", []string{"zelda@second.example.com"}, "https://img.example.com/zelda"
	})
	w.Webhook("user.updated", devenv.UserJSON(profile)).HTTP(204)
	boss.Invite(initech, "ZELDA@new.example.com", "MANAGER").OK()
	boss.Invite(initech, "zelda@second.example.com", "MANAGER").OK()
	const ownerless = `{ orgs(ownerless: true) { totalCount nodes { name hasOwner } } }`
	root.Do(ownerless).Is("orgs.totalCount", 0)
	trail := func() []string {
		return strings.Fields(root.Do(`{ auditLog(userId: %q) { nodes { id } } }`, zelda).OK().Get("auditLog.nodes.#.id|@pretty").Raw)
	}
	before := len(trail())

	w.Webhook("user.deleted", deletion(zelda.ClerkID)).HTTP(204)
	w.Unchanged(func() {
		w.Webhook("user.updated", devenv.UserJSON(later(profile, func(*clerk.Profile) {}))).HTTP(204)
		zelda.Do(whoAmI).HTTP(401)
		root.ChangeRole(zelda, "ADMIN", Platform).Fails("NOT_FOUND")
	})
	if dump := strings.ToLower(w.Dump() + w.Logs.String()); strings.Contains(dump, "zelda") || strings.Contains(dump, "quux") {
		t.Errorf("a trace is left:\n%s", dump)
	}
	if got := w.Value(`SELECT count(*) FROM lintel.grants WHERE user_id = $1`, zelda.ID); got != "0" {
		t.Errorf("%s grants are left", got)
	}
	if after := len(trail()); after <= before {
		t.Errorf("the trail went from %d to %d", before, after)
	}
	root.Do(`{ auditLog(userId: %q, first: 1) { nodes { action target { name email } } } }`, zelda).OK().
		Is("auditLog.nodes.0", map[string]any{"action": "user.deleted", "target": map[string]any{"name": nil, "email": nil}})
	root.Do(ownerless).Lists("orgs.nodes.#.name", "Acme").Is("orgs.nodes.0.hasOwner", false)

	root.ChangeRole(w.Named("Heir"), "ORG_OWNER", acme).OK()
	root.Do(ownerless).Is("orgs.totalCount", 0)
}

func TestKnownUsersWorkWhileClerkIsDownOrHangs(t *testing.T) {
	w := start(t)
	admin, ann := w.User("ADMIN"), w.Named("Ann")
	ann.Do(whoAmI).OK()
	for _, outage := range []interface{ Store(bool) }{&w.Clerk.Down, &w.Clerk.Hung} {
		outage.Store(true)
		fresh, _ := ann.SignIn()
		fresh.Do(whoAmI).OK().Is("viewer.user.name", "Ann")
		admin.SetStatus(ann, "ACTIVE", Platform).OK()
		outage.Store(false)
	}
	w.Clerk.Hung.Store(true)
	w.Newcomer(devenv.ProfileOf("new@example.com", "New")).Do(whoAmI).OK().Is("viewer.user.name", nil)
	if n := w.Clerk.Requests("/v1/users/" + ann.ClerkID); n != 0 {
		t.Errorf("Clerk was asked %d times about a known user", n)
	}
}
