package provision

import (
	"maps"
	"sync"
	"time"
)

// unknownFor is how long Clerk's "no such user" stands. It is short, because a user whom Clerk
// has only just created may be found a moment later, and is refused until then.
const unknownFor = 3 * time.Second

// unknownUsers remembers whom Clerk did not know, so that their requests cannot use up its rate limit.
// It stays small: each entry takes a signed token or a platform admin, and a call to Clerk, and goes when a later one is added.
type unknownUsers struct {
	mu    sync.Mutex
	until map[string]time.Time
}

func (u *unknownUsers) has(clerkID string, now time.Time) bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	return now.Before(u.until[clerkID])
}

func (u *unknownUsers) add(clerkID string, now time.Time) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.until == nil {
		u.until = map[string]time.Time{}
	}
	maps.DeleteFunc(u.until, func(_ string, until time.Time) bool { return !now.Before(until) })
	u.until[clerkID] = now.Add(unknownFor)
}
