//go:build tools

package compat

import "testing"

// rollingUpgrade is a database in the middle of an upgrade, with three replicas.
type rollingUpgrade struct {
	// early is of the released build, and has run since before the migration. late is of the same, and started after it.
	early, late, upgraded *replica
}

func TestBothBuildsWriteAndSeeEachOthersWrites(t *testing.T) {
	t.Parallel()
	for name, writers := range map[string]func(rollingUpgrade) []*replica{
		"the release, started before the migration": func(u rollingUpgrade) []*replica { return []*replica{u.early} },
		"the release, started after it":             func(u rollingUpgrade) []*replica { return []*replica{u.late} },
		"this build":                                func(u rollingUpgrade) []*replica { return []*replica{u.upgraded} },
		"the release and this build in turn":        func(u rollingUpgrade) []*replica { return []*replica{u.early, u.upgraded} },
		"this build and the release in turn":        func(u rollingUpgrade) []*replica { return []*replica{u.upgraded, u.early} },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t)
			var u rollingUpgrade
			u.early = d.serve(released)
			olga := d.seedOwner()
			// This leaves the release's connections with statements that were prepared for the old tables.
			tellStories(d, olga, "Before")

			d.run(current, "migrate")
			u.upgraded = d.serve(current)
			u.late = d.serve(released)

			d.writeThrough(writers(u)...)
			tellStories(d, olga, "After")
		})
	}
}
