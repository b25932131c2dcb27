package graph

// This file is what the resolvers of an adopter's own fields call. docs/own-fields.md is its manual.

import (
	"context"
	"fmt"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/rights"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// ScopeOf is where the field's @can or @orgRole was judged. A resolver that keeps to it cannot act in another org
// than the one that was checked. It panics on a field with neither, where no scope has been checked at all.
func ScopeOf(ctx context.Context) authz.Scope {
	p := passedBy(ctx)
	if p == nil || p.at == nil {
		field := graphql.GetFieldContext(ctx)
		panic(fmt.Sprintf("%s.%s asks for its scope, but has neither @can nor @orgRole", field.Object, field.Field.Name))
	}
	return *p.at
}

// QueriesOf runs your own statements outside any transaction. It is for reads.
func QueriesOf(ctx context.Context) *db.Queries { return directory.OwnQueries(viewer(ctx)) }

// Write is a mutation's one transaction. It takes the lock of the field's scope, judges the field's rule again
// on the rights of that moment, runs work, and records the event that work returns. Any error undoes it all.
func Write[T any](ctx context.Context, work func(*db.Queries) (T, directory.Event, error)) (none T, _ error) {
	// Other fields run side by side, and can be asked for by GET.
	if field := graphql.GetFieldContext(ctx); field.Object != "Mutation" {
		return none, fmt.Errorf("%s.%s writes, but is not a mutation", field.Object, field.Field.Name)
	}
	p, at := passedBy(ctx), authz.Platform
	if p != nil && p.at != nil {
		at = *p.at
	}
	judgeAgain := func(actor *rights.Caller) error {
		if p == nil { // the mutation is @public
			return nil
		}
		now, err := judge(ctx, p.rule, actor, nil)
		if err == nil && now != nil && now.Key() != at.Key() {
			return fault.New(fault.Conflict, "The resource was deleted and made again meanwhile. Try again.")
		}
		return err
	}
	var result T
	err := directory.WriteOwn(ctx, viewer(ctx), at, judgeAgain, func(q *db.Queries) (e directory.Event, err error) {
		result, e, err = work(q)
		return e, err
	})
	if err != nil {
		return none, err
	}
	return result, nil
}
