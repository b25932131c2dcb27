package devenv

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/lintel-authz/lintel/internal/clerk"
)

// IssuerName is the iss of the local issuer's tokens. No Clerk instance can have it.
const IssuerName = "https://clerk.lintel.invalid"

// Issuer stands in for Clerk's servers. It signs session tokens, and answers the part of the Backend API
// that Lintel calls, so that its tokens go through the same code as production's.
type Issuer struct {
	http.ServeMux
	// SecretKey is what its Backend API asks for.
	SecretKey string

	mu    sync.Mutex
	keys  []*rsa.PrivateKey
	users map[string]clerk.Profile
	// missed has the ids for which it has answered "no such user".
	missed map[string]bool
}

// NewKey makes a signing key, in DER.
func NewKey() ([]byte, error) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		return nil, err
	}
	return x509.MarshalPKCS1PrivateKey(key), nil
}

// NewIssuer makes an issuer with no users.
func NewIssuer(key *rsa.PrivateKey) *Issuer {
	i := &Issuer{
		SecretKey: "sk_test_" + rand.Text(),
		keys:      []*rsa.PrivateKey{key},
		users:     map[string]clerk.Profile{},
		missed:    map[string]bool{},
	}
	i.API("GET /v1/jwks", i.serveKeys)
	i.API("GET /v1/users/{id}", i.serveUser)
	return i
}

// API adds a route of the Backend API. The handler returns the status and the body.
func (i *Issuer) API(pattern string, handle func(*http.Request) (int, any)) {
	i.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		status, body := APIError(http.StatusUnauthorized, "authentication_invalid")
		if r.Header.Get("Authorization") == "Bearer "+i.SecretKey {
			status, body = handle(r)
		}
		writeJSON(w, status, body)
	})
}

// APIError is an answer in the shape of Clerk's errors.
func APIError(status int, code string) (int, any) {
	return status, object{"errors": []object{{"code": code, "message": http.StatusText(status)}}}
}

type object = map[string]any

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // a client that has gone needs no answer
}

// SetKeys replaces the published keys. The first one signs.
func (i *Issuer) SetKeys(keys ...*rsa.PrivateKey) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.keys = keys
}

// KeyID is the kid of a key.
func KeyID(key *rsa.PrivateKey) string { return fmt.Sprintf("ins_%.8x", sha256.Sum256(key.N.Bytes())) }

func (i *Issuer) serveKeys(*http.Request) (int, any) {
	i.mu.Lock()
	defer i.mu.Unlock()
	var set jose.JSONWebKeySet
	for _, key := range i.keys {
		set.Keys = append(set.Keys, jose.JSONWebKey{Key: &key.PublicKey, KeyID: KeyID(key), Algorithm: string(jose.RS256), Use: "sig"})
	}
	return http.StatusOK, set
}

// ProfileOf makes up the Clerk user for an address. The same address always gives the same id.
func ProfileOf(email, name string) clerk.Profile {
	id := fmt.Sprintf("user_%.13x", sha256.Sum256([]byte(strings.ToLower(email))))
	return clerk.Profile{ID: id, Name: name, Email: email, VerifiedEmails: []string{email}, UpdatedAt: time.Now().Truncate(time.Millisecond)}
}

// SetUser adds or replaces a user.
func (i *Issuer) SetUser(p clerk.Profile) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.users[p.ID] = p
}

// DeleteUser removes a user.
func (i *Issuer) DeleteUser(id string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	delete(i.users, id)
}

// Users returns a copy of the users, by id.
func (i *Issuer) Users() map[string]clerk.Profile {
	i.mu.Lock()
	defer i.mu.Unlock()
	return maps.Clone(i.users)
}

func (i *Issuer) serveUser(r *http.Request) (int, any) {
	i.mu.Lock()
	defer i.mu.Unlock()
	if p, ok := i.users[r.PathValue("id")]; ok {
		return http.StatusOK, UserJSON(p)
	}
	i.missed[r.PathValue("id")] = true
	return APIError(http.StatusNotFound, "resource_not_found")
}

// takeMiss reports whether it has answered "no such user" for the id, and forgets that.
func (i *Issuer) takeMiss(id string) bool {
	i.mu.Lock()
	defer i.mu.Unlock()
	missed := i.missed[id]
	delete(i.missed, id)
	return missed
}

// UserJSON is a user as Clerk's API and webhooks write one.
func UserJSON(p clerk.Profile) map[string]any {
	user := object{"object": "user", "id": p.ID, "image_url": p.ImageURL, "banned": p.Banned, "updated_at": p.UpdatedAt.UnixMilli()}
	user["first_name"], user["last_name"], _ = strings.Cut(p.Name, " ")
	addresses := []object{}
	for n, email := range p.VerifiedEmails {
		addresses = append(addresses, object{"id": fmt.Sprint("idn_", n), "email_address": email, "verification": object{"status": "verified"}})
		if email == p.Email {
			user["primary_email_address_id"] = fmt.Sprint("idn_", n)
		}
	}
	if p.Email != "" && user["primary_email_address_id"] == nil {
		addresses = append(addresses, object{"id": "idn_unverified", "email_address": p.Email, "verification": nil})
		user["primary_email_address_id"] = "idn_unverified"
	}
	user["email_addresses"] = addresses
	return user
}

// SessionClaims are the claims that Clerk puts in a session token, for someone with no second factor.
// A user always has the same session here, so that View As outlasts a new token, as it does with Clerk.
func SessionClaims(userID string, lifetime time.Duration) map[string]any {
	now := time.Now()
	return object{
		"iss": IssuerName, "sub": userID, "sid": "sess_" + strings.TrimPrefix(userID, "user_"), "v": 2, "sts": "active",
		"iat": now.Unix(), "nbf": now.Unix() - 10, "exp": now.Add(lifetime).Unix(), "fva": []int{0, -1},
	}
}

func (i *Issuer) signingKey() *rsa.PrivateKey {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.keys[0]
}

// Sign makes a token of the claims.
func (i *Issuer) Sign(claims map[string]any) (string, error) {
	key := i.signingKey()
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.RS256, Key: jose.JSONWebKey{Key: key, KeyID: KeyID(key)}}, (&jose.SignerOptions{}).WithType("JWT"))
	if err != nil {
		return "", err
	}
	return jwt.Signed(signer).Claims(claims).Serialize()
}
