package server

import (
	"context"
	"net/http"
	"strings"

	"github.com/lintel-authz/lintel/internal/apikey"
	"github.com/lintel-authz/lintel/internal/authz"
	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/directory"
	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/logs"
)

// azpRule says whether the token in a cookie must name the origin that it was minted for.
type azpRule bool

const (
	azpRequired azpRule = true
	azpOptional azpRule = false
)

// identify reads who is calling, and how they want things shown.
func (s *Server) identify(ctx context.Context, r *http.Request) (directory.Request, error) {
	return s.identifyWith(ctx, r, azpRequired)
}

func (s *Server) identifyWith(ctx context.Context, r *http.Request, azp azpRule) (directory.Request, error) {
	request := directory.Request{ID: logs.RequestID(ctx), OrgID: r.Header.Get(authz.OrgHeader), Language: r.Header.Get("Accept-Language")}
	if token, ok := bearer(r.Header.Get("Authorization")); ok && apikey.LooksLikeKey(token) {
		secret, err := apikey.Parse(token)
		if err == nil {
			request.Key = secret.Hash()
		}
		return request, err
	}
	session, err := s.session(ctx, r, azp)
	if err == nil && session != nil && !session.Pending {
		request.Session, request.Preview = session, s.preview(ctx, r, session)
	}
	return request, err
}

// session is nil for a request with no token. A Bearer token wins over the cookie, even when it is bad.
func (s *Server) session(ctx context.Context, r *http.Request, azp azpRule) (*clerk.Session, error) {
	if header := r.Header.Get("Authorization"); header != "" {
		token, ok := bearer(header)
		if !ok {
			return nil, fault.New(fault.Unauthenticated, "The Authorization header must be Bearer and a session token or an API key.")
		}
		return s.Clerk.Verify(ctx, token)
	}
	for _, name := range s.Clerk.CookieNames() {
		if cookie, err := r.Cookie(name); err == nil && cookie.Value != "" {
			return s.cookieSession(ctx, r, cookie.Value, azp)
		}
	}
	return nil, nil
}

func bearer(header string) (string, bool) {
	scheme, token, _ := strings.Cut(header, " ")
	token = strings.TrimSpace(token)
	return token, strings.EqualFold(scheme, "Bearer") && token != ""
}

// cookieSession guards against other sites, since a browser sends the cookie whoever asks.
func (s *Server) cookieSession(ctx context.Context, r *http.Request, token string, azp azpRule) (*clerk.Session, error) {
	if err := s.checkOrigin(r); err != nil {
		return nil, err
	}
	session, err := s.Clerk.Verify(ctx, token)
	if err == nil && session.Origin == "" && azp == azpRequired {
		return nil, fault.New(fault.Unauthenticated, "The session cookie was refused: its token was not minted for a web origin.")
	}
	return session, err
}

// checkOrigin refuses a browser on another site. The library lets every GET through,
// but a GET here reads private data, so each request is judged as a POST.
func (s *Server) checkOrigin(r *http.Request) error {
	if s.config.Clerk.Origins.Allows(r.Header.Get("Origin")) {
		return nil
	}
	if s.crossOrigin.Check(&http.Request{Method: http.MethodPost, Header: r.Header, Host: r.Host, URL: r.URL}) != nil {
		return fault.Because(fault.Forbidden, fault.CrossOrigin, "The request comes from an origin that is not in LINTEL_ORIGINS.")
	}
	return nil
}
