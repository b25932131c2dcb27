//go:build tools

package compat

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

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
			olga := d.seedOwner("Olga")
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

func TestTheReleaseAnswersWhileTheMigrationRuns(t *testing.T) {
	t.Parallel()
	h := writeHistory(t)
	old := h.replicas[0].api
	ann, moe := h.ann.Via(old), h.named("Moe").Via(old)
	gus, ivy := h.gus.Via(old), h.named("Ivy").Via(old)
	olga := h.olga.Via(old)

	callers := startCallers(t,
		func(int) {
			moe.Do(`{ viewer { role resources(kind: "folder") { nodes { id } } } }`).OK().Is("viewer.role", "ORG_MEMBER")
		},
		func(int) {
			ann.Do(`{ orgRoles { totalCount } auditLog(orgId: %q) { nodes { id } } }`, h.acme).OK().Is("orgRoles.totalCount", 10)
		},
		func(int) {
			olga.ChangeRole(ivy, "ORG_MEMBER", h.globex).OK()
			ivy.Do(`mutation { leaveOrg(orgId: %q) { id } }`, h.globex).OK()
		},
		func(round int) {
			id := fmt.Sprint("new-", round)
			gus.Do(`mutation { createResource(input: {kind: "folder", id: %q, orgId: %q}) { id } }`, id, h.globex).OK()
			gus.Do(`mutation { deleteResource(resource: %s) }`, folder(id)).OK()
		})
	defer callers.stop()
	callers.awaitRound()
	h.run(current, "migrate")
	callers.awaitRound()
}

func TestAWriteThatTheReleaseBeganBeforeTheMigrationEndsWell(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.serve(released)
	ann := d.signUp("Ann")
	acme := d.createOrg(ann, "Acme")
	plans := d.createFolder(ann, "plans", acme)
	bob := d.newMember(ann, "Bob", "ORG_MEMBER", acme)
	d.changeRole(ann, bob, "FOLDER_VIEW", plans)

	// Bob's leaving is held up at its audit event, with its locks taken.
	gate, err := d.Conn().Begin(t.Context())
	Must(t, err)
	_, err = gate.Exec(t.Context(), `LOCK lintel.audit_events IN SHARE MODE`)
	Must(t, err)
	var leaving sync.WaitGroup
	defer leaving.Wait()
	leaving.Go(func() { d.by(bob).Do(`mutation { leaveOrg(orgId: %q) { id } }`, acme).OK() })
	d.AwaitWaiters(1)

	migration := d.start(current, nil, "migrate")
	Eventually(t, "the migration ends, or waits too", func() bool {
		const waiters = `SELECT count(*) > 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
		return migration.hasEnded() || d.Value(waiters) == "true"
	})
	Must(t, gate.Rollback(t.Context()))
	leaving.Wait()
	<-migration.ended
	if !migration.ProcessState.Success() {
		t.Fatalf("the migration failed:\n%s", migration.log)
	}

	d.serve(current)
	d.holds(bob, acme)
	d.reads(bob, plans, false)
}

// callers each repeat their requests until they are stopped, or the test fails.
type callers struct {
	t      *testing.T
	rounds []atomic.Int64
	done   atomic.Bool
	group  sync.WaitGroup
}

func startCallers(t *testing.T, requests ...func(round int)) *callers {
	c := &callers{t: t, rounds: make([]atomic.Int64, len(requests))}
	for i, request := range requests {
		c.group.Go(func() {
			for round := 0; !c.done.Load() && !t.Failed(); round++ {
				request(round)
				c.rounds[i].Add(1)
			}
		})
	}
	return c
}

// awaitRound returns once each caller has begun and ended a round.
func (c *callers) awaitRound() {
	c.t.Helper()
	for i := range c.rounds {
		goal := c.rounds[i].Load() + 2
		Eventually(c.t, "a caller has been answered", func() bool { return c.t.Failed() || c.rounds[i].Load() >= goal })
	}
}

func (c *callers) stop() {
	c.done.Store(true)
	c.group.Wait()
}
