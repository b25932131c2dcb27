package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"example.com/own-service/graph"
	"example.com/own-service/notes"
	"github.com/lintel-authz/lintel/gqlauth"
)

// serve starts the service, and returns its address.
func serve(t testing.TB, store graph.Store, lintel gqlauth.Config) string {
	t.Helper()
	api, err := newAPI(t.Context(), store, lintel)
	check(t, err)
	server := httptest.NewServer(api)
	t.Cleanup(server.Close)
	return server.URL
}

// client sends GraphQL to one address, as one caller.
type client struct {
	t          testing.TB
	url, token string
}

// ask sends a query. Its arguments fill the query's %q verbs.
func (c client) ask(query string, args ...any) answer {
	c.t.Helper()
	a := answer{t: c.t}
	post(c.t, c.url, c.token, map[string]string{"query": fmt.Sprintf(query, args...)}, &a)
	return a
}

type answer struct {
	t      testing.TB
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Extensions struct{ Code string }
	}
}

// is checks the data, and that the errors have exactly those codes.
func (a answer) is(data string, codes ...string) {
	a.t.Helper()
	a.hasCodes(codes...)
	if string(a.Data) != data {
		a.t.Fatalf("got %s, want %s", a.Data, data)
	}
}

func (a answer) hasCodes(want ...string) {
	a.t.Helper()
	var got []string
	for _, e := range a.Errors {
		got = append(got, e.Extensions.Code)
	}
	if !slices.Equal(got, want) {
		a.t.Fatalf("got the errors %+v, want the codes %v", a.Errors, want)
	}
}

// id is the id of the answer's field "new".
func (a answer) id() string {
	a.t.Helper()
	a.hasCodes()
	var data struct{ New struct{ ID string } }
	check(a.t, json.Unmarshal(a.Data, &data))
	return data.New.ID
}

// hasRows checks the length of the answer's field "rows".
func (a answer) hasRows(want int) {
	a.t.Helper()
	a.hasCodes()
	var data struct{ Rows []notes.Note }
	check(a.t, json.Unmarshal(a.Data, &data))
	if len(data.Rows) != want {
		a.t.Fatalf("got %d rows, want %d", len(data.Rows), want)
	}
}

func post(t testing.TB, url, token string, body, into any) {
	t.Helper()
	response, err := http.DefaultClient.Do(newRequest(t, url, token, body))
	check(t, err)
	defer response.Body.Close()
	check(t, json.NewDecoder(response.Body).Decode(into))
}

func newRequest(t testing.TB, url, token string, body any) *http.Request {
	t.Helper()
	text, err := json.Marshal(body)
	check(t, err)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, bytes.NewReader(text))
	check(t, err)
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	return request
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
