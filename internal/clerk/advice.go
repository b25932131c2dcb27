package clerk

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/lintel-authz/lintel/internal/fault"
)

// adviceGap is the least time between two log lines with the same advice, since anyone can send a bad token.
const adviceGap = time.Minute

// adviser logs which setting to check, when tokens are refused in a way that a wrong setting would cause.
type adviser struct {
	log *slog.Logger

	mu       sync.Mutex
	loggedAt map[string]time.Time
}

// warn takes advice that is a constant. What varies goes in attrs.
func (a *adviser) warn(ctx context.Context, advice string, attrs ...any) {
	a.mu.Lock()
	isDue := time.Since(a.loggedAt[advice]) >= adviceGap
	if isDue {
		a.loggedAt[advice] = time.Now()
	}
	a.mu.Unlock()
	if isDue {
		a.log.WarnContext(ctx, advice, attrs...)
	}
}

func (c *Client) refuseUnknownKey(ctx context.Context) error {
	c.adviser.warn(ctx, "refused a token signed with an unknown key; if nobody can sign in, CLERK_SECRET_KEY is of another Clerk instance than the app")
	return badToken("it is signed with a key that the Clerk instance of CLERK_SECRET_KEY does not have", nil)
}

// refuseUnverified words an error of the SDK's check of the signature and the times.
func (c *Client) refuseUnverified(ctx context.Context, err error) error {
	if c.config.Key == nil || !errors.Is(err, jose.ErrCryptoFailure) {
		return badToken("its signature or times are wrong", err)
	}
	c.adviser.warn(ctx, "refused a token's signature; if nobody can sign in, CLERK_JWT_KEY is out of date or of another Clerk instance than the app")
	return badToken("it is not signed with CLERK_JWT_KEY", err)
}

func (c *Client) refuseIssuer(ctx context.Context, issuer string) error {
	c.adviser.warn(ctx, "refused a well-signed token from another issuer; check CLERK_PUBLISHABLE_KEY, or list each of your issuers in CLERK_ISSUER",
		"issuer", issuer, "accepted", c.config.Issuers)
	return badToken("its issuer is "+fault.Quote(issuer)+", which is not that of CLERK_PUBLISHABLE_KEY or CLERK_ISSUER", nil)
}

func (c *Client) refuseOrigin(ctx context.Context, origin string) error {
	c.adviser.warn(ctx, "refused a well-signed token minted for another origin; if that app is yours, add it to LINTEL_ORIGINS", "origin", origin)
	return badToken("it was minted for "+fault.Quote(origin)+", which is not in LINTEL_ORIGINS", nil)
}

// AdviseOnProfileError logs the setting to check, if one may be why a signed-in user's profile could not be fetched.
// With CLERK_JWT_KEY set, this is the first use of the secret key.
func (c *Client) AdviseOnProfileError(ctx context.Context, err error) {
	switch {
	case errors.Is(err, ErrNoSuchUser) && c.config.Key != nil:
		c.adviser.warn(ctx, "Clerk does not know a token's user; if no new user can sign in, CLERK_SECRET_KEY is of another Clerk instance than CLERK_JWT_KEY")
	case statusOf(err) == http.StatusUnauthorized:
		c.adviser.warn(ctx, "Clerk refused CLERK_SECRET_KEY; copy it again from API keys in the Clerk dashboard")
	}
}
