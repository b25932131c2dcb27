package testkit

import (
	"slices"

	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/bulk"
	"github.com/lintel-authz/lintel/internal/server"
	"github.com/lintel-authz/lintel/internal/sheet"
)

// RecordingExpiries has a replica record expiries in the background, as it does in production.
// Without it a test chooses the moment, with RecordExpiries, and so can count events and compare tables.
func RecordingExpiries(c *server.Config) { c.Feed.SkipExpiries = false }

// RecordExpiries writes role.expired for each grant that has expired.
func (w *World) RecordExpiries() {
	w.T.Helper()
	Must(w.T, w.Ledger.RecordExpiries(w.T.Context()))
}

// Import imports CSV, as `lintel import` does.
func (w *World) Import(csv string) {
	w.T.Helper()
	file, err := sheet.Read([]byte(csv), sheet.Options{})
	Must(w.T, err)
	_, err = bulk.Import(w.T.Context(), w.Ledger, bulk.Job{File: file})
	Must(w.T, err)
}

// AwaitFeed returns once every event that has committed is in the feed. It does not wait for the next poll.
func (w *World) AwaitFeed() {
	w.T.Helper()
	Eventually(w.T, "every event is in the feed", func() bool {
		return w.Feed.Number(w.T.Context()) == nil && w.Value(`SELECT count(*) FROM lintel.feed_queue`) == "0"
	})
}

// Events reads the whole feed as the person, once it is up to date. args are those of `events`, and fields those of an event.
func (p *Person) Events(args, fields string) []gjson.Result {
	p.world.T.Helper()
	p.world.AwaitFeed()
	return p.everyPage("events", args, fields)
}

// AuditLog reads the whole audit log as the person, and returns it oldest first, as Events does.
func (p *Person) AuditLog(args, fields string) []gjson.Result {
	p.world.T.Helper()
	events := p.everyPage("auditLog", args, fields)
	slices.Reverse(events)
	return events
}

func (p *Person) everyPage(list, args, fields string) (nodes []gjson.Result) {
	p.world.T.Helper()
	query := `query($after: String) { page: ` + list + `(first: 200, after: $after, ` + args + `) {
		nodes { ` + fields + ` } pageInfo { hasNextPage endCursor } } }`
	for after, more := any(nil), true; more; {
		page := p.DoWith(map[string]any{"after": after}, query).OK().Get("page")
		nodes = append(nodes, page.Get("nodes").Array()...)
		after, more = page.Get("pageInfo.endCursor").Value(), page.Get("pageInfo.hasNextPage").Bool()
	}
	return nodes
}
