package gqlauth

import (
	"context"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
)

// gqlgen runs the resolvers of 200 rows side by side, and each may return rows that name resources. To look those up in one call,
// each waits until the rest of its level has returned. The level above has said how many that is, so no timer is involved.
//
// Waiting only saves calls. Whatever happens here, a rule that needs a resource has it looked up.

// patience ends the wait for a field that gqlgen will not start yet, as under its worker_limit, or at all, as with a bad argument.
const patience = 20 * time.Millisecond

// levels is what the levels of one operation, or of one event, share.
type levels struct {
	mu sync.Mutex
	// running counts the fields that have started and are not waiting, and changes each start, wait and end.
	running, changes int
}

// level is the fields that gqlgen runs side by side, for all the rows of the level above.
type level struct {
	*levels
	above *level
	below map[string]*level
	// A field has returned once its resources are wanted, and has left once the levels below know of its rows.
	expected, returned, left int
	// ready is closed when all have returned.
	ready   chan struct{}
	isReady bool
}

func newLevels() *level { return &level{levels: &levels{}, isReady: true} }

func levelAbove(ctx context.Context) *level {
	if state, ok := ctx.Value(fieldKey{}).(*fieldState); ok && state.level != nil {
		return state.level
	}
	return newLevels()
}

// levelName puts a row's resolvers in one level. Any other field has one to itself: gqlgen runs those one after another,
// so it would wait in vain for a field that comes after it.
func levelName(plan *fieldPlan, field graphql.CollectedField) string {
	if plan.isConcurrent && !field.IsDeferred() {
		return ""
	}
	return plan.Type.Name + "." + field.Alias
}

func (l *level) named(name string) *level {
	if l.below == nil {
		l.below = map[string]*level{}
	}
	if l.below[name] == nil {
		l.below[name] = &level{levels: l.levels, above: l, ready: make(chan struct{})}
	}
	return l.below[name]
}

// expect says that so many more fields will enter a level below.
func (l *level) expect(name string, fields int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.named(name).expected += fields
}

// isOver reports whether the levels below know all that they must expect.
func (l *level) isOver() bool { return l.above == nil || l.above.isOver() && l.left >= l.expected }

func (l *level) update() {
	l.changes++
	if l.above.isOver() && l.returned >= l.expected {
		l.release()
	}
	if l.isOver() {
		for _, below := range l.below {
			below.update()
		}
	}
}

func (l *level) release() {
	if !l.isReady {
		l.isReady = true
		close(l.ready)
	}
}

// visit is one field's time in a level.
type visit struct {
	*level
	hasReturned bool
}

// enter begins a field in a level below. It must leave.
func (l *level) enter(name string) *visit {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.running++
	l.changes++
	return &visit{level: l.named(name)}
}

func (v *visit) leave() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.hasReturned {
		v.returned++
	}
	v.left++
	v.running--
	v.update()
}

// waitForLevel returns once every field of the level has returned, or nothing at all has happened for a while.
func (v *visit) waitForLevel(ctx context.Context) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.hasReturned = true
	v.returned++
	v.running--
	v.update()

	for !v.isReady && ctx.Err() == nil {
		before := v.changes
		v.mu.Unlock()
		select {
		case <-v.ready:
		case <-ctx.Done():
		case <-time.After(patience):
		}
		v.mu.Lock()
		if v.running == 0 && v.changes == before {
			v.release()
		}
	}
	v.running++
	v.changes++
}
