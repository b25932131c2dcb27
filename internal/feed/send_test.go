package feed

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/feed/internal/feeddb"
)

func TestABadAnswerIsAFailedDeliveryWhoseCauseHasNoSecret(t *testing.T) {
	var redirected atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { redirected.Store(true) }))
	defer elsewhere.Close()
	hang := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

	for name, test := range map[string]struct {
		answer http.HandlerFunc
		cause  string
	}{
		"an error":   {func(w http.ResponseWriter, r *http.Request) { http.Error(w, r.URL.String(), http.StatusGone) }, "HTTP 410"},
		"a redirect": {http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect).ServeHTTP, "redirects are not followed"},
		"no answer":  {hang, "too long"},
		"a body that stalls": {func(w http.ResponseWriter, r *http.Request) {
			_ = http.NewResponseController(w).Flush()
			hang(w, r)
		}, "too long"},
		"a body with no end": {func(w http.ResponseWriter, _ *http.Request) {
			for err := error(nil); err == nil; {
				_, err = w.Write(make([]byte, 1<<16))
			}
		}, "larger than 64 KB"},
		"huge headers": {func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("X-Big", strings.Repeat("x", 1<<20)) }, "too large"},
		"an echo": {func(w http.ResponseWriter, r *http.Request) {
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				_, _ = fmt.Fprintf(conn, "POST %s HTTP/1.1\r\n\r\n", r.URL)
				_ = conn.Close()
			}
		}, "not HTTP"},
	} {
		t.Run(name, func(t *testing.T) {
			endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				_, _ = io.Copy(io.Discard, r.Body)
				test.answer(w, r)
			}))
			defer endpoint.Close()
			client := newClient()
			if test.cause == "too long" {
				client.Timeout /= 100
			}
			failsWith(t, client, endpoint.URL, test.cause)
		})
	}
	if redirected.Load() {
		t.Error("a redirect was followed")
	}

	untrusted := httptest.NewUnstartedServer(http.NotFoundHandler())
	untrusted.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	untrusted.StartTLS()
	defer untrusted.Close()
	failsWith(t, newClient(), untrusted.URL, "certificate")
}

func failsWith(t *testing.T, client *http.Client, url, cause string) {
	t.Helper()
	url = strings.Replace(url, "://", "://sesame:sesame@", 1) + "/sesame?token=sesame"
	err := send(t.Context(), client, feeddb.LeaseRenewRow{URL: url, Secret: newSecret()}, feeddb.FeedRangeRow{})
	if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "sesame") {
		t.Errorf("want a failure that says %q and has no secret: %v", cause, err)
	}
}

func TestPausesDoubleUpToFiveMinutes(t *testing.T) {
	for failures, want := range map[int]time.Duration{1: time.Second, 2: 2 * time.Second, 9: 256 * time.Second, 10: 5 * time.Minute, 1 << 30: 5 * time.Minute} {
		if got := pauseAfter(failures); got != want {
			t.Errorf("after %d failures: %s, want %s", failures, got, want)
		}
	}
}

// Checking a URL connects to nothing.
func TestABadURLIsRefusedWithItsCause(t *testing.T) {
	for url, cause := range map[string]string{
		"https://app.example.com/hook?a=b":  "",
		"http://localhost:3000":             "",
		"http://127.0.0.1:3000/hook":        "",
		"http://[::1]:3000/hook":            "",
		"":                                  "must start with",
		"app.example.com/sesame":            "must start with",
		"localhost:3000":                    "must start with",
		"ftp://example.com":                 "must start with",
		"https:///sesame":                   "no host",
		"https://a:sesame@example.com:x/":   "cannot be read",
		"https://example.com:65536":         "port",
		"https://example.com/a sesame":      "a space",
		"https://example.com/#sesame":       "#",
		"http://localhost.example.com/hook": "--allow-http",
		"https://example.com/" + strings.Repeat("x", maxURLBytes): "longer than",
	} {
		err := checkURL(url, false)
		if said := fmt.Sprint(err); (err == nil) != (cause == "") || !strings.Contains(said, cause) || strings.Contains(said, "sesame") {
			t.Errorf("%.60q: %v, want %q", url, err, cause)
		}
	}
	if err := checkURL("http://app.example.com:3000/hook", true); err != nil {
		t.Error(err)
	}
}
