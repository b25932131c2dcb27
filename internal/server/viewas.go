package server

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
)

const (
	viewAsCookie   = "lintel_view_as"
	viewAsHeader   = "X-View-As"
	viewAsLifetime = 4 * time.Hour
)

// preview is the role that the request asks to view as. The directory checks it against the caller's present roles.
func (s *Server) preview(ctx context.Context, r *http.Request, session *clerk.Session) string {
	if role := r.Header.Get(viewAsHeader); role != "" {
		return role
	}
	cookie, err := r.Cookie(viewAsCookie)
	if err != nil {
		return ""
	}
	role, err := openPreview(s.config.Secret, session, cookie.Value, time.Now())
	if err != nil {
		s.log.WarnContext(ctx, "ignored a bad View As cookie", "why", err)
	}
	return role
}

// previewCookie sets the cookie, or clears it when role is empty.
func (s *Server) previewCookie(session *clerk.Session, role string) *http.Cookie {
	cookie := &http.Cookie{Name: viewAsCookie, Path: "/", MaxAge: -1, HttpOnly: true, Secure: !s.config.Dev, SameSite: s.config.SameSite} //nolint:gosec // Secure but under dev
	if role != "" {
		cookie.Value = sealPreview(s.config.Secret, session, role, time.Now().Add(viewAsLifetime).Unix())
		cookie.MaxAge = int(viewAsLifetime.Seconds())
	}
	return cookie
}

// sealPreview writes ROLE.EXPIRY.SIGNATURE. The signature covers the user and the session too.
func sealPreview(secret []byte, session *clerk.Session, role string, expiry int64) string {
	mac := hmac.New(sha256.New, secret)
	_, _ = fmt.Fprintf(mac, "%s %q %q %q %d", viewAsCookie, session.UserID, session.ID, role, expiry) // a hash takes every write
	return fmt.Sprintf("%s.%d.%s", role, expiry, base64.RawURLEncoding.EncodeToString(mac.Sum(nil)))
}

func openPreview(secret []byte, session *clerk.Session, value string, now time.Time) (string, error) {
	role, rest, _ := strings.Cut(value, ".")
	expiryText, _, _ := strings.Cut(rest, ".")
	expiry, _ := strconv.ParseInt(expiryText, 10, 64) // what is not a number fails the comparison below
	switch {
	case !hmac.Equal([]byte(value), []byte(sealPreview(secret, session, role, expiry))):
		return "", errors.New("it was not signed for this user and session")
	case now.Unix() >= expiry:
		return "", errors.New("it has expired")
	}
	return role, nil
}
