package server_test

import (
	"context"
	"encoding/json"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tidwall/gjson"

	"github.com/lintel-authz/lintel/internal/devenv"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/server"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestLogsAreJSONWithRequestIDsAndNoTokensOrAddresses(t *testing.T) {
	t.Parallel()
	const address = "private.person@example.org"
	clerkAPI := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusUnprocessableEntity)
		_ = json.NewEncoder(w).Encode(map[string]any{"errors": []any{map[string]string{"code": "odd", "message": address + " " + r.Header.Get("Authorization")}}})
	}))
	defer clerkAPI.Close()
	w := New(t, "default", func(c *server.Config) { c.Clerk.WebhookSecret = "whsec_c2VjcmV0c2VjcmV0" })
	org := w.Org("Acme")
	ann := w.Named("Ann").Holding(org, "ORG_OWNER")

	good := ann.Invite(org, address, "ORG_MEMBER").OK()
	for _, text := range []string{address, ann.Token} {
		for _, header := range []string{"X-View-As", "X-Organization-Id", "X-Request-Id", "Origin", "Accept-Language", "Traceparent", "User-Agent"} {
			ann.With(header, text).Do(`{ viewer { role activeOrg { id } user { email } } }`)
		}
		ann.With("Cookie", "lintel_view_as="+text).Do(`{ viewer { id } }`).OK()
		w.Anonymous().With("Authorization", "Bearer x"+text).Do(`{ viewer { id } }`).HTTP(401)
		w.Anonymous().With("Svix-Id", text).With("Svix-Timestamp", text).With("Svix-Signature", text).Send("POST", "/webhooks/clerk", text).HTTP(401)
		for _, claim := range []string{"azp", "iss", "sub"} {
			ann.WithClaims(Claims{claim: text}).Do(`{ viewer { id } }`).HTTP(401)
		}
		ann.Do(`{ user(id: %q) { id } }`, text).Fails("BAD_USER_INPUT")
		ann.Do(`{ %s }`, text).Fails("BAD_USER_INPUT")
		ann.Send("GET", "/"+text, "").HTTP(404)
		ann.Send("GET", "/graphql?query="+url.QueryEscape(text), "")
		ann.Send("POST", "/graphql", text).HTTP(400)
	}
	ann.Send(ann.Token, "/graphql", "").HTTP(405)

	w.Exec(`CREATE FUNCTION lintel.object() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'objection to %', NEW; END $$;
		CREATE TRIGGER object BEFORE INSERT ON lintel.invitations FOR EACH ROW EXECUTE FUNCTION lintel.object()`)
	failed := ann.Invite(org, "other."+address, "ORG_MEMBER").HTTP(500)

	talkative := w.NewReplica(func(c *server.Config) { c.Clerk.APIURL, c.Clerk.Key = clerkAPI.URL+"/v1", &Key().PublicKey })
	w.Newcomer(devenv.ProfileOf(address, "New")).Via(talkative).Do(`{ viewer { id } }`).OK()

	text := w.Logs.String()
	Contains(t, text, "objection to", "could not fetch a profile", "ignored a View As role", "refused a webhook",
		good.Header.Get("X-Request-Id"), failed.Error("extensions.requestId"))
	for line := range strings.Lines(text) {
		if !json.Valid([]byte(line)) || strings.HasPrefix(gjson.Get(line, "msg").Str, "request") && gjson.Get(line, "request_id").Str == "" {
			t.Errorf("not JSON, or with no request id: %s", line)
		}
		for _, private := range []string{"@", "private.person", "eyJ", ann.Token[len(ann.Token)-20:], w.Clerk.SecretKey} {
			if strings.Contains(line, private) {
				t.Errorf("%q is in the log: %s", private, line)
			}
		}
	}
}

func TestTheHTTPServersOwnComplaintsAreJSON(t *testing.T) {
	t.Parallel()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	output, served := &Buffer{}, make(chan error)
	go func() {
		served <- server.Serve(ctx, listener, http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic("with ann@example.com") }),
			logs.New(slog.NewJSONHandler(output, nil)))
	}()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+listener.Addr().String(), nil)
	Must(t, err)
	if response, err := http.DefaultClient.Do(request); err == nil {
		response.Body.Close()
		t.Error("the handler answered")
	}
	stop()
	Must(t, <-served)
	Contains(t, gjson.Get(output.String(), "msg").Str, "http: panic serving", "with [redacted]")
}

func TestMetricsCountWhatHappensUnderLabelsThatNoCallerChooses(t *testing.T) {
	t.Parallel()
	m := metrics.New()
	w := New(t, "default", func(c *server.Config) { c.Metrics, c.APIKeys = m, []string{"key"} })
	ann := w.Named("Ann")
	w.Anonymous().With("Authorization", "Bearer key").Send("POST", "/access/v1/evaluation",
		`{"subject": {"type": "user", "id": "x"}, "action": {"name": "x"}, "resource": {"type": "platform", "id": "x"}}`).HTTP(200)
	ann.Do(`query Mine { viewer { can(permission: "mine") { allowed } hasRole(role: MEMBER) isViewingAs } roles { key } }`).OK()
	ann.Do(`{ route(path: "/mine") { allowed } users { totalCount } }`).Fails("FORBIDDEN")
	ann.WithClaims(Claims{"iss": "mine"}).Do(`{ viewer { id } }`).HTTP(401)
	ann.Send("GET", "/metrics", "").HTTP(404)
	ann.Send("MINE", "/mine", "")

	// A socket is held to the same limits, and stays open after a refusal.
	conn, _, err := websocket.Dial(t.Context(), w.URL+"/graphql", &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}}) //nolint:bodyclose // the library does
	Must(t, err)
	defer func() { _ = conn.CloseNow() }()
	exchange := func(sent string) string {
		var got json.RawMessage
		Must(t, wsjson.Write(t.Context(), conn, json.RawMessage(sent)))
		Must(t, wsjson.Read(t.Context(), conn, &got))
		return string(got)
	}
	Contains(t, exchange(`{"type": "connection_init", "payload": {"Authorization": "Bearer `+ann.Token+`"}}`), "connection_ack")
	Contains(t, exchange(`{"type": "subscribe", "id": "1", "payload": {"query": "subscription { viewerChanged { `+strings.Repeat("id ", 5000)+`} }"}}`),
		`"error"`, "LIMIT_REPEATS")

	scrape := httptest.NewRecorder()
	m.Handler().ServeHTTP(scrape, httptest.NewRequestWithContext(t.Context(), "GET", "/metrics", nil))
	Contains(t, scrape.Body.String(),
		`lintel_requests_total{method="POST",route="/graphql",status="200"} 2`,
		`lintel_requests_total{method="OTHER",route="none",status="405"} 1`,
		`lintel_request_duration_seconds_count{route="/graphql"} 3`,
		`lintel_decisions_total{result="denied",via="can"} 1`,
		`lintel_decisions_total{result="allowed",via="hasRole"} 1`,
		`lintel_decisions_total{result="allowed",via="rule"} 1`,
		`lintel_decisions_total{result="denied",via="rule"} 1`,
		`via="route"} 1`,
		`lintel_decisions_total{result="denied",via="authzen"} 1`,
		`lintel_denials_total{code="FORBIDDEN",reason="none"} 1`,
		`lintel_denials_total{code="UNAUTHENTICATED",reason="none"} 1`,
		`lintel_errors_total{code="BAD_USER_INPUT",reason="LIMIT_REPEATS"} 1`,
		"lintel_sockets 1\n", "lintel_breaker_open 0\n", "lintel_pool_connections_max 16\n")
	for line := range strings.Lines(scrape.Body.String()) {
		if strings.HasPrefix(line, "lintel_") && strings.Contains(strings.ToLower(line), "mine") {
			t.Errorf("a caller's text is in a label: %s", line)
		}
	}
}
