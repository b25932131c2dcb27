package graph

import (
	"context"
	"errors"
	"log/slog"
	"maps"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/graph/limits"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/logs"
	"github.com/lintel-authz/lintel/internal/metrics"
	"github.com/lintel-authz/lintel/internal/store"
)

// Present is the one place where an error becomes what a client sees. It logs the causes that it hides.
// The result is always new, because gqlgen writes the path into it.
func Present(ctx context.Context, log *slog.Logger, err error) *gqlerror.Error {
	f := fault.From(err)
	metrics.Failed(ctx, f)
	shown := &gqlerror.Error{Message: f.Message, Extensions: map[string]any{"code": f.Code, "status": f.Code.Status()}}
	if f.Reason != "" {
		shown.Extensions["reason"] = f.Reason
	}
	maps.Copy(shown.Extensions, f.Details)
	if f.Code == fault.Internal || f.Code == fault.Unavailable {
		shown.Extensions["requestId"] = logs.RequestID(ctx)
		// The breaker logs once as it opens, which is enough for all that it then refuses.
		if f.Cause != nil && !errors.Is(err, context.Canceled) && !errors.Is(err, store.ErrBreakerOpen) {
			log.ErrorContext(ctx, "request failed", "code", f.Code, "error", f.Cause)
		}
	}
	return shown
}

// PresentInvalid presents the faults that the parser and validator found in an operation.
func PresentInvalid(ctx context.Context, log *slog.Logger, faults gqlerror.List) gqlerror.List {
	shown := make(gqlerror.List, min(len(faults), limits.MaxFaults))
	for i := range shown {
		f := faults[i]
		if _, ours := errors.AsType[*fault.Error](f); ours {
			shown[i] = Present(ctx, log, f)
			continue
		}
		message := f.Message
		if len(f.Path) > 0 {
			message = f.Path.String() + " " + message
		}
		reason, _ := f.Extensions["code"].(string)
		shown[i] = Present(ctx, log, fault.Because(fault.BadInput, fault.Reason(reason), "%.500s", message))
		shown[i].Locations = f.Locations
	}
	return shown
}

func presenter(log *slog.Logger) graphql.ErrorPresenterFunc {
	return func(ctx context.Context, err error) *gqlerror.Error {
		placed := graphql.DefaultErrorPresenter(ctx, err)
		path := placed.Path
		// A field that takes arguments and has none yet failed in reading them.
		if field := graphql.GetFieldContext(ctx); field != nil && field.Args == nil && field.Field.Field != nil && len(field.Field.Definition.Arguments) > 0 {
			path = field.Path()
			cause := placed.Message
			if ours, ok := errors.AsType[*fault.Error](err); ok {
				cause = ours.Message
			}
			err = fault.New(fault.BadInput, "%s: %.200s", placed.Path[min(len(path), len(placed.Path)):], cause)
		}
		shown := Present(ctx, log, err)
		shown.Path, shown.Locations = path, placed.Locations
		return shown
	}
}
