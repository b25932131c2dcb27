package testkit

import (
	"context"
	"encoding/json"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/tidwall/gjson"
)

// Socket is a client of the graphql-ws protocol, message by message.
type Socket struct {
	*websocket.Conn
	t testing.TB
}

// Dial opens a socket with the person's headers, and sends nothing. A refused one is nil, with the HTTP status.
func (p *Person) Dial(subprotocol string) (*Socket, int) {
	t := p.world.T
	t.Helper()
	conn, response, err := websocket.Dial(t.Context(), p.replica.URL+"/graphql", //nolint:bodyclose // the library closes it
		&websocket.DialOptions{Subprotocols: []string{subprotocol}, HTTPHeader: p.header})
	if response == nil {
		t.Fatal(err)
	} else if err != nil {
		return nil, response.StatusCode
	}
	t.Cleanup(func() { _ = conn.CloseNow() })
	return &Socket{conn, t}, response.StatusCode
}

// Socket opens a socket and sends connection_init with the person's token, if they have one.
func (p *Person) Socket() *Socket {
	p.world.T.Helper()
	s, status := p.Dial("graphql-transport-ws")
	if s == nil {
		p.world.T.Fatal("the socket was refused with ", status)
	}
	if p.Token == "" {
		return s.Say(`{"type": "connection_init"}`)
	}
	return s.Say(`{"type": "connection_init", "payload": {"authorization": "Bearer ` + p.Token + `"}}`)
}

// Watch subscribes to fields of viewerChanged on a new socket.
func (p *Person) Watch(fields string) *Socket {
	p.world.T.Helper()
	s := p.Socket()
	s.Hears("connection_ack")
	return s.Subscribe("1", "subscription { viewerChanged { "+fields+" } }")
}

// Say sends a message.
func (s *Socket) Say(text string) *Socket {
	s.t.Helper()
	Must(s.t, s.Write(s.t.Context(), websocket.MessageText, []byte(text)))
	return s
}

// Subscribe starts an operation.
func (s *Socket) Subscribe(id, query string) *Socket {
	s.t.Helper()
	text, err := json.Marshal(map[string]any{"type": "subscribe", "id": id, "payload": map[string]string{"query": query}})
	Must(s.t, err)
	return s.Say(string(text))
}

// read has a deadline only to end a test that would hang.
func (s *Socket) read() (string, error) {
	ctx, cancel := context.WithTimeout(s.t.Context(), 30*time.Second)
	defer cancel()
	_, text, err := s.Read(ctx)
	return string(text), err
}

// Hears checks the type of the next message, and returns its payload.
func (s *Socket) Hears(kind string) string {
	s.t.Helper()
	text, err := s.read()
	if err != nil || gjson.Get(text, "type").String() != kind {
		s.t.Fatalf("want a message of the type %s, got %s %v", kind, text, err)
	}
	return gjson.Get(text, "payload").Raw
}

// Next is the next event.
func (s *Socket) Next() *Result {
	s.t.Helper()
	return &Result{Status: 200, Body: s.Hears("next"), t: s.t, request: "a socket's event"}
}

// Closes checks that the next thing to come is the close, with this code.
func (s *Socket) Closes(code websocket.StatusCode) {
	s.t.Helper()
	if text, err := s.read(); websocket.CloseStatus(err) != code {
		s.t.Errorf("want the close code %d, got %s %v", code, text, err)
	}
}
