package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// consumer is an app that knows who is in each org, and with which roles, from events alone.
type consumer struct {
	// roles has a member's roles as JSON, by org and user.
	roles map[string]string
	seen  []string
}

// apply fails the test if the event does not follow from those before it.
func (c *consumer) apply(t *testing.T, event gjson.Result) {
	c.seen = append(c.seen, event.Get("id").Str)
	if event.Get("orgId").Str == "" || !event.Get("after.grants").Exists() {
		return
	}
	member := event.Get("orgId").Str + " " + event.Get("target.id").Str
	held, isMember := c.roles[member]
	change := event.Get("membership").Str
	if isMember == (change == "BEGAN") || isMember && held != event.Get("before.grants.#.role").Raw {
		t.Errorf("%s holds %q, and then comes %s", member, held, event.Raw)
	}
	c.roles[member] = event.Get("after.grants.#.role").Raw
	if change == "ENDED" {
		delete(c.roles, member)
	}
}

// race is a deployment whose one server can be killed and replaced while its callers go on.
type race struct {
	t      *testing.T
	token  string
	base   atomic.Pointer[string]
	writes atomic.Int64
	over   atomic.Bool
}

func (r *race) ask(format string, args ...any) gjson.Result {
	answer := gjson.Get(ask(r.t, *r.base.Load(), r.token, fmt.Sprintf(format, args...)), "data")
	if !answer.IsObject() {
		time.Sleep(10 * time.Millisecond) // something is down
	}
	return answer
}

// write changes roles at random. Many calls are refused, and some get no answer, so nobody knows which took effect.
func (r *race) write(dice *rand.Rand, orgs []Place, people []*Person) {
	for !r.over.Load() && r.t.Context().Err() == nil {
		whom := fmt.Sprintf("orgId: %q, userId: %q", orgs[dice.IntN(len(orgs))], people[dice.IntN(len(people))])
		role := []string{"ORG_MEMBER", "MANAGER", "ORG_ADMIN"}[dice.IntN(3)]
		soon := time.Now().Add(time.Duration(50+dice.IntN(300)) * time.Millisecond).UTC().Format(time.RFC3339Nano)
		mutation := []string{
			fmt.Sprintf("changeRole(input: {%s, role: %s})", whom, role),
			fmt.Sprintf("grantRole(input: {%s, role: %s, expiresAt: %q})", whom, role, soon),
			fmt.Sprintf("revokeRole(input: {%s, role: %s})", whom, role),
			fmt.Sprintf("removeMember(input: {%s})", whom),
		}[dice.IntN(4)]
		if r.ask("mutation { done: %s { role } }", mutation).Get("done").IsObject() {
			r.writes.Add(1)
		}
	}
}

func (r *race) awaitWrites() {
	goal := r.writes.Load() + 80
	Eventually(r.t, "writes are flowing", func() bool { return r.writes.Load() >= goal })
}

// follow applies one page of the feed, and returns the next cursor.
func (r *race) follow(c *consumer, cursor string) string {
	page := r.ask(`{ events(first: 200, after: %s) { nodes { id orgId target { id } membership before after } pageInfo { endCursor } } }`, cursor).Get("events")
	for _, event := range page.Get("nodes").Array() {
		c.apply(r.t, event)
	}
	if !page.IsObject() {
		return cursor
	}
	return page.Get("pageInfo.endCursor").Raw
}

func TestAConsumerEndsWithWhatTheAPIReportsThroughKillsOfLintelAndPostgres(t *testing.T) {
	t.Parallel()
	postgres, endpoint := NewPostgres(t), NewEndpoint(t)
	secretFrom(t, []string{"DATABASE_URL=" + postgres.URL}, "webhook", "add", endpoint.URL)
	w := NewOn(t, postgres.URL, "default")
	var orgs []Place
	var people []*Person
	for n := range 8 {
		orgs = append(orgs, w.Org(fmt.Sprint("Org ", n)))
		people = append(people, w.User("MEMBER"))
	}
	r := &race{t: t, token: w.User("OWNER").Token}
	// From here only the process that gets killed numbers events and delivers them.
	w.Close()
	start := func() *process {
		p, base := serve(t, settings(postgres.URL, w.Clerk, "LINTEL_MUTATION_RATE=0"))
		r.base.Store(&base)
		return p
	}
	p := start()

	polling, cursor := &consumer{roles: map[string]string{}}, "null"
	var callers sync.WaitGroup
	defer callers.Wait()
	defer r.over.Store(true)
	for n := range uint64(6) {
		callers.Go(func() { r.write(rand.New(rand.NewPCG(n, n)), orgs, people) })
	}
	callers.Go(func() {
		for !r.over.Load() {
			cursor = r.follow(polling, cursor)
		}
	})
	for range 2 {
		r.awaitWrites()
		p.signal(syscall.SIGKILL).exits(-1)
		p = start()
		r.awaitWrites()
		postgres.Crash()
		postgres.Start()
	}
	r.awaitWrites()
	r.over.Store(true)
	callers.Wait()

	Eventually(t, "every timed role has ended, and the endpoint has been told", func() bool {
		return w.Value(`SELECT NOT EXISTS (SELECT FROM lintel.grants WHERE expires_at IS NOT NULL)
			AND (SELECT position FROM lintel.webhook_endpoints) = (SELECT count(*) FROM lintel.audit_events)`) == "true"
	})
	Eventually(t, "the reader has every event", func() bool {
		cursor = r.follow(polling, cursor)
		return fmt.Sprint(len(polling.seen)) == w.Value(`SELECT count(*) FROM lintel.audit_events`)
	})
	// A receiver needs to remember only the last id, since only the event in hand is ever sent twice.
	receiving := &consumer{roles: map[string]string{}}
	for _, d := range slices.CompactFunc(endpoint.Taken(), func(a, b Delivery) bool { return a.ID() == b.ID() }) {
		receiving.apply(t, gjson.Get(d.Body, "data"))
	}

	reported := map[string]string{}
	for _, org := range orgs {
		for _, member := range r.ask(`{ orgRoles(orgId: %q) { nodes { user { id } grants { role } } } }`, org).Get("orgRoles.nodes").Array() {
			reported[fmt.Sprint(org, " ", member.Get("user.id").Str)] = member.Get("grants.#.role").Raw
		}
	}
	if len(reported) == 0 || !maps.Equal(polling.roles, reported) || !maps.Equal(receiving.roles, reported) {
		t.Errorf("the API reports\n%v\nthe reader has\n%v\nand the endpoint has\n%v", reported, polling.roles, receiving.roles)
	}
	if !slices.Equal(polling.seen, receiving.seen) {
		t.Errorf("the reader had %d events and the endpoint %d, or they came in another order", len(polling.seen), len(receiving.seen))
	}
	actions := w.Value(`SELECT string_agg(DISTINCT action, ' ') FROM lintel.audit_events`)
	Contains(t, actions, "role.changed", "role.granted", "role.expired", "member.removed")
}
