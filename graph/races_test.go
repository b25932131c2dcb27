package graph_test

import (
	"sync"
	"testing"

	"github.com/lintel-authz/lintel/internal/devenv"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestARevokedRightIsGoneOnTheOtherReplicasNextRequest(t *testing.T) {
	c := newCompany(t)
	admin := c.admin.Via(c.NewReplica())

	// Other requests keep that replica's shared statement busy, so that one is often in flight.
	stop := make(chan struct{})
	var load sync.WaitGroup
	for range 4 {
		load.Go(func() {
			for {
				select {
				case <-stop:
					return
				default:
					admin.Do(`{ viewer { role } }`).OK()
				}
			}
		})
	}
	defer load.Wait()
	defer close(stop)

	for range 25 {
		c.owner.ChangeRole(c.admin, "MEMBER", Platform).OK()
		admin.Do(`{ users { totalCount } }`).Fails("FORBIDDEN")
		c.owner.ChangeRole(c.admin, "ADMIN", Platform).OK()
		admin.Do(`{ users { totalCount } }`).OK()
	}
	c.Exec(`UPDATE lintel.grants SET role = 'MEMBER' WHERE user_id = $1`, c.admin.ID)
	admin.Do(`{ users { totalCount } }`).Fails("FORBIDDEN")
}

// oneWins checks that exactly one of two racing calls went through.
func oneWins(t *testing.T, results []*Result, code, reason string) {
	t.Helper()
	if !results[0].Succeeded() {
		results[0], results[1] = results[1], results[0]
	}
	results[0].OK()
	results[1].Fails(code, reason)
}

func TestTwoOwnersCannotBothGo(t *testing.T) {
	for story, end := range map[string]func(c *company, owner *Person, via *Replica) *Result{
		"leaving": func(c *company, owner *Person, via *Replica) *Result { return owner.Via(via).Do(leaveOrg, c.acme) },
		"demoted": func(c *company, owner *Person, via *Replica) *Result {
			return c.admin.Via(via).ChangeRole(owner, "MANAGER", c.acme)
		},
		"suspended": func(c *company, owner *Person, via *Replica) *Result {
			return c.admin.Via(via).SetStatus(owner, "SUSPENDED", c.acme)
		},
	} {
		t.Run(story, func(t *testing.T) {
			c := newCompany(t)
			second, other := c.Member(c.acme, "ORG_OWNER"), c.NewReplica()

			// Neither can commit until both have got as far as their locks let them.
			gate, err := c.Conn().Begin(t.Context())
			Must(t, err)
			_, err = gate.Exec(t.Context(), `LOCK lintel.audit_events`)
			Must(t, err)
			results := make([]*Result, 2)
			var done sync.WaitGroup
			done.Go(func() { results[0] = c.orgOwner.Do(leaveOrg, c.acme) })
			c.AwaitWaiters(1)
			done.Go(func() { results[1] = end(c, second, other) })
			c.AwaitWaiters(2)
			Must(t, gate.Rollback(t.Context()))
			done.Wait()

			oneWins(t, results, "CONFLICT", "LAST_OWNER")
			c.admin.Do(`{ orgRoles(orgId: %q, role: ORG_OWNER) { nodes { status } } }`, c.acme).Lists("orgRoles.nodes.#.status", "ACTIVE")
		})
	}
}

func TestAQueuedWriteCannotUseARoleItsActorJustLost(t *testing.T) {
	c := newCompany(t)
	results := c.Race(
		func() *Result { return c.owner.ChangeRole(c.admin, "MEMBER", Platform) },
		func() *Result { return c.owner.SetStatus(c.orgAdmin, "SUSPENDED", Platform) },
		func() *Result { return c.admin.ChangeRole(c.member, "ORG_OWNER", c.acme) },
		func() *Result { return c.orgAdmin.ChangeRole(c.member, "MANAGER", c.acme) },
	)
	results[0].OK()
	results[1].OK()
	results[2].Fails("FORBIDDEN")
	results[3].Fails("FORBIDDEN", "SUSPENDED")
	c.member.Do(`{ viewer { role } }`).Is("viewer.role", "ORG_MEMBER")
}

func TestAQueuedWriteCannotReachATargetWhoJustRose(t *testing.T) {
	c := newCompany(t)
	results := c.Race(
		func() *Result { return c.owner.ChangeRole(c.outsider, "ADMIN", Platform) },
		func() *Result { return c.admin.SetStatus(c.outsider, "SUSPENDED", Platform) },
		func() *Result { return c.outsider.Do(createOrg, `name: "Late"`) },
	)
	results[0].OK()
	results[1].Fails("FORBIDDEN", "CEILING")
	results[2].OK().Lists("createOrg.members.nodes")
}

func TestParallelFirstRequestsCreateTheUserOnce(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	newcomer := w.Newcomer(devenv.ProfileOf("new@example.com", "New Person"))
	const query = `{ viewer { id role user { name email } } }`

	var calls []func() *Result
	for _, replica := range []*Replica{w.Replica, w.NewReplica(), w.NewReplica()} {
		calls = append(calls, func() *Result {
			results := make([]*Result, 10)
			var done sync.WaitGroup
			for i := range results {
				done.Go(func() { results[i] = newcomer.Via(replica).Do(query).OK() })
			}
			done.Wait()
			for _, r := range results {
				r.SameAs(results[0])
			}
			return results[0]
		})
	}
	results := w.Race(calls...)
	for _, r := range results {
		r.SameAs(results[0]).Is("viewer.role", "MEMBER").Is("viewer.user", map[string]any{"name": "New Person", "email": "new@example.com"})
	}
	if got := w.Value(`SELECT concat_ws(' ', (SELECT count(*) FROM lintel.users), (SELECT count(*) FROM lintel.grants),
		(SELECT count(*) FROM lintel.audit_events WHERE action = 'user.created'))`); got != "1 1 1" {
		t.Errorf("users, grants and events: %s", got)
	}
}
