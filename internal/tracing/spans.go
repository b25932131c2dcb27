package tracing

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/multitracer"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/lists"
	"github.com/lintel-authz/lintel/internal/logs"
)

// Request starts a request's span, under the caller's if it sent a traceparent. Its tracestate is free text, and is not read.
func (t *Tracer) Request(ctx context.Context, method string, header http.Header) (_ context.Context, end func(route string, status int)) {
	ctx = propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{"traceparent": header.Get("Traceparent")})
	ctx, span := t.spans.Start(ctx, method, trace.WithSpanKind(trace.SpanKindServer),
		trace.WithAttributes(attribute.String("http.request.method", method), attribute.String("lintel.request_id", logs.RequestID(ctx))))
	return ctx, func(route string, status int) {
		span.SetName(strings.TrimSpace(method + " " + route))
		span.SetAttributes(attribute.String("http.route", route), attribute.Int("http.response.status_code", status))
		if status >= http.StatusInternalServerError {
			span.SetStatus(codes.Error, "")
		}
		span.End()
	}
}

// Step starts a span that has only a name.
func (t *Tracer) Step(ctx context.Context, name string) (_ context.Context, end func()) {
	ctx, span := t.spans.Start(ctx, name)
	return ctx, func() { span.End() }
}

// Operation starts the span of one run of a GraphQL operation. end takes the errors of its answer.
func (t *Tracer) Operation(ctx context.Context, op *ast.OperationDefinition) (_ context.Context, end func(gqlerror.List)) {
	ctx, span := t.spans.Start(ctx, string(op.Operation),
		trace.WithAttributes(attribute.String("graphql.operation.type", string(op.Operation)), attribute.String("graphql.operation.name", op.Name)))
	return ctx, func(shown gqlerror.List) {
		for i, err := range shown {
			code, _ := err.Extensions["code"].(fault.Code)
			if i == 0 {
				span.SetAttributes(attribute.String("lintel.error_code", string(code)))
			}
			if code.Status() >= http.StatusInternalServerError {
				span.SetStatus(codes.Error, "")
			}
		}
		span.End()
	}
}

// Statements traces the SQL that requests cause, beside another tracer, which may be nil.
func (t *Tracer) Statements(beside pgx.QueryTracer) pgx.QueryTracer {
	if beside == nil {
		return statements{t.spans}
	}
	return multitracer.New(beside, statements{t.spans})
}

type statements struct{ spans trace.Tracer }

type statementKey struct{}

func (s statements) TraceQueryStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryStartData) context.Context {
	return s.start(ctx, data.SQL)
}

func (s statements) TraceQueryEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceQueryEndData) {
	s.end(ctx, data.Err)
}

// TraceBatchStart gives statements that are sent together one span, with all their names.
func (s statements) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	return s.start(ctx, lists.Map(data.Batch.QueuedQueries, func(q *pgx.QueuedQuery) string { return q.SQL })...)
}

func (statements) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}

func (s statements) TraceBatchEnd(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchEndData) {
	s.end(ctx, data.Err)
}

func (s statements) start(ctx context.Context, sql ...string) context.Context {
	// Polls and migrations belong to no request, and would each be a trace of their own.
	if !trace.SpanContextFromContext(ctx).IsSampled() {
		return ctx
	}
	name := strings.Join(slices.Compact(lists.Map(sql, statementName)), " ")
	_, span := s.spans.Start(ctx, name, trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(attribute.String("db.system.name", "postgresql")))
	return context.WithValue(ctx, statementKey{}, span)
}

// statementName is the name that sqlc opens a statement with. Any other goes by its first word.
func statementName(sql string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(sql, "-- name: "), " ")
	return name
}

func (statements) end(ctx context.Context, err error) {
	span, traced := ctx.Value(statementKey{}).(trace.Span)
	if !traced {
		return
	}
	if err != nil {
		span.SetStatus(codes.Error, "")
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		span.SetAttributes(attribute.String("db.response.status_code", refusal.Code))
	}
	span.End()
}
