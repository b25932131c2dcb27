package server

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/metrics"
)

var (
	// unsettled matches what no browser sends and apps read in different ways: a fragment, a second slash
	// at the start, a backslash, and dot segments. The app gets the path as it came, and not as it was judged.
	unsettled = regexp.MustCompile(`(?i)^//|[#\\]|(/|%2f|%5c)(\.|%2e){1,2}($|[/;]|%2f|%5c)`)
	// encodedSlash parts two segments to some apps, and is inside one to others.
	encodedSlash = regexp.MustCompile(`(?i)%2f|%5c`)
)

// forwardAuth tells a proxy whether to pass a request on, by the route table and the caller's real roles.
// A refusal is 401 or 403, which is all that nginx understands, with the policy's redirect in Location.
// A proxy that hands the answer to the browser asks with ?redirect=true, and gets a 302 where there is one.
func (s *Server) forwardAuth(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
	defer cancel()
	viewer, decision, err := s.decideForwarded(ctx, r)
	if err != nil {
		s.writeFault(ctx, w, err)
		return
	}
	metrics.Decided(ctx, "route", decision.Allowed)
	if decision.Allowed {
		writeIdentity(w.Header(), viewer.Identity(decision))
		w.WriteHeader(http.StatusOK)
		return
	}
	status, text := http.StatusForbidden, "You may not open this page."
	if !viewer.Caller().SignedIn() {
		status, text = http.StatusUnauthorized, "Sign in first."
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	if decision.Redirect != nil {
		location := *decision.Redirect
		if status == http.StatusUnauthorized && location == viewer.Caller().Rules.SignIn {
			location = signInLocation(location, r.Header)
		}
		w.Header().Set("Location", percentEncode(location, ""))
		if r.URL.Query().Get("redirect") == "true" {
			status = http.StatusFound
		}
	}
	writeText(w, status, text)
}

func (s *Server) decideForwarded(ctx context.Context, r *http.Request) (*directory.Viewer, *directory.RouteDecision, error) {
	path, err := forwardedPath(r.Header)
	if err != nil {
		return nil, nil, err
	}
	viewer, err := s.visitor(ctx, r)
	if err != nil {
		return nil, nil, err
	}
	decision, err := viewer.Route(ctx, path)
	if unparted := encodedSlash.ReplaceAllString(path, "%20"); err == nil && decision.Allowed && unparted != path {
		var other *directory.RouteDecision
		if other, err = viewer.Route(ctx, unparted); err == nil && !other.Allowed {
			decision = other
		}
	}
	if fault.Is(err, fault.BadInput) {
		return nil, nil, fault.New(fault.Forbidden, "The %s", fault.From(err).Message)
	}
	return viewer, decision, err
}

// forwardedPath is the path that the client asked for, with no query. A proxy sets one of the two headers and
// passes on the client's value of the other, so neither can be preferred: all that are there must agree.
func forwardedPath(h http.Header) (string, error) {
	uris := forwardedURIs(h)
	if len(uris) == 0 {
		return "", fault.New(fault.BadInput, "The proxy must send the request's path in X-Original-URI or X-Forwarded-Uri.")
	} else if len(uris) > 1 {
		return "", fault.New(fault.Forbidden, "X-Original-URI and X-Forwarded-Uri name more than one path.")
	}
	path, _, _ := strings.Cut(uris[0], "?")
	if unsettled.MatchString(path) {
		return "", fault.New(fault.Forbidden, "The path must have no dot segment, backslash or #, and start with one slash.")
	}
	return path, nil
}

// visitor is the caller, for whom a refused token is the same as none: it must not keep them from a public page,
// least of all from the one where they sign in again.
func (s *Server) visitor(ctx context.Context, r *http.Request) (*directory.Viewer, error) {
	asked := r.Clone(ctx)
	if followsLink(r) {
		// These are what the check for other sites goes by. The other site cannot read the page that it links to.
		asked.Header.Del("Sec-Fetch-Site")
		asked.Header.Del("Origin")
	}
	var viewer *directory.Viewer
	request, err := s.identifyWith(ctx, asked, azpRuleFor(r))
	if err == nil {
		viewer, err = s.Directory.Open(ctx, request)
	}
	if fault.Is(err, fault.Unauthenticated) || fault.Is(err, fault.Forbidden) {
		return s.Directory.Open(ctx, directory.Request{ID: request.ID})
	}
	return viewer, err
}

// followsLink reports whether a browser is loading a whole page by GET. A form's POST and a frame are not that.
// Sec-Fetch-Mode would say so too, but Node's fetch overwrites it.
func followsLink(r *http.Request) bool {
	return slices.Equal(forwardedMethods(r.Header), []string{http.MethodGet}) && r.Header.Get("Sec-Fetch-Dest") == "document"
}

// writeIdentity sets every header, even to nothing, so that a proxy that copies them overwrites the client's own.
func writeIdentity(h http.Header, who directory.Identity) {
	id := func(id uuid.UUID) string {
		if id == uuid.Nil {
			return ""
		}
		return id.String()
	}
	for name, value := range map[string]string{
		"User-Id": id(who.UserID), "Clerk-Id": who.ClerkID, "Name": who.Name,
		"Role": who.Role, "Org-Id": id(who.OrgID), "Impersonator": who.Impersonator,
	} {
		// Braces are a placeholder to Caddy, and a comma joins two values.
		h.Set("X-Lintel-"+name, percentEncode(value, `%+,;"\{}$`))
	}
}

// percentEncode leaves only visible ASCII, without the bytes in also.
func percentEncode(text, also string) string {
	var encoded []byte
	for _, b := range []byte(text) {
		if b <= ' ' || b > '~' || strings.IndexByte(also, b) >= 0 {
			encoded = fmt.Appendf(encoded, "%%%02X", b)
		} else {
			encoded = append(encoded, b)
		}
	}
	return string(encoded)
}
