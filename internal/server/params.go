package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"sync"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/graph/limits"
	"github.com/lintel-authz/lintel/internal/fault"
)

const maxBodyBytes = 1 << 20

// sentParams is an operation as a client sends it.
type sentParams struct {
	Query         string     `json:"query"`
	OperationName string     `json:"operationName"`
	Variables     jsonObject `json:"variables"`
	Extensions    jsonObject `json:"extensions"`
}

func (p *sentParams) raw() *graphql.RawParams {
	return &graphql.RawParams{Query: p.Query, OperationName: p.OperationName, Variables: p.Variables, Extensions: p.Extensions}
}

// readParams reads an operation from a request. With an error it returns the HTTP status for it.
func readParams(w http.ResponseWriter, r *http.Request) (*graphql.RawParams, int, error) {
	var sent sentParams
	switch r.Method {
	case http.MethodPost:
		if status, err := readJSON(w, r, &sent, limits.CheckJSON); err != nil {
			return nil, status, err
		}
	case http.MethodGet:
		query := r.URL.Query()
		sent.Query, sent.OperationName = query.Get("query"), query.Get("operationName")
		for name, into := range map[string]*jsonObject{"variables": &sent.Variables, "extensions": &sent.Extensions} {
			text := query.Get(name)
			if err := limits.CheckJSON([]byte(text)); err != nil {
				return nil, http.StatusBadRequest, err
			}
			if text != "" && json.Unmarshal([]byte(text), into) != nil {
				return nil, http.StatusBadRequest, fault.New(fault.BadInput, "%s must be a JSON object.", name)
			}
		}
	default:
		return nil, http.StatusMethodNotAllowed, fault.New(fault.BadInput, "Use POST, or GET for a query.")
	}
	if sent.Query == "" && sent.Extensions[graph.PersistedQueryExtension] == nil {
		return nil, http.StatusBadRequest, fault.New(fault.BadInput, "The request has no query.")
	}
	return sent.raw(), 0, nil
}

// readJSON reads a request's body, if it passes the checks. With an error it returns the HTTP status for it.
func readJSON(w http.ResponseWriter, r *http.Request, into any, checks ...func([]byte) error) (int, error) {
	if mediaType, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";"); !strings.EqualFold(strings.TrimSpace(mediaType), plainJSON) {
		return http.StatusUnsupportedMediaType, fault.New(fault.BadInput, "Content-Type must be application/json.")
	}
	buffer := bodies.Get().(*bytes.Buffer)
	defer recycle(buffer)
	_, err := buffer.ReadFrom(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	body := buffer.Bytes()
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return http.StatusRequestEntityTooLarge, fault.Because(fault.BadInput, limits.Body, "The body is larger than the limit of %d bytes.", maxBodyBytes)
	}
	for _, check := range checks {
		if err := check(body); err != nil {
			return http.StatusBadRequest, err
		}
	}
	if err == nil {
		err = json.Unmarshal(body, into)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return http.StatusBadRequest, fault.New(fault.BadInput, "%s cannot be a JSON %s.", wrong.Field, wrong.Value)
	}
	if err != nil {
		return http.StatusBadRequest, fault.New(fault.BadInput, "The body must be one JSON object.")
	}
	return 0, nil
}

var bodies = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func recycle(body *bytes.Buffer) {
	if body.Reset(); body.Cap() <= 16<<10 {
		bodies.Put(body)
	}
}

// jsonObject keeps numbers as they were written.
type jsonObject map[string]any

func (o *jsonObject) UnmarshalJSON(text []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode((*map[string]any)(o))
}
