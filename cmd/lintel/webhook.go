package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/feed"
	"github.com/lintel-authz/lintel/internal/ledger"
)

type webhookCommands struct {
	Add    webhookAddCommand    `cmd:"" help:"Send every new event to a URL. Prints the signing secret, once."`
	List   webhookListCommand   `cmd:"" help:"List the endpoints, with how far behind each is."`
	Remove webhookRemoveCommand `cmd:"" help:"Stop sending to an endpoint."`
	Rotate webhookRotateCommand `cmd:"" help:"Give an endpoint a new signing secret, and print it."`
	Replay webhookReplayCommand `cmd:"" help:"Send an endpoint past events: all of them, unless a flag says from where."`
}

type webhookAddCommand struct {
	URL       string           `arg:"" help:"Where to POST each event."`
	Actions   *string          `placeholder:"ACTION,..." help:"Send only these actions, comma-separated."`
	AllowHTTP bool             `name:"allow-http" help:"Permit plain http to a host that is not loopback."`
	Database  databaseSettings `embed:""`
}

func (webhookAddCommand) Help() string {
	return examples("lintel webhook add https://app.example.com/webhooks/lintel",
		"lintel webhook add http://localhost:3000/hook --actions org.created,org.deleted")
}

func (c *webhookAddCommand) Run(ctx context.Context, t terminal) error {
	endpoint := feed.NewEndpoint{URL: c.URL, AllowHTTP: c.AllowHTTP}
	if c.Actions != nil {
		endpoint.Actions = strings.Split(*c.Actions, ",")
	}
	return c.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		added, err := feed.New(l).Add(ctx, endpoint)
		if err != nil {
			return err
		}
		t.note("Added the endpoint %s. Keep its signing secret, which is not shown again.", added.ID)
		for _, action := range added.UnseenActions {
			t.note("No event so far has the action %q. Check its spelling.", action)
		}
		t.say("%s", added.Secret)
		return nil
	})
}

type webhookListCommand struct {
	Database databaseSettings `embed:""`
}

func (webhookListCommand) Help() string { return examples("lintel webhook list") }

func (c *webhookListCommand) Run(ctx context.Context, t terminal) error {
	return c.Database.withLedger(ctx, asItIs, func(l *ledger.Ledger) error {
		endpoints, err := feed.New(l).Endpoints(ctx)
		if err != nil {
			return err
		}
		if len(endpoints) == 0 {
			t.note("There are no endpoints. Add one with `lintel webhook add URL`.")
		}
		for _, e := range endpoints {
			t.say("%s  %s  %s  %s", e.ID, e.Address, actionsText(e.Actions), progressText(e))
		}
		return nil
	})
}

func actionsText(actions []string) string {
	if actions == nil {
		return "all actions"
	}
	return strings.Join(actions, ",")
}

func progressText(e feed.Endpoint) string {
	if e.LagEvents == 0 {
		return "up to date"
	}
	text := fmt.Sprintf("behind by %d (%s)", e.LagEvents, e.Lag.Round(time.Second))
	if e.Failures > 0 {
		text += fmt.Sprintf(", failed tries of the event %s: %d, the last because %s", e.NextEvent, e.Failures, e.LastError)
	}
	return text
}

// endpointArgs names an endpoint that exists.
type endpointArgs struct {
	Endpoint string           `arg:"" help:"Its id, or the URL that it was added with."`
	Database databaseSettings `embed:""`
}

func (a endpointArgs) run(ctx context.Context, work func(*feed.Feed, uuid.UUID) error) error {
	return a.Database.withLedger(ctx, migrated, func(l *ledger.Ledger) error {
		f := feed.New(l)
		id, err := f.Find(ctx, a.Endpoint)
		if err != nil {
			return err
		}
		return work(f, id)
	})
}

type webhookRemoveCommand struct {
	Args endpointArgs `embed:""`
}

func (webhookRemoveCommand) Help() string {
	return examples("lintel webhook remove https://app.example.com/webhooks/lintel")
}

func (c *webhookRemoveCommand) Run(ctx context.Context, t terminal) error {
	return c.Args.run(ctx, func(f *feed.Feed, id uuid.UUID) error {
		if err := f.Remove(ctx, id); err != nil {
			return err
		}
		t.say("Removed the endpoint %s.", id)
		return nil
	})
}

type webhookRotateCommand struct {
	Args    endpointArgs  `embed:""`
	Overlap time.Duration `default:"24h" help:"How long deliveries carry the old secret's signature too."`
}

func (webhookRotateCommand) Help() string {
	return examples("lintel webhook rotate https://app.example.com/webhooks/lintel",
		"lintel webhook rotate https://app.example.com/webhooks/lintel --overlap 0s")
}

func (c *webhookRotateCommand) Run(ctx context.Context, t terminal) error {
	return c.Args.run(ctx, func(f *feed.Feed, id uuid.UUID) error {
		secret, overlapEnds, err := f.Rotate(ctx, id, c.Overlap)
		if err != nil {
			return err
		}
		t.note("The endpoint %s has a new secret. The old one signs too until %s.", id, overlapEnds.UTC().Format(time.RFC3339))
		t.say("%s", secret)
		return nil
	})
}

type webhookReplayCommand struct {
	Args  endpointArgs `embed:""`
	Since *string      `xor:"start" placeholder:"TIME" help:"Start at this time, in RFC 3339."`
	After *string      `xor:"start" placeholder:"EVENT" help:"Start after the event with this id. That skips any before it that were not delivered."`
}

func (webhookReplayCommand) Help() string {
	return examples("lintel webhook replay https://app.example.com/webhooks/lintel",
		"lintel webhook replay https://app.example.com/webhooks/lintel --since 2027-01-31T09:00:00Z")
}

func (c *webhookReplayCommand) Run(ctx context.Context, t terminal) error {
	return c.Args.run(ctx, func(f *feed.Feed, id uuid.UUID) error {
		behind, err := c.replay(ctx, f, id)
		if err != nil {
			return err
		}
		t.say("The endpoint %s is now behind by %d. A running server sends those events.", id, behind)
		return nil
	})
}

func (c *webhookReplayCommand) replay(ctx context.Context, f *feed.Feed, id uuid.UUID) (behind int64, _ error) {
	switch {
	case c.After != nil:
		event, err := uuid.Parse(*c.After)
		if err != nil {
			return 0, errors.New("--after must be an event's id, as in the header webhook-id")
		}
		return f.ReplayAfter(ctx, id, event)
	case c.Since != nil:
		since, err := time.Parse(time.RFC3339Nano, *c.Since)
		if err != nil {
			return 0, errors.New("--since must be in RFC 3339 with a zone, such as 2027-01-31T09:00:00Z")
		}
		return f.ReplaySince(ctx, id, since)
	}
	return f.ReplaySince(ctx, id, time.Time{})
}
