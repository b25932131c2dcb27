package main

import (
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"syscall"
	"testing"

	otlp "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

// collector is an OTLP/HTTP receiver.
type collector struct {
	mu    sync.Mutex
	spans []*otlp.Span
	// raw has the path and the bytes of each request.
	raw Buffer
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	_, _ = c.raw.Write(append([]byte(r.URL.Path), body...))
	var data otlp.TracesData // the same on the wire as an export request
	if proto.Unmarshal(body, &data) != nil {
		w.WriteHeader(http.StatusBadRequest)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, resource := range data.ResourceSpans {
		for _, scope := range resource.ScopeSpans {
			c.spans = append(c.spans, scope.Spans...)
		}
	}
}

// lineages names each span of a trace by its ancestors, from the first that is not in the collector.
func (c *collector) lineages(traceID string) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	byID := map[string]*otlp.Span{}
	for _, span := range c.spans {
		if hex.EncodeToString(span.TraceId) == traceID {
			byID[string(span.SpanId)] = span
		}
	}
	var all strings.Builder
	for _, span := range byID {
		line, parent := span.Name, span.ParentSpanId
		for up := byID[string(parent)]; up != nil; up = byID[string(parent)] {
			line, parent = up.Name+" > "+line, up.ParentSpanId
		}
		all.WriteString(hex.EncodeToString(parent) + " > " + line + "\n")
	}
	return all.String()
}

func TestTracesJoinTheCallersAndHoldNothingPrivate(t *testing.T) {
	t.Parallel()
	const traced, unsampled, caller = "11111111111111111111111111111111", "22222222222222222222222222222222", "3333333333333333"
	for setting, path := range map[string]string{"OTEL_EXPORTER_OTLP_ENDPOINT=": "/base/v1/traces", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=": "/base\n"} {
		w, spans := New(t, "default"), &collector{}
		receiver := httptest.NewServer(spans)
		t.Cleanup(receiver.Close)
		org := w.Org("Acme")
		ann := w.Named("Ann").Holding(org, "ORG_OWNER")
		p, base := serve(t, settings(w.DatabaseURL, w.Clerk, setting+receiver.URL+"/base"))

		body := `{"query": "mutation Welcome { invite(input: {orgId: \"` + org.String() + `\", email: \"private@example.com\", role: ORG_MEMBER}) { email } }"}`
		for _, parent := range []string{"00-" + traced + "-" + caller + "-01", "00-" + unsampled + "-" + caller + "-00"} {
			post(t, base+"/graphql?private", body, "Authorization", "Bearer "+ann.Token, "Traceparent", parent, "Tracestate", "a=private")
		}
		Contains(t, ask(t, base, ann.Token, `{ user(id: "private@example.com") { id } }`), "private@example.com")
		p.signal(syscall.SIGTERM).exits(0)

		request := caller + " > POST /graphql"
		Contains(t, spans.lineages(traced), request+" > read rights\n", request+" > mutation > Invitation", request+" > mutation > commit\n")
		if got := spans.lineages(unsampled); got != "" {
			t.Errorf("a trace that its caller did not sample was sent:\n%s", got)
		}
		Contains(t, spans.raw.String(), path, "Welcome", "BAD_USER_INPUT", "lintel.request_id")
		for _, private := range []string{"private", "example.com", ann.Token[:20], org.String()} {
			if strings.Contains(spans.raw.String(), private) {
				t.Errorf("%q is in a span", private)
			}
		}
	}
}

func TestMetricsHaveTheirOwnAddressAndTheMutationRateIsASetting(t *testing.T) {
	t.Parallel()
	w := New(t, "default")
	ann := w.Named("Ann")
	p, base := serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_METRICS_ADDR=127.0.0.1:0", "LINTEL_MUTATION_RATE=0.001", "LINTEL_MUTATION_BURST=1"))
	addr := p.prints(`"serving metrics","addr":"([^"]+)"`)
	const mutation = `mutation { setActiveOrg { role } }`
	Contains(t, ask(t, base, ann.Token, mutation), "MEMBER")
	Contains(t, ask(t, base, ann.Token, mutation), "RATE_LIMITED")

	scrape := func() string {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+addr+"/metrics", nil)
		Must(t, err)
		response, err := http.DefaultClient.Do(request)
		Must(t, err)
		defer response.Body.Close()
		text, err := io.ReadAll(response.Body)
		Must(t, err)
		return string(text)
	}
	Contains(t, scrape(), `lintel_errors_total{code="RATE_LIMITED",reason="none"} 1`, "go_goroutines", "lintel_breaker_open 0")
	Contains(t, run(t, 1, settings(w.DatabaseURL, w.Clerk, "LINTEL_METRICS_ADDR="+addr), "serve"), "LINTEL_METRICS_ADDR cannot be used")
	for line := range strings.Lines(p.signal(syscall.SIGTERM).exits(0)) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}

	p, base = serve(t, settings(w.DatabaseURL, w.Clerk, "LINTEL_MUTATION_RATE=0", "LINTEL_MUTATION_BURST=1"))
	Contains(t, p.output.String(), "LINTEL_METRICS_ADDR is not set, so metrics are off")
	for range 3 {
		Contains(t, ask(t, base, ann.Token, mutation), "MEMBER")
	}
}

func TestServeNamesAWrongSettingOfMetricsTracesOrTheRate(t *testing.T) {
	t.Parallel()
	Contains(t, run(t, 1, []string{"LINTEL_METRICS_ADDR=9090", "LINTEL_MUTATION_RATE=-1", "OTEL_EXPORTER_OTLP_ENDPOINT=127.0.0.1:4318"}, "serve"),
		"LINTEL_METRICS_ADDR must be", "LINTEL_MUTATION_RATE must be", "must be URLs")
	Contains(t, run(t, 1, []string{"LINTEL_MUTATION_BURST=0", "OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:4317", "OTEL_EXPORTER_OTLP_PROTOCOL=grpc"}, "serve"),
		"LINTEL_MUTATION_BURST more than 0", "cannot be grpc")
}
