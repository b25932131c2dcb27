package feed_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/feed"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func add(w *World, url string, actions ...string) feed.Added {
	w.T.Helper()
	w.AwaitFeed()
	added, err := w.Feed.Add(w.T.Context(), feed.NewEndpoint{URL: url, Actions: actions})
	Must(w.T, err)
	return added
}

func texts(deliveries []Delivery, path string) []string {
	return lists.Map(deliveries, func(d Delivery) string { return d.Text(path) })
}

func types(deliveries []Delivery) []string { return texts(deliveries, "type") }

func orgNames(deliveries []Delivery) []string { return texts(deliveries, "data.after.name") }

func verifies(t *testing.T, secret string, d Delivery) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	Must(t, err)
	return verifier.Verify([]byte(d.Body), d.Header) == nil
}

func awaitUpToDate(w *World) {
	w.T.Helper()
	w.AwaitFeed()
	Eventually(w.T, "every endpoint is up to date", func() bool {
		return w.Value(`SELECT bool_and(position = lintel.feed_end() AND lease IS NULL) FROM lintel.webhook_endpoints`) == "true"
	})
}

func TestADeliveryIsTheEventThatGraphQLShows(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	acme := w.Org("Acme")
	owner, admin, ann := w.User("OWNER"), w.User("ADMIN"), w.Named("Ann")
	plans := w.Resource("folder", "plans", acme)
	endpoint := NewEndpoint(t)
	added := add(w, endpoint.URL)

	impersonated := admin.WithClaims(Claims{"act": map[string]any{"sub": owner.ClerkID}})
	impersonated.Do(`mutation { changeRole(input: {userId: %q, orgId: %q, role: MANAGER, reason: "<New>"}) { role } }`, ann, acme).OK()
	admin.ChangeRole(ann, "FOLDER_VIEW", plans).OK()
	admin.Do(`mutation { updateUser(input: {userId: %q, name: "Anna"}) { id } }`, ann).OK()

	deliveries := endpoint.Await(3)
	expect(t, "the types", types(deliveries), "role.changed", "role.changed", "user.renamed")
	var fields []string
	for _, field := range owner.Do(`{ __type(name: "AuditEvent") { fields { name } } }`).Get("__type.fields.#.name").Array() {
		const person = "{ id kind clerkId }"
		fields = append(fields, field.Str+map[string]string{"actor": person, "target": person, "impersonator": person, "org": "{ id name slug }"}[field.Str])
	}
	shown := owner.Do(`{ auditLog(first: 3) { nodes { %s } } }`, strings.Join(fields, " ")).OK()
	for i, d := range deliveries {
		event := fmt.Sprint("auditLog.nodes.", 2-i)
		shown.Is(event, gjson.Get(d.Body, "data").Value()).Is(event+".id", d.ID()).Is(event+".at", d.Text("timestamp"))
		if !verifies(t, added.Secret, d) || d.Header.Get("Content-Type") != "application/json" {
			t.Errorf("a delivery does not verify: %v", d)
		}
	}
	expect(t, "the memberships", texts(deliveries, "data.membership"), "BEGAN", "", "")
}

func TestAServiceAccountIsNamedAsOneAndTakesNoSeat(t *testing.T) {
	t.Parallel()
	w := New(t, WithKeys(t))
	acme := w.Org("Acme")
	owner, ann, backEnd := w.Member(acme, "ORG_OWNER"), w.Named("Ann"), w.PlatformKey("Back end", "ADMIN")
	endpoint := NewEndpoint(t)
	add(w, endpoint.URL)

	bot := owner.Account("Bot", "MANAGER", acme)
	backEnd.ChangeRole(ann, "ORG_MEMBER", acme).OK()
	owner.Do(`mutation { deleteServiceAccount(id: %q) }`, bot).OK()

	deliveries := endpoint.Await(4)
	expect(t, "the types", types(deliveries), "service_account.created", "key.issued", "role.changed", "service_account.deleted")
	expect(t, "the memberships", texts(deliveries, "data.membership"), "", "", "BEGAN", "")
	expect(t, "the actors", texts(deliveries, "data.actor.kind"), "PERSON", "PERSON", "SERVICE", "PERSON")
	expect(t, "the targets", texts(deliveries, "data.target.clerkId"), "", "", ann.ClerkID, "")
	if strings.Contains(deliveries[1].Body, bot.Token[:16]) {
		t.Errorf("more than the key's prefix was sent: %s", deliveries[1].Body)
	}
}

func TestAnEndpointThatWasDownGetsEverythingInOrderAndDelaysNoOther(t *testing.T) {
	t.Parallel()
	counts := metrics.New()
	w := New(t, "default")
	w.NewReplica(func(c *server.Config) { c.Metrics = counts })
	down, hung, healthy := NewEndpoint(t), NewEndpoint(t), NewEndpoint(t)
	down.Break(Unavailable)
	hung.Break(Hang)
	secretURL := strings.Replace(down.URL, "://", "://app:open-sesame@", 1) + "/hook?token=open-sesame"
	added := add(w, secretURL)
	add(w, hung.URL)
	add(w, healthy.URL)
	scrape := func() string {
		answer := httptest.NewRecorder()
		counts.Handler().ServeHTTP(answer, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
		return answer.Body.String()
	}
	metric := func(name string, value any) string {
		return fmt.Sprintf("lintel_webhook_%s{endpoint=%q} %v", name, added.ID, value)
	}

	// There are more events than one read takes.
	var want []string
	for n := range 250 {
		want = append(want, fmt.Sprint("Org ", n))
		w.Org(want[n])
	}
	expect(t, "what the healthy endpoint took", orgNames(healthy.Await(250)), want...)

	down.AwaitAttempts(2)
	Eventually(t, "the second failure is logged", func() bool { return strings.Contains(w.Logs.String(), `"failures":2,"retry_in":"2s"`) })
	failing := scrape()
	Contains(t, failing, metric("lag_events", 250), metric("lag_seconds", ""), metric("consecutive_failures", ""))
	if strings.Contains(failing, metric("consecutive_failures", 0)) || strings.Contains(failing, metric("lag_seconds", "0\n")) {
		t.Errorf("the metrics show no failure:\n%s", failing)
	}
	down.Mend()

	expect(t, "what the endpoint took", orgNames(down.Await(250)), want...)
	failures := len(down.Attempted()) - 250
	expect(t, "the events that were tried", orgNames(down.Attempted()[failures-1:failures+1]), want[0], want[0])
	Eventually(t, "the lag is gone", func() bool { return strings.Contains(scrape(), metric("lag_events", "0\n")) })
	Contains(t, scrape(), metric("consecutive_failures", 0), metric("failures_total", failures))
	if user, password, _ := (&http.Request{Header: down.Taken()[0].Header}).BasicAuth(); user != "app" || password != "open-sesame" {
		t.Errorf("the URL's user and password came as %q and %q", user, password)
	}
	for _, secret := range []string{"open-sesame", strings.TrimPrefix(added.Secret, "whsec_")} {
		if strings.Contains(w.Logs.String()+failing+w.Value(`SELECT json_agg(j)::text FROM lintel.river_job j`), secret) {
			t.Errorf("a log, a metric or a job has %q", secret)
		}
	}
}

func TestEndpointsThatHangDoNotDelaySigningOut(t *testing.T) {
	t.Parallel()
	w := New(t, "locations")
	admin, ann, hung := w.User("ADMIN"), w.Named("Ann"), NewEndpoint(t)
	hung.Break(Hang)
	for n := range 8 {
		add(w, fmt.Sprint(hung.URL, "/", n))
	}
	w.Named("Bob")
	hung.AwaitAttempts(8)

	_, session := ann.SignIn()
	admin.ChangeRole(ann, "STAFF", Platform).OK()
	Eventually(t, "Ann is signed out", func() bool { return w.Clerk.Revoked(session) })
	expect(t, "the deliveries that have ended", []string{w.Value(`SELECT sum(total_failures)::text FROM lintel.webhook_endpoints`)}, "0")
}

func TestAnEndpointGetsOnlyItsActionsAndNothingOnceRemoved(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Org("Before")
	some, all := NewEndpoint(t), NewEndpoint(t)
	added := add(w, some.URL, "org.created", "org.craeted")
	expect(t, "the actions that no event has", added.UnseenActions, "org.craeted")
	add(w, all.URL)
	w.Org("Acme")
	w.Named("Ann")
	awaitUpToDate(w)

	Must(t, w.Feed.Remove(t.Context(), added.ID))
	w.Org("After")
	expect(t, "with no filter", types(all.Await(3)), "org.created", "user.created", "org.created")
	expect(t, "with a filter", orgNames(some.Taken()), "Acme")
}

func TestAfterARotationBothSecretsSignUntilTheOverlapEnds(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	endpoint := NewEndpoint(t)
	added := add(w, endpoint.URL)
	secrets := []string{added.Secret}
	rotate := func(overlap time.Duration) {
		secret, _, err := w.Feed.Rotate(t.Context(), added.ID, overlap)
		Must(t, err)
		secrets = append(secrets, secret)
	}
	signers := func() []bool {
		w.Org(fmt.Sprint("Org ", len(endpoint.Taken())))
		awaitUpToDate(w)
		taken := endpoint.Taken()
		return lists.Map(secrets, func(secret string) bool { return verifies(t, secret, taken[len(taken)-1]) })
	}

	rotate(time.Hour)
	expect(t, "in the overlap", signers(), true, true)
	w.Exec(`UPDATE lintel.webhook_endpoints SET old_secret_until = old_secret_until - interval '1 hour'`)
	expect(t, "after it", signers(), false, true)
	rotate(0)
	expect(t, "with no overlap", signers(), false, false, true)
}

func TestReplayGoesBackAndSkipsOnlyWhenToldTo(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	w.Org("Old")
	since := time.Now()
	w.Org("Recent")
	endpoint := NewEndpoint(t)
	id := add(w, endpoint.URL, "org.created").ID
	behind := func(n int64, err error) []int64 {
		Must(t, err)
		return []int64{n}
	}

	expect(t, "the events since", behind(w.Feed.ReplaySince(t.Context(), id, since)), 1)
	awaitUpToDate(w)
	behind(w.Feed.ReplaySince(t.Context(), id, time.Time{}))
	awaitUpToDate(w)
	expect(t, "the replays", orgNames(endpoint.Taken()), "Recent", "Old", "Recent")

	endpoint.Break(Unavailable)
	w.Org("Refused")
	w.Org("Next")
	w.AwaitFeed()
	endpoint.AwaitAttempts(4)
	Eventually(t, "a failure is saved", func() bool {
		return w.Value(`SELECT failures > 0 AND lease IS NULL FROM lintel.webhook_endpoints`) == "true"
	})
	expect(t, "a later time skips nothing", behind(w.Feed.ReplaySince(t.Context(), id, time.Now().Add(time.Hour))), 2)
	behind(w.Feed.ReplayAfter(t.Context(), id, uuid.MustParse(endpoint.Attempted()[3].ID())))
	Eventually(t, "the next is tried", func() bool { return strings.Contains(fmt.Sprint(orgNames(endpoint.Attempted())), "Next") })
	endpoint.Mend()
	expect(t, "after the skip", orgNames(endpoint.Await(4)[3:]), "Next")
}

func TestAJobThatLosesItsLeaseStops(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	endpoint, hungUp := NewEndpoint(t), make(chan struct{})
	endpoint.Break(func(_ http.ResponseWriter, r *http.Request) {
		<-r.Context().Done()
		close(hungUp)
	})
	add(w, endpoint.URL)
	w.Org("Acme")
	endpoint.AwaitAttempts(1)

	w.Exec(`UPDATE lintel.webhook_endpoints SET lease = gen_random_uuid(), leased_until = now() + interval '1 hour'`)
	<-hungUp
	Eventually(t, "the job has ended", func() bool {
		return w.Value(`SELECT string_agg(state::text, ' ') FROM lintel.river_job`) == "completed"
	})
	if logs := w.Logs.String(); strings.Contains(logs, "delivery failed") {
		t.Errorf("the job waited for the answer, or blamed the endpoint:\n%s", logs)
	}
	expect(t, "the other job's lease stays", []string{w.Value(`SELECT lease IS NOT NULL FROM lintel.webhook_endpoints`)}, "true")
}
