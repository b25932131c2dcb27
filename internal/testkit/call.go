package testkit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"testing"

	"github.com/tidwall/gjson"
)

// client shows a redirect to the test, and does not follow it.
var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// Result is an answer from the server. Its checks mark the test as failed and return the result, so they chain.
type Result struct {
	Status int
	Header http.Header
	Body   string

	t       testing.TB
	request string
}

// Do formats an operation, as Sprintf does, and posts it.
func (p *Person) Do(format string, args ...any) *Result {
	p.world.T.Helper()
	return p.DoWith(nil, fmt.Sprintf(format, args...))
}

// DoWith posts an operation with variables.
func (p *Person) DoWith(variables map[string]any, query string) *Result {
	p.world.T.Helper()
	body, err := json.Marshal(map[string]any{"query": query, "variables": variables})
	Must(p.world.T, err)
	return p.Send(http.MethodPost, "/graphql", string(body))
}

// Send makes any request as the person. A body is JSON unless they were given another Content-Type.
func (p *Person) Send(method, path, body string) *Result {
	t := p.world.T
	t.Helper()
	result := &Result{t: t, request: fmt.Sprintf("%s as %q: %.600s", path, p.Name, body)}
	request, err := http.NewRequestWithContext(t.Context(), method, p.replica.URL+path, bytes.NewBufferString(body))
	Must(t, err)
	request.Header = p.header.Clone()
	if request.Header.Get("Content-Type") == "" && body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	if p.Token != "" {
		request.Header.Set("Authorization", "Bearer "+p.Token)
	}
	response, err := client.Do(request)
	if err != nil {
		result.fail("%v", err) // not Fatal, since this may be another goroutine
		return result
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		result.fail("%v", err)
	}
	result.Status, result.Header, result.Body = response.StatusCode, response.Header, string(text)
	return result
}

func (r *Result) fail(format string, args ...any) {
	r.t.Helper()
	r.t.Errorf("%s\n  request: %s\n  answer:  %d %.1500s", fmt.Sprintf(format, args...), r.request, r.Status, r.Body)
}

// Get reads a value under data, by a gjson path such as users.nodes.#.name.
func (r *Result) Get(path string) gjson.Result { return gjson.Get(r.Body, "data."+path) }

// Text reads a string under data.
func (r *Result) Text(path string) string { return r.Get(path).String() }

// Error reads a part of the first error, such as message or extensions.code.
func (r *Result) Error(path string) string { return gjson.Get(r.Body, "errors.0."+path).String() }

// Succeeded reports whether the answer is a 200 with no errors.
func (r *Result) Succeeded() bool {
	return r.Status == http.StatusOK && !gjson.Get(r.Body, "errors").Exists()
}

// OK checks that the answer is a 200 with no errors.
func (r *Result) OK() *Result {
	r.t.Helper()
	if !r.Succeeded() {
		r.fail("want no errors")
	}
	return r
}

// Is checks the value at a path under data, comparing as JSON.
func (r *Result) Is(path string, want any) *Result {
	r.t.Helper()
	encoded, err := json.Marshal(want)
	Must(r.t, err)
	if got := r.Get(path); !got.Exists() || !reflect.DeepEqual(got.Value(), gjson.ParseBytes(encoded).Value()) {
		r.fail("%s is %s, want %s", path, got.Raw, encoded)
	}
	return r
}

// Lists checks that the value at a path under data is exactly these strings, in this order.
func (r *Result) Lists(path string, want ...string) *Result {
	r.t.Helper()
	return r.Is(path, append([]string{}, want...))
}

// Fails checks the code of the first error and, if one is given, its reason.
func (r *Result) Fails(code string, reason ...string) *Result {
	r.t.Helper()
	if r.Error("extensions.code") != code || len(reason) > 0 && r.Error("extensions.reason") != reason[0] {
		r.fail("want the error %s %v", code, reason)
	}
	return r
}

// Says checks that the first error's message has each of the parts.
func (r *Result) Says(parts ...string) *Result {
	r.t.Helper()
	Contains(r.t, r.Error("message"), parts...)
	return r
}

// HTTP checks the HTTP status.
func (r *Result) HTTP(status int) *Result {
	r.t.Helper()
	if r.Status != status {
		r.fail("want the HTTP status %d", status)
	}
	return r
}

// SameAs checks that nothing in two answers tells them apart.
func (r *Result) SameAs(other *Result) *Result {
	r.t.Helper()
	if r.Status != other.Status || r.Body != other.Body {
		r.fail("want the same answer as %d %s", other.Status, other.Body)
	}
	return r
}
