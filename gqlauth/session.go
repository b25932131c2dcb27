package gqlauth

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// session is one reading of a caller's rights. It lasts for a request, up to the end of a mutation, or for one event.
// It calls Lintel only when a rule needs it, and each call takes along every scope that is wanted by then.
type session struct {
	op    *operation
	token string
	// turn is held for the length of a call.
	turn chan struct{}

	mu     sync.Mutex
	caller *caller
	wanted map[scopeName]struct{}
	found  map[scopeName]foundScope
	listed map[rightsapi.List]Filter
	// failure ends the calls, so that 200 rows do not each wait for a Lintel that is down.
	failure error
}

// scopeName is an org's slug or id, or else a resource.
type scopeName struct {
	org      string
	resource authz.ResourceRef
}

// foundScope has a nil scope if there is none of that name.
type foundScope struct {
	scope *authz.Scope
	// subject has the caller's shares along its path.
	subject *authz.Subject
}

func newSession(op *operation, token string) *session {
	s := &session{op: op, token: token, turn: make(chan struct{}, 1)}
	s.wanted, s.found, s.listed = map[scopeName]struct{}{}, map[scopeName]foundScope{}, map[rightsapi.List]Filter{}
	if token == "" {
		s.failure = authz.ErrSignedOut()
	}
	return s
}

// signedIn gives the caller, or the refusal of someone signed out.
func (s *session) signedIn(ctx context.Context) (*caller, error) {
	err := s.askUntil(ctx, nil, func() bool { return s.caller != nil })
	if err != nil {
		return nil, err
	}
	return s.caller, nil // it is set once
}

// knownCaller is nil until a call has been answered.
func (s *session) knownCaller() *caller {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.caller
}

// want has the next call look up the scopes. It reports whether a call is needed for that.
func (s *session) want(names ...scopeName) (isNeeded bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, name := range names {
		if _, known := s.found[name]; !known && s.failure == nil {
			s.wanted[name], isNeeded = struct{}{}, true
		}
	}
	return isNeeded
}

// load looks up the scopes, if that has not been done.
func (s *session) load(ctx context.Context, names ...scopeName) error {
	s.want(names...)
	isUnknown := func(name scopeName) bool {
		_, known := s.found[name]
		return !known
	}
	return s.askUntil(ctx, nil, func() bool { return !slices.ContainsFunc(names, isUnknown) })
}

func (s *session) find(ctx context.Context, name scopeName) (foundScope, error) {
	if err := s.load(ctx, name); err != nil {
		return foundScope{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.found[name], nil
}

func (s *session) list(ctx context.Context, list rightsapi.List) (filter Filter, err error) {
	err = s.askUntil(ctx, &list, func() (isKnown bool) {
		filter, isKnown = s.listed[list]
		return isKnown
	})
	return filter, err
}

// askUntil calls Lintel until isKnown, which runs under the lock, is true.
func (s *session) askUntil(ctx context.Context, list *rightsapi.List, isKnown func() bool) error {
	isSettled := func() (bool, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if isKnown() {
			return true, nil
		}
		return s.failure != nil, s.failure
	}
	if settled, err := isSettled(); settled {
		return err
	}
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return fault.Outage(ctx.Err())
	}
	for {
		if settled, err := isSettled(); settled {
			return err
		}
		s.ask(ctx, list)
	}
}

// ask makes one call, and keeps its answer or its failure.
func (s *session) ask(ctx context.Context, list *rightsapi.List) {
	s.want(s.op.scopesInArguments()...)
	request, names := s.nextRequest()
	request.List = list
	// Other fields wait for this call too, so one resolver's own deadline must not end it.
	got, err := s.op.lintel.ask(context.WithoutCancel(ctx), request)

	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err != nil:
	case got.Refusal != nil:
		s.failure = got.Refusal.Err()
	case got.Caller == nil:
		s.failure = authz.ErrSignedOut()
	default:
		err = s.keep(got, names, list)
	}
	if err != nil {
		s.op.log.ErrorContext(ctx, "gqlauth could not ask Lintel", "error", err)
		s.failure = fault.Outage(err)
	}
}

func (s *session) nextRequest() (request rightsapi.Request, names []scopeName) {
	s.mu.Lock()
	defer s.mu.Unlock()
	request = rightsapi.Request{Token: s.token, OrgHeader: s.op.orgHeader}
	for name := range s.wanted {
		if len(names) == rightsapi.MaxScopes {
			break
		}
		names = append(names, name)
		if name.org != "" {
			request.Orgs = append(request.Orgs, name.org)
		} else {
			request.Resources = append(request.Resources, rightsapi.ResourceName(name.resource))
		}
	}
	return request, names
}

func (s *session) keep(got *answer, names []scopeName, list *rightsapi.List) error {
	if s.caller != nil && s.caller.rules != got.rules {
		return errors.New("the policy changed during the request")
	}
	subject, err := got.Caller.Subject(got.rules.Policy)
	if err != nil {
		return err
	}
	scopes := map[scopeName]*authz.Scope{}
	for name, id := range got.Orgs {
		scopes[scopeName{org: name}] = new(authz.InOrg(id))
	}
	for _, resource := range got.Resources {
		scope, err := resource.Scope()
		if err != nil {
			return err
		}
		scopes[scopeName{resource: authz.ResourceRef(resource.ResourceName)}] = &scope
	}

	for _, name := range names {
		s.found[name] = foundScope{scopes[name], subject}
		delete(s.wanted, name)
	}
	if list != nil {
		s.listed[*list] = resourceFilter(got.rules, subject, list.Permission, got.Listed)
	}
	if s.caller == nil {
		s.caller = &caller{Caller: got.Caller, session: s, rules: got.rules, subject: subject}
	}
	return nil
}
