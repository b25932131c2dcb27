// Package roletoken signs the tokens from which other services read a user's roles, and publishes their keys.
package roletoken

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base64"
	"fmt"

	"github.com/go-jose/go-jose/v4"
)

// DefaultIssuer is the iss of a deployment that has no public URL.
const DefaultIssuer = "lintel"

// Signer makes tokens. Those made from the same secret have the same key, so replicas have nothing to exchange.
type Signer struct {
	issuer string
	signer jose.Signer
	public jose.JSONWebKeySet
}

// NewSigner signs with the key of secret. It also publishes the key of spare, if there is one,
// which is the next secret or the last during a rotation.
func NewSigner(issuer string, secret, spare []byte) (*Signer, error) {
	key, err := derive(secret)
	if err != nil {
		return nil, err
	}
	s := &Signer{issuer: cmp.Or(issuer, DefaultIssuer), public: jose.JSONWebKeySet{Keys: []jose.JSONWebKey{key.Public()}}}
	if len(spare) > 0 && string(spare) != string(secret) {
		other, err := derive(spare)
		if err != nil {
			return nil, err
		}
		s.public.Keys = append(s.public.Keys, other.Public())
	}
	s.signer, err = jose.NewSigner(jose.SigningKey{Algorithm: jose.ES256, Key: key}, new(jose.SignerOptions).WithType("JWT"))
	return s, err
}

// PublicKeys are the keys that verify tokens.
func (s *Signer) PublicKeys() jose.JSONWebKeySet { return s.public }

// derive must give the same key in every release, or an upgrade would void the tokens in use.
func derive(secret []byte) (jose.JSONWebKey, error) {
	for attempt := 0; ; attempt++ {
		scalar, err := hkdf.Key(sha256.New, secret, nil, fmt.Sprint("lintel role token ES256 ", attempt), 32)
		if err != nil {
			return jose.JSONWebKey{}, fmt.Errorf("deriving the key for role tokens: %w", err)
		}
		// About one value in four billion is beyond the curve's order.
		if private, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), scalar); err == nil {
			key := jose.JSONWebKey{Key: private, Algorithm: string(jose.ES256), Use: "sig"}
			thumbprint, err := key.Thumbprint(crypto.SHA256)
			key.KeyID = base64.RawURLEncoding.EncodeToString(thumbprint)
			return key, err
		}
	}
}
