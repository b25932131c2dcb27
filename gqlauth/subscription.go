package gqlauth

import (
	"context"
	"reflect"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/internal/access"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
)

// stream stands between a subscription's resolver and gqlgen, and passes an event on only once the caller has been judged again.
type stream struct {
	op   *operation
	plan *fieldPlan
	// fieldContext is the one that the resolver had, and at the scope that it was started at.
	fieldContext context.Context
	at           *authz.Scope
	// source is the resolver's channel. gqlgen reads from relay, which holds one event.
	source, relay reflect.Value
	// validUntil is when the caller's token ends. It is zero for a key, and until a rule has needed the caller.
	validUntil time.Time
	hasEnded   bool
}

// openStream returns the channel for gqlgen to read.
func (op *operation) openStream(ctx context.Context, plan *fieldPlan, at *authz.Scope, result any) any {
	source := reflect.ValueOf(result)
	if source.Kind() != reflect.Chan {
		return result
	}
	relay := reflect.MakeChan(reflect.ChanOf(reflect.BothDir, source.Type().Elem()), 1)
	op.stream = &stream{op: op, plan: plan, fieldContext: ctx, at: at, source: source, relay: relay}
	return relay.Convert(source.Type()).Interface()
}

// handler ends the subscription with an error as soon as the caller cannot be shown to pass its rule.
func (s *stream) handler(respond graphql.ResponseHandler) graphql.ResponseHandler {
	return func(ctx context.Context) *graphql.Response {
		for !s.hasEnded {
			response, err := s.next(ctx, respond)
			if err != nil {
				s.hasEnded = true
				shown := s.op.present(ctx, err)
				shown.Path = graphql.GetPath(s.fieldContext)
				return &graphql.Response{Errors: gqlerror.List{shown}}
			}
			if response != nil {
				return response
			}
		}
		return nil
	}
}

// next waits for one thing to happen. The response is nil if there is nothing to send for it.
func (s *stream) next(ctx context.Context, respond graphql.ResponseHandler) (*graphql.Response, error) {
	chosen, event, isOpen := reflect.Select([]reflect.SelectCase{
		{Dir: reflect.SelectRecv, Chan: s.source},
		{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(s.tokenEnd())},
		{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(ctx.Done())},
	})
	if s.hasEnded = !isOpen; s.hasEnded {
		return nil, nil
	}
	s.op.forgetRights()
	if isTokenEnd := chosen == 1; isTokenEnd {
		_, err := s.op.session.Load().signedIn(ctx)
		return nil, err
	}

	if err := s.judgeAgain(); err != nil {
		return nil, err
	}
	eventContext, err := s.judgeEvent(ctx, event)
	// Even an error would tell the caller that something happened to a row that they may not see.
	if fault.Is(err, fault.Forbidden) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	// gqlgen has not read the last event if the resolver reported an error beside its channel.
	if s.hasEnded = !s.relay.TrySend(event); s.hasEnded {
		return nil, nil
	}
	response := respond(eventContext)
	s.hasEnded = response == nil
	return response, nil
}

// tokenEnd fires when the caller's token has run out, so that the client signs in again before it has missed an event.
func (s *stream) tokenEnd() <-chan time.Time {
	if c := s.op.session.Load().knownCaller(); c != nil {
		s.validUntil = c.ValidUntil
	}
	if s.validUntil.IsZero() {
		return nil
	}
	// Lintel's clock may be behind this one.
	return time.After(max(time.Until(s.validUntil), 0) + time.Second)
}

func (s *stream) judgeAgain() error {
	if s.plan.rule == nil {
		return nil
	}
	now, err := s.op.judge(s.fieldContext, s.plan.rule, nil)
	if err == nil && now != nil && now.Key() != s.at.Key() {
		return fault.New(fault.Conflict, "The subscription's scope now names another org or resource. Subscribe again.")
	}
	return err
}

// judgeEvent does for an event's rows what is done for any field's. gqlgen keeps no record of an event, so this puts one in the context.
func (s *stream) judgeEvent(ctx context.Context, event reflect.Value) (context.Context, error) {
	if access.IsEvent(event.Type()) {
		event = event.FieldByName("Value")
	}
	field := *graphql.GetFieldContext(s.fieldContext)
	field.Result = event.Interface()

	top := newLevels()
	top.expect("", 1)
	visit := top.enter("")
	defer visit.leave()
	ctx = context.WithValue(graphql.WithFieldContext(ctx, &field), fieldKey{}, &fieldState{level: visit.level})

	rows := s.op.judgeRows(ctx, s.plan, visit, field.Result)
	for _, r := range rows {
		if r.refusal != nil {
			return nil, r.refusal
		}
	}
	s.op.expectRows(ctx, visit, rows)
	return ctx, nil
}
