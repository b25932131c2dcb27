package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lintel-authz/lintel/graph"
	"github.com/lintel-authz/lintel/internal/fault"
)

// operation is one subscribe message that has not ended.
type operation struct{ cancel context.CancelFunc }

func (c *socket) subscribe(ctx context.Context, m message) {
	var params sentParams
	if m.ID == "" || json.Unmarshal(m.Payload, &params) != nil {
		c.close(closeBadMessage, "subscribe needs an id, and a payload with a query.")
		return
	}
	ctx, cancel := context.WithCancel(graphql.StartOperationTrace(ctx))
	op := &operation{cancel}
	c.mu.Lock()
	duplicate, full := c.operations[m.ID] != nil, len(c.operations) >= maxOperations
	if !duplicate && !full {
		c.operations[m.ID] = op
	}
	c.mu.Unlock()

	switch {
	case duplicate:
		cancel()
		c.close(closeDuplicateID, "An operation with that id is running.")
	case full:
		cancel()
		c.send(ctx, m.ID, "error", c.server.refuse(ctx, 0, fault.New(fault.BadInput, "A socket may run %d operations at once.", maxOperations)).Errors)
	default:
		c.running.Go(func() {
			refusal, err := c.run(ctx, m.ID, params.raw())
			switch stopped := ctx.Err() != nil; {
			case stopped:
			case err != nil:
				c.fail(ctx, err)
			case refusal != nil:
				c.end(m.ID, op)
				c.send(ctx, m.ID, "error", refusal)
			default:
				c.end(m.ID, op)
				c.send(ctx, m.ID, "complete", nil)
			}
		})
	}
}

// end stops the operation with the id. Given one, it stops only that one, since a client may use an id again.
func (c *socket) end(id string, only *operation) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if op := c.operations[id]; op != nil && (only == nil || only == op) {
		op.cancel()
		delete(c.operations, id)
	}
}

// run answers a query once, and a subscription again after each change. A refusal ends the operation, and an error the socket.
func (c *socket) run(ctx context.Context, id string, params *graphql.RawParams) (refusal gqlerror.List, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	s := c.server
	operation, invalid := s.executor.CreateOperationContext(ctx, params)
	switch {
	case invalid != nil:
		return graph.PresentInvalid(ctx, s.log, invalid), nil
	case operation.Operation.Operation == ast.Mutation:
		return s.refuse(ctx, 0, fault.New(fault.BadInput, "Send mutations with POST. A socket is for subscriptions and queries.")).Errors, nil
	case operation.Operation.Operation == ast.Query:
		return nil, c.next(ctx, id, params)
	}
	watch, err := s.watcher.Watch(ctx, c.caller.Credentials)
	for err == nil {
		if err = c.next(ctx, id, params); err == nil {
			select {
			case <-watch.Changed:
			case <-ctx.Done():
				err = ctx.Err()
			}
		}
	}
	return nil, err
}

// next runs the operation from the start, as a viewer read just now. So each event passes every directive
// with the rights of the moment, although gqlgen runs a subscription's directives only once, and has the whole limit on cost.
func (c *socket) next(ctx context.Context, id string, params *graphql.RawParams) error {
	operation, invalid := c.server.executor.CreateOperationContext(ctx, params)
	if invalid != nil {
		return invalid
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	viewer, err := c.server.Directory.Open(ctx, c.request)
	if err != nil {
		return err
	}
	answer := c.server.execute(graph.WithViewer(ctx, viewer), operation)
	if answer.status == http.StatusServiceUnavailable {
		return fault.Outage(ctx.Err())
	}
	// gqlgen gives a denied subscription no data at all. Here it is a null field, like any other denial.
	if fields := graphql.CollectFields(operation, operation.Operation.SelectionSet, []string{"Subscription"}); answer.Data == nil && len(fields) == 1 {
		answer.Data = fmt.Appendf(nil, `{%q:null}`, fields[0].Alias)
	}
	c.send(ctx, id, "next", answer)
	return nil
}
