package server

import (
	"cmp"
	"context"
	"sync"
)

// sockets counts the open sockets: all of them under the empty key, and each user's under their Clerk id.
type sockets struct {
	most    int
	closing context.Context
	stop    context.CancelFunc
	done    sync.WaitGroup

	mu   sync.Mutex
	open map[string]int
}

func newSockets(most int) *sockets {
	s := &sockets{most: cmp.Or(most, DefaultMaxSockets), open: map[string]int{}}
	s.closing, s.stop = context.WithCancel(context.Background())
	return s
}

func (s *sockets) enter(key string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closing.Err() != nil || s.open[key] >= s.most || key != "" && s.open[key] >= maxSocketsPerUser {
		return false
	}
	s.open[key]++
	s.done.Add(1)
	return true
}

func (s *sockets) leave(key string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.open[key]--; s.open[key] == 0 {
		delete(s.open, key)
	}
	s.done.Done()
}

// closeAll tells every client to connect again, which takes it to another replica.
func (s *sockets) closeAll() {
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.done.Wait()
}
