package directory

import "sync"

// A cohort is the rows that were loaded together. What a query asks of one it asks of all, so the first
// to need something loads it for the rest. The number of statements then follows the shape of the query
// and not the number of rows, with no timer to wait for. Nothing outlives the field that loaded the rows,
// so nothing goes stale after a mutation.
type cohort[T any] struct {
	rows  []T
	mu    sync.Mutex
	loads map[any]any
}

// loadOnce runs load once for the cohort. key is a comparable value that says what is loaded.
func loadOnce[T, V any](c *cohort[T], key any, load func(rows []T) (V, error)) (V, error) {
	c.mu.Lock()
	once, ok := c.loads[key].(func() (V, error))
	if !ok {
		once = sync.OnceValues(func() (V, error) { return load(c.rows) })
		if c.loads == nil {
			c.loads = map[any]any{}
		}
		c.loads[key] = once
	}
	c.mu.Unlock()
	return once()
}
