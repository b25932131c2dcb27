package server

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/rightsapi"
)

// serviceRights answers gqlauth. A status other than 200 is about the service or about Lintel, and never about the service's caller.
func (s *Server) serviceRights(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	request, err := readRightsRequest(w, r)
	if err != nil {
		s.writeFault(ctx, w, err)
		return
	}
	answer, err := s.rightsOfForwarded(ctx, request)
	if refusal := rightsapi.RefusalOf(err); refusal != nil {
		answer = rightsapi.Answer{Refusal: refusal}
	} else if err != nil {
		s.writeFault(ctx, w, err)
		return
	}
	writeJSON(w, answer)
}

func readRightsRequest(w http.ResponseWriter, r *http.Request) (request rightsapi.Request, _ error) {
	if json.NewDecoder(http.MaxBytesReader(w, r.Body, rightsapi.MaxRequestBytes)).Decode(&request) != nil {
		return request, fault.New(fault.BadInput, "The body must be gqlauth's request, of at most %d bytes.", rightsapi.MaxRequestBytes)
	}
	if len(request.Orgs)+len(request.Resources) > rightsapi.MaxScopes {
		return request, fault.Because(fault.BadInput, fault.TooMany, "One call may name at most %d orgs and resources.", rightsapi.MaxScopes)
	}
	return request, nil
}

// rightsOfForwarded signs the service's caller in just as if they had called Lintel themselves.
func (s *Server) rightsOfForwarded(ctx context.Context, request rightsapi.Request) (rightsapi.Answer, error) {
	forwarded := &http.Request{Header: http.Header{authz.OrgHeader: {request.OrgHeader}}}
	if request.Token != "" {
		forwarded.Header.Set("Authorization", "Bearer "+request.Token)
	}
	who, err := s.identify(ctx, forwarded)
	var viewer *directory.Viewer
	if err == nil {
		viewer, err = s.Directory.Open(ctx, who)
	}
	if err != nil {
		return rightsapi.Answer{}, err
	}
	answer, err := s.Decider.ForService(ctx, viewer.Caller(), request)
	if answer.Caller != nil && who.Session != nil {
		answer.Caller.ValidUntil = who.Session.ValidUntil()
	}
	return answer, err
}
