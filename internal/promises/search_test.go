package promises_test

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// maxReplays bounds the shrinking of one failure.
const maxReplays = 250

// shrunkOne is set by the first failure. One fault often fails many worlds, and one short sequence says enough.
var shrunkOne atomic.Bool

// A search plays sequences on new worlds with one policy.
type search struct {
	source   string
	promises []promise
}

// A failure is a check that failed, with the steps that led to it.
type failure struct {
	// check is the message's format. Two failures with the same one count as the same fault.
	check, message string
	steps          []step
	outcomes       []outcome
}

func (f *failure) String() string {
	var text strings.Builder
	for n, st := range f.steps {
		first, rows, _ := strings.Cut(st.String(), "\n")
		if n < len(f.outcomes) && !f.outcomes[n].done {
			first += fmt.Sprint(" => ", f.outcomes[n])
		}
		fmt.Fprintf(&text, "%3d. %s\n", n+1, strings.TrimRight(first+"\n"+rows, "\n"))
	}
	return text.String() + f.message
}

// run fails the test with the shortest sequence that it can find, if play fails.
func (s search) run(t *testing.T, seen *tally, play func(*world)) {
	found := s.try(t, seen, play)
	if found == nil {
		return
	}
	policy := strings.Join(strings.Fields(s.source), "")
	if *noShrink || shrunkOne.Swap(true) {
		last := len(found.steps)
		t.Fatalf("step %d, %v\n%s\nRun this world alone, without -noshrink, to shrink its steps.", last, found.steps[last-1], found.message)
	}
	t.Logf("step %d failed: %s", len(found.steps), found.message)
	t.Fatalf("the policy is %s\nthe steps shrink to:\n%v", policy, s.shrink(t, found))
}

// try returns the first failure of play on a new world, or nil.
func (s search) try(t *testing.T, seen *tally, play func(*world)) (found *failure) {
	t.Run("try", func(t *testing.T) {
		catcher := &catcher{TB: t}
		w := newWorld(catcher, s.source, seen)
		w.promises = s.promises
		found = catcher.catch(func() { play(w) })
		if found != nil {
			found.steps, found.outcomes = w.steps, w.outcomes
		}
	})
	return found
}

// shrink drops steps, and rows of imports, for as long as the same check still fails.
func (s search) shrink(t *testing.T, shortest *failure) *failure {
	tried := map[string]bool{fmt.Sprint(shortest.steps): true}
	stillFails := func(steps []step) bool {
		if tried[fmt.Sprint(steps)] || len(tried) > maxReplays || nearDeadline(t) {
			return false
		}
		tried[fmt.Sprint(steps)] = true
		again := s.try(t, &tally{}, func(w *world) { w.replay(steps) })
		if again == nil || again.check != shortest.check {
			return false
		}
		shortest = again
		return true
	}
	stillFails(shortest.withoutRefusals())
	for size := 0; size != shortest.size(); {
		size = shortest.size()
		dropSteps(shortest.steps, stillFails)
		dropRows(shortest.steps, stillFails)
	}
	return shortest
}

// nearDeadline lets shrinking stop and report what it has, before go test would end the run.
func nearDeadline(t *testing.T) bool {
	deadline, limited := t.Deadline()
	return limited && time.Until(deadline) < time.Minute
}

// dropSteps keeps the last step, which is the one that failed.
func dropSteps(steps []step, stillFails func([]step) bool) {
	last := len(steps) - 1
	dropUnneeded(steps[:last], func(fewer []step) bool { return stillFails(slices.Concat(fewer, steps[last:])) })
}

func dropRows(steps []step, stillFails func([]step) bool) {
	steps = slices.Clone(steps)
	for n := range steps {
		steps[n].rows = dropUnneeded(steps[n].rows, func(rows []step) bool {
			fewer := slices.Clone(steps)
			fewer[n].rows = rows
			return len(rows) > 0 && stillFails(fewer)
		})
	}
}

// withoutRefusals is a quick first cut, since a refused step should have changed nothing.
func (f *failure) withoutRefusals() (steps []step) {
	for n, st := range f.steps {
		if n == len(f.steps)-1 || f.outcomes[n].done {
			steps = append(steps, st)
		}
	}
	return steps
}

func (f *failure) size() (size int) {
	for _, st := range f.steps {
		size += 1 + len(st.rows)
	}
	return size
}

func (w *world) replay(steps []step) {
	for _, st := range steps {
		if w.canPlay(st) {
			w.play(st)
		}
	}
}

// dropUnneeded tries a list without each half, then without each quarter, and so on down to single items.
func dropUnneeded[T any](items []T, stillFails func([]T) bool) []T {
	for size := (len(items) + 1) / 2; size > 0; size /= 2 {
		for end := len(items); end > 0; end -= size {
			fewer := slices.Concat(items[:max(0, end-size)], items[end:])
			if stillFails(fewer) {
				items = fewer
			}
		}
	}
	return items
}
