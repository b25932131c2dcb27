package gqlauthtest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/input"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// transport answers gqlauth's calls from memory.
type transport struct{ lintel *Lintel }

func (t transport) RoundTrip(r *http.Request) (*http.Response, error) {
	defer r.Body.Close()
	var request rightsapi.Request
	if err := json.NewDecoder(r.Body).Decode(&request); err != nil {
		return nil, err
	}
	answer, err := t.lintel.answer(request)
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(answer)
	if err != nil {
		return nil, err
	}
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(bytes.NewReader(body)), Request: r}, nil
}

func (l *Lintel) answer(request rightsapi.Request) (rightsapi.Answer, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.calls++
	answer, caller := l.policy.Answer(request), l.people[request.Token]
	switch {
	case l.isDown:
		return rightsapi.Answer{}, errors.New("the stand-in for Lintel is down")
	case request.Token == "":
		return answer, nil
	case caller == nil:
		return rightsapi.Answer{Refusal: &rightsapi.Refusal{Code: fault.Unauthenticated, Message: "The session token was refused."}}, nil
	}

	choice := authz.OrgChoice{Header: request.OrgHeader}
	if input.IsSlug(choice.Header) {
		choice.Header = cmp.Or(l.orgs[choice.Header], uuid.Max).String()
	}
	answer.Caller = rightsapi.CallerOf(caller.subject, choice)
	answer.Caller.ClerkID = caller.clerkID

	answer.Orgs = map[string]uuid.UUID{}
	for _, name := range request.Orgs {
		if id, exists := l.orgs[name]; exists {
			answer.Orgs[name] = id
		}
	}
	for _, name := range request.Resources {
		if scope, exists := l.resources[authz.ResourceRef(name)]; exists {
			answer.Resources = append(answer.Resources, rightsapi.ResourceOf(scope))
		}
	}
	if request.List != nil {
		answer.Listed = l.shared(caller.subject, *request.List)
	}
	return answer, nil
}

// shared lists the resources where a share gives the subject the permission.
func (l *Lintel) shared(subject *authz.Subject, list rightsapi.List) []string {
	permission, _ := l.rules.Permission(list.Permission) // an unknown one allows nothing
	if l.rules.ExtentWith(subject, permission).Everywhere {
		return nil
	}
	var ids []string
	for ref, scope := range l.resources {
		isShare := func(g authz.Grant) bool { return g.IsAtKind(list.Kind) }
		if ref.Kind == list.Kind && slices.ContainsFunc(subject.Granting(permission, scope), isShare) {
			ids = append(ids, ref.ID)
		}
	}
	slices.Sort(ids)
	return ids
}
