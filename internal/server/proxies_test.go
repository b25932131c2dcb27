//go:build tools

package server_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/coder/websocket"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// A proxy is a real program, run on the config that a page of the docs shows in a block of its language.
type proxy struct {
	language string
	// frame is the rest of a config file, which keeps the program within its folder.
	frame   string
	command func(dir, config string) []string
}

var proxies = map[string]proxy{
	"nginx": {
		language: "nginx",
		frame: `daemon off; master_process off; pid pid; events {}
			http { access_log off; client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t; %s }`,
		command: func(dir, config string) []string {
			program, err := exec.LookPath("nginx")
			if err != nil {
				program = "/usr/sbin/nginx"
			}
			return []string{program, "-p", dir, "-e", "stderr", "-c", config}
		},
	},
	"Caddy": {
		language: "caddyfile",
		frame:    "{\n\tadmin off\n}\n%s",
		command: func(_, config string) []string {
			return []string{"caddy", "run", "--adapter", "caddyfile", "--config", config}
		},
	},
}

// start puts the proxy in front of an app that says what it was sent, or on a WebSocket who is calling.
func (p proxy) start(t *testing.T, w *World, page string) *Replica {
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Upgrade") != "" {
			greetOnSocket(w, r)
			return
		}
		body, _ := io.ReadAll(r.Body)
		_, _ = fmt.Fprintf(w, "app: %s %s body=%s\n", r.Method, r.RequestURI, body)
		_ = r.Header.Write(w)
	}))
	t.Cleanup(app.Close)
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	Must(t, err)
	addr := free.Addr().String()
	Must(t, free.Close())

	doc, err := os.ReadFile("../../docs/" + page)
	Must(t, err)
	_, shown, _ := strings.Cut(string(doc), "```"+p.language+"\n")
	shown, _, _ = strings.Cut(shown, "```")
	shown = strings.NewReplacer("127.0.0.1:8000", addr, "127.0.0.1:3000", app.Listener.Addr().String(),
		"127.0.0.1:8080", strings.TrimPrefix(w.URL, "http://")).Replace(shown)
	dir := t.TempDir()
	config := filepath.Join(dir, "config")
	Must(t, os.WriteFile(config, fmt.Appendf(nil, p.frame, shown), 0o600))

	args, output, ended := p.command(dir, config), &Buffer{}, make(chan struct{}, 1)
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Env = append(os.Environ(), "XDG_CONFIG_HOME="+dir, "XDG_DATA_HOME="+dir)
	cmd.Stderr, cmd.Cancel = output, func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	Must(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // it is ended by a signal
		ended <- struct{}{}
	}()
	t.Cleanup(func() { <-ended })
	Eventually(t, "the proxy listens", func() bool {
		if len(ended) > 0 {
			t.Fatal("the proxy stopped: ", output)
		}
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", addr)
		return err == nil && conn.Close() == nil
	})
	return &Replica{URL: "http://" + addr}
}

func greetOnSocket(w http.ResponseWriter, r *http.Request) {
	conn, err := websocket.Accept(w, r, &websocket.AcceptOptions{OriginPatterns: []string{AppOrigin}})
	if err != nil {
		return // Accept has answered
	}
	greeting := fmt.Appendf(nil, `{"type": "hello", "payload": %q}`, r.Header.Get("X-Lintel-Role"))
	_ = conn.Write(r.Context(), websocket.MessageText, greeting) // the test fails if it hears nothing
	_, _, _ = conn.Read(r.Context())                             // waits for the client to go
	_ = conn.CloseNow()
}

func TestTheAppsWebSocketsPassTheProxyOnlyWhereTheRouteAllows(t *testing.T) {
	t.Parallel()
	for name, proxy := range proxies {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// Dial opens this path.
			w := New(t, Edited(t, "default", "routes:", "routes:\n  - {path: /graphql, min: ADMIN}"))
			front := proxy.start(t, w, "forward-auth.md")
			dial := func(p *Person) (*Socket, int) {
				return inBrowser(p, nil).With("Origin", AppOrigin).Via(front).Dial("chat")
			}
			socket, status := dial(w.User("ADMIN"))
			if socket == nil {
				t.Fatal("an admin's socket was refused with ", status)
			}
			Contains(t, socket.Hears("hello"), "ADMIN")
			if _, status := dial(w.User("MEMBER")); status != http.StatusForbidden {
				t.Errorf("a member's socket got %d", status)
			}
		})
	}
}

func TestLiveUpdatesPassThroughNginx(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	front, ann := proxies["nginx"].start(t, w, "live.md"), w.Named("Ann")
	socket := ann.Via(front).With("Origin", front.URL).Watch("role")
	socket.Next().Is("viewerChanged.role", "MEMBER")
	w.User("OWNER").Via(front).ChangeRole(ann, "ADMIN", Platform).OK()
	socket.Next().Is("viewerChanged.role", "ADMIN")
}

func TestBehindARealProxy(t *testing.T) {
	t.Parallel()
	for name, proxy := range proxies {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := New(t, Edited(t, "default", "routes:", "routes:\n  - {path: /vault/*, min: OWNER}"))
			front, acme := proxy.start(t, w, "forward-auth.md"), w.Org("Acme")
			zoe := w.Named("Zoë {Lee}").Holding(acme, "MANAGER")
			manager, anonymous := inBrowser(zoe, nil).Via(front), w.Anonymous().Via(front)
			get := func(p *Person, path string) *Result { return p.Send(http.MethodGet, path, "") }

			Contains(t, get(manager, "/team/a?b=c").HTTP(200).Body, "app: GET /team/a?b=c", "X-Lintel-User-Id: "+zoe.String(),
				"X-Lintel-Clerk-Id: "+zoe.ClerkID, "X-Lintel-Org-Id: "+acme.String(), "X-Lintel-Role: MANAGER", "X-Lintel-Name: Zo%C3%AB%20%7BLee%7D")
			Contains(t, zoe.Via(front).Send(http.MethodPost, "/team", "hello").HTTP(200).Body, "app: POST /team body=hello")

			hasHeader(t, get(manager, "/admin?redirect=no").HTTP(302), "Location", "/home")
			hasHeader(t, get(anonymous, "/admin").HTTP(302), "Location", "/home")
			get(manager, "/vault").HTTP(403)
			get(manager, "/vault/../home").HTTP(403)
			get(anonymous, "/home").HTTP(401)

			// The client names neither the path nor itself.
			get(manager.With("X-Original-URI", "/").With("X-Forwarded-Uri", "/"), "/vault").HTTP(403)
			get(manager.With("X-Original-URI", "/"), "/vault").HTTP(403)
			get(manager.With("X-Forwarded-Uri", "/"), "/vault").HTTP(403)
			boaster := anonymous
			for _, header := range []string{"User-Id", "Clerk-Id", "Name", "Org-Id", "Role", "Impersonator"} {
				boaster = boaster.With("X-Lintel-"+header, "made-up").With("X_Lintel_"+header, "made-up").With("X-Lintel_"+header, "made-up")
			}
			if body := get(boaster, "/").HTTP(200).Body; strings.Contains(body, "made-up") || strings.Contains(body, "{") {
				t.Errorf("the app was told of someone: %s", body)
			}

			linked := fromAnotherSite(manager, "navigate", "document")
			get(linked, "/home").HTTP(200)
			linked.With("X-Original-Method", "GET").With("X-Forwarded-Method", "GET").Send(http.MethodPost, "/home", "x").HTTP(401)
			get(inBrowser(zoe, Claims{"exp": 1}).Via(front), "/").HTTP(200)

			w.User("ADMIN").ChangeRole(zoe, "ORG_MEMBER", acme).OK()
			get(manager, "/team").HTTP(302)

			w.Close()
			hasHeader(t, get(manager, "/home").HTTP(503), "Retry-After", "2")
		})
	}
}
