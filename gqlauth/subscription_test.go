package gqlauth_test

import (
	"net/http/httptest"
	"testing"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/lintel-authz/lintel/gqlauth"
	"github.com/lintel-authz/lintel/gqlauth/internal/notes"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

const watchNotes = `subscription { noteChanged(orgId: "acme") { text draft } }`

func expectEnd(t *testing.T, got *response) {
	t.Helper()
	if got != nil {
		t.Errorf("the subscription went on, with %s %v", got.Data, got.Errors)
	}
}

func TestEachEventIsJudgedOnTheRightsOfItsMoment(t *testing.T) {
	o := newOffice(t)
	o.do(o.gina, watchNotes).is("", "noteChanged FORBIDDEN")

	next := o.start(o.manager.Token, watchNotes)
	o.NoteEvents <- o.Notes[0]
	o.calls(1, func() { next().is(`{"noteChanged":{"text":"ours","draft":"soon"}}`) })

	o.lintel.SetRoles(o.manager, o.acme, "ORG_MEMBER")
	o.NoteEvents <- o.Notes[0]
	next().is(`{"noteChanged":{"text":"ours","draft":null}}`, "noteChanged.draft FORBIDDEN")

	o.lintel.SetRoles(o.manager, o.acme)
	o.NoteEvents <- o.Notes[0]
	next().is("", "noteChanged FORBIDDEN")
	expectEnd(t, next())
}

func TestAnEventWithARefusedRowIsSkipped(t *testing.T) {
	o := newOffice(t)
	next := o.start(o.ann.Token, watchNotes)
	o.NoteEvents <- o.Notes[1]
	o.NoteEvents <- o.Notes[0]
	close(o.NoteEvents)
	next().is(`{"noteChanged":{"text":"ours","draft":"soon"}}`)
	expectEnd(t, next())
}

func TestAnOutageEndsASubscription(t *testing.T) {
	o := newOffice(t)
	next := o.start(o.ann.Token, watchNotes)
	o.lintel.SetDown(true)
	o.NoteEvents <- o.Notes[0]
	next().is("", "noteChanged SERVICE_UNAVAILABLE")
	expectEnd(t, next())
}

func TestAnEventOf200ResourcesTakesTwoCalls(t *testing.T) {
	o := newOffice(t).withTree(200)
	next := o.start(o.ann.Token, `subscription { foldersChanged { name } }`)
	o.FolderEvents <- o.Folders
	o.calls(2, func() { next().ok() })
}

func TestAWebSocketSignsInWithItsFirstMessage(t *testing.T) {
	o := newOffice(t)
	service := &notes.Service{NoteEvents: o.NoteEvents}
	rules, err := gqlauth.New(t.Context(), service.Schema(), o.lintel.Config())
	Must(t, err)
	graphQL := handler.New(service.Schema())
	graphQL.AddTransport(transport.Websocket{})
	graphQL.Use(rules)
	server := httptest.NewServer(graphQL)
	defer server.Close()

	conn, _, err := websocket.Dial(t.Context(), server.URL, &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}}) //nolint:bodyclose // the socket owns it
	Must(t, err)
	defer func() { _ = conn.CloseNow() }()
	type object = map[string]any
	read := func(parts ...string) {
		t.Helper()
		_, message, err := conn.Read(t.Context())
		Must(t, err)
		Contains(t, string(message), parts...)
	}
	Must(t, wsjson.Write(t.Context(), conn, object{"type": "connection_init", "payload": object{"authorization": "Bearer " + o.ann.Token}}))
	read("connection_ack")
	Must(t, wsjson.Write(t.Context(), conn, object{"type": "subscribe", "id": "1", "payload": object{"query": watchNotes}}))
	o.NoteEvents <- o.Notes[0]
	read(`"text":"ours"`)

	o.lintel.SetRoles(o.ann, o.acme)
	o.NoteEvents <- o.Notes[0]
	read(`"code":"FORBIDDEN"`)
	read(`"complete"`)
}
