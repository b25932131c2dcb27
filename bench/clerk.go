package main

import (
	"crypto/x509"
	"encoding/pem"
	"log"
	"runtime"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lintel-authz/lintel/internal/devenv"
)

// tokenLifetime is long, so that tokens kept from one run serve the next.
const tokenLifetime = 365 * 24 * time.Hour

// clerk signs RS256 session tokens with a 2,048-bit key, as Clerk does.
type clerk struct {
	issuer    *devenv.Issuer
	publicKey string
}

func (r *rig) newClerk() (*clerk, error) {
	der, err := r.kept("key", devenv.NewKey)
	if err != nil {
		return nil, err
	}
	key, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		return nil, err
	}
	public, err := x509.MarshalPKIXPublicKey(&key.PublicKey)
	return &clerk{devenv.NewIssuer(key), string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: public}))}, err
}

// tokens signs one for each of the Clerk ids.
func (c *clerk) tokens(ids ...string) ([]string, error) {
	tokens := make([]string, len(ids))
	var signing errgroup.Group
	signing.SetLimit(runtime.NumCPU())
	for i, id := range ids {
		signing.Go(func() (err error) {
			tokens[i], err = c.issuer.Sign(devenv.SessionClaims(id, tokenLifetime))
			return err
		})
	}
	return tokens, signing.Wait()
}

// everyonesTokens has a token for each member of the smaller database, in the same order.
func (r *rig) everyonesTokens(members []member) ([]string, error) {
	text, err := r.kept("tokens", func() ([]byte, error) {
		log.Println("signing", len(members), "tokens")
		tokens, err := r.clerk.tokens(each(members, func(m member) string { return m.ClerkID })...)
		return []byte(strings.Join(tokens, "\n")), err
	})
	return strings.Split(string(text), "\n"), err
}
