package testkit

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"github.com/tidwall/gjson"
)

// Endpoint is an adopter's receiver of webhooks, on loopback.
type Endpoint struct {
	URL string

	t                testing.TB
	mu               sync.Mutex
	answer           http.HandlerFunc
	taken, attempted []Delivery
}

// Delivery is one request to an Endpoint.
type Delivery struct {
	Header http.Header
	Body   string
}

// ID is the event's.
func (d Delivery) ID() string { return d.Header.Get("Webhook-Id") }

// Text reads a string from the body, by a gjson path such as data.target.id.
func (d Delivery) Text(path string) string { return gjson.Get(d.Body, path).String() }

// NewEndpoint starts one that takes every delivery.
func NewEndpoint(t testing.TB) *Endpoint {
	e := &Endpoint{t: t}
	listening := httptest.NewServer(http.HandlerFunc(e.receive))
	t.Cleanup(func() {
		listening.CloseClientConnections()
		listening.Close()
	})
	e.URL = listening.URL
	return e
}

func (e *Endpoint) receive(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return // the sender was killed
	}
	delivery := Delivery{Header: r.Header, Body: string(body)}
	e.mu.Lock()
	answer := e.answer
	e.attempted = append(e.attempted, delivery)
	if answer == nil {
		e.taken = append(e.taken, delivery)
	}
	e.mu.Unlock()
	if answer != nil {
		answer(w, r)
	}
}

// Break has the endpoint take no delivery, and answer in this way.
func (e *Endpoint) Break(answer http.HandlerFunc) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.answer = answer
}

// Mend has it take deliveries again.
func (e *Endpoint) Mend() { e.Break(nil) }

// Hang is an answer that never comes.
func Hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

// Unavailable is the answer of an endpoint that is down.
func Unavailable(w http.ResponseWriter, _ *http.Request) {
	w.WriteHeader(http.StatusServiceUnavailable)
}

// Taken lists the deliveries that it took, in order.
func (e *Endpoint) Taken() []Delivery {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.taken)
}

// Attempted lists every request, taken or not.
func (e *Endpoint) Attempted() []Delivery {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Clone(e.attempted)
}

// Await returns what it has taken, once that is n deliveries or more.
func (e *Endpoint) Await(n int) []Delivery {
	e.t.Helper()
	Eventually(e.t, fmt.Sprint("the endpoint has taken ", n), func() bool { return len(e.Taken()) >= n })
	return e.Taken()
}

// AwaitAttempts returns once it has had n requests or more.
func (e *Endpoint) AwaitAttempts(n int) {
	e.t.Helper()
	Eventually(e.t, fmt.Sprint("the endpoint has been tried ", n, " times"), func() bool { return len(e.Attempted()) >= n })
}
