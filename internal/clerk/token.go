package clerk

import (
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/clerk/clerk-sdk-go/v2/jwt"
	"github.com/go-jose/go-jose/v4"
	josejwt "github.com/go-jose/go-jose/v4/jwt"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/null"
)

const (
	algorithm = "RS256"
	// leeway allows for clocks that differ. The SDK's default is none.
	leeway        = 5 * time.Second
	maxTokenBytes = 16 << 10
)

var clerkID = regexp.MustCompile(`^[\w-]{1,255}$`)

// Session is what a verified token says. Requests share it, and must not change it.
type Session struct {
	// UserID and ID are Clerk's ids for the user and the session.
	UserID, ID string
	// Impersonator is the Clerk id of whoever is acting as the user, or empty.
	Impersonator string
	// Origin is the app that the token was minted for. Native apps have none.
	Origin string
	// Pending is set until the user has done the tasks that Clerk asks at sign-in. They count as signed out.
	Pending bool
	// FactorAge is the minutes since the first and second factor were verified, or -1 for never.
	FactorAge [2]int64
	// Claims holds the token's custom claims.
	Claims              map[string]any
	IssuedAt, ExpiresAt time.Time

	keyID string
}

// SecondFactor reports whether the session ever verified one.
func (s *Session) SecondFactor() bool { return s.FactorAge[1] >= 0 }

// ValidUntil is the last instant at which the token is accepted.
func (s *Session) ValidUntil() time.Time { return s.ExpiresAt.Add(leeway) }

// Verify checks a session token. It fails with UNAUTHENTICATED for a bad token,
// and with SERVICE_UNAVAILABLE when the key to check it cannot be had.
//
// A good token is remembered until it expires. That says who the caller is, and nothing of their rights.
func (c *Client) Verify(ctx context.Context, token string) (*Session, error) {
	if len(token) > maxTokenBytes {
		return nil, badToken("it is too long", nil)
	}
	digest := digestOf(token)
	if s := c.verified.get(digest); s != nil && time.Now().Before(s.ValidUntil()) && c.keys.known(s.keyID) != nil {
		return s, nil
	}
	s, err := c.verify(ctx, token)
	if err == nil {
		c.verified.set(digest, s)
	}
	return s, err
}

// verify adds to the SDK's checks what it leaves out. Clerk signs template, OAuth and machine tokens
// with the same key, and none of those is a sign-in.
func (c *Client) verify(ctx context.Context, token string) (*Session, error) {
	parsed, err := josejwt.ParseSigned(token, []jose.SignatureAlgorithm{algorithm})
	if err != nil {
		return nil, badToken("it is not a JWT signed with RS256", err)
	}
	header := parsed.Headers[0]
	if kind, _ := header.ExtraHeaders[jose.HeaderType].(string); kind != "" && !strings.EqualFold(kind, "JWT") {
		return nil, badToken("it is not a session token", nil)
	}
	key, err := c.keys.get(ctx, header.KeyID)
	if errors.Is(err, errUnknownKey) {
		return nil, c.refuseUnknownKey(ctx)
	} else if err != nil {
		return nil, err
	}

	var all map[string]any
	claims, err := jwt.Verify(ctx, &jwt.VerifyParams{
		Token:  token,
		JWK:    key,
		Leeway: leeway,
		// This turns off the SDK's check of the issuer, which takes one issuer, or any that looks like Clerk's. Ours is below.
		IsSatellite:             true,
		CustomClaimsConstructor: func(context.Context) any { return &all },
	})
	switch {
	case errors.Is(err, josejwt.ErrExpired):
		return nil, fault.Because(fault.Unauthenticated, fault.Expired, "The session token has expired.")
	case err != nil:
		return nil, c.refuseUnverified(ctx, err)
	case !slices.Contains(c.config.Issuers, claims.Issuer):
		return nil, c.refuseIssuer(ctx, claims.Issuer)
	case claims.Expiry == nil || !clerkID.MatchString(claims.SessionID) || !clerkID.MatchString(claims.Subject) || !strings.HasPrefix(claims.Subject, "user_"):
		return nil, badToken("it is not a session token", nil)
	case claims.AuthorizedParty != "" && !c.config.Origins.Allows(claims.AuthorizedParty):
		return nil, c.refuseOrigin(ctx, claims.AuthorizedParty)
	}

	var actor struct{ Sub string }
	if len(claims.Actor) > 0 && json.Unmarshal(claims.Actor, &actor) != nil {
		return nil, badToken("its act claim is malformed", nil)
	}
	status, hasStatus := all["sts"]
	return &Session{
		UserID: claims.Subject, ID: claims.SessionID, Impersonator: actor.Sub, Origin: claims.AuthorizedParty,
		Pending: hasStatus && status != "active", FactorAge: claims.FactorVerificationAge,
		Claims: customClaims(all), IssuedAt: time.Unix(null.OrZero(claims.IssuedAt), 0), ExpiresAt: time.Unix(*claims.Expiry, 0), keyID: header.KeyID,
	}, nil
}

var standardClaims = []string{"iss", "sub", "sid", "aud", "iat", "nbf", "exp", "jti", "fva", "v", "sts", "azp", "act"}

// customClaims is nil for most tokens, which keeps the cache small.
func customClaims(all map[string]any) map[string]any {
	var custom map[string]any
	for name, value := range all {
		if !slices.Contains(standardClaims, name) {
			if custom == nil {
				custom = map[string]any{}
			}
			custom[name] = value
		}
	}
	return custom
}

func badToken(why string, cause error) error {
	return &fault.Error{Code: fault.Unauthenticated, Message: "The session token was refused: " + why + ".", Cause: cause}
}
