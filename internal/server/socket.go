package server

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/coder/websocket"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/rights"
)

// This is the server's half of the graphql-ws protocol. gqlgen has one, but it completes every subscription
// as it closes a socket, so that a client would not subscribe again, and it has no limit on operations.
const subprotocol = "graphql-transport-ws"

const (
	initTimeout       = 5 * time.Second
	socketWriteLimit  = 10 * time.Second
	defaultPingEvery  = 25 * time.Second
	maxSocketMessage  = 128 << 10
	maxSocketsPerUser = 20
	maxOperations     = 10
	// DefaultMaxSockets is how many sockets a replica holds unless told otherwise.
	DefaultMaxSockets = 5000
)

// The protocol's close codes. The graphql-ws client connects again after closeForbidden, closeSlowInit and
// the standard codes used here, with a new token, and gives up after the others.
const (
	closeBadMessage  websocket.StatusCode = 4400
	closeNotAcked    websocket.StatusCode = 4401
	closeForbidden   websocket.StatusCode = 4403
	closeSubprotocol websocket.StatusCode = 4406
	closeSlowInit    websocket.StatusCode = 4408
	closeDuplicateID websocket.StatusCode = 4409
	closeSecondInit  websocket.StatusCode = 4429
)

type message struct {
	ID      string          `json:"id,omitempty"`
	Type    string          `json:"type"`
	Payload json.RawMessage `json:"payload,omitempty"`
}

// socket is one open connection.
type socket struct {
	server *Server
	conn   *websocket.Conn
	// These are set by connection_init. caller only says who it is: each operation reads their rights again.
	request directory.Request
	caller  *rights.Caller

	mu         sync.Mutex
	operations map[string]*operation
	running    sync.WaitGroup
}

func isSocket(r *http.Request) bool { return strings.EqualFold(r.Header.Get("Upgrade"), "websocket") }

func (s *Server) serveSocket(w http.ResponseWriter, r *http.Request) {
	// CORS does not apply to sockets, so the origin is checked here however the caller signs in.
	if err := s.checkOrigin(r); err != nil {
		s.writeFault(r.Context(), w, err)
		return
	}
	if !s.sockets.enter("") {
		s.writeFault(r.Context(), w, fault.New(fault.Unavailable, "This server holds as many sockets as it may. Try again shortly."))
		return
	}
	defer s.sockets.leave("")
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{Subprotocols: []string{subprotocol}, InsecureSkipVerify: true})
	if err != nil {
		return // Accept has answered
	}
	c := &socket{server: s, conn: conn, operations: map[string]*operation{}}
	if conn.Subprotocol() != subprotocol {
		c.close(closeSubprotocol, "Use the subprotocol "+subprotocol+".")
		return
	}
	conn.SetReadLimit(maxSocketMessage)
	defer context.AfterFunc(s.sockets.closing, func() { c.close(websocket.StatusGoingAway, "The server is stopping.") })()

	ctx, cancel := context.WithCancel(r.Context())
	defer c.running.Wait()
	defer cancel()
	defer c.close(websocket.StatusNormalClosure, "")
	if !c.init(ctx, r) {
		return
	}
	if user := c.caller.ClerkID; s.sockets.enter(user) {
		defer s.sockets.leave(user)
		c.serve(ctx)
	} else {
		c.close(websocket.StatusTryAgainLater, "You have too many sockets open.")
	}
}

// init waits for connection_init, whose payload stands in for the headers that a browser cannot set on a socket.
func (c *socket) init(ctx context.Context, upgrade *http.Request) bool {
	late := time.AfterFunc(initTimeout, func() { c.close(closeSlowInit, "No connection_init came.") })
	m, ok := c.read(ctx)
	late.Stop()
	var params map[string]any
	switch {
	case !ok:
		return false
	case m.Type != "connection_init":
		c.close(closeNotAcked, "Send connection_init first.")
		return false
	case m.Payload != nil && json.Unmarshal(m.Payload, &params) != nil:
		c.close(closeBadMessage, "The payload of connection_init must be an object.")
		return false
	}
	r := upgrade.Clone(ctx)
	nested, _ := params["headers"].(map[string]any)
	for _, headers := range []map[string]any{nested, params} {
		for name, value := range headers {
			if text, ok := value.(string); ok && socketHeaders[http.CanonicalHeaderKey(name)] {
				r.Header.Set(name, text)
			}
		}
	}

	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	err := c.signIn(ctx, r)
	if err != nil {
		c.fail(ctx, err)
	}
	return err == nil
}

func (c *socket) signIn(ctx context.Context, r *http.Request) (err error) {
	if c.request, err = c.server.identify(ctx, r); err != nil {
		return err
	}
	viewer, err := c.server.Directory.Open(ctx, c.request)
	if err != nil {
		return err
	}
	if c.caller = viewer.Caller(); !c.caller.SignedIn() {
		return fault.New(fault.Unauthenticated, "Sign in first: send Authorization in connectionParams.")
	}
	return nil
}

// closeAtExpiry closes the socket when its token or its key ends.
func (c *socket) closeAtExpiry() (stop func() bool) {
	closeAt := func(end time.Time, reason string) func() bool {
		return time.AfterFunc(time.Until(end), func() { c.close(closeForbidden, reason) }).Stop
	}
	switch key := c.caller.UsedKey; {
	case key == nil:
		return closeAt(c.request.Session.ValidUntil(), "The session token has expired.")
	case key.ExpiresAt != nil:
		return closeAt(*key.ExpiresAt, "The API key has expired.")
	}
	return func() bool { return false }
}

var socketHeaders = map[string]bool{"Authorization": true, authz.OrgHeader: true, viewAsHeader: true, "Accept-Language": true}

func (c *socket) serve(ctx context.Context) {
	defer c.closeAtExpiry()()
	c.running.Go(func() { c.keepAlive(ctx) })
	c.send(ctx, "", "connection_ack", nil)
	for m, ok := c.read(ctx); ok; m, ok = c.read(ctx) {
		switch m.Type {
		case "subscribe":
			c.subscribe(ctx, m)
		case "complete":
			c.end(m.ID, nil)
		case "ping":
			c.send(ctx, "", "pong", nil)
		case "pong":
		case "connection_init":
			c.close(closeSecondInit, "Send connection_init once.")
		default:
			c.close(closeBadMessage, "Unknown type of message.")
		}
	}
}

// keepAlive keeps proxies from dropping a quiet socket, and finds one whose client has gone.
func (c *socket) keepAlive(ctx context.Context) {
	every := cmp.Or(c.server.config.pingEvery, defaultPingEvery)
	for {
		select {
		case <-time.After(every):
		case <-ctx.Done():
			return
		}
		ping, cancel := context.WithTimeout(ctx, min(every, socketWriteLimit))
		if c.conn.Ping(ping) != nil {
			c.close(websocket.StatusGoingAway, "No pong came.")
		}
		cancel()
	}
}

func (c *socket) read(ctx context.Context) (m message, ok bool) {
	_, text, err := c.conn.Read(ctx)
	if err == nil && json.Unmarshal(text, &m) != nil {
		c.close(closeBadMessage, "A message must be a JSON object with a type.")
		return m, false
	}
	return m, err == nil
}

// send gives up on a client that does not read, which closes the socket. Ending one operation must not, so its ctx is no deadline.
func (c *socket) send(ctx context.Context, id, kind string, payload any) {
	text, err := json.Marshal(struct {
		message
		Payload any `json:"payload,omitempty"`
	}{message{ID: id, Type: kind}, payload})
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), socketWriteLimit)
	defer cancel()
	if err != nil || c.conn.Write(ctx, websocket.MessageText, text) != nil {
		c.close(websocket.StatusTryAgainLater, "A message could not be sent.")
	}
}

// fail closes the socket so that the client tries again. An outage is never shown as being signed out.
func (c *socket) fail(ctx context.Context, err error) {
	code := websocket.StatusTryAgainLater
	if fault.Is(err, fault.Unauthenticated) || fault.Is(err, fault.Forbidden) {
		code = closeForbidden
	}
	c.close(code, graph.Present(ctx, c.server.log, err).Message)
}

func (c *socket) close(code websocket.StatusCode, reason string) {
	const longestReason = 123
	_ = c.conn.Close(code, strings.ToValidUTF8(reason[:min(len(reason), longestReason)], "")) // only the first close counts
}
