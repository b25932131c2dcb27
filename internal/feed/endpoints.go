package feed

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/feed/internal/feeddb"
	"github.com/lintel-authz/lintel/internal/ledger"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/null"
	"github.com/lintel-authz/lintel/internal/store"
)

// Only the operator may call what is in this file. An endpoint gets every org's events, under no ceiling.

// NewEndpoint is an endpoint to add.
type NewEndpoint struct {
	URL string
	// Actions is nil for all.
	Actions []string
	// AllowHTTP permits plain http to a host that is not loopback.
	AllowHTTP bool
}

// Added is an endpoint that was just added.
type Added struct {
	ID     uuid.UUID
	Secret string
	// UnseenActions are those that no event has had so far. They may be misspelled, or an adopter's own.
	UnseenActions []string
}

// Add adds an endpoint, which gets the events from now on.
func (f *Feed) Add(ctx context.Context, e NewEndpoint) (Added, error) {
	if err := checkURL(e.URL, e.AllowHTTP); err != nil {
		return Added{}, err
	}
	actions, err := checkActions(e.Actions)
	if err != nil {
		return Added{}, err
	}
	unseen, err := f.queries.FeedUnseenActions(ctx, actions)
	if err != nil {
		return Added{}, err
	}
	// With no replica running, older events may still lack a position, and would count as new.
	if err := f.Number(ctx); err != nil {
		return Added{}, err
	}
	added := Added{ID: ledger.NewID(), Secret: newSecret(), UnseenActions: unseen}
	inserted, err := f.queries.EndpointInsert(ctx, feeddb.EndpointInsertParams{ID: added.ID, URL: e.URL, Actions: actions, Secret: added.Secret})
	if err != nil {
		return Added{}, err
	}
	if inserted == 0 {
		return Added{}, errors.New("an endpoint has that URL already. `lintel webhook rotate` gives it a new secret")
	}
	return added, nil
}

func newSecret() string {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // it never fails
	return "whsec_" + base64.StdEncoding.EncodeToString(key)
}

// Endpoint is how an endpoint is doing. It holds nothing secret.
type Endpoint struct {
	ID uuid.UUID
	// Address is the URL without its user, password and query.
	Address string
	Actions []string
	// LagEvents counts the events after its position, wanted or not. Lag is the age of the first, and NextEvent its id.
	LagEvents int64
	Lag       time.Duration
	NextEvent *uuid.UUID
	// Failures counts those since the last success, and LastError is the cause of the latest.
	Failures      int
	LastError     string
	TotalFailures int64
}

// Endpoints lists the endpoints, oldest first.
func (f *Feed) Endpoints(ctx context.Context) ([]Endpoint, error) {
	rows, err := f.ranges.EndpointList(ctx)
	return lists.Map(rows, func(row feeddb.EndpointListRow) Endpoint {
		return Endpoint{
			ID: row.ID, Address: addressOf(row.URL), Actions: row.Actions,
			LagEvents: row.LagEvents, Lag: time.Duration(row.LagSeconds * float64(time.Second)), NextEvent: row.NextEventID,
			Failures: row.Failures, LastError: null.OrZero(row.LastError), TotalFailures: row.TotalFailures,
		}
	}), err
}

// Find looks an endpoint up by its id, or by the URL that it was added with.
func (f *Feed) Find(ctx context.Context, idOrURL string) (uuid.UUID, error) {
	id, err := f.queries.EndpointFind(ctx, idOrURL)
	if store.IsNoRows(err) {
		return id, errors.New("no endpoint has that id or URL. `lintel webhook list` shows them")
	}
	return id, err
}

// Remove removes an endpoint. A delivery in hand may still arrive.
func (f *Feed) Remove(ctx context.Context, id uuid.UUID) error {
	return f.queries.EndpointDelete(ctx, id)
}

// Rotate gives an endpoint a new secret. The last one signs too for the overlap, and any before it stops at once.
func (f *Feed) Rotate(ctx context.Context, id uuid.UUID, overlap time.Duration) (secret string, overlapEnds time.Time, err error) {
	if overlap < 0 {
		return "", time.Time{}, errors.New("the overlap must not be negative")
	}
	secret = newSecret()
	overlapEnds, err = f.queries.EndpointRotate(ctx, secret, overlap.Seconds(), id)
	return secret, overlapEnds, err
}

// ReplaySince sends an endpoint the events from a time on, and ends its pause. It never skips what the endpoint has not had.
// It returns how many events the endpoint is then behind.
func (f *Feed) ReplaySince(ctx context.Context, id uuid.UUID, since time.Time) (int64, error) {
	position, err := f.ranges.FeedPositionBefore(ctx, since)
	if err != nil {
		return 0, err
	}
	return f.queries.EndpointReplay(ctx, false, position, id)
}

// ReplayAfter is ReplaySince for the events after one. If the endpoint has not got that far, those in between are skipped.
func (f *Feed) ReplayAfter(ctx context.Context, id, event uuid.UUID) (int64, error) {
	position, err := f.ledger.Rights.Queries.FeedPosition(ctx, event)
	if store.IsNoRows(err) {
		return 0, fmt.Errorf("the feed has no event with the id %s", event)
	}
	if err != nil {
		return 0, err
	}
	return f.queries.EndpointReplay(ctx, true, position, id)
}
