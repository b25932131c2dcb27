package authzen

import (
	"context"

	"github.com/lintel-authz/lintel/internal/directory"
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
func searchSubjects(ctx context.Context, d *directory.Directory, body Object) (any, error) {
	var r reader
	_, isUser := r.subject(body, searched)
	q := directory.Question{Permission: r.action(body), Thing: r.resource(body, identified)}
	if !isUser {
		q.Permission = "" // which nobody has
	}
	byLintelID := r.object(body, "", "context")["userIds"] == "lintel"
	return r.search(ctx, "subject", body, q, d.SearchUsers, func(m directory.Match) entity {
		if byLintelID {
			return entity{Type: userType, ID: m.Key}
		}
		return entity{Type: userType, ID: m.Name}
	})
}

func searchResources(ctx context.Context, d *directory.Directory, body Object) (any, error) {
	var r reader
	user, _ := r.subject(body, identified)
	q := directory.Question{User: user, Permission: r.action(body), Thing: r.resource(body, searched)}
	return r.search(ctx, "resource", body, q, d.SearchThings, func(m directory.Match) entity { return entity{Type: q.Thing.Type, ID: m.Name} })
}

func searchActions(ctx context.Context, d *directory.Directory, body Object) (any, error) {
	var r reader
	user, _ := r.subject(body, identified)
	q := directory.Question{User: user, Thing: r.resource(body, identified)}
	return r.search(ctx, "action", body, q, d.SearchPermissions, func(m directory.Match) entity { return entity{Name: m.Name} })
}

type finder func(context.Context, directory.Question, directory.Stretch) (directory.Matches, error)

// search reads the rest of the request, and answers with one page.
func (r *reader) search(ctx context.Context, target string, body Object, q directory.Question, find finder, show func(directory.Match) entity) (any, error) {
	at := r.page(body, []any{target, q, r.object(body, "", "context")})
	if r.err != nil {
		return nil, r.err
	}
	matches, err := find(ctx, q, at.Stretch)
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
