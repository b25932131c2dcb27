package server

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/graph/limits"
	"github.com/lintel-authz/lintel/internal/fault"
)

const maxBodyBytes = 1 << 20

// readParams reads an operation from a request. With an error it returns the HTTP status for it.
func readParams(w http.ResponseWriter, r *http.Request) (*graphql.RawParams, int, error) {
	var sent struct {
		Query         string         `json:"query"`
		OperationName string         `json:"operationName"`
		Variables     map[string]any `json:"variables"`
		Extensions    map[string]any `json:"extensions"`
	}
	switch r.Method {
	case http.MethodPost:
		if status, err := readJSON(w, r, &sent, limits.CheckJSON); err != nil {
			return nil, status, err
		}
	case http.MethodGet:
		query := r.URL.Query()
		sent.Query, sent.OperationName = query.Get("query"), query.Get("operationName")
		for name, into := range map[string]*map[string]any{"variables": &sent.Variables, "extensions": &sent.Extensions} {
			text := query.Get(name)
			if err := limits.CheckJSON([]byte(text)); err != nil {
				return nil, http.StatusBadRequest, err
			}
			if text != "" && decodeJSON(strings.NewReader(text), into) != nil {
				return nil, http.StatusBadRequest, fault.New(fault.BadInput, "%s must be a JSON object.", name)
			}
		}
	default:
		return nil, http.StatusMethodNotAllowed, fault.New(fault.BadInput, "Use POST, or GET for a query.")
	}
	if sent.Query == "" {
		return nil, http.StatusBadRequest, fault.New(fault.BadInput, "The request has no query.")
	}
	return &graphql.RawParams{Query: sent.Query, OperationName: sent.OperationName, Variables: sent.Variables}, 0, nil
}

// readJSON reads a request's body, if it passes the checks. With an error it returns the HTTP status for it.
func readJSON(w http.ResponseWriter, r *http.Request, into any, checks ...func([]byte) error) (int, error) {
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != plainJSON {
		return http.StatusUnsupportedMediaType, fault.New(fault.BadInput, "Content-Type must be application/json.")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return http.StatusRequestEntityTooLarge, fault.Because(fault.BadInput, limits.Body, "The body is larger than the limit of %d bytes.", maxBodyBytes)
	}
	for _, check := range checks {
		if err := check(body); err != nil {
			return http.StatusBadRequest, err
		}
	}
	if err == nil {
		err = decodeJSON(bytes.NewReader(body), into)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return http.StatusBadRequest, fault.New(fault.BadInput, "%s cannot be a JSON %s.", wrong.Field, wrong.Value)
	}
	if err != nil {
		return http.StatusBadRequest, fault.New(fault.BadInput, "The body must be one JSON object.")
	}
	return 0, nil
}

func decodeJSON(r io.Reader, into any) error {
	decoder := json.NewDecoder(r)
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.Join(errors.New("text after the JSON value"), err)
	}
	return nil
}
