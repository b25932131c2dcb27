package rights

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/store/read"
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
	session session
	digest  string
}

// Watcher polls for one replica's watches.
type Watcher struct {
	Queries *read.Queries
	Log     *slog.Logger

	mu      sync.Mutex
	all     map[*Watch]bool
	polling bool
}

// Watch watches a caller until ctx ends. Call it before reading their rights, so that no change is missed.
func (ws *Watcher) Watch(ctx context.Context, who Credentials) (*Watch, error) {
	w := &Watch{Changed: make(chan struct{}, 1), session: who.session()}
	digests, err := ws.digests(ctx, []*Watch{w})
	if err != nil {
		return nil, err
	}
	w.digest = digests[0]

	ws.mu.Lock()
	defer ws.mu.Unlock()
	if !ws.polling {
		ws.all, ws.polling = map[*Watch]bool{}, true
		go ws.poll() //nolint:gosec // the poll serves every watch, so it outlives this one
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
func (ws *Watcher) poll() {
	ticks := time.NewTicker(pollEvery)
	defer ticks.Stop()
	failing := false
	for range ticks.C {
		ws.mu.Lock()
		all := slices.Collect(maps.Keys(ws.all))
		ws.polling = len(all) > 0
		ws.mu.Unlock()
		if len(all) == 0 {
			return
		}
		ctx, cancel := context.WithTimeout(context.Background(), pollTimeout)
		digests, err := ws.digests(ctx, all)
		cancel()
		if err != nil && !failing {
			ws.Log.Warn("live updates are held up; the next poll that succeeds finds what changed", "error", err)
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

func (ws *Watcher) digests(ctx context.Context, all []*Watch) ([]string, error) {
	rows, err := ws.Queries.RightsDigests(ctx, lists.Map(all, func(w *Watch) string { return w.session.user }))
	if err != nil {
		return nil, err
	}
	ended, err := ws.Queries.SessionsEnded(ctx, lists.Map(all, func(w *Watch) string { return w.session.id }))
	if err != nil {
		return nil, err
	}
	byUser := make(map[string]string, len(rows))
	for _, row := range rows {
		byUser[row.ClerkID] = row.Digest
	}
	return lists.Map(all, func(w *Watch) string {
		if slices.Contains(ended, w.session.id) {
			return "ended"
		}
		return byUser[w.session.user]
	}), nil
}
