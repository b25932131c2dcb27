package server_test

import (
	"context"
	"fmt"
	"runtime/pprof"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/lintel-authz/lintel/internal/operator"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const (
	graphQLWS = "graphql-transport-ws"
	watchRole = `subscription { viewerChanged { role } }`
	navLabels = "viewerChanged.nav.#.label"
)

func TestAnOpenAppFollowsChangesMadeOnAnotherReplica(t *testing.T) {
	w := start(t)
	acme := w.Org("Acme")
	owner, boss, ann := w.User("OWNER"), w.Member(acme, "ORG_OWNER"), w.Member(acme, "ORG_MEMBER")
	app := ann.Via(w.NewReplica()).Watch(`nav { label }`)
	app.Next().OK().Lists(navLabels, "Home")

	boss.Do(`mutation { grantRole(input: {userId: %q, orgId: %q, role: "MANAGER", expiresAt: %q}) { role } }`, ann, acme, time.Now().Add(time.Hour).Format(time.RFC3339)).OK()
	app.Next().Lists(navLabels, "Home", "Team", "Reports")
	boss.SetStatus(ann, "SUSPENDED", acme).OK()
	app.Next().Lists(navLabels, "Home")
	boss.SetStatus(ann, "ACTIVE", acme).OK()
	app.Next().Lists(navLabels, "Home", "Team", "Reports")
	w.ExpireGrants(ann)
	app.Next().Lists(navLabels, "Home")

	owner.SetStatus(ann, "SUSPENDED", Platform).OK()
	app.Next().Fails("FORBIDDEN", "SUSPENDED").Is("viewerChanged", nil)
	owner.SetStatus(ann, "ACTIVE", Platform).OK()
	app.Next().OK().Lists(navLabels, "Home")
	Must(t, w.Apply(Edited(t, "default", "label: Home", "label: Start")))
	app.Next().Lists(navLabels, "Start")
}

func TestEachEventIsJudgedByTheRightsOfItsMoment(t *testing.T) {
	w := start(t)
	acme := w.Org("Acme")
	boss, ann := w.Member(acme, "ORG_OWNER"), w.Member(acme, "MANAGER")
	app := ann.Watch(`role activeOrg { members { totalCount } }`)
	app.Next().OK().Is("viewerChanged.activeOrg.members.totalCount", 1)
	boss.ChangeRole(ann, "ORG_MEMBER", acme).OK()
	app.Next().Fails("FORBIDDEN").Is("viewerChanged.role", "ORG_MEMBER").Is("viewerChanged.activeOrg.members", nil)
	boss.ChangeRole(ann, "MANAGER", acme).OK()
	app.Next().OK()
}

// An app may have read the state between the two changes, and would keep showing it.
func TestAChangeThatIsUndoneBetweenPollsStillWakesAWatch(t *testing.T) {
	w := start(t)
	ann := w.Named("Ann")
	watch, err := (&rights.Watcher{Queries: w.Ledger.Rights.Queries}).Watch(t.Context(), rights.Credentials{ClerkID: ann.ClerkID, SessionID: "sess_1"})
	Must(t, err)
	Must(t, operator.Run(t.Context(), w.Ledger, "test", func(o operator.Operator) error {
		if err := o.SetRole(t.Context(), ann.ID, Platform.Scope, o.Rules.Role("ADMIN")); err != nil {
			return err
		}
		return o.SetRole(t.Context(), ann.ID, Platform.Scope, o.Rules.Role("MEMBER"))
	}))
	Eventually(t, "the watch wakes", func() bool { return len(watch.Changed) == 1 })
}

func TestEachEventHasTheWholeLimitOnCost(t *testing.T) {
	w := start(t)
	owner, ann := w.User("OWNER"), w.Named("Ann")
	for i := range 30 {
		ann.Holding(w.Org(fmt.Sprint("Org ", i)), "ORG_MEMBER")
	}
	// An event costs more than half of the limit.
	app := ann.Watch(strings.Repeat(`user { orgRoles { `, 3) + "role" + strings.Repeat(` } }`, 3))
	app.SetReadLimit(-1)
	app.Next().OK()
	owner.Do(`mutation { updateUser(input: {userId: %q, name: "Anne"}) { id } }`, ann).OK()
	app.Next().OK()
}

func TestASocketWhoseClientGivesNoPongIsClosed(t *testing.T) {
	w := start(t, server.PingEvery(200*time.Millisecond))
	conn, response, err := websocket.Dial(t.Context(), w.URL+"/graphql", &websocket.DialOptions{ //nolint:bodyclose // the library closes it
		Subprotocols: []string{graphQLWS}, OnPingReceived: func(context.Context, []byte) bool { return false }})
	if err != nil {
		t.Fatal(response, err)
	}
	Must(t, conn.Write(t.Context(), websocket.MessageText, []byte(`{"type": "connection_init", "payload": {"authorization": "Bearer `+w.Named("Ann").Token+`"}}`)))
	for err == nil {
		_, _, err = conn.Read(t.Context())
	}
	Contains(t, err.Error(), "StatusGoingAway", "No pong came")
}

func TestASocketClosesWith4403WhenItsSignInEnds(t *testing.T) {
	w := start(t)
	ann := w.Named("Ann")
	laptop, id := ann.SignIn()
	for _, c := range []struct {
		who *Person
		end func()
	}{
		{ann.WithClaims(Claims{"exp": time.Now().Unix()}), func() {}}, // the leeway is all that it has left
		{laptop, func() { w.Webhook("session.revoked", map[string]any{"id": id}) }},
		{ann, func() { w.Webhook("user.deleted", deletion(ann.ClerkID)) }},
	} {
		app := c.who.Watch("role")
		app.Next().OK()
		c.end()
		app.Closes(4403)
		c.who.Socket().Closes(4403)
	}
	w.Anonymous().Socket().Closes(4403)
}

func TestOnlyListedOriginsMayOpenASocket(t *testing.T) {
	w := start(t)
	cookie := w.Anonymous().With("Cookie", "__session="+w.Named("Ann").WithClaims(Claims{"azp": AppOrigin}).Token)
	cookie.With("Origin", AppOrigin).Watch("role").Next().Is("viewerChanged.role", "MEMBER")
	for _, origin := range []string{"https://other.example.com", "null", AppOrigin + ".example.org"} {
		if _, status := cookie.With("Origin", origin).Dial(graphQLWS); status != 403 {
			t.Errorf("%s: %d", origin, status)
		}
	}
}

func TestBreakingTheProtocolClosesTheSocket(t *testing.T) {
	w := start(t)
	ann := w.Named("Ann")
	dial := func(subprotocol string) *Socket {
		s, _ := ann.Dial(subprotocol)
		return s
	}
	silent := dial(graphQLWS)
	dial("graphql-ws").Closes(4406)
	dial(graphQLWS).Subscribe("1", watchRole).Closes(4401)
	dial(graphQLWS).Say(`{"type": "connection_init", "payload": []}`).Closes(4400)
	for text, code := range map[string]websocket.StatusCode{
		`nonsense`: 4400, `{"type": "start"}`: 4400, `{"type": "subscribe", "id": "2"}`: 4400, `{"type": "subscribe", "payload": {"query": "{roles{key}}"}}`: 4400,
		`{"type": "connection_init"}`: 4429, `{"type": "subscribe", "id": "1", "payload": {"query": "{roles{key}}"}}`: 4409,
		strings.Repeat(" ", 129<<10): websocket.StatusMessageTooBig,
	} {
		app := ann.Watch("role")
		app.Next()
		app.Say(text).Closes(code)
	}
	silent.Closes(4408)
}

func TestWhatASocketRuns(t *testing.T) {
	w := start(t)
	app := w.Named("Ann").Socket()
	app.Hears("connection_ack")
	app.Say(`{"type": "ping"}`).Hears("pong")
	app.Subscribe("1", whoAmI).Next().Is("viewer.user.name", "Ann")
	app.Hears("complete")
	Contains(t, app.Subscribe("1", `{ nothing }`).Hears("error"), "BAD_USER_INPUT")
	w.Unchanged(func() {
		Contains(t, app.Subscribe("1", `mutation { createOrg(input: {name: "Acme"}) { id } }`).Hears("error"), "POST")
	})
	for i := range 10 {
		app.Subscribe(fmt.Sprint(i), watchRole).Next().OK()
	}
	Contains(t, app.Subscribe("10", watchRole).Hears("error"), "10 operations")
	app.Say(`{"type": "complete", "id": "3"}`).Subscribe("3", watchRole).Next().OK()
}

func TestSocketsAreLimitedForEachUserAndReplica(t *testing.T) {
	w := start(t, func(c *server.Config) { c.MaxSockets = 22 })
	ann, bob := w.Named("Ann"), w.Named("Bob")
	var last *Socket
	for range 20 {
		last = ann.Socket()
		last.Hears("connection_ack")
	}
	bob.Socket().Hears("connection_ack")
	ann.Socket().Closes(websocket.StatusTryAgainLater)
	admitted := func() bool {
		s, _ := bob.Dial(graphQLWS)
		if s != nil {
			s.Say(`{"type": "connection_init", "payload": {"headers": {"Authorization": "Bearer ` + bob.Token + `"}}}`).Hears("connection_ack")
		}
		return s != nil
	}
	Eventually(t, "the refused socket's place is free", admitted)
	if _, status := bob.Dial(graphQLWS); status != 503 {
		t.Errorf("a full replica answered %d", status)
	}
	Must(t, last.CloseNow())
	Eventually(t, "the dropped socket's place is free", admitted)
}

// It is not parallel, since it reads every goroutine of the process.
func TestStoppingSendsClientsElsewhereAndLeavesNoGoroutine(t *testing.T) {
	w := New(t, "default")
	ann, stopping := w.Named("Ann"), w.NewReplica()
	left := func() bool {
		var stacks strings.Builder
		Must(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1))
		return strings.Contains(stacks.String(), "server.(*socket)") || strings.Contains(stacks.String(), "(*Watcher).poll")
	}
	dropped, open := ann.Watch("role"), ann.Via(stopping).Watch("role")
	dropped.Next()
	open.Next()
	if !left() {
		t.Fatal("the goroutines have other names")
	}
	Must(t, dropped.CloseNow())
	go stopping.Close()
	open.Closes(websocket.StatusGoingAway)
	Eventually(t, "the sockets' goroutines end", func() bool { return !left() })
}

// Each change comes just after a poll, so this is the longest delay and not the mean.
func BenchmarkFromRoleChangeToEventOnAnotherReplica(b *testing.B) {
	w := New(b, "default")
	owner, ann := w.User("OWNER"), w.Named("Ann")
	app := ann.Via(w.NewReplica()).Watch("role")
	app.Next()
	for i := 0; b.Loop(); i++ {
		role := []string{"ADMIN", "MEMBER"}[i%2]
		owner.ChangeRole(ann, role, Platform).OK()
		app.Next().Is("viewerChanged.role", role)
	}
}
