package graph

import (
	"context"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/store/db"
)

// examples/tickets tests the rest of own.go, through fields that use it.

func inField(ctx context.Context, object, name string) context.Context {
	return graphql.WithFieldContext(ctx, &graphql.FieldContext{Object: object, Field: graphql.CollectedField{Field: &ast.Field{Name: name}}})
}

func TestAFieldDoesNotInheritTheScopeOfItsParent(t *testing.T) {
	ctx, org := inField(t.Context(), "Query", "tickets"), authz.InOrg(uuid.New())
	field := graphql.GetFieldContext(ctx)
	ctx = context.WithValue(ctx, passedKey{}, &passed{field: field, at: &org})
	if got := ScopeOf(ctx); got != org {
		t.Errorf("the scope is %v", got)
	}
	defer func() {
		if cause, _ := recover().(string); !strings.Contains(cause, "Ticket.title asks for its scope") {
			t.Errorf("the child was not refused: %q", cause)
		}
	}()
	ScopeOf(inField(ctx, "Ticket", "title"))
}

func TestOnlyAMutationWrites(t *testing.T) {
	_, err := Write(inField(t.Context(), "Query", "tickets"), func(*db.Queries) (int, directory.Event, error) { return 1, directory.Event{}, nil })
	if err == nil || !strings.Contains(err.Error(), "Query.tickets writes") {
		t.Errorf("got %v", err)
	}
}
