package directory

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

const (
	pollEvery   = 300 * time.Millisecond
	pollTimeout = 5 * time.Second
)

// A Watch tells an open app when its user's rights may have changed. It grants nothing: whoever is woken reads them afresh.
//
// Each replica polls, with two statements for all its watches. That also sees what no notification would:
// a grant that expires, an UPDATE by hand, and anything at all behind PgBouncer.
type Watch struct {
	// Changed receives after a change. Changes that come while the last is being handled are merged.
	Changed chan struct{}
	caller  caller
	digest  string
}

type watches struct {
	mu      sync.Mutex
	all     map[*Watch]bool
	polling bool
}

// Watch watches the request's caller until ctx ends. Call it before reading their rights, so that no change is missed.
func (d *Directory) Watch(ctx context.Context, request Request) (*Watch, error) {
	w := &Watch{Changed: make(chan struct{}, 1), caller: callerOf(request)}
	digests, err := d.digests(ctx, []*Watch{w})
	if err != nil {
		return nil, err
	}
	w.digest = digests[0]

	ws := &d.watches
	ws.mu.Lock()
	defer ws.mu.Unlock()
	if !ws.polling {
		ws.all, ws.polling = map[*Watch]bool{}, true
		go d.poll() //nolint:gosec // the poll serves every watch, so it outlives this one
	}
	ws.all[w] = true
	context.AfterFunc(ctx, func() {
		ws.mu.Lock()
		defer ws.mu.Unlock()
		delete(ws.all, w)
	})
	return w, nil
}

// poll runs while there is anything to watch.
func (d *Directory) poll() {
	ticks := time.NewTicker(pollEvery)
	defer ticks.Stop()
	failing := false
	for range ticks.C {
		d.watches.mu.Lock()
		all := slices.Collect(maps.Keys(d.watches.all))
		d.watches.polling = len(all) > 0
		d.watches.mu.Unlock()
		if len(all) == 0 {
			return
		}
		ctx, cancel := context.WithTimeout(context.Background(), pollTimeout)
		digests, err := d.digests(ctx, all)
		cancel()
		if err != nil && !failing {
			d.Log.Warn("live updates are held up; the next poll that succeeds finds what changed", "error", err)
		}
		failing = err != nil
		for i, digest := range digests {
			if w := all[i]; digest != w.digest {
				w.digest = digest
				select {
				case w.Changed <- struct{}{}:
				default:
				}
			}
		}
	}
}

func (d *Directory) digests(ctx context.Context, all []*Watch) ([]string, error) {
	rows, err := d.Store.Queries.RightsDigests(ctx, each(all, func(w *Watch) string { return w.caller.user }))
	if err != nil {
		return nil, err
	}
	ended, err := d.Store.Queries.SessionsEnded(ctx, each(all, func(w *Watch) string { return w.caller.session }))
	if err != nil {
		return nil, err
	}
	byUser := make(map[string]string, len(rows))
	for _, row := range rows {
		byUser[row.ClerkID] = row.Digest
	}
	return each(all, func(w *Watch) string {
		if slices.Contains(ended, w.caller.session) {
			return "ended"
		}
		return byUser[w.caller.user]
	}), nil
}
