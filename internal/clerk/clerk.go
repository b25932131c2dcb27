// Package clerk is all that Lintel knows of Clerk: session tokens, signing keys and the Backend API.
package clerk

import (
	"crypto/rsa"
	"crypto/sha1" //nolint:gosec // Clerk names its cookie with SHA-1; nothing is secured by it
	"encoding/base64"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"time"

	sdk "github.com/clerk/clerk-sdk-go/v2"
	"github.com/clerk/clerk-sdk-go/v2/jwks"
	"github.com/clerk/clerk-sdk-go/v2/session"
	"github.com/clerk/clerk-sdk-go/v2/user"

	"github.com/lintel-authz/lintel/internal/origins"
)

const apiTimeout = 3 * time.Second

// Config names one Clerk instance.
type Config struct {
	// Issuers has each exact iss that its tokens may have. A satellite domain and a proxy each have their own.
	Issuers []string
	// ProxyURL is where the console reaches the Frontend API. Empty means the host that PublishableKey names.
	ProxyURL string
	// PublishableKey names the session cookie. It may be empty.
	PublishableKey string
	// SecretKey opens the Backend API. Without it there are no names or emails, and Key must be set.
	SecretKey string
	// APIURL includes /v1. Empty means Clerk's own.
	APIURL string
	// Key verifies tokens with no key fetch. It may be nil.
	Key *rsa.PublicKey
	// Origins are the apps that a token may have been minted for.
	Origins origins.List
	// WebhookSecret verifies webhooks. Without it they are off.
	WebhookSecret string
	Log           *slog.Logger
}

// Client talks to one Clerk instance.
type Client struct {
	config   Config
	keys     *keyring
	users    *user.Client
	sessions *session.Client
	verified *tokenCache
	adviser  adviser
}

// New makes a client. It makes no request until one is needed.
func New(config Config) *Client {
	backend := &sdk.ClientConfig{BackendConfig: sdk.BackendConfig{Key: &config.SecretKey, HTTPClient: &http.Client{Timeout: apiTimeout, Transport: rateLimitTransport{}}}}
	if config.APIURL != "" {
		backend.URL = &config.APIURL
	}
	c := &Client{config: config, verified: newTokenCache(), keys: newKeyring(config, jwks.NewClient(backend))}
	c.adviser = adviser{log: config.Log, loggedAt: map[string]time.Time{}}
	if config.SecretKey != "" {
		c.users, c.sessions = user.NewClient(backend), session.NewClient(backend)
	}
	return c
}

// CookieNames lists the cookies that may hold a session token, the preferred one first.
func (c *Client) CookieNames() []string {
	if c.config.PublishableKey == "" {
		return []string{"__session"}
	}
	sum := sha1.Sum([]byte(c.config.PublishableKey)) //nolint:gosec // see the import
	return []string{"__session_" + base64.RawURLEncoding.EncodeToString(sum[:])[:8], "__session"}
}

// IssuerOf reads the issuer out of a publishable key.
func IssuerOf(publishableKey string) (string, error) {
	parts := strings.SplitN(publishableKey, "_", 3)
	if len(parts) == 3 && parts[0] == "pk" && (parts[1] == "test" || parts[1] == "live") {
		decoded, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(parts[2], "="))
		if host, ok := strings.CutSuffix(string(decoded), "$"); err == nil && ok && host != "" {
			return "https://" + host, nil
		}
	}
	return "", errors.New("not a publishable key")
}

// ParseKey reads an RSA public key in PEM. It accepts \n for a line break, as .env files often have it.
func ParseKey(pem string) (*rsa.PublicKey, error) {
	jwk, err := sdk.JSONWebKeyFromPEM(strings.ReplaceAll(pem, `\n`, "\n"))
	if err != nil {
		return nil, err
	}
	key, ok := jwk.Key.(*rsa.PublicKey)
	if !ok {
		return nil, errors.New("not an RSA public key")
	}
	return key, nil
}
