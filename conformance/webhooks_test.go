//go:build conformance

package conformance_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/feed"
	"github.com/lintel-authz/lintel/internal/lists"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestTheStandardWebhooksPackageVerifiesDeliveriesAcrossARotation(t *testing.T) {
	t.Parallel()
	w, endpoint := New(t, "default"), NewEndpoint(t)
	added, err := w.Feed.Add(t.Context(), feed.NewEndpoint{URL: endpoint.URL, Actions: []string{"org.created"}})
	Must(t, err)
	deliver := func(org string) {
		taken := len(endpoint.Taken())
		w.Org(org)
		endpoint.Await(taken + 1)
		Eventually(t, "the job has ended", func() bool { return w.Value(`SELECT lease IS NULL FROM lintel.webhook_endpoints`) == "true" })
	}

	deliver("Zoë & 李 <before>")
	rotated, _, err := w.Feed.Rotate(t.Context(), added.ID, time.Hour)
	Must(t, err)
	deliver("In the overlap")
	w.Exec(`UPDATE lintel.webhook_endpoints SET old_secret_until = old_secret_until - interval '1 hour'`)
	deliver("After it")

	deliveries, err := json.Marshal(lists.Map(endpoint.Taken(), func(d Delivery) any {
		headers := map[string]string{}
		for name := range d.Header {
			headers[name] = d.Header.Get(name)
		}
		return map[string]any{"headers": headers, "body": d.Body}
	}))
	Must(t, err)
	if got, want := node(t, "dist/webhooks.js", string(deliveries), added.Secret, rotated), "true false\ntrue true\nfalse true\n"; got != want {
		t.Errorf("the old secret and the new one verify:\n%swant:\n%s", got, want)
	}
}
