package server

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
)

const (
	plainJSON   = "application/json"
	graphQLJSON = "application/graphql-response+json"
	retryAfter  = "2"
)

var contentTypes = map[string][]string{plainJSON: {plainJSON + "; charset=utf-8"}, graphQLJSON: {graphQLJSON + "; charset=utf-8"}}

// reply is a whole answer. Nothing is written until the operation has ended, because its fields
// decide the status and the cookie, and some of them run side by side.
type reply struct {
	status int
	Errors gqlerror.List   `json:"errors,omitempty"`
	Data   json.RawMessage `json:"data,omitempty"`
	cookie *http.Cookie
}

// graphQL is GraphQL over HTTP: JSON by POST, and queries by GET. There are no form or multipart bodies,
// which another site could send with no preflight.
func (s *Server) graphQL(w http.ResponseWriter, r *http.Request) {
	if isSocket(r) {
		s.serveSocket(w, r)
		return
	}
	ctx, cancel := context.WithTimeout(graphql.StartOperationTrace(r.Context()), requestTimeout)
	defer cancel()
	mediaType := plainJSON
	if strings.Contains(r.Header.Get("Accept"), graphQLJSON) {
		mediaType = graphQLJSON
	}
	answer := s.answer(ctx, w, r, mediaType)

	w.Header()["Content-Type"] = contentTypes[mediaType]
	switch answer.status {
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", retryAfter)
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
	case http.StatusMethodNotAllowed:
		w.Header().Set("Allow", "GET, POST")
	}
	if answer.cookie != nil {
		http.SetCookie(w, answer.cookie)
	}
	w.WriteHeader(answer.status)
	_ = answer.write(w) // a client that has gone needs no answer
}

// write passes data with no errors on as it is, where the encoder would read it all again.
func (r *reply) write(w io.Writer) error {
	if len(r.Errors) > 0 || len(r.Data) == 0 {
		return json.NewEncoder(w).Encode(r)
	}
	_, err := w.Write(slices.Concat([]byte(`{"data":`), r.Data, []byte("}\n")))
	return err
}

func (s *Server) answer(ctx context.Context, w http.ResponseWriter, r *http.Request, mediaType string) (answer reply) {
	defer func() {
		if cause := recover(); cause != nil {
			answer = s.refuse(ctx, 0, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
		}
	}()
	params, status, err := readParams(w, r)
	if err != nil {
		return s.refuse(ctx, status, err)
	}
	request, err := s.identify(ctx, r)
	if err != nil {
		return s.refuse(ctx, 0, err)
	}
	operation, invalid := s.executor.CreateOperationContext(ctx, params)
	switch {
	case invalid != nil:
		// An older client reads errors only from a 200. And after a 400, some stop sending persisted queries.
		answer = reply{status: http.StatusOK, Errors: graph.PresentInvalid(ctx, s.log, invalid)}
		if mediaType == graphQLJSON && !fault.Is(invalid[0], fault.QueryNotFound) {
			answer.status = http.StatusBadRequest
		}
		return answer
	case r.Method == http.MethodGet && operation.Operation.Operation != ast.Query:
		return s.refuse(ctx, http.StatusMethodNotAllowed, fault.New(fault.BadInput, "GET is for queries only. Send this with POST."))
	}

	// A person is limited before anything is read. Whose a key is, only the database can say.
	if err := s.limitMutations(w, request.Credentials().ClerkID, operation); err != nil {
		return s.refuse(ctx, 0, err)
	}
	viewer, err := s.openViewer(ctx, request)
	if err == nil {
		err = s.limitMutations(w, allowanceOf(viewer.Caller().Subject), operation)
	}
	if err != nil {
		return s.refuse(ctx, 0, err)
	}
	answer = s.execute(graph.WithViewer(ctx, viewer), operation)
	if role, chosen := viewer.PreviewChosen(); chosen {
		answer.cookie = s.previewCookie(request.Session, role)
	}
	return answer
}

func (s *Server) limitMutations(w http.ResponseWriter, allowance string, operation *graphql.OperationContext) error {
	wait, err := s.mutations.admit(allowance, operation, time.Now())
	if wait > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(wait))
	}
	return err
}

// openViewer has a span of its own, since its statement is shared by several requests and is in no one's trace.
func (s *Server) openViewer(ctx context.Context, request directory.Request) (*directory.Viewer, error) {
	if s.config.Tracer != nil {
		var end func()
		ctx, end = s.config.Tracer.Step(ctx, "read rights")
		defer end()
	}
	return s.Directory.Open(ctx, request)
}

func (s *Server) execute(ctx context.Context, operation *graphql.OperationContext) (answer reply) {
	if s.config.Tracer != nil {
		var end func(gqlerror.List)
		ctx, end = s.config.Tracer.Operation(ctx, operation.Operation)
		defer func() { end(answer.Errors) }()
	}
	next, ctx := s.executor.DispatchOperation(ctx, operation)
	response := next(ctx)
	if response == nil {
		return s.refuse(ctx, 0, fault.Outage(ctx.Err()))
	}
	answer = reply{status: http.StatusOK, Data: response.Data, Errors: response.Errors}
	// An outage must not look like a denial of one field, so it sets the status of the whole answer.
	for _, e := range response.Errors {
		if code, _ := e.Extensions["code"].(fault.Code); code == fault.Unavailable || code == fault.Internal {
			answer.status = max(answer.status, code.Status())
		}
	}
	return answer
}

// refuse answers with one error and no data. A status of 0 means that of the error's code.
func (s *Server) refuse(ctx context.Context, status int, err error) reply {
	return reply{status: cmp.Or(status, fault.From(err).Code.Status()), Errors: gqlerror.List{graph.Present(ctx, s.log, err)}}
}
