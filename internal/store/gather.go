package store

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"
)

const (
	// One statement is in flight at a time, so that requests pile up and share the next. Once gatherCrowd
	// of them wait, or one comes when that statement has run for gatherPatience, up to gatherWorkers are.
	gatherWorkers  = 2
	gatherCrowd    = 16
	gatherPatience = 50 * time.Millisecond
	gatherTimeout  = 10 * time.Second
)

// Gather lets concurrent requests share one statement with no stale answer.
//
// A request only ever joins a statement that has not been sent. So the snapshot that answers it is taken
// after it arrived, and holds every change committed before then. No request waits on a timer: the
// statement goes as soon as the last is answered.
type Gather[K comparable, V any] struct {
	fetch func(context.Context, []K) (map[K]V, error)

	mu      sync.Mutex
	next    *batch[K, V]
	workers int
	// sentAt is when a worker that was alone last began a statement.
	sentAt time.Time
}

type batch[K comparable, V any] struct {
	keys   []K
	done   chan struct{}
	values map[K]V
	err    error
}

// NewGather shares calls of fetch. Requests for the same key get the same value, and must not change it.
func NewGather[K comparable, V any](fetch func(context.Context, []K) (map[K]V, error)) *Gather[K, V] {
	return &Gather[K, V]{fetch: fetch}
}

// Get returns the value for the key, or the zero value if fetch gave none.
func (g *Gather[K, V]) Get(ctx context.Context, key K) (V, error) {
	g.mu.Lock()
	if g.next == nil {
		g.next = &batch[K, V]{done: make(chan struct{})}
	}
	b := g.next
	b.keys = append(b.keys, key)
	if g.workers == 0 || g.workers < gatherWorkers && (len(b.keys)%gatherCrowd == 0 || time.Since(g.sentAt) > gatherPatience) {
		if g.workers++; g.workers == 1 {
			g.sentAt = time.Now()
		}
		go g.work() // the statement is shared, so no one request may cancel it
	}
	g.mu.Unlock()

	select {
	case <-b.done:
		return b.values[key], b.err
	case <-ctx.Done():
		var none V
		return none, translate(ctx.Err())
	}
}

func (g *Gather[K, V]) work() {
	for b := g.take(); b != nil; b = g.take() {
		g.answer(b)
	}
}

// answer runs outside any request, where a panic would end the process.
func (g *Gather[K, V]) answer(b *batch[K, V]) {
	defer close(b.done)
	defer func() {
		if cause := recover(); cause != nil {
			b.err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	ctx, cancel := context.WithTimeout(context.Background(), gatherTimeout)
	defer cancel()
	b.values, b.err = g.fetch(ctx, b.keys)
}

// take closes the waiting batch to newcomers and returns it. With none waiting, the worker retires.
func (g *Gather[K, V]) take() *batch[K, V] {
	runtime.Gosched() // requests that are ready to run may join first, which costs nothing when there are none
	g.mu.Lock()
	defer g.mu.Unlock()
	b := g.next
	g.next = nil
	if b == nil {
		g.workers--
	} else if g.workers == 1 {
		g.sentAt = time.Now()
	}
	return b
}
