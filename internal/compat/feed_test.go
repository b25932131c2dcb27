//go:build tools

package compat

import (
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/lists"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// awaitExpiries returns once a replica of this build has recorded every expiry, and numbered every event.
func (d *deployment) awaitExpiries() {
	d.t.Helper()
	Eventually(d.t, "the feed has every expiry", func() bool {
		return d.Value(`SELECT EXISTS (SELECT FROM lintel.expired_grants) OR EXISTS (SELECT FROM lintel.feed_queue)`) == "false"
	})
}

func TestTheFeedHasWhatTheReleaseWrote(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.serve(released)
	olga, ann, eve := d.seedOwner(), d.signUp("Ann"), d.signUp("Eve")
	acme := d.createOrg(ann, "Acme")
	d.leave(d.newMember(ann, "Bob", "ORG_MEMBER", acme), acme)
	d.operate("import", fileWith(t, "people.csv", "clerk_id,name,org,role\nuser_cy,Cy,acme,ORG_MEMBER\n"))
	d.webhook("user.deleted", map[string]any{"id": "user_cy"})
	d.letExpire(olga, eve, "ORG_MEMBER", acme)

	// The release goes on writing, and running its own jobs, beside this build.
	endpoint := NewEndpoint(t)
	d.run(current, "webhook", "add", endpoint.URL, "--actions", "member.joined,role.expired")
	upgraded := d.serve(current)
	d.awaitExpiries()
	d.writeThrough(d.replicas[0])
	d.newMember(ann, "Di", "ORG_MEMBER", acme)
	d.awaitExpiries()

	const fields = `(first: 200) { nodes { id action membership target { name } } }`
	answer := olga.Via(upgraded.api).Do(`{ events` + fields + ` auditLog` + fields + ` }`).OK()
	answer.Is("events.nodes.#.id", answer.Get("auditLog.nodes.@reverse.#.id").Value())
	changes := lists.Map(answer.Get(`events.nodes.#(membership%"*E*")#`).Array(), func(e gjson.Result) string {
		return strings.TrimSpace(e.Get("membership").Str + " " + e.Get("action").Str + " " + e.Get("target.name").Str)
	})
	expectLines(t, "the changes of membership", changes,
		"BEGAN ownership.received Ann", "BEGAN member.joined Bob", "ENDED member.left Bob", "BEGAN role.granted", "ENDED member.removed",
		"BEGAN role.granted Eve", "ENDED role.expired Eve", "BEGAN member.joined Di")
	expectLines(t, "the deliveries", lists.Map(endpoint.Await(2), func(d Delivery) string { return d.Text("type") }), "role.expired", "member.joined")
}
