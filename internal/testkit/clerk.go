package testkit

import (
	"crypto/rand"
	"crypto/rsa"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/clerk"
	"github.com/lintel-authz/lintel/internal/devenv"
)

// AppOrigin is the one origin that test servers trust.
const AppOrigin = "https://app.example.com"

// Two signing keys, made once because making one is slow. A stand-in Clerk starts with Key.
var (
	Key      = sync.OnceValue(newKey)
	OtherKey = sync.OnceValue(newKey)
)

func newKey() *rsa.PrivateKey {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		panic(err)
	}
	return key
}

// Clerk stands in for Clerk's servers, on loopback.
type Clerk struct {
	*devenv.Issuer
	URL string
	// Down makes every request fail, as a proxy in front of a dead service would.
	Down atomic.Bool
	// Hung makes every request wait until its client gives up.
	Hung atomic.Bool
	// Limited is how many of the next requests get a 429 that asks for a second's wait.
	Limited atomic.Int64

	t         testing.TB
	started   time.Time
	mu        sync.Mutex
	requests  map[string]int
	sessions  []*session
	afterPage atomic.Pointer[func()]
}

// NewClerk starts a stand-in with no users.
func NewClerk(t testing.TB) *Clerk {
	c := &Clerk{Issuer: devenv.NewIssuer(Key()), t: t, started: time.Now(), requests: map[string]int{}}
	c.addBackendAPI()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c.mu.Lock()
		c.requests[r.URL.Path]++
		c.mu.Unlock()
		switch {
		case c.Down.Load():
			http.Error(w, "<html>Bad gateway</html>", http.StatusBadGateway)
		case c.Hung.Load():
			<-r.Context().Done()
		case c.Limited.Load() > 0 && c.Limited.Add(-1) >= 0:
			w.Header().Set("Retry-After", "1")
			http.Error(w, `{"errors": [{"code": "too_many_requests"}]}`, http.StatusTooManyRequests)
		default:
			c.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	c.URL = server.URL + "/v1"
	return c
}

// Config is the settings of a client of this stand-in.
func (c *Clerk) Config() clerk.Config {
	return clerk.Config{
		Issuers: []string{devenv.IssuerName}, Origins: []string{AppOrigin},
		SecretKey: c.SecretKey, APIURL: c.URL, WebhookSecret: WebhookSecret,
	}
}

// Requests counts the requests made for a path, such as /v1/jwks.
func (c *Clerk) Requests(path string) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.requests[path]
}

// Claims are changes to a session token's claims. A nil value takes the claim out.
type Claims = map[string]any

// Token signs a session token for a Clerk user id.
func (c *Clerk) Token(userID string, changes Claims) string {
	c.t.Helper()
	claims := devenv.SessionClaims(userID, time.Hour)
	// A newer token's claim roles win over an older one's, which must not turn on where a second happened to end.
	claims["iat"] = c.started.Unix()
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token, err := c.Sign(claims)
	Must(c.t, err)
	return token
}
