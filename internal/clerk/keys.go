package clerk

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	sdk "github.com/clerk/clerk-sdk-go/v2"
	"github.com/clerk/clerk-sdk-go/v2/jwks"

	"github.com/lintel-authz/lintel/internal/fault"
)

const (
	// fetchGap is the least time between fetches, so that made-up key ids cannot use up Clerk's rate limit.
	fetchGap = time.Second
	// keysFreshFor is how long a key that Clerk has withdrawn may go on being trusted, while Clerk is up.
	keysFreshFor = 5 * time.Minute
	retryAfter   = 30 * time.Second
)

var errUnknownKey = errors.New("unknown signing key")

// keyring holds Clerk's signing keys. It keeps the last good set through an outage.
type keyring struct {
	fixed *sdk.JSONWebKey
	api   *jwks.Client
	log   *slog.Logger

	keys      atomic.Pointer[map[string]*sdk.JSONWebKey]
	refreshAt atomic.Int64

	mu        sync.Mutex
	pending   *fetch
	lastFetch time.Time
}

type fetch struct {
	done chan struct{}
	err  error
}

func newKeyring(config Config, api *jwks.Client) *keyring {
	k := &keyring{api: api, log: config.Log}
	k.keys.Store(&map[string]*sdk.JSONWebKey{})
	if config.Key != nil {
		k.fixed = &sdk.JSONWebKey{Key: config.Key, Algorithm: algorithm}
	}
	return k
}

// known returns a key at hand, or nil. It never waits, but starts a refresh when the keys are old.
func (k *keyring) known(id string) *sdk.JSONWebKey {
	if k.fixed != nil {
		return k.fixed
	}
	key := (*k.keys.Load())[id]
	if key != nil && time.Now().UnixNano() > k.refreshAt.Load() {
		k.refresh()
	}
	return key
}

// get waits for the next fetch when the key is new, so that a rotation signs nobody out.
func (k *keyring) get(ctx context.Context, id string) (*sdk.JSONWebKey, error) {
	if key := k.known(id); key != nil { // a fetch is shared, so no one request may cancel it
		return key, nil
	}
	f := k.refresh()
	select {
	case <-f.done:
	case <-ctx.Done():
		return nil, fault.Outage(ctx.Err())
	}
	if key := (*k.keys.Load())[id]; key != nil {
		return key, nil
	}
	if f.err != nil {
		return nil, fault.Outage(f.err)
	}
	return nil, errUnknownKey
}

// refresh returns the fetch that is waiting or under way, and starts one if there is none.
func (k *keyring) refresh() *fetch {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.pending == nil {
		f := &fetch{done: make(chan struct{})}
		k.pending = f
		time.AfterFunc(time.Until(k.lastFetch.Add(fetchGap)), func() {
			f.err = k.load()
			k.mu.Lock()
			k.pending, k.lastFetch = nil, time.Now()
			k.mu.Unlock()
			close(f.done)
		})
	}
	return k.pending
}

func (k *keyring) load() error {
	set, err := k.api.Get(context.Background(), &jwks.GetParams{})
	keys := map[string]*sdk.JSONWebKey{}
	for _, key := range set.Keys {
		if key != nil && key.Algorithm == algorithm {
			keys[key.KeyID] = key
		}
	}
	if err == nil && len(keys) == 0 {
		err = errors.New("the answer has no RS256 key")
	}
	if err != nil {
		k.refreshAt.Store(time.Now().Add(retryAfter).UnixNano())
		k.log.Warn("could not fetch Clerk's signing keys; the last good ones stay in use", "error", err)
		return fmt.Errorf("fetching Clerk's signing keys: %w", err)
	}
	k.keys.Store(&keys)
	k.refreshAt.Store(time.Now().Add(keysFreshFor).UnixNano())
	return nil
}

// ErrBadSecretKey means that Clerk answered, and refused the secret key.
var ErrBadSecretKey = errors.New("the secret key was refused by Clerk")

// Warm fetches the signing keys ahead of the first request, which also tries the secret key.
func (c *Client) Warm() error {
	if c.keys.fixed != nil {
		return nil
	}
	f := c.keys.refresh()
	<-f.done
	if statusOf(f.err) == 401 {
		return ErrBadSecretKey
	}
	return f.err
}
