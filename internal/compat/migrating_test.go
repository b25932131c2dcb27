//go:build tools

package compat

import (
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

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
	Eventually(t, "the migration ends, or waits too", func() bool { return migration.hasEnded() || d.waiters() > 1 })
	Must(t, gate.Rollback(t.Context()))
	leaving.Wait()
	migration.succeeds(t)

	d.serve(current)
	d.holds(bob, acme)
	d.reads(bob, plans, false)
}

// A request has read its caller before it sends a list's statement, so a migration can take its locks between the two.
// Requests seldom hit that gap, so this sends the statements itself.
func TestAListThatTheReleasePlansDuringTheMigrationIsAnswered(t *testing.T) {
	t.Parallel()
	d := deploy(t)
	d.serve(released)
	ann := d.signUp("Ann")
	acme := d.createOrg(ann, "Acme")
	d.stopAll()
	lists := []string{
		fmt.Sprintf(`lintel.listed_members('%s', '%s', -1, 0, 4, NULL, NULL, NULL)`, acme, ann),
		fmt.Sprintf(`lintel.listed_users('%s', 15, NULL, NULL, NULL)`, ann),
		`lintel.listed_orgs(NULL, NULL, NULL)`,
	}
	count := func(conn *pgx.Conn, list string) {
		var rows int
		err := conn.QueryRow(t.Context(), "SELECT count(*) FROM "+list, pgx.QueryExecModeExec).Scan(&rows)
		if err != nil || rows != 1 {
			t.Errorf("%s has %d rows, want 1: %v", list, rows, err)
		}
	}
	// The connections have been in use, and so know the old tables.
	conns := map[string]*pgx.Conn{}
	for _, list := range lists {
		conns[list] = d.Conn()
		count(conns[list], list)
	}

	// The migration is held up after its first ALTER TABLE, with its locks taken.
	d.Exec(`SELECT pg_advisory_lock(1);
		CREATE FUNCTION hold_up() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); END';
		CREATE EVENT TRIGGER hold_up ON ddl_command_end WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION hold_up()`)
	migration := d.start(current, nil, "migrate")
	Eventually(t, "the migration ends, or is held up", func() bool { return migration.hasEnded() || d.waiters() > 0 })

	var listing sync.WaitGroup
	var answered atomic.Int64
	for list, conn := range conns {
		listing.Go(func() {
			count(conn, list)
			answered.Add(1)
		})
	}
	Eventually(t, "each list is answered, or waits too", func() bool { return answered.Load()+d.waiters() > int64(len(lists)) })
	d.Exec(`SELECT pg_advisory_unlock(1)`)
	listing.Wait()
	migration.succeeds(t)
}

// waiters counts the statements that wait for a lock.
func (d *deployment) waiters() int64 {
	d.t.Helper()
	count := d.Value(`SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`)
	n, err := strconv.ParseInt(count, 10, 64)
	Must(d.t, err)
	return n
}

func (p *process) succeeds(t *testing.T) {
	t.Helper()
	<-p.ended
	if !p.ProcessState.Success() {
		t.Fatalf("lintel %q failed:\n%s", p.Args[1:], p.log)
	}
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
