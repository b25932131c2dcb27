package authzen

import (
	"context"

	"github.com/lintel-authz/lintel/internal/decide"
)

// entity is a subject, a resource or an action in a search's results.
type entity struct {
	Type string `json:"type,omitempty"`
	ID   string `json:"id,omitempty"`
	Name string `json:"name,omitempty"`
}

type results struct {
	Page struct {
		NextToken string `json:"next_token"`
		Count     int    `json:"count"`
	} `json:"page"`
	Results []entity `json:"results"`
}

// searchSubjects names users by Clerk id, which every back end has from its own sign-in, unless the context asks for Lintel's.
func searchSubjects(ctx context.Context, d *decide.Decider, body Object) (any, error) {
	var r reader
	_, isUser := r.subject(body, searched)
	q := decide.Question{Permission: r.action(body), Entity: r.resource(body, identified)}
	if !isUser {
		q.Permission = "" // which nobody has
	}
	byLintelID := r.object(body, "", "context")["userIds"] == "lintel"
	return r.search(ctx, "subject", body, q, d.SearchUsers, func(m decide.Match) entity {
		if byLintelID {
			return entity{Type: userType, ID: m.Key}
		}
		return entity{Type: userType, ID: m.Name}
	})
}

func searchResources(ctx context.Context, d *decide.Decider, body Object) (any, error) {
	var r reader
	user, _ := r.subject(body, identified)
	q := decide.Question{User: user, Permission: r.action(body), Entity: r.resource(body, searched)}
	return r.search(ctx, "resource", body, q, d.SearchEntities, func(m decide.Match) entity { return entity{Type: q.Entity.Type, ID: m.Name} })
}

func searchActions(ctx context.Context, d *decide.Decider, body Object) (any, error) {
	var r reader
	user, _ := r.subject(body, identified)
	q := decide.Question{User: user, Entity: r.resource(body, identified)}
	return r.search(ctx, "action", body, q, d.SearchPermissions, func(m decide.Match) entity { return entity{Name: m.Name} })
}

type finder func(context.Context, decide.Question, decide.Page) (decide.Matches, error)

// search reads the rest of the request, and answers with one page.
func (r *reader) search(ctx context.Context, target string, body Object, q decide.Question, find finder, show func(decide.Match) entity) (any, error) {
	at := r.page(body, []any{target, q, r.object(body, "", "context")})
	if r.err != nil {
		return nil, r.err
	}
	matches, err := find(ctx, q, at.Page)
	if err != nil {
		return nil, err
	}
	answer := results{Results: make([]entity, len(matches.List))}
	for i, m := range matches.List {
		answer.Results[i], at.After = show(m), m.Key
	}
	if answer.Page.Count = len(matches.List); matches.More {
		answer.Page.NextToken = at.token()
	}
	return answer, nil
}
